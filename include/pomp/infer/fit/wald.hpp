// Confidence intervals from the curvature of a log likelihood at its peak.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

#include <pomp/base/cholesky.hpp>
#include <pomp/base/linear_system.hpp>
#include <pomp/infer/fit/simplex.hpp>
#include <pomp/infer/study/parameter_space.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The 97.5% point of the standard normal.
inline constexpr double z_95 = 1.959963984540054;

/// Minus the second derivatives at a peak, by rows, from central differences.
inline std::vector<double> curvature(const HeightFunction& height, const Peak& peak) {
  // Each step is tuned until the function falls by this over both sides: far above rounding, and
  // near enough for a parabola.
  constexpr double wanted_fall = 2e-3;
  constexpr double first_step = 1e-3;
  constexpr double least_fall = 1e-12;
  constexpr double most_change = 20;
  constexpr int tuning_rounds = 3;

  const auto fall = [&](std::size_t i, double step_i, std::size_t j, double step_j) {
    double total = 2 * peak.height;
    for (const double sign : {1, -1}) {
      std::vector<double> point = peak.point;
      point[i] += sign * step_i;
      point[j] += sign * step_j;
      total -= height(point);
    }
    return total;
  };
  const std::size_t n = peak.point.size();
  std::vector<double> steps(n, first_step);
  std::vector<double> matrix(n * n);
  for (std::size_t i = 0; i < n; ++i) {
    for (int round = 0; round < tuning_rounds; ++round) {
      const double change = std::sqrt(wanted_fall / std::max(+least_fall, fall(i, steps[i], i, 0)));
      steps[i] *= std::clamp(change, 1 / most_change, +most_change);
    }
    matrix[i * n + i] = fall(i, steps[i], i, 0) / (steps[i] * steps[i]);
    for (std::size_t j = 0; j < i; ++j) {
      const double twist = fall(i, steps[i], j, steps[j]) - fall(i, steps[i], j, -steps[j]);
      matrix[i * n + j] = twist / (4 * steps[i] * steps[j]);
      matrix[j * n + i] = matrix[i * n + j];
    }
  }
  return matrix;
}

/// A factor of 500 million either way, on a log or logit scale.
inline constexpr double widest_reach = 20;

/// One member's way out from a peak, on its log or logit scale, as the curvature there has it.
class WaldAxis {
 public:
  WaldAxis(const ParameterSpace& space, Point peak, const Cholesky& information,
           const LinearSystem& system, std::size_t member)
      : space_(&space), peak_(std::move(peak)), params_(space.params_at(peak_)), member_(member) {
    // A proportion's logit depends on all of its whole.
    for (std::size_t j = 0; j < space.size(); ++j) {
      if (shares_whole(j)) others_ += value_of(j);
    }
    Point gradient(space.size());
    gradient[member] = 1;
    for (std::size_t j = 0; j < space.size(); ++j) {
      if (shares_whole(j)) gradient[j] = -(value_of(j) / others_);
    }
    ridge_ = gradient;
    system.solve(ridge_.data());
    const double variance = information.squared_distance(gradient);
    for (double& slope : ridge_) slope /= variance;
    reach_ = z_95 * std::sqrt(variance);
  }

  std::size_t member() const { return member_; }

  /// Half the width of Wald's 95% interval.
  double reach() const { return reach_; }

  /// Whether a shift is so long that the likelihood must be flat that way.
  bool is_too_far(double shift) const {
    return space_->range(member_).transform != Transform::identity &&
           !(std::abs(shift) < widest_reach);
  }

  /// The parameter's own value, this far from the peak.
  double value_at(double shift) const {
    const double value = value_of(member_);
    if (others_ > 0) return (value + others_) / (1 + others_ / value * pomp::exp(-shift));
    Point moved = peak_;
    moved[member_] += shift;
    std::vector<double> there = params_;
    space_->scale().to_natural(moved.data(), there.data());
    return there[space_->scale().parameter(member_)];
  }

  /// The point with its member set to lie this far from the peak.
  Point held_at(Point point, double shift) const {
    point[member_] = peak_[member_] + shift;
    if (others_ == 0) return point;
    double now = 0;
    double before = 0;
    for (std::size_t j = 0; j < point.size(); ++j) {
      now += shares_whole(j) ? pomp::exp(point[j]) : 0;
      before += shares_whole(j) ? pomp::exp(peak_[j]) : 0;
    }
    point[member_] += pomp::log(now / before);
    return point;
  }

