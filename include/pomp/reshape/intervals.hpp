// Cuts time into intervals of a chosen length, and adds rows up into them.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include <pomp/base/doubt.hpp>
#include <pomp/calendar/calendar.hpp>
#include <pomp/calendar/periods.hpp>
#include <pomp/calendar/spacing.hpp>
#include <pomp/data/period_reading.hpp>
#include <pomp/data/row_order.hpp>
#include <pomp/reshape/grid.hpp>
#include <pomp/reshape/reshape_options.hpp>

namespace pomp::detail {

/// A length of time as the user wrote it, such as "2", "week" or "14 days".
struct Duration {
  double count;
  /// The unit of time, which may be empty.
  std::string_view unit;
};

/// An empty text is one of the model's units of time.
inline Duration read_duration(std::string_view text) {
  const std::size_t digits = std::min(text.find_first_not_of("0123456789. "), text.size());
  Duration duration{1, text.substr(digits)};
  if (digits > 0) duration.count = parse_plain_number(trim(text.substr(0, digits))).value_or(0);
  if (!(duration.count > 0) || (!duration.unit.empty() && days_in(duration.unit) == 0)) {
    refuse("{}: {} is no length of time such as 2, week or 14days", setting::every.name(),
           excerpt(text));
  }
  return duration;
}

/// A bare 7 or 14 may be meant as days, though it counts the model's longer units of time.
inline void doubt_bare_length(const ReshapeOptions& options, bool dated, Doubts& doubts) {
  const std::string& every = options.every;
  const std::string& unit = options.binding.unit;
  const Duration length = read_duration(every);
  if (!dated || !length.unit.empty() || days_in(unit) <= 1) return;
  if (length.count != 7 && length.count != 14) return;
  doubts.emplace_back(
      DoubtKind::ambiguous_interval,
      message("{} {} is in the model's unit, the {}", setting::every.name(), every, unit),
      message("write {} or {} to be plain", setting::every.set_to(every + "days"),
              setting::every.set_to(every + unit)));
}

/// Intervals that follow each other, counted from 1. Each holds its end and not its start.
class Intervals {
 public:
  /// A time that is past an edge by this share of an interval is past it only through rounding.
  static constexpr double rounding = 1e-9;

  /// `start` is where the data start. Months, and weeks of a stated system, start at the calendar's
  /// boundary before it. Where a day has several rows, `day_end` is the time of day of its last.
  Intervals(const ReshapeOptions& options, bool dated, double start, double day_end = 0)
      : start_(start), day_end_(day_end) {
    const Duration every = read_duration(options.every);
    length_ = every.count;
    if (!dated) {
      if (every.unit.empty()) return;
      refuse("{}: the times are numbers, so give a number on their scale, not {}",
             setting::every.name(), excerpt(options.every));
    }

    const bool is_bare = every.unit.empty();
    if (is_bare && options.binding.unit.empty()) {
      refuse("give the intervals with their unit, as in {}{}", setting::every.set_to("week"),
             command_line_only(" or ReshapeOptions::every"));
    }
    const double days_in_unit = days_per_unit(is_bare ? options.binding.unit : every.unit);
    length_ *= days_in_unit;
    follow_calendar(days_in_unit, options.binding);
    if (months_ == 0 && length_ > 1 && length_ != std::floor(length_)) {
      refuse("{} {} is {} days, but must be a whole number of them", setting::every.name(),
             options.every, length_);
    }
  }

  /// The end of interval k, which is also the start of the next.
  double edge(std::size_t k) const {
    if (months_ > 0) {
      return month_start(0, first_month_ + months_ * static_cast<int>(k)) - 1 + day_end_;
    }
    return start_ + length_ * static_cast<double>(k);
  }

  /// The number of the interval that holds a time.
  std::size_t holding(double stamp) const {
    const double estimate = (stamp - edge(0)) / length_;
    if (!(estimate < most_made_up_times)) {
      refuse(
          "the times span over 10 million intervals; look for a mistyped one, or give a longer {}",
          setting::every.name());
    }
    // Months differ in length, so the search starts early.
    auto k = static_cast<std::size_t>(std::max(estimate - 1, 1.0));
    while (stamp > edge(k) + rounding * length_) ++k;
    return k;
  }

