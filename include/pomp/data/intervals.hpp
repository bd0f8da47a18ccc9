#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <pomp/data/reshape_options.hpp>
#include <pomp/data/times.hpp>
#include <string>
#include <vector>

// Windows of time, and adding up rows or cases into intervals.
namespace pomp::detail {

/// The times to keep, both ends included.
struct Window {
  Window(const ReshapeOptions& options, bool dated) : has_from(!options.from.empty()), has_to(!options.to.empty()) {
    if (has_from) from = read("--from", options.from, options.binding, dated, true);
    if (has_to) to = read("--to", options.to, options.binding, dated, false);
    whole_last_day = dated && to == std::floor(to);
    if (from > to) refuse("--from {} is after --to {}", options.from, options.to);
  }

  bool holds(double stamp) const { return stamp >= from && (whole_last_day ? std::floor(stamp) : stamp) <= to; }

  bool has_from, has_to, whole_last_day;
  double from = -std::numeric_limits<double>::infinity(), to = std::numeric_limits<double>::infinity();

 private:
  static double read(const char* flag, const std::string& text, const Binding& binding, bool dated, bool starts) {
    const auto number = parse_plain_number(text);
    if (!dated && (!number || !std::isfinite(*number)))
      refuse("{}: the times are numbers, but {} is none", flag, excerpt(text));
    if (!dated) return *number;
    const auto day = parse_date(text, DateOrder::day_first, 1);
    if (day && day == parse_date(text, DateOrder::month_first)) return *day;
    if (const auto compact = parse_compact_date(text)) return *compact;
    const auto period = parse_period(text);
    if (period && period->mark == Period::Mark::week) {
      if (const auto end = week_end(period->year, period->number, stated_weeks(binding).value_or(WeekSystem::iso)))
        return *end - (starts ? 6 : 0);
    }
    refuse("{}: the times are dates, so give a date such as 2024-03-14 or a week such as 2024-W11, not {}", flag,
           excerpt(text));
  }
};

/// Intervals that follow each other. Each holds its end and not its start.
class Intervals {
 public:
  /// `start` is where the data start. Months, and weeks of a stated system, start at the calendar's boundary before it.
  Intervals(const ReshapeOptions& options, bool dated, double start) : start_(start) {
    const std::string& every = options.every;
    const std::size_t digits = std::min(every.find_first_not_of("0123456789. "), every.size());
    const std::string_view word = std::string_view(every).substr(digits);
    length_ = digits == 0 ? 1 : parse_plain_number(trim(every.substr(0, digits))).value_or(0);
    if (!(length_ > 0) || (!word.empty() && days_in(word) == 0))
      refuse("--every: {} is no length of time such as 2, week or 14days", excerpt(every));
    if (!dated && !word.empty())
      refuse("--every: the times are numbers, so give a number on their scale, not {}", excerpt(every));
    if (!dated) return;
    if (word.empty() && options.binding.unit.empty())
      refuse("give the intervals with their unit, as in --every week or ReshapeOptions::every");
    const double unit = days_per_unit(word.empty() ? options.binding.unit : word);
    if (word.empty() && unit > 1 && (length_ == 7 || length_ == 14) && options.warn) {
      options.warn(
          message("--every {} is in the model's unit, the {}; write --every {}days or --every {}{} to be plain", every,
                  options.binding.unit, every, every, options.binding.unit));
    }
    length_ *= unit;
    if (const double months = 12 * length_ / days_in_year; unit > 7 && months == std::floor(months) && months <= 1200) {
      months_ = static_cast<int>(months);
      const CivilDate first = civil_date(start + 1);
      first_month_ = 12 * first.year + first.month - (12 % months_ == 0 ? (first.month - 1) % months_ : 0);
    } else if (const auto system = stated_weeks(options.binding); system && std::fmod(length_, 7) == 0) {
      start_ -= day_of_week(static_cast<int>(start) + 1, *system);
    }
    if (months_ == 0 && length_ > 1 && length_ != std::floor(length_))
      refuse("--every {} is {} days, but must be a whole number of them", every, length_);
  }

  /// The end of interval k, counted from 1.
  double edge(std::size_t k) const {
    return months_ > 0 ? month_start(0, first_month_ + months_ * static_cast<int>(k)) - 1
                       : start_ + length_ * static_cast<double>(k);
  }

  std::size_t index_of(double stamp) const {
    const double near = (stamp - edge(0)) / length_;
    if (!(near < 1e7))
      refuse("the times span over 10 million intervals; look for a mistyped one, or give a longer --every");
    auto k = static_cast<std::size_t>(std::max(near - 1, 1.0));
    while (stamp > edge(k) + 1e-9 * length_) ++k;
    return k;
  }

  /// Whether rows this far apart fill the intervals.
  bool fits(const Spacing& spacing) const {
    if (months_ > 0) return spacing.step <= 1 || (spacing.monthly && spacing.step < 32);
    const double rows = length_ / spacing.step;
    return rows > 0.99 && std::abs(rows - std::round(rows)) < 0.01;
  }

  double length() const { return length_; }

