// A mixture of multivariate Student distributions, fitted to weighted points.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <vector>

#include <pomp/base/cholesky.hpp>
#include <pomp/infer/bayes/clusters.hpp>
#include <pomp/infer/study/parameter_space.hpp>
#include <pomp/model/parameter_sets.hpp>
#include <pomp/platform/per_thread.hpp>
#include <pomp/random/standard_normal.hpp>
#include <pomp/random/stream.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Its components together follow a cloud of points, even along a curved ridge. They are fitted as
/// normals by EM, and then given the heavy tails that a proposal needs.
class Mixture {
 public:
  /// `ess` is the number of independent points that the cloud is worth.
  Mixture(const Rows& points, const std::vector<double>& weights, double ess)
      : dimension_(points.front().size()) {
    // Components are shrunk toward their cloud, so narrow modes must each be a cloud of their own.
    const std::vector<Cluster> clusters = clusters_of(points);
    for (const Cluster& cluster : clusters) {
      Rows own_points;
      std::vector<double> own_weights;
      for (const std::size_t i : cluster) {
        own_points.push_back(points[i]);
        own_weights.push_back(weights[i]);
      }
      const double share = static_cast<double>(cluster.size()) / static_cast<double>(points.size());
      add_components(own_points, own_weights, share * ess);
    }
    if (clusters.size() > 1) {
      components_.push_back(defensive_component(fitted(points, weights, {}, 0)));
    }
    for (const Component& component : components_) total_weight_ += component.weight;
  }

  /// A Student variate is a normal one, divided by the root of a scaled chi-squared.
  Point draw(Stream<double>& rng) const {
    const Component& component = any_component(rng);
    double half_chi_squared = 0;
    for (int i = 0; i < degrees_of_freedom / 2; ++i) half_chi_squared -= pomp::log(rng.uniform());
    const double scale = std::sqrt(0.5 * degrees_of_freedom / half_chi_squared);
    return normal_around(component.mean, component, scale, rng);
  }

  /// Up to a constant, which is the same for all mixtures of its dimension.
  double log_density(const Point& point) const {
    const double exponent = 0.5 * (degrees_of_freedom + static_cast<double>(dimension_));
    // The total is kept relative to the highest term so far, so that it cannot underflow.
    double top = -infinity;
    double total = 0;
    for (const Component& component : components_) {
      const double term =
          component.log_height -
          exponent * pomp::log1p(squared_distance(component, point) / degrees_of_freedom);
      if (term > top) {
        total *= pomp::exp(top - term);
        top = term;
      }
      if (term > -infinity) total += pomp::exp(term - top);
    }
    return top + pomp::log(total / total_weight_);
  }

  /// A step of a random walk, with the shape of any component. It is as likely as the step back.
  Point step(const Point& from, double step_size, Stream<double>& rng) const {
    return normal_around(from, any_component(rng), step_size, rng);
  }

 private:
  /// Few enough for heavy tails, and even, so that a chi-squared is a sum of exponentials.
  static constexpr int degrees_of_freedom = 6;
  static_assert(degrees_of_freedom % 2 == 0);
  /// A proposal need only be near the posterior, so EM is not run until it converges.
  static constexpr int em_rounds = 20;

  struct Component {
    double weight;
    Point mean;
    std::vector<double> covariance;
    Cholesky root;
    /// The logarithm of its weight times its density at the mean, up to a constant.
    double log_height;
  };

  /// Adds those that follow one cloud, and a defensive one.
  void add_components(const Rows& points, const std::vector<double>& weights, double ess) {
    const Component whole = fitted(points, weights, {}, 0);
    const std::size_t count = component_count(ess);
    Rows responsibilities = slices(points, weights, widest_coordinate(whole), count);
    // Each covariance is shrunk toward that of the whole cloud, as if by one more point.
    const double weight_of_one_point = whole.weight / ess;
    const int rounds = count > 1 ? em_rounds : 1;
    std::vector<Component> parts;
    for (int round = 0; round < rounds; ++round) {
      parts.clear();
      for (const auto& own : responsibilities) {
        parts.push_back(fitted(points, own, whole.covariance, weight_of_one_point));
      }
      share_out(parts, points, weights, responsibilities);
    }
    components_.insert(components_.end(), parts.begin(), parts.end());
    components_.push_back(defensive_component(whole));
  }

  /// Where the variance of coordinate j lies in a covariance matrix.
  std::size_t diagonal(std::size_t j) const { return j * (dimension_ + 1); }

  /// As many components as the points can support.
  std::size_t component_count(double ess) const {
    constexpr std::size_t points_per_covariance_entry = 12;
    // Every density costs a term for each component.
    constexpr double most = 8;
    const std::size_t entries = dimension_ * (dimension_ + 1) / 2;
    const auto points_for_one = static_cast<double>(points_per_covariance_entry * entries);
    return static_cast<std::size_t>(std::clamp(ess / points_for_one, 1.0, most));
  }

  std::size_t widest_coordinate(const Component& whole) const {
    std::size_t widest = 0;
    for (std::size_t j = 0; j < dimension_; ++j) {
      if (whole.covariance[diagonal(j)] > whole.covariance[diagonal(widest)]) widest = j;
    }
    return widest;
  }