  /// Whether a whole number of rows this far apart fill each interval.
  bool fit(const Spacing& spacing) const {
    if (months_ > 0) {
      const bool has_single_months = spacing.monthly && spacing.step < 32;
      return spacing.step <= 1 || has_single_months;
    }
    // Times are often saved with few digits, so their step is not exact.
    constexpr double tolerance = 0.01;
    const double rows = length_ / spacing.step;
    return rows > 1 - tolerance && std::abs(rows - std::round(rows)) < tolerance;
  }

  /// In days if the times are dates, with a month as a twelfth of a year.
  double length() const { return length_; }

 private:
  /// Makes whole months and numbered weeks start where the calendar's do.
  void follow_calendar(double days_in_unit, const Binding& binding) {
    // A century. It keeps the arithmetic of months within an int.
    constexpr double most_months = 1200;
    // A start that is not the end of a day belongs to the day in which it falls.
    const double day_before = day_end_ > 0 ? std::floor(start_ - day_end_ + rounding) : start_;
    const double months = 12 * length_ / days_in_year;
    if (days_in_unit > 7 && months == std::floor(months) && months <= most_months) {
      months_ = static_cast<int>(months);
      const CivilDate first = civil_date(day_before + 1);
      first_month_ = 12 * first.year + first.month;
      // Quarters and other equal parts of a year are counted from January.
      if (12 % months_ == 0) first_month_ -= (first.month - 1) % months_;
      return;
    }
    const auto system = stated_weeks(binding);
    if (system && std::fmod(length_, 7) == 0) {
      start_ = day_before - day_of_week(static_cast<int>(day_before) + 1, *system) + day_end_;
    }
  }

