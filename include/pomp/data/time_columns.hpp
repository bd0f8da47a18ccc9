#pragma once

#include <algorithm>
#include <cstddef>
#include <limits>
#include <pomp/data/calendar.hpp>
#include <pomp/data/columns.hpp>
#include <string>
#include <string_view>

// Finding the columns that hold the times.
namespace pomp::detail {

/// The first cell that is not missing.
[[gnu::cold]] inline std::string_view first_cell(const TableColumn& column) {
  for (std::size_t row = 0; row < column.cell_ends.size(); ++row) {
    if (!is_missing(column.cell(row))) return column.cell(row);
  }
  return {};
}

inline bool holds_dates(const TableColumn& column) { return is_date(first_cell(column)); }

/// Weeks or months with their year, but for those that are also numbers.
inline bool holds_periods(const TableColumn& column) {
  return parse_period(first_cell(column)) && !is_number(first_cell(column));
}

inline bool names_weeks(std::string_view name) { return has_any_of(name, "week wk woche semana semaine settimana"); }
inline bool names_months(std::string_view name) {
  return has_any_of(name, "month monat mois") || is_one_of(name, "mes mese yearmon yyyymm");
}
inline bool names_years(std::string_view name) {
  return has_any_of(name, "year jahr") || is_one_of(name, "yr ano anno annee");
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

/// One column, or a year with a week, a month, or a month and a day.
struct TimeColumns {
  ColumnList columns;
  /// Whether nothing but its place spoke for it.
  bool guessed = false;
};

/// The columns as a year and its parts, if they are exactly that.
[[gnu::cold]] inline ColumnList year_and_parts(const ColumnList& columns) {
  const TableColumn *year = nullptr, *part = nullptr, *day = nullptr;
  for (const TableColumn* each : columns) {
    const bool is_part = names_weeks(each->name) || names_months(each->name);
    (is_part ? part : names_years(each->name) ? year : day) = each;
  }
  if (year == nullptr || part == nullptr || !(year->number(0) >= 1500.0)) return {};
  if (columns.size() == 2) return {year, part};
  const bool has_day = columns.size() == 3 && day != nullptr && is_one_of(day->name, "day") && names_months(part->name);
  return has_day ? ColumnList{year, part, day} : ColumnList{};
}

[[gnu::cold]] inline ColumnList chosen_time_columns(const TableContents& table, std::string_view chosen) {
  if (table.find(chosen) != nullptr) return {&table.at(chosen)};
  ColumnList columns;
  while (!chosen.empty()) columns.push_back(&table.at(trim(take_until(chosen, ','))));
  if (columns.size() > 3) refuse("the times are in one column, or in YEAR,WEEK, YEAR,MONTH or YEAR,MONTH,DAY");
  return columns;
}

/// The times among the columns that are not `taken`. Refuses to guess between two.
[[gnu::cold]] inline TimeColumns find_time_columns(const TableContents& table, const ColumnList& taken,
                                                   const Binding& binding) {
  if (!table.time.empty()) return {{&table.at(table.time)}};
  if (!binding.time.empty()) return {chosen_time_columns(table, binding.time)};
  ColumnList dated, periods, named_time, named_like_time, numeric, increasing, calendar_parts, all;
  for (const TableColumn& column : table.columns) {
    all.push_back(&column);
    if (contains(taken, column)) continue;
    if (holds_dates(column)) {
      dated.push_back(&column);
    } else if (is_time_name(column.name)) {
      (is_one_of(column.name, "time") ? named_time : named_like_time).push_back(&column);
    } else if (holds_periods(column) ||
               (names_weeks(column.name) && parse_period(first_cell(column)) && has_any_of(column.name, "year epi"))) {
      periods.push_back(&column);
    } else if (!column.is_row_index() && !column.is_text()) {
      numeric.push_back(&column);
      if (is_increasing(column) && !names_a_case(column.name)) increasing.push_back(&column);
      if (names_years(column.name) || names_weeks(column.name) || names_months(column.name))
        calendar_parts.push_back(&column);
    }
  }
  const auto is_headed_by_date = [](const TableColumn* column) {
    return is_date(column->name) || parse_period(column->name).has_value();
  };
  if (named_time.empty() && dated.empty() && all.size() > 2 && is_headed_by_date(all.back()) &&
      is_headed_by_date(all[all.size() - 2])) {
    refuse("{} has its dates across the header; read it with --wide, or ReshapeOptions::wide", table.title());
  }
  // With no name to go by, the times come first, are the only ones to increase, and leave a column for the values.
  ColumnList by_position;
  const bool has_values = numeric.size() > 1 || std::count(taken.begin(), taken.end(), nullptr) < std::ssize(taken);
  if (has_values && !increasing.empty() && increasing[0] == numeric[0]) by_position = increasing;

  const ColumnList* const first_choice = binding.origin.empty() ? &named_time : &dated;
  const ColumnList* const choices[] = {first_choice, &named_time, &named_like_time, &dated, &periods, &by_position};
  for (const ColumnList* candidates : choices) {
    const ColumnList parts = year_and_parts(candidates == &by_position ? calendar_parts : *candidates);
    if (!parts.empty()) return {dated.size() == 1 ? dated : parts};
    if (candidates->size() == 1) return {*candidates, candidates == &by_position};
    if (candidates->empty()) continue;
    refuse("{}: the times could be in any of the columns {}; choose one with --time COLUMN, or Binding::time{}",
           table.title(), quoted_names(*candidates),
           candidates == &dated ? "; if each row is a case, count them with --line-list COLUMN" : "");
  }
  refuse(
      "{}: found no column of times among {}; add one named 'time', or choose one with --time COLUMN, or Binding::time",
      table.title(), quoted_names(all));
}

}  // namespace pomp::detail
