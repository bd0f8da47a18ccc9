// Finds the usual interval between the rows of a series, and the times that the series skips.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string_view>
#include <vector>

#include <pomp/base/message.hpp>
#include <pomp/calendar/civil.hpp>
#include <pomp/calendar/timeline.hpp>

namespace pomp::detail {

/// The most rows or intervals that are made up between two times. More suggest a mistyped time.
/// Messages give this number in words.
inline constexpr double most_made_up_times = 1e7;

/// The shortest interval between rows that is not rare. Longer ones are taken to skip rows.
struct UsualInterval {
  double length;
  /// How many intervals have the most common length, which need not be this one.
  std::size_t most_alike;
};

/// `rows` are in order of time. A single row gets the interval `if_alone`.
[[gnu::cold]] inline UsualInterval usual_interval(const std::vector<TimedRow>& rows,
                                                  double if_alone) {
  // The start of a long series is enough to tell, and is quick to sort.
  constexpr std::size_t most_rows_examined = 10000;
  // Lengths within this ratio count as one, since those of months differ by 31 / 28.
  constexpr double alike_ratio = 1.12;
  // A length is rare if the most common one is at least this many times as frequent.
  constexpr std::size_t rarity = 4;

  // These are held as rows for the sake of sort_rows. Each stamp is a length.
  std::vector<TimedRow> intervals;
  for (std::size_t k = 1; k < std::min(rows.size(), most_rows_examined); ++k) {
    intervals.push_back({rows[k].stamp - rows[k - 1].stamp, 0});
  }
  sort_rows(intervals);

  UsualInterval usual{if_alone, 0};
  std::vector<std::size_t> alike(intervals.size());
  std::size_t end = 0;
  for (std::size_t i = 0; i < intervals.size(); ++i) {
    const double longest_alike = alike_ratio * intervals[i].stamp;
    while (end < intervals.size() && intervals[end].stamp <= longest_alike) ++end;
    alike[i] = end - i;
    usual.most_alike = std::max(usual.most_alike, alike[i]);
  }
  for (std::size_t i = 0; i < intervals.size(); ++i) {
    if (rarity * alike[i] > usual.most_alike) {
      usual.length = intervals[i + alike[i] / 2].stamp;  // The median of those alike.
      break;
    }
  }
  return usual;
}

/// How far apart a series has its rows when none is skipped.
struct Spacing {
  /// `rows` are in order of time. A single row gets the step `if_alone`.
  [[gnu::cold]] Spacing(const std::vector<TimedRow>& rows, const Timeline& line, double if_alone) {
    // A few numbered weeks that are far apart do not make a series of fortnights.
    constexpr std::size_t fewest_to_overrule_period = 3;
    // Daily rows may fall short of a day apart, as they do when clocks change.
    constexpr double shortest_day = 0.9;
    constexpr double shortest_month = 28;

    const UsualInterval usual = usual_interval(rows, if_alone);
    const bool by_period = line.period > 0 && usual.most_alike < fewest_to_overrule_period;
    step = by_period ? line.period : usual.length;
    whole_days = line.dated && step > shortest_day;
    monthly = line.dated && step >= shortest_month &&
              std::all_of(rows.begin(), rows.end(),
                          [](const TimedRow& row) { return ends_a_month(row.stamp); });
  }

  /// The time nearest to `stamp + by` that is of the rows' kind: a whole number of days from
  /// `stamp`, or the end of a month.
  [[gnu::cold]] double moved(double stamp, double by) const {
    if (!monthly) return stamp + (whole_days ? std::round(by) : by);
    constexpr double half_a_month = 15;
    const CivilDate following = civil_date(stamp + by + half_a_month);
    return month_start(following.year, following.month) - 1;
  }

  /// The whole number of steps between two times. A half rounds down.
  double steps_between(double from, double to) const {
    constexpr double tie_breaker = 1e-9;
    return std::round((to - from) / step - tie_breaker);
  }

  /// The usual interval.
  double step = 0;
  /// Whether the rows are dated, and a day or more apart.
  bool whole_days = false;
  /// Whether every row is at the end of a month.
  bool monthly = false;
};

/// The rows, with an absent one for each time that they skip. `title` names their table.
[[gnu::cold]] inline std::vector<TimedRow> with_skipped_rows(const std::vector<TimedRow>& rows,
                                                             const Spacing& spacing,
                                                             std::string_view title) {
  POMP_ASSERT(!rows.empty());
  if (!(spacing.steps_between(rows.front().stamp, rows.back().stamp) < most_made_up_times)) {
    refuse("{} would have over 10 million rows with those it skips; look for a mistyped time",
           title);
  }
  std::vector<TimedRow> all{rows.front()};
  for (std::size_t k = 1; k < rows.size(); ++k) {
    const double from = rows[k - 1].stamp;
    const double to = rows[k].stamp;
    const double steps = spacing.steps_between(from, to);
    for (double j = 1; j < steps; ++j) {
      const double stamp = spacing.moved(from, (to - from) * j / steps);
      if (stamp > all.back().stamp && stamp < to) all.push_back({stamp, TimedRow::absent});
    }
    all.push_back(rows[k]);
  }
  return all;
}

}  // namespace pomp::detail
