// Turns a wide table into a long one. Across its header it has times, years or groups.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <pomp/calendar/dates.hpp>
#include <pomp/calendar/periods.hpp>
#include <pomp/data/columns.hpp>
#include <pomp/data/observations.hpp>
#include <pomp/data/table_rows.hpp>
#include <pomp/parallel/stop.hpp>
#include <pomp/reshape/reshape_options.hpp>

namespace pomp::detail {

inline bool is_headed_by_date(const TableColumn& column) {
  const std::string_view heading = heading_of(column);
  return is_date(heading) || parse_period(heading) || parse_compact_date(heading);
}

inline bool is_headed_by_time(const TableColumn& column) {
  return is_headed_by_date(column) || is_number(heading_of(column));
}

/// Whether the heading is a year with the next, as in 2021/22 or 2021-2022.
inline bool is_headed_by_season(const TableColumn& column) {
  std::string_view heading = heading_of(column);
  const DateField first = consume_date_field(heading);
  if (first.digits != 4 || !is_likely_year(first.value) || heading.empty()) return false;
  heading.remove_prefix(1);
  const DateField second = consume_date_field(heading);
  const int next = second.digits == 2 ? (first.value + 1) % 100 : first.value + 1;
  return heading.empty() && second.value == next;
}

/// Seasons would pass for weeks, months or groups, and do not say where their year turns.
inline void refuse_seasons(const TableContents& table) {
  ColumnList seasons;
  bool has_periods = false;
  for (const TableColumn& column : table.columns) {
    if (is_headed_by_season(column)) {
      seasons.push_back(&column);
    } else if (is_headed_by_time(column)) {
      return;
    }
    has_periods |= names_weeks(column.name) || names_months(column.name);
  }
  if (seasons.size() < (has_periods ? 1U : 2U)) return;
  refuse(
      "{}: column {} is a season, which spans two years; give the table a column for each calendar "
      "year, or a row for each date",
      table.title(), excerpt(seasons.front()->name));
}

/// Whether it numbers weeks, months or years, as "epiweek" or "week_no" does beside the dates.
inline bool numbers_periods(const TableColumn& column) {
  const std::string& name = column.name;
  // The first three are names of counts, and the rest are in places such as Hawkins.
  if (has_any_of(name, "weekly monthly yearly awk ewk owk")) return false;
  const bool is_short = names_weeks(name) || names_months(name) || is_one_of(name, "kw ew");
  if (!is_short && !names_years(name)) return false;
  const double most = names_months(name) ? 12 : most_weeks_in_year;
  for (std::size_t row = 0; row < column.size(); ++row) {
    const double number = column.number(row).value_or(missing_value);
    if (std::isnan(number) || (is_short && number <= most)) continue;
    const std::string text = number_text(number);
    const bool is_year = text.size() == 4 && is_likely_year(static_cast<int>(number));
    if (!is_year && !parse_period(text) && !parse_compact_date(text)) return false;
  }
  return true;
}

/// Whether a column holds words, rather than counts that are all withheld, as by "<5" or a dash.
inline bool holds_labels(const TableColumn& column) {
  if (!column.is_text()) return false;
  if (is_one_of(column.name, "age ages agegroup age_group")) return true;
  for (std::size_t row = 0; row < column.size(); ++row) {
    const std::string_view cell = column.cell(row);
    const bool is_bound = cell.starts_with('<') || cell.starts_with("\xE2\x89\xA4");
    const bool is_mark = cell.find_first_not_of("*.") == cell.npos || is_dash(cell) ||
                         is_one_of(cell, "suppressed censored masked withheld");
    if (!is_missing(cell) && !is_bound && !is_mark) return true;
  }
  return false;
}

/// The column `value` of a long table, as it is filled from the cells of a wide one.
struct MeltedValues {
  /// In running totals, a dash for no cases is not a total of 0, so it stays a dash.
  MeltedValues(const TableContents& table, bool cumulative) {
    if (cumulative && table.dash == 0.0) column.kind = TableColumn::Kind::file_cells;
  }

  void append(const TableContents& table, const TableColumn& from, std::size_t row) {
    const double number = table.observed_number(from, row);
    if (column.kind == TableColumn::Kind::numbers) {
      column.numbers.push_back(number);
    } else {
      column.append(from.number(row) ? number_text(number) : from.text(row));
    }
  }

