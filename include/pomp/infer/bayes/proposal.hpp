#pragma once

#include <cstddef>
#include <optional>
#include <pomp/infer/bayes/mixture.hpp>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

/// Data often fix a product, such as the transmission rate times the share who are susceptible. That ridge bends
/// without end on the logit scale, but is straight on the log scale. So half the draws come from a mixture on each.
class Proposal {
 public:
  Proposal(const ParameterSpace& space, Rows points, const std::vector<double>& weights, double effective)
      : plain_(points, weights, effective) {
    for (std::size_t j = 0; j < space.size(); ++j) {
      if (space.range(j).transform == Transform::logit) logits_.push_back(j);
    }
    if (logits_.empty()) return;
    for (Point& point : points) straighten(point);
    straight_.emplace(points, weights, effective);
  }

  /// A draw that falls outside a range has NaN there.
  Point draw(Stream<double>& rng) const {
    if (!straight_ || rng.uniform() < 0.5) return plain_.draw(rng);
    Point point = straight_->draw(rng);
    for (const std::size_t j : logits_)
      point[j] = point[j] < 0 ? point[j] - pomp::log(-pomp::expm1(point[j])) : not_a_number;
    return point;
  }

  /// But for a constant.
  double log_density(Point point) const {
    const double plain = plain_.log_density(point);
    if (!straight_) return plain;
    const double log_slope = straighten(point), straight = straight_->log_density(point) + log_slope;
    return std::max(plain, straight) + pomp::log1p(pomp::exp(-std::abs(plain - straight)));
  }

  Point step(const Point& from, double size, Stream<double>& rng) const { return plain_.step(from, size, rng); }

 private:
  /// Turns each logit into a logarithm, and returns the log Jacobian of that.
  double straighten(Point& point) const {
    double log_slope = 0;
    for (const std::size_t j : logits_) {
      const double logit = point[j];
      point[j] = std::min(logit, 0.0) - pomp::log1p(pomp::exp(-std::abs(logit)));
      log_slope += point[j] - logit;
    }
    return log_slope;
  }

  Mixture plain_;
  std::optional<Mixture> straight_;
  std::vector<std::size_t> logits_;
};

}  // namespace pomp::detail::inline POMP_ABI
