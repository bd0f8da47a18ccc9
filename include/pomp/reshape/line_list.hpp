// Counts the cases of a line list, which has a row for each, into intervals.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

#include <pomp/base/doubt.hpp>
#include <pomp/calendar/timeline.hpp>
#include <pomp/reshape/grid.hpp>
#include <pomp/reshape/intervals.hpp>
#include <pomp/reshape/reshape_options.hpp>
#include <pomp/reshape/window.hpp>

namespace pomp::detail {

/// The time of each case in the window, without any time of day. `column` names the times.
inline std::vector<double> cases_within(const Timeline& line, const Window& window,
                                        const std::string& column, Doubts& doubts) {
  std::vector<double> cases;
  std::size_t undated = 0;
  for (const double stamp : line.stamps) {
    if (!std::isfinite(stamp)) {
      ++undated;
    } else if (window.holds(stamp)) {
      cases.push_back(line.dated ? std::floor(stamp) : stamp);
    }
  }
  if (cases.empty()) {
    if (window.has_from || window.has_to) refuse("no case has a time between {}", from_and_to());
    refuse("no case has a time");
  }
  if (undated > 0) {
    doubts.push_back(Doubt(DoubtKind::undated_cases,
                           message("{} of {} cases have no {}, and are left out", undated,
                                   line.stamps.size(), excerpt(column)),
                           "fill it in, or count another column"));
  }
  return cases;
}

/// Where the first interval starts, unless the calendar moves it back.
inline double start_of_counting(const std::vector<double>& cases, const Window& window,
                                double length) {
  // Whole numbers are those of days or weeks, and each stands for the unit of time that it ends.
  const bool whole = std::all_of(cases.begin(), cases.end(),
                                 [](double stamp) { return stamp == std::floor(stamp); });
  if (window.has_from) return whole ? window.from - 1 : window.from;
  const double earliest = *std::min_element(cases.begin(), cases.end());
  if (whole) return earliest - 1;
  return length * (std::ceil(earliest / length) - 1);
}

/// Leaves out row `k`, whose interval one `end` of the window cuts. At `better` it would cut none.
inline void drop_cut_interval(Grid& grid, std::size_t k, const Setting& end, double better,
                              bool dated, Doubts& doubts) {
  std::vector<double>& counts = grid.columns.front();
  const std::string facts =
      message("{} cuts the interval that ends at {}, so it is left out with its {} cases",
              end.name(), stamp_text(grid.stamps[k], dated), counts[k]);
  const std::string remedy = message("give {}", end.set_to(stamp_text(better, dated)));
  doubts.push_back(Doubt(DoubtKind::cut_interval, facts, remedy).about(std::string(end.key())));

  grid.stamps.erase(grid.stamps.begin() + static_cast<std::ptrdiff_t>(k));
  counts.erase(counts.begin() + static_cast<std::ptrdiff_t>(k));
  if (grid.stamps.empty()) refuse("{} do not hold one whole interval", from_and_to());
}

/// A list does not say on which day it was closed, so its last interval may be unfinished.
inline Doubt last_interval_counted_as_whole(double last_case, double start, double end) {
  return {
      DoubtKind::counted_as_whole,
      message("the last case is on {}, and its interval is counted as whole", date_text(last_case)),
      message("if the list runs to its end, say so with {}, and if not, give {}",
              setting::to.set_to(date_text(end)), setting::to.set_to(date_text(start)))};
}

/// The number of cases in each interval. The intervals run over the window, and where that is open,
/// from the first case or to the last.
inline Grid counted_cases(const Timeline& line, const Window& window, const ReshapeOptions& options,
                          Doubts& doubts) {
  const std::vector<double> cases = cases_within(line, window, options.line_list, doubts);
  doubt_bare_length(options, line.dated, doubts);
  const double length = Intervals(options, line.dated, 0).length();
  if (line.dated && length < 1) {
    refuse("{}: a line list is counted by whole days", setting::every.name());
  }
  const double start = start_of_counting(cases, window, length);
  const Intervals intervals(options, line.dated, start);
  const double latest = *std::max_element(cases.begin(), cases.end());
  const std::size_t last = intervals.holding(window.has_to ? window.to : latest);

  Grid grid{.names = {"count"}};
  for (std::size_t k = 1; k <= last; ++k) grid.stamps.push_back(intervals.edge(k));
  std::vector<double>& counts = grid.columns.emplace_back(last);
  for (const double stamp : cases) ++counts[intervals.holding(stamp) - 1];

  if (window.has_to && window.to < grid.stamps.back() - Intervals::rounding * length) {
    drop_cut_interval(grid, last - 1, setting::to, intervals.edge(last - 1), line.dated, doubts);
  }
  if (window.has_from && intervals.edge(0) < start) {
    drop_cut_interval(grid, 0, setting::from, intervals.edge(0) + 1, line.dated, doubts);
  }
  if (!window.has_to && line.dated && latest < grid.stamps.back()) {
    doubts.push_back(
        last_interval_counted_as_whole(latest, intervals.edge(last - 1), intervals.edge(last)));
  }
  return grid;
}

}  // namespace pomp::detail
