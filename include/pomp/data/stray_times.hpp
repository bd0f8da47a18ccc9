// Finds a time that lies far from all the others, as a placeholder or a mistyped year does.
#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <vector>

#include <pomp/base/doubt.hpp>
#include <pomp/calendar/calendar.hpp>
#include <pomp/calendar/timeline.hpp>
#include <pomp/data/table_contents.hpp>

namespace pomp::detail {

/// Which times are to be doubted.
struct StrayRule {
  /// The days that must part a stray date from the rest. Surveys may well be years apart.
  double least_gap = 5 * days_in_year;
  /// Whether the user has not said where the data start, or end.
  bool at_start = true;
  bool at_end = true;
};

/// The first and the last of a run of times.
struct TimeRun {
  std::size_t first;
  std::size_t last;
};

/// Grows a run from the middle of `times`, which increase, until only long gaps are beside it.
[[gnu::cold]] inline TimeRun main_run(const std::vector<TimedRow>& times, double least_gap) {
  // A gap is long if it is longer than the whole run, and this many times any gap within it.
  constexpr double ratio = 10;
  TimeRun run{times.size() / 2, times.size() / 2};
  double widest = 0;
  while (run.first > 0 || run.last + 1 < times.size()) {
    const double start = times[run.first].stamp;
    const double end = times[run.last].stamp;
    const bool has_later = run.last + 1 < times.size();
    const double after = has_later ? times[run.last + 1].stamp - end : 0;
    const double before = run.first > 0 ? start - times[run.first - 1].stamp : 0;
    const bool goes_back = run.first > 0 && (!has_later || before < after);
    const double gap = goes_back ? before : after;
    if (widest > 0 && gap > std::max({least_gap, end - start, ratio * widest})) break;
    widest = std::max(widest, gap);
    if (goes_back) {
      --run.first;
    } else {
      ++run.last;
    }
  }
  return run;
}

/// `rows` are in order of time. Gives a doubt for each end that has a few stray times.
[[gnu::cold]] inline void doubt_stray_times(const TableContents& table,
                                            const std::vector<TimedRow>& rows, bool dated,
                                            const StrayRule& rule, Doubts& doubts) {
  // More times than this at one end are another outbreak.
  constexpr std::size_t most_strays = 3;
  std::vector<TimedRow> times;
  for (const TimedRow& row : rows) {
    if (times.empty() || row.stamp > times.back().stamp) times.push_back(row);
  }
  if (times.empty()) return;
  const TimeRun run = main_run(times, rule.least_gap);
  const auto when = [&](std::size_t k) { return stamp_text(times[k].stamp, dated); };
  const auto doubt = [&](std::size_t stray, std::size_t kept, const Setting& end) {
    const std::size_t strays = std::max(stray, kept) - std::min(stray, kept);
    if (strays == 0 || strays > std::min(most_strays, run.last - run.first)) return;
    const std::string facts =
        message("{}, {}: {} lies far from the times between {} and {}", table.title(),
                table.line_of(times[stray].row), when(stray), when(run.first), when(run.last));
    const std::string remedy = message("mend it, leave it out with {}, or keep it with {}",
                                       end.set_to(when(kept)), end.set_to(when(stray)));
    doubts.push_back(Doubt(DoubtKind::stray_date, facts, remedy).about(end.key()));
  };
  if (rule.at_start) doubt(0, run.first, setting::from);
  if (rule.at_end) doubt(times.size() - 1, run.last, setting::to);
}

}  // namespace pomp::detail
