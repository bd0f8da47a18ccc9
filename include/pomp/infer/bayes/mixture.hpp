#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <pomp/base/cholesky.hpp>
#include <pomp/infer/fit/parameter_space.hpp>
#include <pomp/model/parameter_sets.hpp>
#include <pomp/random/standard_normal.hpp>
#include <pomp/random/stream.hpp>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

/// Student distributions that together follow a cloud of points, even along a curved ridge.
class Mixture {
 public:
  /// Normal parts are fitted by EM, and then given the heavy tails that a proposal needs. `effective` is the number of
  /// independent points that the cloud is worth.
  Mixture(const Rows& points, const std::vector<double>& weights, double effective) : n_(points.front().size()) {
    const Part whole = fitted(points, weights, {}, 0);
    const auto count =
        static_cast<std::size_t>(std::clamp(effective / static_cast<double>(6 * n_ * (n_ + 1)), 1.0, 8.0));
    // The parts start as slices across the widest coordinate.
    std::size_t widest = 0;
    for (std::size_t j = 0; j < n_; ++j)
      widest = whole.covariance[j * (n_ + 1)] > whole.covariance[widest * (n_ + 1)] ? j : widest;
    std::vector<std::size_t> order(points.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(),
                     [&](std::size_t a, std::size_t b) { return points[a][widest] < points[b][widest]; });
    Rows shares(count, std::vector<double>(points.size()));
    for (std::size_t i = 0; i < order.size(); ++i) shares[i * count / order.size()][order[i]] = weights[order[i]];
    for (int round = 0; round < (count > 1 ? 20 : 1); ++round) {
      parts_.clear();
      for (const auto& own : shares) parts_.push_back(fitted(points, own, whole.covariance, whole.weight / effective));
      for (std::size_t i = 0; i < points.size(); ++i) {
        double top = -infinity, total = 0;
        for (std::size_t k = 0; k < count; ++k)
          top = std::max(top, shares[k][i] = parts_[k].log_height - 0.5 * distance(parts_[k], points[i]));
        for (std::size_t k = 0; k < count; ++k) total += shares[k][i] = pomp::exp(shares[k][i] - top);
        for (std::size_t k = 0; k < count; ++k) shares[k][i] *= weights[i] / total;
      }
    }
    // One wide part guards against what the cloud has missed.
    std::vector<double> wide = whole.covariance;
    for (double& entry : wide) entry *= 3;
    parts_.push_back(part_of(0.05 * whole.weight, whole.mean, wide));
    for (const Part& part : parts_) total_ += part.weight;
  }

  Point draw(Stream<double>& rng) const {
    const Part& part = any_part(rng);
    double half_chi_squared = 0;
    for (int i = 0; i < freedom / 2; ++i) half_chi_squared -= pomp::log(rng.uniform());
    return moved(part.mean, part, std::sqrt(0.5 * freedom / half_chi_squared), rng);
  }

  /// But for a constant, which is the same for all mixtures of its dimension.
  double log_density(const Point& point) const {
    double top = -infinity, total = 0;
    for (const Part& part : parts_) {
      const double term =
          part.log_height - 0.5 * (freedom + static_cast<double>(n_)) * pomp::log1p(distance(part, point) / freedom);
      if (term > top) total *= pomp::exp(top - term), top = term;
      total += term > -infinity ? pomp::exp(term - top) : 0;
    }
    return top + pomp::log(total / total_);
  }

  /// A step of a random walk, with the shape of any part. It is as likely as the step back.
  Point step(const Point& from, double size, Stream<double>& rng) const {
    return moved(from, any_part(rng), size, rng);
  }

 private:
  static constexpr int freedom = 6;

  struct Part {
    double weight;
    Point mean;
    std::vector<double> covariance;
    Cholesky root;
    double log_height;
  };

  Part part_of(double weight, const Point& mean, std::vector<double> covariance) const {
    // A cloud that has collapsed still gets a little width.
    for (double extra = 1e-10; !Cholesky(covariance, n_).definite() && extra < 1; extra *= 10) {
      for (std::size_t j = 0; j < n_; ++j) covariance[j * (n_ + 1)] += extra * (covariance[j * (n_ + 1)] + 1);
    }
    Part part{weight, mean, covariance, Cholesky(covariance, n_), pomp::log(weight)};
    for (std::size_t j = 0; j < n_; ++j) part.log_height -= pomp::log(part.root.diagonal(j));
    return part;
  }

  /// Its covariance leans toward `usual` as if by points of weight `lean`.
  Part fitted(const Rows& points, const std::vector<double>& weights, const std::vector<double>& usual,
              double lean) const {
    const double total = std::accumulate(weights.begin(), weights.end(), 1e-300);
    Point mean(n_);
    std::vector<double> covariance(n_ * n_);
    for (std::size_t i = 0; i < points.size(); ++i) {
      for (std::size_t j = 0; j < n_; ++j) mean[j] += weights[i] / total * points[i][j];
    }
    for (std::size_t i = 0; i < points.size(); ++i) {
      for (std::size_t a = 0; a < n_; ++a) {
        for (std::size_t b = 0; b < n_; ++b)
          covariance[a * n_ + b] += weights[i] * (points[i][a] - mean[a]) * (points[i][b] - mean[b]);
      }
    }
    for (std::size_t e = 0; e < covariance.size(); ++e)
      covariance[e] = (covariance[e] + (usual.empty() ? 0 : lean * usual[e])) / (total + lean);
    return part_of(total, mean, covariance);
  }

  double distance(const Part& part, const Point& point) const {
    thread_local Point gap;
    gap = point;
    for (std::size_t j = 0; j < n_; ++j) gap[j] -= part.mean[j];
    return part.root.squared_distance(gap);
  }

  const Part& any_part(Stream<double>& rng) const {
    double left = rng.uniform() * total_;
    for (const Part& part : parts_) {
      if ((left -= part.weight) < 0) return part;
    }
    return parts_.back();
  }

  Point moved(const Point& from, const Part& part, double size, Stream<double>& rng) const {
    Point point(n_);
    for (double& z : point) z = size * normal_quantile(rng.uniform());
    part.root.multiply(point);
    for (std::size_t j = 0; j < n_; ++j) point[j] += from[j];
    return point;
  }

  std::size_t n_;
  std::vector<Part> parts_;
  double total_ = 0;
};

/// Turns logarithms into weights with a sum of 1, and returns how many equal ones they are worth.
inline double normalize_logs(std::vector<double>& weights) {
  const double top = *std::max_element(weights.begin(), weights.end());
  double total = 0, squares = 0;
  for (double& weight : weights) total += weight = pomp::exp(weight - top);
  for (double& weight : weights) weight /= total, squares += weight * weight;
  return 1 / squares;
}

}  // namespace pomp::detail::inline POMP_ABI
