// The distribution from which the samplers propose points, fitted to those that they have.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include <pomp/infer/bayes/mixture.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Data often fix a product, such as the transmission rate times the share who are susceptible.
/// That ridge bends without end on the logit scale, but is straight on the log scale. So half the
/// draws come from a mixture on the estimation scale, and half from one with logarithms for logits.
class Proposal {
 public:
  /// `ess` is the number of independent points that these are worth.
  Proposal(const ParameterSpace& space, Rows points, const std::vector<double>& weights, double ess)
      : on_estimation_scale_(points, weights, ess) {
    for (std::size_t j = 0; j < space.size(); ++j) {
      if (space.range(j).transform == Transform::logit) logits_.push_back(j);
    }
    if (logits_.empty()) return;
    for (Point& point : points) logits_to_logs(point);
    on_log_scale_.emplace(points, weights, ess);
  }

  /// From now on this share of the moves follow another proposal, which has no modes of its own.
  void add_mode(Proposal mode, double share) {
    for (double& each : shares_) each *= 1 - share;
    modes_.push_back(std::move(mode));
    shares_.push_back(share);
  }

  /// A draw that falls outside a range has NaN there.
  Point draw(Stream<double>& rng) const { return any_mode(rng).own_draw(rng); }

  /// That of `draw`, up to a constant that is the same for all proposals in one space.
  double log_density(const Point& point) const {
    double total = own_log_density(point);
    if (modes_.empty()) return total;
    total += pomp::log(shares_.front());
    for (std::size_t k = 0; k < modes_.size(); ++k) {
      total = log_of_sum(total, pomp::log(shares_[k + 1]) + modes_[k].own_log_density(point));
    }
    return total;
  }

  /// A step of a symmetric random walk on the estimation scale.
  Point step(const Point& from, double step_size, Stream<double>& rng) const {
    return any_mode(rng).on_estimation_scale_.step(from, step_size, rng);
  }

 private:
  static double log_of_sum(double first, double second) {
    return std::max(first, second) + pomp::log1p(pomp::exp(-std::abs(first - second)));
  }

  /// This proposal or one that was added, at random.
  const Proposal& any_mode(Stream<double>& rng) const {
    double left = modes_.empty() ? 0 : rng.uniform();
    for (std::size_t k = 0; k < modes_.size(); ++k) {
      left -= shares_[k + 1];
      if (left < 0) return modes_[k];
    }
    return *this;
  }

  Point own_draw(Stream<double>& rng) const {
    if (!on_log_scale_ || rng.uniform() < 0.5) return on_estimation_scale_.draw(rng);
    Point point = on_log_scale_->draw(rng);
    for (const std::size_t j : logits_) {
      point[j] = point[j] < 0 ? point[j] - pomp::log(-pomp::expm1(point[j])) : not_a_number;
    }
    return point;
  }

  double own_log_density(Point point) const {
    const double first = on_estimation_scale_.log_density(point);
    if (!on_log_scale_) return first;
    const double log_jacobian = logits_to_logs(point);
    return log_of_sum(first, on_log_scale_->log_density(point) + log_jacobian);
  }

  /// Turns each logit of a share into its logarithm, and returns the log Jacobian of that.
  double logits_to_logs(Point& point) const {
    double log_jacobian = 0;
    for (const std::size_t j : logits_) {
      const double logit = point[j];
      point[j] = std::min(logit, 0.0) - pomp::log1p(pomp::exp(-std::abs(logit)));
      log_jacobian += point[j] - logit;
    }
    return log_jacobian;
  }

  Mixture on_estimation_scale_;
  /// None if no coordinate is a logit.
  std::optional<Mixture> on_log_scale_;
  std::vector<std::size_t> logits_;
  std::vector<Proposal> modes_;
  /// Its own, and then that of each mode.
  std::vector<double> shares_{1};
};

}  // namespace pomp::detail::inline POMP_ABI
