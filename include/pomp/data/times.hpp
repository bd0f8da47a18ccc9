#pragma once

#include <cmath>
#include <cstddef>
#include <limits>
#include <pomp/data/columns.hpp>
#include <pomp/data/dates.hpp>
#include <string_view>
#include <vector>

namespace pomp::detail {

[[gnu::cold]] inline bool holds_dates(const TableColumn& column) {
  for (std::size_t row = 0; row < column.cell_ends.size(); ++row) {
    if (!is_missing(column.cell(row))) return is_date(column.cell(row));
  }
  return false;
}

[[gnu::cold]] inline bool is_increasing(const TableColumn& column) {
  double previous = -std::numeric_limits<double>::infinity();
  for (std::size_t row = 0; row < column.size(); ++row) {
    const double value = column.number(row).value_or(missing_value);
    if (!(value > previous)) return false;
    previous = value;
  }
  return true;
}

/// The column of times among those that are not `taken`. Refuses to guess between two.
[[gnu::cold]] inline const TableColumn& find_time_column(const TableContents& table, const ColumnList& taken,
                                                         const Binding& binding) {
  if (!binding.time.empty()) return table.at(binding.time);
  ColumnList dated, named_time, named_like_time, numeric, increasing;
  for (const TableColumn& column : table.columns) {
    if (contains(taken, column)) continue;
    if (holds_dates(column)) {
      dated.push_back(&column);
    } else if (is_time_name(column.name)) {
      (is_one_of(column.name, "time") ? named_time : named_like_time).push_back(&column);
    } else if (!column.is_row_index() && !column.is_text()) {
      numeric.push_back(&column);
      if (is_increasing(column)) increasing.push_back(&column);
    }
  }
  // With no name to go by, the times come first, are the only ones to increase, and leave a column for the values.
  ColumnList by_position;
  const bool has_values =
      numeric.size() > 1 || std::any_of(taken.begin(), taken.end(), [](const TableColumn* c) { return c != nullptr; });
  if (has_values && !increasing.empty() && increasing[0] == numeric[0]) by_position = increasing;

  const ColumnList* const first_choice = binding.origin.empty() ? &named_time : &dated;
  const ColumnList* const choices[] = {first_choice, &named_time, &named_like_time, &dated, &by_position};
  for (const ColumnList* candidates : choices) {
    if (candidates->size() == 1) return *candidates->front();
    if (candidates->empty()) continue;
    refuse("{}: the times could be in any of the columns {}; choose one with --time COLUMN, or Binding::time",
           table.title(), quoted_names(*candidates));
  }
  ColumnList all;
  for (const TableColumn& column : table.columns) all.push_back(&column);
  refuse(
      "{}: found no column of times among {}; add one named 'time', or choose one with --time COLUMN, or "
      "Binding::time",
      table.title(), quoted_names(all));
}

/// The order that is stated, or else the one that some date in the column proves.
[[gnu::cold]] inline DateOrder find_date_order(const TableContents& table, const TableColumn& column,
                                               std::string_view stated) {
  if (is_one_of(stated, "dmy")) return DateOrder::day_first;
  if (is_one_of(stated, "mdy")) return DateOrder::month_first;
  if (!stated.empty()) refuse("the date order is {}, but must be dmy or mdy", excerpt(stated));
  std::size_t ambiguous = column.size();
  for (std::size_t row = 0; row < column.size(); ++row) {
    const auto day_first = parse_date(column.cell(row), DateOrder::day_first);
    const auto month_first = parse_date(column.cell(row), DateOrder::month_first);
    if (day_first == month_first) continue;
    if (!day_first || !month_first) return day_first ? DateOrder::day_first : DateOrder::month_first;
    ambiguous = std::min(ambiguous, row);
  }
  if (ambiguous == column.size()) return DateOrder::day_first;
  table.refuse_cell(column, ambiguous,
                    "could have the day or the month first; say dmy or mdy with --date-order, or Binding::date_order");
}

[[gnu::cold]] inline double days_per_unit(std::string_view unit) {
  if (is_one_of(unit, "day days")) return 1;
  if (is_one_of(unit, "week weeks")) return 7;
  if (is_one_of(unit, "year years")) return 365.25;
  refuse("the unit of time is {}, but must be day, week or year", excerpt(unit));
}

[[gnu::cold]] inline std::vector<double> times_from_dates(const TableContents& table, const TableColumn& column,
                                                          const Binding& binding) {
  if (binding.origin.empty() || binding.unit.empty()) {
    table.refuse_cell(column, 0,
                      "is a date; give the date that is time 0 and the model's unit of time with --origin YYYY-MM-DD "
                      "and --unit day|week|year, or Binding::origin and Binding::unit");
  }
  const auto origin = parse_date(binding.origin, DateOrder::day_first);
  if (!origin || origin != parse_date(binding.origin, DateOrder::month_first)) {
    refuse("the origin is {}, but must be a date such as 1950-01-31", excerpt(binding.origin));
  }
  const double unit = days_per_unit(binding.unit);
  const DateOrder order = find_date_order(table, column, binding.date_order);
  std::vector<double> times(column.size());
  for (std::size_t row = 0; row < times.size(); ++row) {
    const auto days = parse_date(column.cell(row), order);
    if (!days) {
      table.refuse_cell(column, row,
                        !is_date(column.cell(row))      ? "is not a date such as 1950-01-31"
                        : order == DateOrder::day_first ? "is not a date with the day first"
                                                        : "is not a date with the month first");
    }
    times[row] = (*days - *origin) / unit;
  }
  return times;
}

[[gnu::cold]] inline std::vector<double> times_from_numbers(const TableContents& table, const TableColumn& column,
                                                            const Binding& binding) {
  // An origin says that dates were expected, and a spreadsheet may have saved them as day numbers.
  const bool named_for_dates = is_one_of(column.name, "date dates");
  if ((named_for_dates && !column.number(0)) ||
      (!binding.origin.empty() && (named_for_dates || !is_time_name(column.name)))) {
    table.refuse_cell(column, 0,
                      "is not a date such as 1950-01-31; write dates so, not as serial numbers or with "
                      "two-digit years, or use numbers and no origin");
  }
  std::vector<double> times(column.size());
  for (std::size_t row = 0; row < times.size(); ++row) times[row] = table.number(column, row);
  return times;
}

/// Finite and strictly increasing times, from a column of numbers or dates that has at least one row.
[[gnu::cold]] inline std::vector<double> read_times(const TableContents& table, const TableColumn& column,
                                                    const Binding& binding) {
  std::vector<double> times =
      holds_dates(column) ? times_from_dates(table, column, binding) : times_from_numbers(table, column, binding);
  for (std::size_t row = 0; row < times.size(); ++row) {
    if (!std::isfinite(times[row])) table.refuse_cell(column, row, "is not a time; every row needs a finite one");
    if (row == 0 || times[row] > times[row - 1]) continue;
    table.refuse_cell(
        column, row,
        message("{} the time before it, {}; times must increase, with one row for each",
                times[row] == times[row - 1] ? "repeats" : "is earlier than", excerpt(column.text(row - 1))));
  }
  return times;
}

}  // namespace pomp::detail
