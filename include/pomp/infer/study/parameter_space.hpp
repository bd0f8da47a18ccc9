// The space that an optimiser or a sampler moves in.
#pragma once

#include <map>
#include <utility>
#include <vector>

#include <pomp/infer/study/estimation_scale.hpp>

namespace pomp::detail::inline POMP_ABI {

using Point = std::vector<double>;

/// The named parameters as points without bounds, with the others held at a base.
class ParameterSpace {
 public:
  ParameterSpace(const ParameterList& params, const Names& names, std::vector<double> base)
      : scale_(params, free_ones(params, names)), base_(std::move(base)) {
    POMP_ASSERT(base_.size() == params.size());
  }

  std::size_t size() const { return scale_.size(); }
  const EstimationScale& scale() const { return scale_; }
  const Range& range(std::size_t member) const { return scale_.range(member); }
  const std::vector<double>& base() const { return base_; }

  /// Empty where rounding has taken a parameter to the end of its range.
  std::vector<double> params_at(const Point& point) const {
    std::vector<double> params = base_;
    scale_.to_natural(point.data(), params.data());
    for (std::size_t j = 0; j < size(); ++j) {
      const double value = params[scale_.parameter(j)];
      if (!(value > range(j).low && value < range(j).high)) return {};
    }
    return params;
  }

  /// The point of the base.
  Point start() const {
    Point point = scale_.to_estimation(base_);
    for (std::size_t j = 0; j < size(); ++j) {
      if (is_finite(point[j])) continue;
      refuse(
          "parameter {} starts at {}, but is estimated on the {} scale, which never reaches it; "
          "start it inside its range",
          scale_.name(j), base_[scale_.parameter(j)], scale_.scale_name(j));
    }
    return point;
  }

  /// Proportions stay the same if all their logarithms move together. Adding this standard normal
  /// term to a log density pins that direction, and changes nothing else.
  double log_anchor(const Point& point) const {
    std::map<std::size_t, double> sums;
    for (std::size_t j = 0; j < size(); ++j) {
      if (range(j).group != 0) sums[range(j).group] += pomp::exp(point[j]);
    }
    double total = 0;
    for (const auto& [group, sum] : sums) {
      if (sum > 0) total -= 0.5 * pomp::log(sum) * pomp::log(sum);
    }
    return total;
  }

 private:
  static std::vector<bool> free_ones(const ParameterList& params, const Names& names) {
    std::vector<bool> is_free = params.named_in(names);
    std::map<std::size_t, std::size_t> free_in_whole;
    for (std::size_t i = 0; i < params.size(); ++i) {
      if (is_free[i] && params.is_proportion(i)) ++free_in_whole[params.ranges[i].group];
    }
    for (std::size_t i = 0; i < params.size(); ++i) {
      if (!is_free[i] || free_in_whole[params.ranges[i].group] != 1) continue;
      refuse("the proportion {} cannot change alone; estimate another part of its whole too",
             params.names[i]);
    }
    return is_free;
  }

  EstimationScale scale_;
  std::vector<double> base_;
};

}  // namespace pomp::detail::inline POMP_ABI
