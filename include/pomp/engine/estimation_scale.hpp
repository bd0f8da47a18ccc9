#pragma once

#include <algorithm>
#include <cstddef>
#include <pomp/engine/facts.hpp>
#include <pomp/model/ranges.hpp>
#include <pomp/simd/math.hpp>
#include <span>
#include <string>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

/// The map between some parameters and the unbounded scale on which they are estimated. The others stay as they are.
class EstimationScale {
 public:
  /// The free proportions of a whole share what its other proportions leave.
  [[gnu::cold]] EstimationScale(const ModelFacts& model, const std::vector<bool>& is_free) {
    for (std::size_t i = 0; i < is_free.size(); ++i) {
      if (!is_free[i]) continue;
      const std::string& name = model.params[i];
      if (model.ranges[i].transform == Transform::undeclared) {
        refuse(
            "parameter {} has no range, so its estimate could go anywhere; declare one in the model's `ranges`, "
            "such as range.positive(p.{}) or range.real(p.{})",
            name, name, name);
      }
      members_.push_back({i, name, model.ranges[i]});
    }
    for (std::size_t i = 0; i < is_free.size(); ++i) {
      const std::size_t group = model.ranges[i].group;
      if (group == 0) continue;
      wholes_.resize(std::max(wholes_.size(), group));
      (is_free[i] ? wholes_[group - 1].free : wholes_[group - 1].held).push_back(i);
    }
    std::erase_if(wholes_, [](const Whole& whole) { return whole.free.empty(); });
  }

  std::size_t size() const { return members_.size(); }
  std::size_t parameter(std::size_t member) const { return members_[member].index; }
  const std::string& name(std::size_t member) const { return members_[member].name; }
  Transform transform(std::size_t member) const { return members_[member].range.transform; }
  const char* scale_name(std::size_t member) const { return transform(member) == Transform::logit ? "logit" : "log"; }

  /// A parameter at an end of its range becomes infinite.
  [[gnu::cold]] std::vector<double> to_estimation(std::span<const double> params) const {
    for (const Whole& whole : wholes_) {
      if (share_of(whole, params.data()) > 0) continue;
      refuse("the proportions that are held add up to 1 or more, which leaves nothing for the others of their whole");
    }
    std::vector<double> point;
    for (const auto& [index, name, range] : members_) {
      const double x = params[index];
      const bool logit = range.transform == Transform::logit;
      point.push_back(
          range.transform == Transform::identity ? x : pomp::log(logit ? (x - range.low) / (range.high - x) : x));
    }
    return point;
  }

  template <class T>
  void to_natural(const T* point, T* params) const {
    for (std::size_t j = 0; j < size(); ++j) {
      const Range& range = members_[j].range;
      T& value = params[members_[j].index];
      if (range.transform == Transform::logit) {
        value = pomp::min(range.low + (range.high - range.low) / (1.0 + pomp::exp(-point[j])), range.high);
      } else {
        value = range.transform == Transform::identity ? point[j] : pomp::exp(point[j]);
      }
    }
    for (const Whole& whole : wholes_) {
      T total = 0.0;
      for (const std::size_t i : whole.free) total += params[i];
      const T share = share_of(whole, params);
      for (const std::size_t i : whole.free) params[i] = params[i] / total * share;
    }
  }

  /// Log |d natural / d estimation| at `params`. A whole with k free proportions has k - 1 dimensions: it counts all
  /// but one of them, against their log ratios to that one.
  double log_jacobian(std::span<const double> params) const {
    double total = 0;
    for (const auto& [index, name, range] : members_) {
      const double x = params[index];
      if (range.transform == Transform::identity) continue;
      total += pomp::log(
          range.transform == Transform::logit ? (x - range.low) * (range.high - x) / (range.high - range.low) : x);
    }
    for (const Whole& whole : wholes_) total -= pomp::log(share_of(whole, params.data()));
    return total;
  }

 private:
  struct Member {
    std::size_t index;
    std::string name;
    Range range;
  };
  struct Whole {
    std::vector<std::size_t> free, held;
  };

  template <class T>
  static T share_of(const Whole& whole, const T* params) {
    T share = 1.0;
    for (const std::size_t i : whole.held) share -= params[i];
    return share;
  }

  std::vector<Member> members_;
  std::vector<Whole> wholes_;
};

}  // namespace pomp::detail::inline POMP_ABI
