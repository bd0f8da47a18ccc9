// How much of a recent count has been reported, learnt from how earlier counts grew.
//
// This is the actuaries' chain ladder. For each delay, it adds up what past counts were at that
// delay, and what the same counts were one version later. A share is the product of those ratios,
// from its own delay on.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include <pomp/data/series.hpp>

namespace pomp::detail {

/// The stamp of a time: its days since 1970 if it has a date, and otherwise the time itself.
inline double stamp_of(const Series& series, double time) {
  if (!series.calendar.exists()) return time;
  return std::round(series.calendar.days_at(time) * seconds_in_day) / seconds_in_day;
}

/// A count that is as complete as this is taken as final.
inline constexpr double final_share = 0.995;

inline bool have_same_values(const Series& a, const Series& b) {
  return std::equal(a.values.begin(), a.values.end(), b.values.begin(), b.values.end(),
                    [](double x, double y) { return x == y || (std::isnan(x) && std::isnan(y)); });
}

/// One unit's series as it stood at a version.
struct Vintage {
  double version;
  const Series* series;
};

class ChainLadder {
 public:
  /// The vintages ascend.
  explicit ChainLadder(const std::vector<Vintage>& vintages)
      : vintages_(vintages),
        latest_(*vintages.back().series),
        step_(latest_.step * (latest_.calendar.exists() ? latest_.calendar.unit : 1)),
        stride_(std::max(step_, usual_gap())) {}

  /// For each time of a series, as of the last vintage. It is never over 1, since a count may fall
  /// when it is revised.
  std::vector<double> shares(const Series& series, std::size_t variable) const {
    std::vector<double> found;
    for (const double time : series.times) {
      double share = 1;
      double delay = vintages_.back().version - stamp_of(series, time);
      for (; delay < longest_delay() && stride_ > 0; delay += stride_)
        share *= ratio_at(delay, variable);
      found.push_back(std::min(share, 1.0));
    }
    return found;
  }

 private:
  /// The median time between two versions.
  double usual_gap() const {
    std::vector<double> gaps;
    for (std::size_t i = 1; i < vintages_.size(); ++i) {
      gaps.push_back(vintages_[i].version - vintages_[i - 1].version);
    }
    std::sort(gaps.begin(), gaps.end());
    return gaps.empty() ? 0 : gaps[(gaps.size() - 1) / 2];
  }

  /// Later changes are taken for corrections, which no delay foretells.
  double longest_delay() const {
    constexpr double intervals = 8;
    constexpr double days = 35;
    return std::max(intervals * step_, latest_.calendar.exists() ? days : 0) - step_ / 2;
  }

  double ratio_at(double delay, std::size_t variable) const {
    // Half a case on each side keeps a share above 0, where all first reports have been 0.
    constexpr double least_total = 0.5;
    double earlier = 0;
    double later = 0;
    for (const double time : latest_.times) {
      const double stamp = stamp_of(latest_, time);
      const Vintage* const first = vintage_near(stamp + delay, step_ / 2);
      if (first == nullptr) continue;
      const Vintage* const second = vintage_near(first->version + stride_, stride_ / 2);
      if (second == nullptr) continue;
      const double before = value_in(*first->series, stamp, variable);
      const double after = value_in(*second->series, stamp, variable);
      if (std::isnan(before + after)) continue;
      earlier += before;
      later += after;
    }
    return std::max(earlier, least_total) / std::max(later, least_total);
  }

  /// The nearest to a moment, if it is within reach. A release may come a little early or late.
  const Vintage* vintage_near(double when, double reach) const {
    const Vintage* nearest = nullptr;
    auto each = std::partition_point(
        vintages_.begin(), vintages_.end(),
        [&](const Vintage& vintage) { return vintage.version <= when - reach; });
    for (; each != vintages_.end() && std::abs(each->version - when) < reach; ++each) {
      nearest = &*each;
      reach = std::abs(each->version - when);
    }
    return nearest;
  }

  /// NaN if the series has no such time.
  double value_in(const Series& series, double stamp, std::size_t variable) const {
    const double slack = 1e-6 * step_;
    const auto row =
        std::partition_point(series.times.begin(), series.times.end(),
                             [&](double time) { return stamp_of(series, time) < stamp - slack; });
    if (row == series.times.end() || stamp_of(series, *row) > stamp + slack) return missing_value;
    const auto k = static_cast<std::size_t>(row - series.times.begin());
    return series.values[k * series.names.size() + variable];
  }

  const std::vector<Vintage>& vintages_;
  const Series& latest_;
  /// The data's usual interval, as stamps count it.
  double step_;
  /// From one rung of the ladder to the next.
  double stride_;
};

}  // namespace pomp::detail
