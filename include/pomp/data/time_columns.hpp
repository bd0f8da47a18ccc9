// Finds the columns that hold a table's times, by the rules in docs/file-formats.md.
#pragma once

#include <cmath>
#include <cstddef>
#include <limits>
#include <string>
#include <string_view>
#include <vector>

#include <pomp/calendar/dates.hpp>
#include <pomp/calendar/periods.hpp>
#include <pomp/data/binding.hpp>
#include <pomp/data/columns.hpp>
#include <pomp/data/table_rows.hpp>

namespace pomp::detail {

/// The first cell that is not missing. A column of numbers given in code has none.
[[gnu::cold]] inline std::string_view first_cell(const TableColumn& column) {
  for (std::size_t row = 0; row < column.cell_ends.size(); ++row) {
    if (!is_missing(column.cell(row))) return column.cell(row);
  }
  return {};
}

inline bool holds_dates(const TableColumn& column) { return is_date(first_cell(column)); }

/// Whether it holds weeks or months with their year, in a form that cannot be a plain number.
inline bool holds_periods(const TableColumn& column) {
  return parse_period(first_cell(column)) && !is_number(first_cell(column));
}

/// Whether it holds weeks such as 202411, under a name such as "yearweek" or "epiweek".
[[gnu::cold]] inline bool holds_weeks_as_digits(const TableColumn& column) {
  return names_weeks(column.name) && has_any_of(column.name, "year epi") &&
         parse_period(first_cell(column));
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

/// Where a table has its times.
struct TimeColumns {
  /// One column, or a year with a week, a month, or a month and a day.
  ColumnList columns;
  /// Whether only its position spoke for the column.
  bool guessed = false;
  /// A column such as `year`, whose name spoke for it, but which these tell apart more finely.
  const TableColumn* coarser = nullptr;
};

/// The columns as a year and its parts, if they are exactly that, and otherwise none.
[[gnu::cold]] inline ColumnList year_and_parts(const ColumnList& columns) {
  const TableColumn* year = nullptr;
  const TableColumn* period = nullptr;
  const TableColumn* day = nullptr;
  for (const TableColumn* column : columns) {
    if (names_weeks(column->name) || names_months(column->name)) {
      period = column;
    } else if (names_years(column->name)) {
      year = column;
    } else {
      day = column;
    }
  }
  if (year == nullptr || period == nullptr) return {};
  if (!(year->number(0).value_or(missing_value) >= earliest_likely_year)) return {};
  if (columns.size() == 2) return {year, period};
  const bool has_day = columns.size() == 3 && day != nullptr && is_one_of(day->name, "day");
  if (has_day && names_months(period->name)) return {year, period, day};
  return {};
}

/// The columns that the user named, as one name or as several with commas between them.
[[gnu::cold]] inline ColumnList chosen_time_columns(const TableContents& table,
                                                    std::string_view chosen) {
  if (table.find(chosen) != nullptr) return {&table.at(chosen)};
  ColumnList columns;
  while (!chosen.empty()) columns.push_back(&table.at(trim(take_until(chosen, ','))));
  if (columns.size() > 3) {
    refuse("the times are in one column, or in YEAR,WEEK, YEAR,MONTH or YEAR,MONTH,DAY");
  }
  return columns;
}

/// The columns that could hold the times, sorted by what speaks for them.
struct TimeCandidates {
  ColumnList dated;
  ColumnList named_time;
  /// With a name such as "t", "day" or "week".
  ColumnList named_like_time;
  /// Weeks or months with their year.
  ColumnList periods;
  /// Other numbers, whose name has a word for years, weeks or months in it.
  ColumnList calendar_parts;
  /// Other numbers that increase, if the first column of numbers does.
  ColumnList by_position;
};

[[gnu::cold]] inline TimeCandidates time_candidates(const TableContents& table,
                                                    const ColumnList& taken) {
  TimeCandidates found;
  ColumnList numeric;
  ColumnList increasing;
  for (const TableColumn& column : table.columns) {
    if (contains(taken, column)) continue;
    if (holds_dates(column)) {
      found.dated.push_back(&column);
    } else if (is_one_of(column.name, "time")) {
      found.named_time.push_back(&column);
    } else if (is_time_name(column.name)) {
      found.named_like_time.push_back(&column);
    } else if (holds_periods(column) || holds_weeks_as_digits(column)) {
      found.periods.push_back(&column);
    } else if (!column.is_row_index() && !column.is_text()) {
      numeric.push_back(&column);
      if (is_increasing(column) && !names_a_case(column.name)) increasing.push_back(&column);
      if (names_years(column.name) || names_weeks(column.name) || names_months(column.name)) {
        found.calendar_parts.push_back(&column);
      }
    }
  }
  // With no name to go by, the times must come first and leave a column for the values.
  const bool leaves_values = numeric.size() > 1 || !none_found(taken);
  if (leaves_values && !increasing.empty() && increasing[0] == numeric[0]) {
    found.by_position = increasing;
  }
  return found;
}

/// Whether each value of `fine` goes with one of `coarse`, which has fewer.
[[gnu::cold]] inline bool is_finer(const TableColumn& fine, const TableColumn& coarse) {
  const Levels small(fine);
  const Levels large(coarse);
  std::vector<std::size_t> large_of_small;
  for (std::size_t row = 0; row < fine.size(); ++row) {
    if (small.of_row[row] == large_of_small.size()) large_of_small.push_back(large.of_row[row]);
    if (large_of_small[small.of_row[row]] != large.of_row[row]) return false;
  }
  return small.labels.size() > large.labels.size();
}

[[gnu::cold]] inline bool holds_week_numbers(const TableColumn& column) {
  for (std::size_t row = 0; row < column.size(); ++row) {
    const double number = column.number(row).value_or(0);
    if (number != std::floor(number) || number < 1 || number > most_weeks_in_year) return false;
  }
  return true;
}

/// The columns that do better than one that is `named` like a time but is only a part of the date,
/// as a year or the name of a day is. Empty if there are none.
[[gnu::cold]] inline ColumnList finer_times(const TableColumn& named, const TimeCandidates& found) {
  const ColumnList& whole = found.dated.empty() ? found.periods : found.dated;
  if (whole.size() == 1) {
    const bool is_word = named.is_text() && !holds_periods(named);
    if (is_word || is_finer(*whole.front(), named)) return whole;
  }
  if (!names_years(named.name) || found.calendar_parts.size() != 1) return {};
  const TableColumn& part = *found.calendar_parts.front();
  const bool years_repeat = Levels(named).labels.size() < named.size();
  // A name such as "weekly_cases" is that of counts.
  if (!years_repeat || !holds_week_numbers(part) || has_any_of(part.name, "weekly monthly")) {
    return {};
  }
  return year_and_parts({&named, &part});
}

/// Whether the header ends in dates, as that of a wide table does.
[[gnu::cold]] inline bool looks_wide(const TableContents& table) {
  const auto is_headed_by_date = [&table](std::size_t i) {
    return is_date(table.columns[i].name) || parse_period(table.columns[i].name);
  };
  const std::size_t width = table.columns.size();
  return width > 2 && is_headed_by_date(width - 1) && is_headed_by_date(width - 2);
}

/// A column's name, without the X that R puts before one that starts with a digit.
inline std::string_view heading_of(const TableColumn& column) {
  std::string_view heading = column.name;
  consume(heading, "X");
  return heading;
}

[[gnu::cold]] inline bool is_headed_by_year(const TableColumn& column) {
  std::string_view heading = heading_of(column);
  const DateField year = consume_date_field(heading);
  return heading.empty() && year.digits == 4 && is_likely_year(year.value);
}

/// The column of weeks or months in a table that has a column for each year, or else null.
[[gnu::cold]] inline const TableColumn* periods_beside_years(const TableContents& table) {
  const TableColumn* periods = nullptr;
  bool has_years = false;
  for (const TableColumn& column : table.columns) {
    has_years |= is_headed_by_year(column);
    const bool names_periods = names_weeks(column.name) || names_months(column.name);
    if (periods == nullptr && names_periods) periods = &column;
  }
  return has_years ? periods : nullptr;
}

/// The piece of a draft that tells how to choose the column of times.
[[gnu::cold]] inline std::string choice_of_time() {
  return message("{}{}", setting::time.set_like("COLUMN"), command_line_only(", or Binding::time"));
}

[[noreturn, gnu::cold]] inline void refuse_rival_times(const TableContents& table,
                                                       const ColumnList& rivals, bool are_dates) {
  // A line list often has several dates, such as those of onset and of report.
  const std::string count_cases =
      message("; if each row is a case, count them with {}", setting::line_list.set_like("COLUMN"));
  refuse("{}: the times could be in any of the columns {}; choose one with {}{}", table.title(),
         quoted_names(rivals), choice_of_time(), are_dates ? count_cases.c_str() : "");
}

/// The times among the columns that are not `taken`. Refuses to guess between two.
[[gnu::cold]] inline TimeColumns find_time_columns(const TableContents& table,
                                                   const ColumnList& taken,
                                                   const Binding& binding) {
  if (!table.time.empty()) return {{&table.at(table.time)}};
  if (!binding.time.empty()) return {chosen_time_columns(table, binding.time)};
  const TimeCandidates found = time_candidates(table, taken);
  if (found.named_time.empty() && found.dated.empty() && looks_wide(table)) {
    refuse("{} has its dates across the header; read it with {}{}", table.title(),
           setting::wide.turned_on(), command_line_only(", or ReshapeOptions::wide"));
  }

  // An origin says that the user expects dates.
  const ColumnList* const first_rule = binding.origin.empty() ? &found.named_time : &found.dated;
  for (const ColumnList* candidates : {first_rule, &found.named_time, &found.named_like_time,
                                       &found.dated, &found.periods, &found.by_position}) {
    const bool by_position = candidates == &found.by_position;
    const ColumnList parts = year_and_parts(by_position ? found.calendar_parts : *candidates);
    if (!parts.empty()) return {found.dated.size() == 1 ? found.dated : parts};
    if (candidates == &found.named_like_time && candidates->size() == 1) {
      const ColumnList finer = finer_times(*candidates->front(), found);
      if (!finer.empty()) return {.columns = finer, .coarser = candidates->front()};
    }
    if (candidates->size() == 1) return {*candidates, by_position};
    if (candidates->size() > 1) refuse_rival_times(table, *candidates, candidates == &found.dated);
  }

  ColumnList all;
  for (const TableColumn& column : table.columns) all.push_back(&column);
  refuse("{}: found no column of times among {}; add one named 'time', or choose one with {}",
         table.title(), quoted_names(all), choice_of_time());
}

}  // namespace pomp::detail