  /// Where the likelihood would be highest at this shift, if it were a parabola.
  Point on_ridge(double shift) const {
    Point point = peak_;
    for (std::size_t j = 0; j < point.size(); ++j) point[j] += shift * ridge_[j];
    return held_at(std::move(point), shift);
  }

 private:
  double value_of(std::size_t j) const { return params_[space_->scale().parameter(j)]; }
  bool shares_whole(std::size_t j) const {
    const std::size_t group = space_->range(member_).group;
    return j != member_ && group != 0 && space_->range(j).group == group;
  }

  const ParameterSpace* space_;
  Point peak_;
  std::vector<double> params_;
  std::size_t member_;
  /// The sum of the other free proportions of its whole.
  double others_ = 0;
  /// How each coordinate moves with the member.
  Point ridge_;
  double reach_;
};

/// One for each member, or none if this curvature is flat in some direction.
inline std::vector<WaldAxis> axes_of(const ParameterSpace& space, const Peak& peak,
                                     const std::vector<double>& matrix) {
  const Cholesky information(matrix, space.size());
  if (!information.definite()) return {};
  const LinearSystem system(matrix, space.size());
  std::vector<WaldAxis> axes;
  for (std::size_t j = 0; j < space.size(); ++j) {
    const WaldAxis& axis = axes.emplace_back(space, peak.point, information, system, j);
    if (axis.is_too_far(axis.reach())) return {};
  }
  return axes;
}

/// How many standard errors a fall in log likelihood stands for.
inline double root_of_fall(double fall) { return std::sqrt(2 * std::max(fall, 0.0)); }

inline std::vector<WaldAxis> wald_axes(const ParameterSpace& space, const HeightFunction& height,
                                       const Peak& peak) {
  return axes_of(space, peak, curvature(height, peak));
}

/// Whether the likelihood is level right beside a peak, as it is if the model rounds a parameter.
inline bool is_on_stair(const ParameterSpace& space, const HeightFunction& height,
                        const Peak& peak) {
  // Within one stair of a count up to a million, yet long enough for a smooth peak to fall.
  constexpr double step = 1e-6;
  const double rounding = 4 * std::numeric_limits<double>::epsilon() * std::abs(peak.height);
  const double top = peak.height - space.log_anchor(peak.point);
  for (std::size_t j = 0; j < space.size(); ++j) {
    for (const double sign : {1, -1}) {
      Point point = peak.point;
      point[j] += sign * step;
      if (std::abs(height(point) - space.log_anchor(point) - top) <= rounding) return true;
    }
  }
  return false;
}

/// Axes for a peak without a curvature. Each reaches as far as its member must move alone for the
/// likelihood to fall by 1.92 on both sides. There are none if some member never does that.
inline std::vector<WaldAxis> slice_axes(const ParameterSpace& space, const HeightFunction& height,
                                        const Peak& peak) {
  constexpr double shortest = 1e-6;
  constexpr double longest = 1e12;
  const std::size_t n = space.size();
  std::vector<double> matrix(n * n);
  for (std::size_t j = 0; j < n; ++j) {
    const auto is_inside = [&](double shift) {
      Point point = peak.point;
      point[j] += shift;
      return root_of_fall(peak.height - height(point)) < z_95;
    };
    const bool is_plain = space.range(j).transform == Transform::identity;
    double reach = shortest;
    while (is_inside(reach) || is_inside(-reach)) {
      reach *= 2;
      if (reach > (is_plain ? longest : widest_reach)) return {};
    }
    matrix[j * n + j] = (z_95 / reach) * (z_95 / reach);
  }
  return axes_of(space, peak, matrix);
}

/// Whether a fall is near enough to that at the end of a 95% interval. Wald's ends may be off by a
/// third, as they often are where the likelihood is smooth but skewed.
inline bool suits_end(double fall) {
  constexpr double most_ratio = 4.0 / 3;
  return root_of_fall(fall) > z_95 / most_ratio && root_of_fall(fall) < z_95 * most_ratio;
}

/// Whether the likelihood falls as the curvature says, out to the ends of all intervals. It does
/// not if the curvature was taken on one stair of a rough likelihood, or if a ridge bends.
inline bool falls_as_foretold(const std::vector<WaldAxis>& axes, const HeightFunction& height,
                              const Peak& peak) {
  return std::all_of(axes.begin(), axes.end(), [&](const WaldAxis& axis) {
    return suits_end(peak.height - height(axis.on_ridge(-axis.reach()))) &&
           suits_end(peak.height - height(axis.on_ridge(axis.reach())));
  });
}

}  // namespace pomp::detail::inline POMP_ABI