  /// The responsibilities that EM starts from, by component and then by point: each component has
  /// all the weight of the points in one slice across a coordinate.
  static Rows slices(const Rows& points, const std::vector<double>& weights, std::size_t coordinate,
                     std::size_t count) {
    std::vector<std::size_t> order(points.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) {
      return points[a][coordinate] < points[b][coordinate];
    });
    Rows responsibilities(count, std::vector<double>(points.size()));
    for (std::size_t i = 0; i < order.size(); ++i) {
      responsibilities[i * count / order.size()][order[i]] = weights[order[i]];
    }
    return responsibilities;
  }

  /// The E step: divides each point's weight among the components, by their densities there.
  void share_out(const std::vector<Component>& parts, const Rows& points,
                 const std::vector<double>& weights, Rows& responsibilities) const {
    const std::size_t count = parts.size();
    std::vector<double> log_densities(count);
    for (std::size_t i = 0; i < points.size(); ++i) {
      double top = -infinity;
      for (std::size_t k = 0; k < count; ++k) {
        const Component& component = parts[k];
        log_densities[k] = component.log_height - 0.5 * squared_distance(component, points[i]);
        top = std::max(top, log_densities[k]);
      }
      double total = 0;
      for (std::size_t k = 0; k < count; ++k) {
        responsibilities[k][i] = pomp::exp(log_densities[k] - top);
        total += responsibilities[k][i];
      }
      for (std::size_t k = 0; k < count; ++k) responsibilities[k][i] *= weights[i] / total;
    }
  }

  /// The M step for one component. Its covariance is shrunk toward `prior_covariance`, if there is
  /// one, as if by points of weight `prior_weight`.
  Component fitted(const Rows& points, const std::vector<double>& weights,
                   const std::vector<double>& prior_covariance, double prior_weight) const {
    // A component that has lost all its points must not divide by 0.
    constexpr double least_weight = 1e-300;
    const double total = std::accumulate(weights.begin(), weights.end(), least_weight);
    Point mean(dimension_);
    for (std::size_t i = 0; i < points.size(); ++i) {
      for (std::size_t j = 0; j < dimension_; ++j) mean[j] += weights[i] / total * points[i][j];
    }
    std::vector<double> covariance(dimension_ * dimension_);
    for (std::size_t i = 0; i < points.size(); ++i) {
      for (std::size_t a = 0; a < dimension_; ++a) {
        for (std::size_t b = 0; b < dimension_; ++b) {
          covariance[a * dimension_ + b] +=
              weights[i] * (points[i][a] - mean[a]) * (points[i][b] - mean[b]);
        }
      }
    }
    for (std::size_t entry = 0; entry < covariance.size(); ++entry) {
      const double prior = prior_covariance.empty() ? 0 : prior_weight * prior_covariance[entry];
      covariance[entry] = (covariance[entry] + prior) / (total + prior_weight);
    }
    return component_of(total, mean, covariance);
  }

  /// A light, wide component, which guards against what the cloud has missed.
  Component defensive_component(const Component& whole) const {
    constexpr double relative_weight = 0.05;
    constexpr double relative_variance = 3;
    std::vector<double> covariance = whole.covariance;
    for (double& entry : covariance) entry *= relative_variance;
    return component_of(relative_weight * whole.weight, whole.mean, covariance);
  }

  Component component_of(double weight, const Point& mean, std::vector<double> covariance) const {
    // A cloud that has collapsed gets the least jitter that makes its covariance definite.
    constexpr double least_jitter = 1e-10;
    for (double jitter = least_jitter; jitter < 1; jitter *= 10) {
      if (Cholesky(covariance, dimension_).definite()) break;
      for (std::size_t j = 0; j < dimension_; ++j) {
        covariance[diagonal(j)] += jitter * (covariance[diagonal(j)] + 1);
      }
    }
    Component made{weight, mean, covariance, Cholesky(covariance, dimension_), pomp::log(weight)};
    for (std::size_t j = 0; j < dimension_; ++j) {
      made.log_height -= pomp::log(made.root.diagonal(j));
    }
    return made;
  }

  /// The squared Mahalanobis distance from a component's mean.
  double squared_distance(const Component& component, const Point& point) const {
    // Kept, to save an allocation in every call.
    Point& gap = per_thread<Point, Component>();
    gap = point;
    for (std::size_t j = 0; j < dimension_; ++j) gap[j] -= component.mean[j];
    return component.root.squared_distance(gap);
  }

  /// One at random, by weight.
  const Component& any_component(Stream<double>& rng) const {
    double left = rng.uniform() * total_weight_;
    for (const Component& component : components_) {
      left -= component.weight;
      if (left < 0) return component;
    }
    return components_.back();
  }

  /// A normal draw with the component's covariance, times the square of `scale`.
  Point normal_around(const Point& centre, const Component& component, double scale,
                      Stream<double>& rng) const {
    Point point(dimension_);
    for (double& z : point) z = scale * normal_quantile(rng.uniform());
    component.root.multiply(point);
    for (std::size_t j = 0; j < dimension_; ++j) point[j] += centre[j];
    return point;
  }

  std::size_t dimension_;
  std::vector<Component> components_;
  double total_weight_ = 0;
};

}  // namespace pomp::detail::inline POMP_ABI
