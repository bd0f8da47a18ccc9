#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <pomp/data/time_columns.hpp>
#include <string>
#include <string_view>
#include <vector>

// Reading the times of a table, in whatever form they are written.
namespace pomp::detail {

/// The time of each row, NaN where it is missing: a number as written, or a day. A week or a month has its last day.
struct Timeline {
  std::string name;
  std::vector<double> stamps{};
  bool dated = true;
  /// What was taken for granted, though no interval depends on it.
  std::string assumption{};
  /// The days that a week or a month has, where the rows name those.
  double period = 0;
};

/// The order that is stated, or else the one that some date in the column proves.
[[gnu::cold]] inline DateOrder find_date_order(const TableContents& table, const TableColumn& column,
                                               std::string_view stated) {
  if (is_one_of(stated, "dmy")) return DateOrder::day_first;
  if (is_one_of(stated, "mdy")) return DateOrder::month_first;
  if (!stated.empty()) refuse("the date order is {}, but must be dmy or mdy", excerpt(stated));
  std::size_t ambiguous = column.size();
  for (std::size_t row = 0; row < column.size(); ++row) {
    if (row > 0 && column.cell(row) == column.cell(row - 1)) continue;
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

[[gnu::cold]] inline double read_origin(const std::string& text) {
  const auto origin = parse_date(text, DateOrder::day_first, 1);
  if (!origin || origin != parse_date(text, DateOrder::month_first))
    refuse("the origin is {}, but must be a date such as 1950-01-31", excerpt(text));
  return *origin;
}

[[gnu::cold]] inline Timeline read_dates(const TableContents& table, const TableColumn& column,
                                         const Binding& binding) {
  const DateOrder order = find_date_order(table, column, binding.date_order);
  const int century = binding.origin.empty() ? usual_century : civil_date(read_origin(binding.origin)).year - 50;
  const bool short_years = parse_date(first_cell(column), order, 1) != parse_date(first_cell(column), order);
  Timeline line{column.name, std::vector<double>(column.size(), missing_value)};
  double first = missing_value;
  for (std::size_t row = 0; row < column.size(); ++row) {
    const std::string_view cell = column.cell(row);
    if (is_missing(cell)) continue;
    const auto days = row > 0 && cell == column.cell(row - 1) ? line.stamps[row - 1] : parse_date(cell, order, century);
    if (!days) {
      table.refuse_cell(column, row,
                        !is_date(cell)                  ? "is not a date such as 1950-01-31"
                        : order == DateOrder::day_first ? "is not a date with the day first"
                                                        : "is not a date with the month first");
    }
    line.stamps[row] = *days;
    if (std::isnan(first)) first = *days;
    if (short_years && std::abs(*days - first) > 50 * days_in_year) {
      table.refuse_cell(column, row,
                        "leaves its century in doubt; write years in four digits, or give a date among them with "
                        "--origin, or Binding::origin");
    }
  }
  if (short_years && binding.origin.empty())
    line.assumption = message("{} is taken to be in {}; --origin sets another century", excerpt(first_cell(column)),
                              civil_date(first).year);
  return line;
}

[[gnu::cold]] inline std::optional<WeekSystem> stated_weeks(const Binding& binding) {
  if (binding.weeks.empty()) return std::nullopt;
  if (!is_one_of(binding.weeks, "iso mmwr"))
    refuse("the weeks are {}, but must be iso or mmwr", excerpt(binding.weeks));
  return is_one_of(binding.weeks, "iso") ? WeekSystem::iso : WeekSystem::mmwr;
}

/// A 53rd week can prove the system. Failing that it need be stated only if it changes an interval.
[[gnu::cold]] inline WeekSystem find_week_system(const TableContents& table, const TableColumn& column,
                                                 const std::vector<Period>& weeks, std::string& assumption) {
  bool marked = false;
  std::size_t differing = weeks.size();
  std::optional<int> shift;
  for (std::size_t row = 0; row < weeks.size(); ++row) {
    const auto [year, number, mark] = weeks[row];
    const auto iso = week_end(year, number, WeekSystem::iso), mmwr = week_end(year, number, WeekSystem::mmwr);
    if (iso.has_value() != mmwr.has_value()) return iso ? WeekSystem::iso : WeekSystem::mmwr;
    if (!iso || !mmwr) continue;
    marked = mark == Period::Mark::week;
    if (shift && *shift != *iso - *mmwr) differing = std::min(differing, row);
    shift = *iso - *mmwr;
  }
  if (marked) return WeekSystem::iso;
  if (differing < weeks.size()) {
    table.refuse_cell(column, differing,
                      "is past a New Year at which ISO and MMWR weeks differ; say which with --weeks iso or --weeks "
                      "mmwr, or Binding::weeks");
  }
  assumption =
      "the weeks are taken as ISO weeks, which end on Sunday; say so with --weeks iso, or give --weeks mmwr for the "
      "CDC's";
  return WeekSystem::iso;
}

/// `periods` has a year of 0 where the time is missing. `column` holds the weeks or months.
[[gnu::cold]] inline Timeline read_periods(const TableContents& table, const TableColumn& column,
                                           const std::vector<Period>& periods, const Binding& binding) {
  bool weekly = names_weeks(column.name) || !binding.weeks.empty(), monthly = names_months(column.name), dashed = false;
  for (const Period& period : periods) {
    weekly |= period.mark == Period::Mark::week || period.number > 12;
    monthly |= period.mark == Period::Mark::month;
    dashed |= period.mark == Period::Mark::dash;
  }
  if (!weekly && !monthly && !dashed)
    table.refuse_cell(
        column, 0,
        "could be a week or a month; name the column 'week' or 'month', or give --weeks iso or --weeks mmwr");
  Timeline line{"date"};
  if (!weekly && !monthly)
    line.assumption =
        message("{} is taken as a month; for weeks, give --weeks iso or --weeks mmwr", excerpt(first_cell(column)));
  line.period = weekly && !monthly ? 7 : days_in("month");
  std::optional<WeekSystem> system = stated_weeks(binding);
  if (weekly && !monthly && !system) system = find_week_system(table, column, periods, line.assumption);
  for (std::size_t row = 0; row < periods.size(); ++row) {
    const auto [year, number, mark] = periods[row];
    double end = number >= 1 && number <= 12 ? month_start(year, number + 1) - 1 : missing_value;
    if (system && !monthly) {
      const auto day = week_end(year, number, *system);
      end = day ? *day : missing_value;
    }
    if (year != 0 && std::isnan(end)) {
      table.refuse_cell(column, row,
                        message("is no {} of {}{}",
                                !system || monthly           ? "month"
                                : *system == WeekSystem::iso ? "ISO week"
                                                             : "MMWR week",
                                year, number == 53 ? "; --weeks chooses between iso and mmwr" : ""));
    }
    line.stamps.push_back(year != 0 ? end : missing_value);
  }
  return line;
}

/// A number in its plainest form, since pandas and spreadsheets save 20240314 as 20240314.0 or 2.0240314E+07.
[[gnu::cold]] inline std::string plain_text(const TableColumn& column, std::size_t row) {
  const auto number = column.number(row);
  return number ? number_text(*number) : column.text(row);
}

[[gnu::cold]] inline Timeline read_year_and_parts(const TableContents& table, const ColumnList& columns,
                                                  const Binding& binding) {
  std::vector<Period> periods;
  Timeline days{"date"};
  for (std::size_t row = 0; row < table.rows(); ++row) {
    int parts[3] = {};
    bool by_name = false;
    for (std::size_t i = 0; i < columns.size(); ++i) {
      const std::string text = plain_text(*columns[i], row);
      std::string_view rest = text;
      if (i == 1) consume(rest, "W");
      const DateField field = consume_date_field(rest);
      by_name |= field.is_month_name();
      parts[i] = field.value;
      const bool fits = i == 0 ? field.value >= 1500 && field.digits == 4 : field.value > 0 && field.digits <= 2;
      if (!fits || !rest.empty())
        table.refuse_cell(
            *columns[i], row,
            i == 0 ? "is not a year of four digits; name the year's column first" : "is not a week, month or day");
    }
    periods.push_back({parts[0], parts[1], by_name ? Period::Mark::month : Period::Mark::none});
    if (columns.size() < 3) continue;
    const auto day = day_number(parts[0], parts[1], parts[2]);
    if (!day) table.refuse_cell(*columns[2], row, "is no day of that month");
    days.stamps.push_back(*day);
  }
  return columns.size() == 3 ? days : read_periods(table, *columns[1], periods, binding);
}

/// Whether every number in the column spells a date, as 20240314, or else a week or month that its name announces.
[[gnu::cold]] inline bool spells_dates(const TableColumn& column, const Binding& binding) {
  const bool named = names_weeks(column.name) || names_months(column.name) || !binding.weeks.empty();
  const bool days = parse_compact_date(plain_text(column, 0)).has_value();
  for (std::size_t row = 0; row < column.size(); ++row) {
    const std::string text = plain_text(column, row);
    if (!(days ? parse_compact_date(text).has_value() : named && parse_period(text)) && (row == 0 || !is_missing(text)))
      return false;
  }
  return true;
}

[[gnu::cold]] inline Timeline read_numbers(const TableContents& table, const TableColumn& column,
                                           const Binding& binding) {
  // An origin says that dates were expected, and a spreadsheet may have saved them as day numbers.
  const bool named_for_dates = is_one_of(column.name, "date dates");
  if ((named_for_dates && !column.number(0)) ||
      (!binding.origin.empty() && (named_for_dates || !is_time_name(column.name)))) {
    table.refuse_cell(
        column, 0,
        "is not a date such as 1950-01-31; write dates so, not as serial numbers, or use numbers and no origin");
  }
  Timeline line{column.name, std::vector<double>(column.size()), false};
  for (std::size_t row = 0; row < column.size(); ++row) line.stamps[row] = table.number(column, row);
  return line;
}

/// The table has at least one row. `digits_may_be_dates` is false where such numbers could be times as they stand.
[[gnu::cold]] inline Timeline read_timeline(const TableContents& table, const ColumnList& columns,
                                            const Binding& binding, bool digits_may_be_dates) {
  const TableColumn& column = *columns.front();
  if (columns.size() > 1) return read_year_and_parts(table, columns, binding);
  if (holds_dates(column)) return read_dates(table, column, binding);
  if (!holds_periods(column) && !(digits_may_be_dates && spells_dates(column, binding)))
    return read_numbers(table, column, binding);
  const bool compact = parse_compact_date(plain_text(column, 0)).has_value();
  Timeline days{column.name};
  std::vector<Period> periods;
  for (std::size_t row = 0; row < column.size(); ++row) {
    const std::string text = plain_text(column, row);
    const auto period = is_missing(text) ? Period{0, 0, Period::Mark::none} : parse_period(text);
    if (!compact && !period) table.refuse_cell(column, row, "is not a week or a month such as 2024-W09 or 2024-03");
    if (compact) days.stamps.push_back(period ? missing_value : parse_compact_date(text).value_or(0));
    if (!compact) periods.push_back(*period);
  }
  return compact ? days : read_periods(table, column, periods, binding);
}

}  // namespace pomp::detail
