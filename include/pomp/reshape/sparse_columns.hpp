// Columns that have values in only some rows: reporting streams, and those that reshaping empties.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

#include <pomp/base/doubt.hpp>
#include <pomp/calendar/spacing.hpp>
#include <pomp/data/row_order.hpp>
#include <pomp/reshape/grid.hpp>
#include <pomp/reshape/intervals.hpp>
#include <pomp/reshape/reshape_options.hpp>

namespace pomp::detail {

/// When a column is reported, if that is less often than the table has rows.
struct Reporting {
  /// A gap of more steps than this is nearer to two than to one.
  static constexpr double most_steps = 1.5;

  /// Whether no report is missing between two that are this far apart.
  bool is_next(double gap) const { return !is_regular || gap < most_steps * cadence; }

  /// Whether no report is missing before one that comes this long after the first row.
  bool is_first(double since_first_row) const {
    constexpr double rounding = 1e-3;
    return !is_regular || since_first_row < (1 - rounding) * cadence;
  }

  /// The time from one report to the next, or 0 for a column that is due in every row.
  double cadence = 0;
  /// If not, each report covers all the time since the last.
  bool is_regular = true;
};

/// How the column `name` of the result is reported. `least_gap` is the shortest time between two of
/// its values in one group, and is infinite if there are no two.
inline Reporting find_reporting(const std::string& name, double least_gap, const Spacing& spacing,
                                bool dated, const ReshapeOptions& options) {
  // Lengths within this share count as one, as those of months do.
  constexpr double alike = 0.1;
  const auto is_about = [&](double length) { return std::abs(least_gap / length - 1) < alike; };
  if (dated && is_about(days_in("month")) && least_gap > 28) least_gap = days_in("month");

  Reporting found;
  if (const auto stream = options.streams.find(name); stream != options.streams.end()) {
    const double unit = dated ? std::max(days_in(options.binding.unit), 1.0) : 1;
    const double period = stream->second * unit;
    found.is_regular = period > 0;
    found.cadence = period > 0 && (period < least_gap || is_about(period)) ? period : least_gap;
  } else if (!options.every.empty()) {
    // A column with a value for each interval needs no adding up, whatever the model makes of it.
    const double length = Intervals(options, dated, 0).length();
    if (is_about(length)) found.cadence = length;
  }
  const bool is_sparse =
      std::isfinite(found.cadence) && found.cadence > Reporting::most_steps * spacing.step;
  return is_sparse ? found : Reporting();
}

/// The first cell of a column that holds no value, as it is written.
inline std::string first_blank(const TableColumn& column) {
  for (std::size_t row = 0; row < column.size(); ++row) {
    if (std::isnan(column.number(row).value_or(missing_value))) return column.text(row);
  }
  return "";
}

/// Doubts each column in which most of the table's values went into results that are missing.
inline void doubt_lost_values(const Grid& grid, const TableContents& table,
                              const ReshapeOptions& options, Doubts& doubts) {
  for (std::size_t j = 0; j < grid.origins.size(); ++j) {
    const ColumnOrigin& origin = grid.origins[j];
    int lost = 0;
    int kept = 0;
    for (std::size_t k = 0; k < grid.stamps.size(); ++k) {
      int& count = std::isnan(grid.columns[j][k]) ? lost : kept;
      count += origin.values[k];
    }
    // The first of some running totals is kept whatever follows, so one is as good as none.
    const bool has_some_left = kept > 1;
    if (lost <= kept || (has_some_left && fills_gaps(options.binding))) continue;

    const std::string& column = origin.source->name;
    const std::string blank = first_blank(*origin.source);
    std::string remedy =
        "if it is reported less often than the rest, name it in POMP_STREAMS, and for "
        "pomp::reshape in its option streams";
    // The cells of a wide table cannot be chosen one by one.
    if (!options.wide) {
      remedy = message("if the next value covers the blanks, drop their rows with {} and {}; {}",
                       setting::where.set_to(message("{}!={}", column, blank)),
                       setting::gaps.set_to("span"), remedy);
    }
    if (has_some_left) {
      remedy += message("; if nobody counted, give {}", setting::gaps.set_to("missing"));
    }
    const std::string facts = message(
        "{}: {} of the {} values of {} are lost, since one that is needed with them is missing",
        table.title(), lost, lost + kept, excerpt(column));
    doubts.push_back(Doubt(DoubtKind::lost_values, facts, remedy).about(column));
  }
}

}  // namespace pomp::detail
