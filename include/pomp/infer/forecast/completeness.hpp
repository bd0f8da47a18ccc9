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

/// One unit's series as it stood at a version.
struct Vintage {
  double version;
  const Series* series;
};

class ChainLadder {
 public:
  /// The vintages ascend, and `now` is the series as of the last.
  ChainLadder(const std::vector<Vintage>& vintages, const Series& now)
      : vintages_(vintages),
        now_(now),
        as_of_(vintages.back().version),
        step_(now.step * (now.calendar.exists() ? now.calendar.unit : 1)),
        slack_(step_ * (is_monthly() ? 0.1 : 1e-6)),
        stride_(std::max(step_, usual_gap())) {}

  /// For each time of the series. It is never over 1, since a count may fall when it is revised.
  std::vector<double> shares(std::size_t variable) const {
    std::vector<double> found;
    for (const double time : now_.times) {
      double share = 1;
      for (double delay = as_of_ - stamp_of(now_, time); delay < longest_delay() && step_ > 0;
           delay += stride_) {
        share *= ratio_at(delay, variable);
      }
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

  bool is_monthly() const { return now_.calendar.exists() && step_ >= 28; }

  /// Later changes are taken for corrections, which no delay foretells.
  double longest_delay() const {
    constexpr double intervals = 8;
    constexpr double days = 35;
    return std::max(intervals * step_, now_.calendar.exists() ? days : 0) - slack_;
  }

  double ratio_at(double delay, std::size_t variable) const {
    // Half a case on each side keeps a share above 0, where all first reports have been 0.
    constexpr double least_total = 0.5;
    double earlier = 0;
    double later = 0;
    for (const double time : now_.times) {
      const double stamp = stamp_of(now_, time);
      if (stamp + delay + stride_ > as_of_ + slack_) break;
      // Without a version near this delay, the count that then stood is that of a shorter one.
      const Vintage* const vintage = vintage_at(stamp + delay);
      if (vintage == nullptr || vintage->version < stamp + delay - step_ + slack_) continue;
      const double first = value_in(*vintage->series, stamp, variable);
      const double second = value_in(*vintage_at(stamp + delay + stride_)->series, stamp, variable);
      if (std::isnan(first + second)) continue;
      earlier += first;
      later += second;
    }
    return std::max(earlier, least_total) / std::max(later, least_total);
  }

  /// The one that stood at a moment; null if there was none.
  const Vintage* vintage_at(double when) const {
    const auto has_come = [&](const Vintage& vintage) { return vintage.version <= when + slack_; };
    const auto after = std::partition_point(vintages_.begin(), vintages_.end(), has_come);
    return after == vintages_.begin() ? nullptr : &*std::prev(after);
  }

  /// NaN if the series has no such time.
  double value_in(const Series& series, double stamp, std::size_t variable) const {
    const auto row =
        std::partition_point(series.times.begin(), series.times.end(),
                             [&](double time) { return stamp_of(series, time) < stamp - slack_; });
    if (row == series.times.end() || stamp_of(series, *row) > stamp + slack_) return missing_value;
    const auto k = static_cast<std::size_t>(row - series.times.begin());
    return series.values[k * series.names.size() + variable];
  }

  const std::vector<Vintage>& vintages_;
  const Series& now_;
  double as_of_;
  // These are lengths of time, as stamps count them.

  /// The data's usual interval.
  double step_;
  /// The error that a moment may have.
  double slack_;
  /// From one rung of the ladder to the next.
  double stride_;
};

}  // namespace pomp::detail
