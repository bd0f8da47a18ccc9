#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <pomp/base/names.hpp>
#include <pomp/data/columns.hpp>
#include <pomp/data/table.hpp>
#include <pomp/data/times.hpp>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace pomp::detail {

inline bool all_missing(std::span<const double> values) {
  return std::all_of(values.begin(), values.end(), [](double value) { return std::isnan(value); });
}

/// A table's columns in the order of a model's names.
struct Series {
  std::string time_name{};
  std::vector<double> times{};
  Names names{};
  std::vector<double> values{};  // Times by names, row-major. NaN is missing.
  Calendar calendar{};
  std::vector<double> inputs{};  // As the values.
  double step = 0;               // The usual interval.
  Names columns{};               // Where each of the names was found.
  Names doubts{};
  std::string assumption{};  // As in Timeline.

  /// A time as tables show it.
  [[gnu::cold]] std::string time_text(double time) const {
    return calendar.in_tables ? date_text(calendar.days_at(time)) : number_text(time);
  }
  [[gnu::cold]] void add_times(Table& table, const std::vector<double>& each) const {
    if (!calendar.in_tables) return table.add(time_name, each);
    Names dates;
    for (const double time : each) dates.push_back(time_text(time));
    table.add_text(time_name, dates);
  }
  /// A time as messages show it.
  [[gnu::cold]] std::string when(double time) const {
    return calendar.exists() ? date_text(calendar.days_at(time)) : message("time {:.10}", time);
  }
};

[[noreturn, gnu::cold]] inline void refuse_absent_column(const TableContents& table, std::string_view name) {
  refuse("{}: {}; add it, or choose another with --column {}=COLUMN, or Binding::columns", table.title(),
         unknown_name("column", name, table.printable_names()), name);
}

/// The columns that could hold observations. Text counts only where nothing else does, to be refused with its place.
[[gnu::cold]] inline ColumnList value_columns(const TableContents& table, const ColumnList& time,
                                              const ColumnList& inputs) {
  ColumnList numeric, text;
  for (const TableColumn& column : table.columns) {
    if (contains(time, column) || contains(inputs, column) || is_time_name(column.name) || column.is_row_index() ||
        holds_dates(column) || holds_periods(column))
      continue;
    (column.is_text() ? text : numeric).push_back(&column);
  }
  return numeric.empty() ? text : numeric;
}

inline double read_observation(const TableContents& table, const TableColumn& column, std::size_t row, bool is_count) {
  const double value = table.number(column, row);
  if (std::isinf(value)) table.refuse_cell(column, row, "is not finite; write NA for a missing value");
  if (!is_count || std::isnan(value)) return value;
  if (value < 0)
    table.refuse_cell(column, row,
                      "is negative, but must be a count; for a correction or a code, give --negative zero or "
                      "--negative missing, or write NA");
  if (value != std::floor(value))
    table.refuse_cell(column, row,
                      "is not a whole number, but must be a count; if this is a rate or an average, choose the counts "
                      "with --column, or measure it with a distribution of real numbers");
  if (value > largest_exact_count) table.refuse_cell(column, row, "is over 2^53, the largest count");
  return value;
}

/// The one column that can hold a model's one variable.
[[gnu::cold]] inline const TableColumn& sole_column(const TableContents& table, const ColumnList& candidates,
                                                    const ColumnList& time, const std::string& variable,
                                                    Names& doubts) {
  const std::string counted =
      message("if each row is a case, count them with --line-list {}", shell_word(time.front()->name));
  for (const TableColumn* column : candidates) {
    if (names_a_case(column->name) && holds_dates(*time.front()))
      refuse("{} has a column {}, as a line list does; {}, or else choose the counts with --column {}=COLUMN",
             table.title(), excerpt(column->name), counted, variable);
  }
  if (candidates.size() > 1) {
    refuse("{}: '{}' could be in any of the columns {}; choose one with --column {}=COLUMN, or Binding::columns",
           table.title(), variable, quoted_names(candidates), variable);
  }
  const std::string& name = candidates.front()->name;
  if (is_one_of(name, "age alter edad fips lat long code population pop")) {
    doubts.push_back(message("{}: {} is read from {}, the only column of numbers; say so with --column {}, or {}",
                             table.title(), variable, excerpt(name), shell_word(variable + '=' + name), counted));
  }
  return *candidates.front();
}

