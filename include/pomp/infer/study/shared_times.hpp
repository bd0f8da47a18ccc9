// What a whole table proves of the way in which its times are written. Some of its rows, such as
// those of one unit, may prove less.
#pragma once

#include <cmath>
#include <optional>
#include <string>

#include <pomp/data/time_reading.hpp>
#include <pomp/engine/options.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Nothing if the times cannot be read together. Whoever reads the rows that are used then refuses
/// what is wrong with those.
inline std::optional<Timeline> timeline_if_any(const TableContents& table, const Binding& binding) {
  if (table.rows() == 0) return std::nullopt;
  try {
    return read_timeline(table, find_time_columns(table, {}, binding).columns, binding, true);
  } catch (const InputError&) {
    return std::nullopt;
  }
}

/// Whether some column of dates starts with one that does not start with its year.
inline bool may_need_date_order(const TableContents& table) {
  for (const TableColumn& column : table.columns) {
    const bool year_first = first_cell(column).find_first_not_of("0123456789") == 4;
    if (holds_dates(column) && !year_first) return true;
  }
  return false;
}

inline bool may_have_weeks(const TableContents& table) {
  for (const TableColumn& column : table.columns) {
    if (names_weeks(column.name) || holds_periods(column)) return true;
  }
  return false;
}

/// States the order of dates or the system of weeks that the table proves. Weeks that prove neither
/// system take `usual_weeks`.
inline void state_proven_times(const TableContents& table, Binding& binding,
                               const std::string& usual_weeks = {}) {
  const bool names_parts = binding.time.find(',') != std::string::npos;
  if (!may_need_date_order(table) && !may_have_weeks(table) && !names_parts) return;
  const std::optional<Timeline> line = timeline_if_any(table, binding);
  if (!line || !line->dated) return;

  const TableColumn& column = *find_time_columns(table, {}, binding).columns.front();
  if (holds_dates(column) && binding.date_order.empty()) {
    const bool day_first = find_date_order(table, column, "") == DateOrder::day_first;
    binding.date_order = day_first ? "dmy" : "mdy";
  }
  if (line->period != days_in("week") || !binding.weeks.empty()) return;
  if (line->assumption) {
    binding.weeks = usual_weeks;
    return;
  }
  // ISO weeks end on Sundays, and 4 January 1970 was one.
  constexpr double a_sunday = 3;
  for (const double end : line->stamps) {
    if (std::isnan(end)) continue;
    binding.weeks = std::fmod(end - a_sunday, line->period) == 0 ? "iso" : "mmwr";
    return;
  }
}

/// The same for the covariates, whose weeks are those of the data unless they prove otherwise.
inline void state_proven_covariate_times(PompOptions& options) {
  CovariateOptions how = options_of(options.covariates);
  state_proven_times(contents_of(source_of(options.covariates)), how.binding,
                     options.binding.weeks);
  options.covariates = {source_of(options.covariates), how};
}

}  // namespace pomp::detail::inline POMP_ABI