  double start_;
  double day_end_;
  double length_ = 0;
  /// The calendar months in an interval, or 0 if intervals are of equal length.
  int months_ = 0;
  /// The month in which the first interval starts, counted from the year 0.
  int first_month_ = 0;
};

inline Doubt rows_skipped_before(double stamp, bool dated) {
  return {DoubtKind::skipped_rows,
          message("rows are skipped before {}, and add nothing to their interval",
                  stamp_text(stamp, dated)),
          remedy_for_gaps("if the next count covers them")};
}

inline Doubt partial_first_interval(double last_left_out, double next, bool dated) {
  return {DoubtKind::partial_first_interval,
          message("the rows up to {} fill only part of their interval, and are left out",
                  stamp_text(last_left_out, dated)),
          message("start after them with {}", setting::from.set_to(stamp_text(next, dated)))};
}

inline Doubt partial_last_interval(double first_left_out, double last_edge, bool dated) {
  return {DoubtKind::partial_last_interval,
          message("the rows from {} on fill only part of their interval, and are left out",
                  stamp_text(first_left_out, dated)),
          message("end before them with {}", setting::to.set_to(stamp_text(last_edge, dated)))};
}

/// The rows of a grid from `first` to `last`, which fill the time from `start` to `end`.
struct FilledInterval {
  std::size_t first;
  std::size_t last;
  double start;
  double end;
};

/// The sum of a reporting stream over an interval. It is missing if a report is, or if none is due.
/// Refuses a report whose period runs across the interval's end.
inline double sum_of_reports(const Grid& grid, std::size_t j, const FilledInterval& interval,
                             bool dated) {
  // A share of the cadence. It is less than a day in a week, and more than months differ by.
  constexpr double tolerance = 0.1;
  const std::vector<double>& column = grid.columns[j];
  const double cadence = grid.origins[j].cadence;
  double sum = 0;
  double reports = 0;
  std::size_t latest = interval.last;
  for (std::size_t i = interval.first; i <= interval.last; ++i) {
    if (std::isnan(column[i])) continue;
    sum += column[i];
    ++reports;
    latest = i;
  }
  if (latest == interval.last) {
    const double due = std::max(std::round((interval.end - interval.start) / cadence), 1.0);
    return reports == due ? sum : missing_value;
  }
  const double late = (interval.end - grid.stamps[latest]) / cadence;
  if (late > 1 - tolerance && std::abs(late - std::round(late)) < tolerance) return missing_value;
  refuse(
      "{} has a report at {}, but its interval ends at {}; make the intervals end at the reports, "
      "with {} and an {} that fits their period of {:.6}{}",
      grid.names[j], stamp_text(grid.stamps[latest], dated), stamp_text(interval.end, dated),
      setting::from.set_to(stamp_text(grid.stamps[latest + 1], dated)), setting::every.name(),
      cadence, dated ? " days" : "");
}

/// Gives `sums` a row, which adds up those of `grid` in an interval.
inline void append_sum(Grid& sums, const Grid& grid, const FilledInterval& interval, bool dated) {
  sums.stamps.push_back(interval.end);
  sums.rows.push_back(grid.rows[interval.last]);
  for (std::size_t j = 0; j < grid.columns.size(); ++j) {
    double sum = 0;
    int values = 0;
    for (std::size_t i = interval.first; i <= interval.last; ++i) {
      sum += grid.columns[j][i];
      values += grid.origins[j].values[i];
    }
    if (grid.origins[j].cadence > 0) sum = sum_of_reports(grid, j, interval, dated);
    sums.columns[j].push_back(sum);
    sums.origins[j].values.push_back(values);
  }
}

/// The share of a day that has passed at its last row, if the rows are in step with this one.
inline double last_time_of_day(double stamp, double step) {
  // A step is the difference of two large numbers, so it is rounded to the second.
  const double seconds = std::round((stamp - std::floor(stamp)) * seconds_in_day);
  const double apart = std::max(std::round(step * seconds_in_day), 1.0);
  return (seconds + apart * std::floor((seconds_in_day - 1 - seconds) / apart)) / seconds_in_day;
}

/// The sums over each interval. One that the rows cover only in part, at either end, is left out.
/// One whose last rows are skipped is joined to the next.
inline Grid added_up(const Grid& grid, const Spacing& spacing, bool dated,
                     const ReshapeOptions& options, Doubts& doubts) {
  POMP_ASSERT(!grid.stamps.empty());
  // A row that is this many steps from an edge counts as on it. Under a half, only one row can be.
  constexpr double steps_of_slack = 0.4;
  const double slack = steps_of_slack * spacing.step;
  const auto stamp = [&](std::size_t i) {
    return spacing.whole_days ? std::floor(grid.stamps[i]) : grid.stamps[i];
  };
  const double start = spacing.moved(stamp(0), -spacing.step);
  doubt_bare_length(options, dated, doubts);
  const double day_end =
      dated && !spacing.whole_days ? last_time_of_day(stamp(0), spacing.step) : 0;
  const Intervals intervals(options, dated, start, day_end);
  if (!intervals.fit(spacing)) {
    refuse(
        "{} {}: the rows are {:.6}{} apart, so they do not fill such intervals; "
        "give a multiple of that",
        setting::every.name(), options.every, spacing.step, dated ? " days" : "");
  }

  Grid sums{.names = grid.names};
  sums.columns.resize(grid.columns.size());
  for (const ColumnOrigin& each : grid.origins) sums.origins.push_back({each.source, each.cadence});
  bool watches_for_gaps = options.binding.gaps.empty();
  std::size_t first = 0;  // The first row that is in no sum yet.
  for (std::size_t i = 0; i < grid.stamps.size(); ++i) {
    const double end = intervals.edge(intervals.holding(stamp(i)));
    if (watches_for_gaps && i > 0 && spacing.steps_between(stamp(i - 1), stamp(i)) > 1) {
      doubts.push_back(rows_skipped_before(stamp(i), dated));
      watches_for_gaps = false;
    }
    if (stamp(i) < end - slack) continue;
    if (first == 0 && start > intervals.edge(0) + slack) {
      const bool by_days = spacing.whole_days || i + 1 == grid.stamps.size();
      doubts.push_back(
          partial_first_interval(stamp(i), by_days ? stamp(i) + 1 : stamp(i + 1), dated));
    } else {
      append_sum(sums, grid, {first, i, first == 0 ? start : stamp(first - 1), end}, dated);
    }
    first = i + 1;
  }

  if (sums.stamps.empty()) {
    refuse("{} {}: the rows do not fill one whole interval", setting::every.name(), options.every);
  }
  if (first < grid.stamps.size()) {
    doubts.push_back(partial_last_interval(stamp(first), sums.stamps.back(), dated));
  }
  return sums;
}

}  // namespace pomp::detail