/// Time 0 is the stated origin, or else one interval before the first row.
[[gnu::cold]] inline Calendar calendar_for(const TableContents& table, const TableColumn& time, const Binding& binding,
                                           double before_first) {
  if (binding.unit.empty()) {
    table.refuse_cell(time, 0,
                      "is a date; give the model's unit of time with --unit day|week|month|year, or PompOptions::unit, "
                      "and any date for time 0 with --origin YYYY-MM-DD");
  }
  return {binding.origin.empty() ? before_first : read_origin(binding.origin), days_per_unit(binding.unit),
          binding.origin.empty()};
}

/// The observations of `variables`. A table of times alone gives a series in which all are missing.
[[gnu::cold]] inline Series bind_observations(const Table& data, const Names& variables,
                                              const std::vector<bool>& is_count, const Binding& binding,
                                              const Names& inputs = {}, bool digits_may_be_dates = true) {
  const TableContents& table = contents_of(data);
  require_data_rows(table);
  Names wanted = variables;
  for (const std::string& name : inputs) wanted.push_back(name);
  ColumnList columns = columns_by_name(table, wanted, binding.columns, "observed variable");
  const auto [time, guessed] = find_time_columns(table, columns, binding);
  if (contains(columns, *time.front())) {
    refuse("{}: column {} cannot hold both times and observations", table.title(), excerpt(time.front()->name));
  }
  const Timeline line = read_timeline(table, time, binding, digits_may_be_dates && !binding.unit.empty());
  std::vector<TimedRow> rows = ordered_rows(table, time, line);
  const Spacing spacing(rows, line, line.dated ? days_in(binding.unit) : 1);
  if (fills_gaps(binding)) rows = with_skipped_rows(table, rows, spacing);

  Series series{.time_name = line.name, .names = variables, .assumption = line.assumption};
  if (line.dated)
    series.calendar = calendar_for(table, *time.front(), binding, spacing.moved(rows.front().stamp, -spacing.step));
  series.step = line.dated ? spacing.step / series.calendar.unit : spacing.step;
  series.times.reserve(rows.size());
  for (const TimedRow& row : rows) series.times.push_back(line.dated ? series.calendar.time_of(row.stamp) : row.stamp);
  if (guessed) {
    const std::string text =
        message("{}: the times are taken from {}, the first column of numbers; say so with --time {}, or Binding::time",
                table.title(), excerpt(line.name), shell_word(line.name));
    (table.columns.size() > wanted.size() + 1 ? series.doubts.emplace_back() : series.assumption) = text;
  }
  const auto read = [&](std::vector<double>& values, const ColumnList& from, const Names& names,
                        const std::vector<bool>& counts) {
    for (std::size_t i = 0; i < names.size(); ++i) {
      if (from[i] == nullptr) refuse_absent_column(table, names[i]);
      series.columns.push_back(from[i]->name);
      for (std::size_t k = 0; k < rows.size(); ++k) {
        if (rows[k].row != TimedRow::absent)
          values[k * names.size() + i] = read_observation(table, *from[i], rows[k].row, i < counts.size() && counts[i]);
      }
    }
  };
  series.values.resize(rows.size() * variables.size(), missing_value);
  series.inputs.resize(rows.size() * inputs.size(), missing_value);
  const ColumnList input_columns(columns.begin() + std::ssize(variables), columns.end());
  read(series.inputs, input_columns, inputs, {});
  series.columns.clear();

  columns.resize(variables.size());
  if (std::count(columns.begin(), columns.end(), nullptr) == std::ssize(columns)) {
    const ColumnList candidates = value_columns(table, time, input_columns);
    if (candidates.empty()) return series;
    if (variables.size() == 1) columns = {&sole_column(table, candidates, time, variables[0], series.doubts)};
  }
  read(series.values, columns, variables, is_count);
  return series;
}

}  // namespace pomp::detail