  TableColumn column{.name = "value"};
};

/// A row for each cell under a year, with that year in the column `.year`, and with the week or
/// month and the labels of its row.
inline TableContents melted_years(const TableContents& table, const TableColumn& periods,
                                  bool cumulative) {
  TableColumn year{.name = ".year", .kind = TableColumn::Kind::text};
  MeltedValues value(table, cumulative);
  std::vector<std::size_t> rows;
  for (const TableColumn& column : table.columns) {
    if (!is_headed_by_year(column)) continue;
    for (std::size_t row = 0; row < table.rows(); ++row) {
      stop_if_asked();
      // Most years have no 53rd week, and leave its cell blank.
      const bool is_last_week = plain_text(periods, row).ends_with("53");
      const std::string cell = column.text(row);
      if (is_last_week && (is_missing(cell) || is_dash(cell))) continue;
      rows.push_back(row);
      year.append(heading_of(column));
      value.append(table, column, row);
    }
  }
  TableContents result = derived_table(table, rows);
  result.columns = {std::move(year), rows_of(periods, rows), std::move(value.column)};
  for (const TableColumn& column : table.columns) {
    if (&column == &periods || is_headed_by_year(column) || !column.is_text()) continue;
    result.columns.push_back(rows_of(column, rows));
  }
  return result;
}

/// Whether a column gives the rows their times, so that numbers in the header are not times.
inline bool times_the_rows(const TableColumn& column, const TableContents& table) {
  const bool holds_times = is_time_name(column.name) || holds_dates(column) ||
                           holds_periods(column) || numbers_periods(column);
  // Beside a year, the numbers from 1 are its weeks or months.
  const bool has_parts = is_one_of(column.name, "year years") && table.find("1") != nullptr;
  // One date in every row is a remark, such as the day of publication.
  return holds_times && !has_parts && (table.rows() == 1 || Levels(column).labels.size() > 1);
}

/// What to call the groups of a table that has a column for each, or empty if it is not such. It is
/// the first name that the options use and the table lacks. `by` names the units of a panel.
inline std::string name_for_groups(const TableContents& table, const ReshapeOptions& options,
                                   const std::string& by) {
  const auto has = [&](auto is) {
    return std::any_of(table.columns.begin(), table.columns.end(), is);
  };
  if (!options.wide || table.gathered || has(is_headed_by_date)) return "";
  if (periods_beside_years(table) != nullptr) return "";
  // Numbers in the header are times, unless a column holds those. Then they may be ages.
  const auto holds_times = [](const TableColumn& column) {
    return is_time_name(column.name) || holds_dates(column) || holds_periods(column) ||
           numbers_periods(column);
  };
  const bool has_numbers = has(is_headed_by_time);
  if (has_numbers && !has(holds_times)) return "";

  Names used{by, options.spread};
  for (const auto& [name, value] : options.where) {
    used.push_back(name.ends_with('!') ? name.substr(0, name.size() - 1) : name);
  }
  for (const std::string& name : used) {
    if (!name.empty() && table.find(name) == nullptr) return name;
  }
  const auto has_times = [&](const TableColumn& column) { return times_the_rows(column, table); };
  return options.sum && (!has_numbers || has(has_times)) ? ".group" : "";
}

/// A row for each cell of values, with the name of its column in the new column `name`.
inline TableContents gathered(const TableContents& table, const std::string& name,
                              const Binding& binding, bool cumulative) {
  require_data_rows(table);
  const ColumnList time = find_time_columns(table, {}, binding).columns;
  ColumnList groups;
  ColumnList others;
  for (const TableColumn& column : table.columns) {
    if (column.is_row_index() && !contains(time, column)) continue;
    const bool tells_time =
        contains(time, column) || is_time_name(column.name) || numbers_periods(column);
    ColumnList& list = tells_time || holds_labels(column) ? others : groups;
    list.push_back(&column);
  }
  if (groups.size() < 2) {
    refuse("{} has neither dates nor groups in its header, so it is not wide; leave {} out",
           table.title(), setting::wide.name());
  }

  TableColumn group{.name = name, .kind = TableColumn::Kind::text};
  MeltedValues value(table, cumulative);
  std::vector<std::size_t> rows;
  for (const TableColumn* column : groups) {
    table.find_exact(column->name);  // Refuses two groups of one name.
    for (std::size_t row = 0; row < table.rows(); ++row) {
      stop_if_asked();
      rows.push_back(row);
      group.append(column->name);
      value.append(table, *column, row);
    }
  }
  TableContents result = derived_table(table, rows);
  result.gathered = true;
  if (time.size() == 1) result.time = time.front()->name;
  for (const TableColumn* column : others) result.columns.push_back(rows_of(*column, rows));
  result.columns.push_back(std::move(group));
  result.columns.push_back(std::move(value.column));
  return result;
}

/// The table, made long if it has a column for each group. This comes before the choice of rows,
/// so that groups can be chosen.
inline Table with_groups_in_rows(const Table& table, const ReshapeOptions& options,
                                 const std::string& by = "") {
  refuse_seasons(contents_of(table));
  const std::string name = name_for_groups(contents_of(table), options, by);
  if (name.empty()) return table;
  return table_of(gathered(contents_of(table), name, options.binding, options.cumulative));
}

/// A row for each cell under a time, with the labels of its row.
inline TableContents melted(const TableContents& table, bool cumulative) {
  ColumnList timed;
  ColumnList labels;
  for (const TableColumn& column : table.columns) {
    if (is_headed_by_time(column)) {
      timed.push_back(&column);
    } else if (column.is_text()) {
      labels.push_back(&column);
    }
  }
  if (timed.empty()) {
    refuse(
        "{} has no dates in its header, so it is not wide; leave {} out, or if each column is a "
        "group, add them up with {}{}",
        table.title(), setting::wide.name(), setting::sum.turned_on(),
        commands_only(message(" or fit them as a panel with {}", setting::by.set_to("place"))));
  }

  const std::string_view first_time = heading_of(*timed.front());
  const bool numbered = is_number(first_time) && !parse_compact_date(first_time);
  TableColumn time{.name = numbered ? "time" : "date", .kind = TableColumn::Kind::text};
  MeltedValues value(table, cumulative);
  // This tells the groups apart even if their labels do not.
  TableColumn source_row{.name = "table row", .kind = TableColumn::Kind::text};
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    stop_if_asked();
    for (const TableColumn* column : timed) {
      rows.push_back(row);
      time.append(heading_of(*column));
      value.append(table, *column, row);
      source_row.append(message("row {}", row + 1));
    }
  }

  TableContents result = derived_table(table, rows);
  result.time = time.name;
  // Values that are all dashes would pass for labels.
  result.gathered = value.column.is_text();
  result.columns.push_back(std::move(time));
  result.columns.push_back(std::move(value.column));
  for (const TableColumn* column : labels) result.columns.push_back(rows_of(*column, rows));
  result.columns.push_back(std::move(source_row));
  return result;
}

}  // namespace pomp::detail
