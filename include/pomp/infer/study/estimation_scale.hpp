// The map between some parameters and the unbounded scale on which they are estimated.
#pragma once

#include <algorithm>
#include <span>
#include <string>
#include <vector>

#include <pomp/infer/study/parameter_list.hpp>
#include <pomp/simd/math.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The free parameters are its *members*, and a value for each is a *point*. The other parameters
/// stay as they are. The free proportions of a whole share what its held ones leave.
class EstimationScale {
 public:
  [[gnu::cold]] EstimationScale(const ParameterList& params, const std::vector<bool>& is_free) {
    POMP_ASSERT(is_free.size() == params.size());
    for (std::size_t i = 0; i < params.size(); ++i) {
      if (!is_free[i]) continue;
      const std::string& name = params.names[i];
      if (params.ranges[i].transform == Transform::undeclared) {
        refuse(
            "parameter {} has no range, so its estimate could go anywhere; declare one in the "
            "model's `ranges`, such as range.positive(p.{}) or range.real(p.{})",
            name, name, name);
      }
      members_.push_back({i, name, params.ranges[i]});
    }
    for (std::size_t i = 0; i < params.size(); ++i) {
      if (!params.is_proportion(i)) continue;
      const std::size_t group = params.ranges[i].group;
      wholes_.resize(std::max(wholes_.size(), group));
      Whole& whole = wholes_[group - 1];
      (is_free[i] ? whole.free : whole.held).push_back(i);
    }
    std::erase_if(wholes_, [](const Whole& whole) { return whole.free.empty(); });
  }

  std::size_t size() const { return members_.size(); }
  std::size_t parameter(std::size_t member) const { return members_[member].index; }
  const std::string& name(std::size_t member) const { return members_[member].name; }
  const Range& range(std::size_t member) const { return members_[member].range; }
  Transform transform(std::size_t member) const { return range(member).transform; }
  const char* scale_name(std::size_t member) const {
    return transform(member) == Transform::logit ? "logit" : "log";
  }

  /// One value on its scale. That at an end of its range becomes infinite.
  static double to_estimation(const Range& range, double x) {
    if (range.transform == Transform::identity) return x;
    if (range.transform == Transform::logit) return pomp::log((x - range.low) / (range.high - x));
    return pomp::log(x);
  }

  [[gnu::cold]] std::vector<double> to_estimation(std::span<const double> params) const {
    for (const Whole& whole : wholes_) {
      if (free_share(whole, params.data()) > 0) continue;
      refuse(
          "the proportions that are held add up to 1 or more, which leaves nothing for the others "
          "of their whole");
    }
    std::vector<double> point;
    for (const Member& member : members_) {
      point.push_back(to_estimation(member.range, params[member.index]));
    }
    return point;
  }

  /// Sets the free ones of `params`.
  template <Number T>
  void to_natural(const T* point, T* params) const {
    for (std::size_t j = 0; j < size(); ++j) {
      const Range& own = range(j);
      T& value = params[parameter(j)];
      if (own.transform == Transform::identity) {
        value = point[j];
      } else if (own.transform == Transform::logit) {
        value = pomp::min(own.low + (own.high - own.low) / (1.0 + pomp::exp(-point[j])), own.high);
      } else {
        value = pomp::exp(point[j]);
      }
    }
    for (const Whole& whole : wholes_) {
      T total = 0.0;
      for (const std::size_t i : whole.free) total += params[i];
      const T share = free_share(whole, params);
      for (const std::size_t i : whole.free) params[i] = params[i] / total * share;
    }
  }

  /// Log |d natural / d estimation| at `params`. A whole with k free proportions has k - 1
  /// dimensions: it counts all but one of them, against their log ratios to that one.
  double log_jacobian(std::span<const double> params) const {
    double total = 0;
    for (const Member& member : members_) {
      const Range& own = member.range;
      const double x = params[member.index];
      if (own.transform == Transform::logit) {
        total += pomp::log((x - own.low) * (own.high - x) / (own.high - own.low));
      } else if (own.transform != Transform::identity) {
        total += pomp::log(x);
      }
    }
    for (const Whole& whole : wholes_) total -= pomp::log(free_share(whole, params.data()));
    return total;
  }

 private:
  struct Member {
    std::size_t index;
    std::string name;
    Range range;
  };
  struct Whole {
    std::vector<std::size_t> free;
    std::vector<std::size_t> held;
  };

  template <Number T>
  static T free_share(const Whole& whole, const T* params) {
    T share = 1.0;
    for (const std::size_t i : whole.held) share -= params[i];
    return share;
  }

  std::vector<Member> members_;
  std::vector<Whole> wholes_;
};

}  // namespace pomp::detail::inline POMP_ABI
