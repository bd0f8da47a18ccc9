// Reads the times of a table, in whatever form they are written, and ties dates to a model's time.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <pomp/base/doubt.hpp>
#include <pomp/calendar/calendar.hpp>
#include <pomp/calendar/dates.hpp>
#include <pomp/calendar/timeline.hpp>
#include <pomp/data/binding.hpp>
#include <pomp/data/period_reading.hpp>
#include <pomp/data/time_columns.hpp>
#include <pomp/parallel/stop.hpp>

namespace pomp::detail {

/// The order that is stated, or else the one that some date in the column proves.
[[gnu::cold]] inline DateOrder find_date_order(const TableContents& table,
                                               const TableColumn& column, std::string_view stated) {
  if (is_one_of(stated, "dmy")) return DateOrder::day_first;
  if (is_one_of(stated, "mdy")) return DateOrder::month_first;
  if (!stated.empty()) refuse("the date order is {}, but must be dmy or mdy", excerpt(stated));

  std::size_t first_ambiguous = column.size();
  for (std::size_t row = 0; row < column.size(); ++row) {
    stop_if_asked();
    if (row > 0 && column.cell(row) == column.cell(row - 1)) continue;
    const auto day_first = parse_date(column.cell(row), DateOrder::day_first);
    const auto month_first = parse_date(column.cell(row), DateOrder::month_first);
    if (day_first == month_first) continue;
    if (!month_first) return DateOrder::day_first;
    if (!day_first) return DateOrder::month_first;
    first_ambiguous = std::min(first_ambiguous, row);
  }
  if (first_ambiguous == column.size()) return DateOrder::day_first;
  table.refuse_cell(
      column, first_ambiguous,
      message("could have the day or the month first; say dmy or mdy with {}{}",
              setting::date_order.name(), command_line_only(", or Binding::date_order")));
}

[[gnu::cold]] inline std::string_view why_not_a_date(std::string_view cell, DateOrder order) {
  if (!is_date(cell)) return "is not a date such as 1950-01-31";
  if (order == DateOrder::day_first) return "is not a date with the day first";
  return "is not a date with the month first";
}

[[gnu::cold]] inline Doubt guess_of_century(std::string_view cell, double days) {
  return Doubt(DoubtKind::guessed_calendar,
               message("{} is taken to be in {}", excerpt(cell), civil_date(days).year),
               message("{} sets another century", setting::origin.name()))
      .about("century");
}

/// Years of two digits are put in the hundred around the origin, if there is one.
[[gnu::cold]] inline Timeline read_dates(const TableContents& table, const TableColumn& column,
                                         const Binding& binding) {
  // Dates with such years that lie further apart would be closer if one were in another century.
  constexpr int half_a_century = 50;
  const DateOrder order = find_date_order(table, column, binding.date_order);
  int century = usual_century;
  if (!binding.origin.empty()) {
    century = civil_date(read_origin(binding.origin)).year - half_a_century;
  }
  const std::string_view sample = first_cell(column);
  const bool short_years = parse_date(sample, order, unlikely_century) != parse_date(sample, order);

  Timeline line{column.name, std::vector<double>(column.size(), missing_value)};
  double first = missing_value;
  for (std::size_t row = 0; row < column.size(); ++row) {
    stop_if_asked();
    const std::string_view cell = column.cell(row);
    if (is_missing(cell)) continue;
    // A long table repeats each date many times, so this saves most of the parsing.
    if (row > 0 && cell == column.cell(row - 1)) {
      line.stamps[row] = line.stamps[row - 1];
      continue;
    }
    const auto days = parse_date(cell, order, century);
    if (!days) table.refuse_cell(column, row, why_not_a_date(cell, order));
    line.stamps[row] = *days;
    if (std::isnan(first)) first = *days;
    if (short_years && std::abs(*days - first) > half_a_century * days_in_year) {
      table.refuse_cell(column, row,
                        message("leaves its century in doubt; "
                                "write years in four digits, or give a date among them with {}{}",
                                setting::origin.name(), command_line_only(", or Binding::origin")));
    }
  }
  if (short_years && binding.origin.empty()) line.assumption = guess_of_century(sample, first);
  return line;
}

/// Whether the first cell is a date of digits, such as 20240314, and all others are or are missing.
[[gnu::cold]] inline bool spells_compact_dates(const TableColumn& column) {
  for (std::size_t row = 0; row < column.size(); ++row) {
    stop_if_asked();
    const std::string text = plain_text(column, row);
    if (!parse_compact_date(text) && (row == 0 || !is_missing(text))) return false;
  }
  return true;
}

/// The same for periods such as 202403, which the column's name or the binding must announce.
[[gnu::cold]] inline bool spells_periods(const TableColumn& column, const Binding& binding) {
  if (!names_weeks(column.name) && !names_months(column.name) && binding.weeks.empty()) {
    return false;
  }
  for (std::size_t row = 0; row < column.size(); ++row) {
    stop_if_asked();
    const std::string text = plain_text(column, row);
    if (!parse_period(text) && (row == 0 || !is_missing(text))) return false;
  }
  return true;
}

/// Whether all of the numbers could be weeks or months with their year, as 202403 could.
[[gnu::cold]] inline bool look_like_periods(const std::vector<double>& numbers) {
  return std::all_of(numbers.begin(), numbers.end(),
                     [](double number) { return parse_period(number_text(number)).has_value(); });
}

/// The piece of a draft that tells how to have such numbers read.
[[gnu::cold]] inline std::string remedy_for_digit_periods() {
  return message("for weeks, give {}, and for months, name the column 'month'",
                 choices_for_weeks());
}

/// Refuses such numbers if they pass a New Year, at which they would jump.
[[gnu::cold]] inline void refuse_digit_periods(const TableContents& table,
                                               const TableColumn& column,
                                               const std::vector<double>& numbers) {
  if (!look_like_periods(numbers)) return;
  for (std::size_t row = 1; row < numbers.size(); ++row) {
    if (std::floor(numbers[row] / 100) == std::floor(numbers[0] / 100)) continue;
    table.refuse_cell(
        column, row,
        message("looks like a year with a week or a month; {}", remedy_for_digit_periods()));
  }
}

[[gnu::cold]] inline Timeline read_compact_dates(const TableColumn& column) {
  Timeline line{column.name};
  for (std::size_t row = 0; row < column.size(); ++row) {
    stop_if_asked();
    const auto day = parse_compact_date(plain_text(column, row));
    line.stamps.push_back(day ? *day : missing_value);
  }
  return line;
}

[[gnu::cold]] inline Timeline read_numbers(const TableContents& table, const TableColumn& column,
                                           const Binding& binding) {
  // An origin says that dates were expected, and a spreadsheet may have saved them as day numbers.
  const bool named_for_dates = is_one_of(column.name, "date dates");
  const bool expects_dates =
      !binding.origin.empty() && (named_for_dates || !is_time_name(column.name));
  if (expects_dates || (named_for_dates && !column.number(0))) {
    table.refuse_cell(column, 0,
                      "is not a date such as 1950-01-31; "
                      "write dates so, not as serial numbers, or use numbers and no origin");
  }
  Timeline line{.name = column.name, .stamps = std::vector<double>(column.size()), .dated = false};
  for (std::size_t row = 0; row < column.size(); ++row) {
    stop_if_asked();
    line.stamps[row] = table.number(column, row);
  }
  return line;
}

/// `digits_may_be_dates` is false where numbers such as 20240314 could be times as they stand.
[[gnu::cold]] inline Timeline read_timeline(const TableContents& table, const ColumnList& columns,
                                            const Binding& binding, bool digits_may_be_dates) {
  POMP_ASSERT(table.rows() > 0 && !columns.empty());
  if (columns.size() > 1) return read_year_and_parts(table, columns, binding);
  const TableColumn& column = *columns.front();
  if (holds_dates(column)) return read_dates(table, column, binding);
  if (holds_periods(column)) return read_periods(table, column, binding);
  if (digits_may_be_dates) {
    if (spells_compact_dates(column)) return read_compact_dates(column);
    if (spells_periods(column, binding)) return read_periods(table, column, binding);
  }
  Timeline line = read_numbers(table, column, binding);
  if (digits_may_be_dates) refuse_digit_periods(table, column, line.stamps);
  return line;
}

/// The calendar for a column of dates. Time 0 is the stated origin, or else `default_origin`.
[[gnu::cold]] inline Calendar calendar_for(const TableContents& table, const TableColumn& time,
                                           const Binding& binding, double default_origin) {
  if (binding.unit.empty()) {
    table.refuse_cell(time, 0,
                      message("is a date; give the model's unit of time with {}{}, "
                              "and any date for time 0 with {}",
                              setting::unit.set_like("day|week|month|year"),
                              command_line_only(", or PompOptions::unit"),
                              setting::origin.set_like("YYYY-MM-DD")));
  }
  return {.origin = binding.origin.empty() ? default_origin : read_origin(binding.origin),
          .unit = days_per_unit(binding.unit),
          .in_tables = binding.origin.empty() || binding.keep_dates,
          .has_stated_origin = !binding.origin.empty()};
}

/// The model's time at each row. Without a calendar, the stamps are those times already.
[[gnu::cold]] inline std::vector<double> model_times(const std::vector<TimedRow>& rows,
                                                     const Calendar& calendar) {
  std::vector<double> times;
  times.reserve(rows.size());
  for (const TimedRow& row : rows) {
    times.push_back(calendar.exists() ? calendar.time_of(row.stamp) : row.stamp);
  }
  return times;
}

}  // namespace pomp::detail
