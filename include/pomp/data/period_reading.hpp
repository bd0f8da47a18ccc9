// Reads times that are numbered weeks or months, in one column or beside a column of years.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <pomp/base/doubt.hpp>
#include <pomp/calendar/calendar.hpp>
#include <pomp/calendar/periods.hpp>
#include <pomp/calendar/timeline.hpp>
#include <pomp/data/binding.hpp>
#include <pomp/data/time_columns.hpp>

namespace pomp::detail {

/// A cell, with a number in its plainest form, since pandas and spreadsheets save 20240314 as
/// 20240314.0 or 2.0240314E+07.
[[gnu::cold]] inline std::string plain_text(const TableColumn& column, std::size_t row) {
  const auto number = column.number(row);
  return number ? number_text(*number) : column.text(row);
}

[[gnu::cold]] inline std::optional<WeekSystem> stated_weeks(const Binding& binding) {
  if (binding.weeks.empty()) return std::nullopt;
  if (is_one_of(binding.weeks, "iso")) return WeekSystem::iso;
  if (is_one_of(binding.weeks, "mmwr")) return WeekSystem::mmwr;
  refuse("the weeks are {}, but must be iso or mmwr", excerpt(binding.weeks));
}

/// The piece of a draft that tells how to state the system of weeks.
[[gnu::cold]] inline std::string choices_for_weeks() {
  return message("{} or {}", setting::weeks.set_to("iso"), setting::weeks.set_to("mmwr"));
}

/// Most who write "epiweek" mean the CDC's weeks, but some mean ISO's.
[[gnu::cold]] inline bool names_epidemiological_weeks(std::string_view name) {
  return has_any_of(name, "epi") && !has_any_of(name, "episode");
}

/// The system that the weeks prove, by their column's name, a 53rd that only one has, or a W.
/// Without proof, refuses weeks whose intervals depend on the system.
[[gnu::cold]] inline std::optional<WeekSystem> proven_week_system(
    const TableContents& table, const TableColumn& column, const std::vector<Period>& weeks) {
  if (has_any_of(column.name, "mmwr cdc")) return WeekSystem::mmwr;
  bool marked = false;
  std::size_t first_differing = weeks.size();
  std::optional<int> shift;
  for (std::size_t row = 0; row < weeks.size(); ++row) {
    const auto [year, number, mark] = weeks[row];
    const auto iso = week_end(year, number, WeekSystem::iso);
    const auto mmwr = week_end(year, number, WeekSystem::mmwr);
    if (iso.has_value() != mmwr.has_value()) return iso ? WeekSystem::iso : WeekSystem::mmwr;
    if (!iso || !mmwr) continue;
    marked = mark == Period::Mark::week;
    if (shift && *shift != *iso - *mmwr) first_differing = std::min(first_differing, row);
    shift = *iso - *mmwr;
  }
  if (marked && !names_epidemiological_weeks(column.name)) return WeekSystem::iso;
  if (first_differing == weeks.size()) return std::nullopt;
  table.refuse_cell(
      column, first_differing,
      message("is past a New Year at which ISO and MMWR weeks differ; say which with {}{}",
              choices_for_weeks(), command_line_only(", or Binding::weeks")));
}

/// The last day of each period. They are weeks of a `system`, or without one they are months.
[[gnu::cold]] inline std::vector<double> period_ends(const TableContents& table,
                                                     const TableColumn& column,
                                                     const std::vector<Period>& periods,
                                                     std::optional<WeekSystem> system) {
  const char* kind = "month";
  if (system) kind = *system == WeekSystem::iso ? "ISO week" : "MMWR week";
  std::vector<double> ends(periods.size(), missing_value);
  for (std::size_t row = 0; row < periods.size(); ++row) {
    const auto [year, number, mark] = periods[row];
    if (year == 0) continue;
    const auto end = system ? week_end(year, number, *system) : month_end(year, number);
    if (!end) {
      std::string problem = message("is no {} of {}", kind, year);
      if (number == most_weeks_in_year) {
        problem += message("; {} chooses between iso and mmwr", setting::weeks.name());
      }
      table.refuse_cell(column, row, problem);
    }
    ends[row] = *end;
  }
  return ends;
}

[[gnu::cold]] inline Timeline timeline_of_weeks(const TableContents& table,
                                                const TableColumn& column,
                                                const std::vector<Period>& weeks,
                                                std::optional<WeekSystem> system) {
  Timeline line{.name = "date", .period = days_in("week")};
  if (!system) system = proven_week_system(table, column, weeks);
  if (!system && names_epidemiological_weeks(column.name)) {
    system = WeekSystem::mmwr;
    const std::string remedy = message("say so with {}, or give {}", setting::weeks.set_to("mmwr"),
                                       setting::weeks.set_to("iso"));
    line.assumption =
        Doubt(DoubtKind::guessed_calendar,
              "the weeks are taken as the CDC's MMWR weeks, which end on Saturday", remedy)
            .about("weeks");
  } else if (!system) {
    system = WeekSystem::iso;
    const std::string remedy = message("say so with {}, or give {} for the CDC's",
                                       setting::weeks.set_to("iso"), setting::weeks.set_to("mmwr"));
    line.assumption = Doubt(DoubtKind::guessed_calendar,
                            "the weeks are taken as ISO weeks, which end on Sunday", remedy)
                          .about("weeks");
  }
  line.weeks = system;
  line.stamps = period_ends(table, column, weeks, system);
  return line;
}

/// Decides whether the periods are weeks or months, and dates them. `column` has their numbers.
[[gnu::cold]] inline Timeline timeline_of_periods(const TableContents& table,
                                                  const TableColumn& column,
                                                  const std::vector<Period>& periods,
                                                  const Binding& binding) {
  const std::optional<WeekSystem> stated = stated_weeks(binding);
  bool weekly = names_weeks(column.name) || stated.has_value();
  bool monthly = names_months(column.name);
  bool dashed = false;
  for (const Period& period : periods) {
    weekly |= period.mark == Period::Mark::week || period.number > 12;
    monthly |= period.mark == Period::Mark::month;
    dashed |= period.mark == Period::Mark::dash;
  }
  if (weekly && !monthly) return timeline_of_weeks(table, column, periods, stated);

  Timeline line{.name = "date", .period = days_in("month")};
  if (!monthly) {
    if (!dashed) {
      table.refuse_cell(
          column, 0,
          message("could be a week or a month; name the column 'week' or 'month', or give {}",
                  choices_for_weeks()));
    }
    line.assumption = Doubt(DoubtKind::guessed_calendar,
                            message("{} is taken as a month", excerpt(first_cell(column))),
                            message("for weeks, give {}, and for months, name the column 'month'",
                                    choices_for_weeks()))
                          .about("months");
  }
  line.stamps = period_ends(table, column, periods, std::nullopt);
  return line;
}

/// Reads a column of cells such as 2024-W09 or 2024-03.
[[gnu::cold]] inline Timeline read_periods(const TableContents& table, const TableColumn& column,
                                           const Binding& binding) {
  std::vector<Period> periods(column.size());
  for (std::size_t row = 0; row < column.size(); ++row) {
    const std::string text = plain_text(column, row);
    if (is_missing(text)) continue;
    const auto period = parse_period(text);
    if (!period) {
      table.refuse_cell(column, row, "is not a week or a month such as 2024-W09 or 2024-03");
    }
    periods[row] = *period;
  }
  return timeline_of_periods(table, column, periods, binding);
}

[[gnu::cold]] inline int read_year(const TableContents& table, const TableColumn& column,
                                   std::size_t row) {
  const std::string text = plain_text(column, row);
  std::string_view rest = text;
  const DateField year = consume_date_field(rest);
  if (year.digits != 4 || year.value < earliest_likely_year || !rest.empty()) {
    table.refuse_cell(column, row, "is not a year of four digits; name the year's column first");
  }
  return year.value;
}

/// A week, a month or a day, which may follow a `prefix`.
[[gnu::cold]] inline DateField read_part_of_year(const TableContents& table,
                                                 const TableColumn& column, std::size_t row,
                                                 std::string_view prefix) {
  const std::string text = plain_text(column, row);
  std::string_view rest = text;
  consume(rest, prefix);
  const DateField part = consume_date_field(rest);
  if (part.value <= 0 || part.digits > 2 || !rest.empty()) {
    table.refuse_cell(column, row, "is not a week, month or day");
  }
  return part;
}

/// Reads times from the columns YEAR,WEEK, YEAR,MONTH or YEAR,MONTH,DAY.
[[gnu::cold]] inline Timeline read_year_and_parts(const TableContents& table,
                                                  const ColumnList& columns,
                                                  const Binding& binding) {
  POMP_ASSERT(columns.size() == 2 || columns.size() == 3);
  const bool has_days = columns.size() == 3;
  std::vector<Period> periods;
  Timeline days{"date"};
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const int year = read_year(table, *columns[0], row);
    const DateField period = read_part_of_year(table, *columns[1], row, "W");
    if (has_days) {
      const DateField day = read_part_of_year(table, *columns[2], row, "");
      const auto date = day_number(year, period.value, day.value);
      if (!date) table.refuse_cell(*columns[2], row, "is no day of that month");
      days.stamps.push_back(*date);
    } else {
      const Period::Mark mark = period.is_month_name() ? Period::Mark::month : Period::Mark::none;
      periods.push_back({year, period.value, mark});
    }
  }
  if (has_days) return days;
  return timeline_of_periods(table, *columns[1], periods, binding);
}

}  // namespace pomp::detail