 private:
  double start_, length_;
  int months_ = 0, first_month_ = 0;
};

/// Columns of numbers at increasing times.
struct Grid {
  std::vector<double> stamps;
  std::vector<std::vector<double>> columns;
  /// A row of the source for each time, for messages.
  std::vector<std::size_t> rows;
};

/// Leaves out an interval that the rows cover only in part. One whose last rows are skipped is joined to the next.
inline Grid added_up(const Grid& grid, const Spacing& spacing, bool dated, const ReshapeOptions& options,
                     const Warn& warn) {
  const auto stamp = [&](std::size_t i) { return spacing.whole_days ? std::floor(grid.stamps[i]) : grid.stamps[i]; };
  const double start = spacing.moved(stamp(0), -spacing.step), slack = 0.4 * spacing.step;
  const Intervals intervals(options, dated, start);
  if (!intervals.fits(spacing))
    refuse("--every {}: the rows are {:.6}{} apart, so they do not fill such intervals; give a multiple of that",
           options.every, spacing.step, dated ? " days" : "");
  Grid sums{{}, std::vector<std::vector<double>>(grid.columns.size()), {}};
  bool doubted = !options.binding.gaps.empty();
  std::size_t first = 0;
  for (std::size_t i = 0; i < grid.stamps.size(); ++i) {
    const std::size_t k = intervals.index_of(stamp(i));
    if (i > 0 && !doubted && spacing.count(stamp(i - 1), stamp(i)) > 1) {
      doubted = true;
      warn(
          message("rows are skipped before {}, and add nothing to their interval; if the next count covers them, say "
                  "so with --gaps span, and if not, give --gaps missing",
                  stamp_text(stamp(i), dated)));
    }
    if (stamp(i) < intervals.edge(k) - slack) continue;
    if (first == 0 && start > intervals.edge(0) + slack) {
      warn(message(
          "the rows up to {} fill only part of their interval, and are left out; start after them with --from {}",
          stamp_text(stamp(i), dated), stamp_text(stamp(i) + 1, dated)));
    } else {
      sums.stamps.push_back(intervals.edge(k));
      sums.rows.push_back(grid.rows[i]);
      for (std::size_t j = 0; j < grid.columns.size(); ++j) {
        double& sum = sums.columns[j].emplace_back();
        for (std::size_t each = first; each <= i; ++each) sum += grid.columns[j][each];
      }
    }
    first = i + 1;
  }
  if (sums.stamps.empty()) refuse("--every {}: the rows do not fill one whole interval", options.every);
  if (first < grid.stamps.size()) {
    warn(message("the rows from {} on fill only part of their interval, and are left out; end before them with --to {}",
                 stamp_text(stamp(first), dated), stamp_text(sums.stamps.back(), dated)));
  }
  return sums;
}

/// The number of cases in each interval, from that of the first case, or of the window, to that of the last.
inline Grid counted_cases(const Timeline& line, const Window& window, const ReshapeOptions& options, const Warn& warn) {
  std::vector<double> cases;
  std::size_t undated = 0;
  bool whole = true;
  for (const double stamp : line.stamps) {
    undated += std::isfinite(stamp) ? 0 : 1;
    if (std::isfinite(stamp) && window.holds(stamp)) cases.push_back(line.dated ? std::floor(stamp) : stamp);
    whole = whole && (cases.empty() || cases.back() == std::floor(cases.back()));
  }
  if (cases.empty()) refuse("no case has a time{}", window.has_from || window.has_to ? " between --from and --to" : "");
  if (undated > 0) {
    warn(message("{} of {} cases have no {}, and are left out; fill it in, or count another column", undated,
                 line.stamps.size(), excerpt(options.line_list)));
  }
  const auto [earliest, latest] = std::minmax_element(cases.begin(), cases.end());
  const double length = Intervals(options, line.dated, 0).length();
  if (line.dated && length < 1) refuse("--every: a line list is counted by whole days");
  const double start = whole || window.has_from ? (window.has_from ? window.from : *earliest) - (whole ? 1 : 0)
                                                : length * (std::ceil(*earliest / length) - 1);
  const Intervals intervals(options, line.dated, start);
  const std::size_t last = intervals.index_of(window.has_to ? window.to : *latest);
  Grid grid{{}, {std::vector<double>(last)}, {}};
  for (std::size_t k = 1; k <= last; ++k) grid.stamps.push_back(intervals.edge(k));
  for (const double stamp : cases) ++grid.columns[0][intervals.index_of(stamp) - 1];
  const auto leave_out = [&](std::size_t k, const char* flag, double remedy) {
    warn(message("{} cuts the interval that ends at {}, so it is left out with its {} cases; give {} {}", flag,
                 stamp_text(grid.stamps[k], line.dated), grid.columns[0][k], flag, stamp_text(remedy, line.dated)));
    grid.stamps.erase(grid.stamps.begin() + static_cast<std::ptrdiff_t>(k));
    grid.columns[0].erase(grid.columns[0].begin() + static_cast<std::ptrdiff_t>(k));
    if (grid.stamps.empty()) refuse("--from and --to do not hold one whole interval");
  };
  if (window.has_to && window.to < grid.stamps.back() - 1e-9 * length)
    leave_out(last - 1, "--to", intervals.edge(last - 1));
  if (window.has_from && intervals.edge(0) < start) leave_out(0, "--from", intervals.edge(0) + 1);
  if (!window.has_to && line.dated && *latest < grid.stamps.back()) {
    warn(
        message("the last case is on {}, and its interval is counted as whole; if the list runs to its end, say so "
                "with --to {}, and if not, give --to {}",
                date_text(*latest), date_text(intervals.edge(last)), date_text(intervals.edge(last - 1))));
  }
  return grid;
}

}  // namespace pomp::detail
