#pragma once

#include <cstddef>
#include <pomp/engine/estimation_scale.hpp>
#include <pomp/engine/problem.hpp>
#include <span>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

using Point = std::vector<double>;

/// The named parameters as points without bounds, with the others held at a base.
class ParameterSpace {
 public:
  ParameterSpace(const ModelFacts& model, const Names& names, std::vector<double> base)
      : model_(model), scale_(model, free_ones(model, names)), base_(std::move(base)) {}

  std::size_t size() const { return scale_.size(); }
  const EstimationScale& scale() const { return scale_; }
  const Range& range(std::size_t member) const { return model_.ranges[scale_.parameter(member)]; }
  const std::vector<double>& base() const { return base_; }

  /// Empty where rounding has taken a parameter to the end of its range.
  std::vector<double> params_at(const Point& point) const {
    std::vector<double> params = base_;
    scale_.to_natural(point.data(), params.data());
    for (std::size_t j = 0; j < size(); ++j) {
      if (!(params[scale_.parameter(j)] > range(j).low && params[scale_.parameter(j)] < range(j).high)) return {};
    }
    return params;
  }

  Point start() const {
    Point point = scale_.to_estimation(base_);
    for (std::size_t j = 0; j < size(); ++j) {
      if (is_finite(point[j])) continue;
      refuse(
          "parameter {} starts at {}, but is estimated on the {} scale, which never reaches it; start it inside its "
          "range",
          scale_.name(j), base_[scale_.parameter(j)], scale_.scale_name(j));
    }
    return point;
  }

  /// Proportions stay the same if all their logarithms move together. This standard normal term pins that direction.
  double log_anchor(const Point& point) const {
    double total = 0;
    std::map<std::size_t, double> sums;
    for (std::size_t j = 0; j < size(); ++j) {
      if (range(j).group != 0) sums[range(j).group] += pomp::exp(point[j]);
    }
    for (const auto& [group, sum] : sums) total -= sum > 0 ? 0.5 * pomp::log(sum) * pomp::log(sum) : 0;
    return total;
  }

 private:
  static std::vector<bool> free_ones(const ModelFacts& model, const Names& names) {
    std::vector<bool> is_free(model.params.size());
    for (const std::string& name : names) {
      for (const std::size_t i : indices_of("parameter", name, model.params)) is_free[i] = true;
    }
    for (std::size_t i = 0; i < is_free.size(); ++i) {
      bool alone = is_free[i] && model.ranges[i].group != 0;
      for (std::size_t j = 0; j < is_free.size(); ++j)
        alone = alone && (j == i || !is_free[j] || model.ranges[j].group != model.ranges[i].group);
      if (alone)
        refuse("the proportion {} cannot change alone; estimate another part of its whole too", model.params[i]);
    }
    return is_free;
  }

  const ModelFacts& model_;
  EstimationScale scale_;
  std::vector<double> base_;
};

}  // namespace pomp::detail::inline POMP_ABI
