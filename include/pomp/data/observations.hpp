// Reads a model's observations and inputs from a table, into a series.
#pragma once

#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

#include <pomp/base/doubt.hpp>
#include <pomp/base/names.hpp>
#include <pomp/calendar/spacing.hpp>
#include <pomp/data/columns.hpp>
#include <pomp/data/row_order.hpp>
#include <pomp/data/series.hpp>
#include <pomp/data/stray_times.hpp>
#include <pomp/data/time_columns.hpp>
#include <pomp/data/time_reading.hpp>

namespace pomp::detail {

/// The columns that could hold observations. Columns of text count only if there is no other, so
/// that a refusal can point to the cell that is not a number.
[[gnu::cold]] inline ColumnList value_columns(const TableContents& table, const ColumnList& time,
                                              const ColumnList& taken) {
  if (table.gathered && table.find_exact("value") != nullptr) return {table.find_exact("value")};
  ColumnList numeric;
  ColumnList text;
  for (const TableColumn& column : table.columns) {
    if (contains(time, column) || contains(taken, column) || column.is_row_index()) continue;
    if (is_time_name(column.name) || holds_dates(column) || holds_periods(column)) continue;
    ColumnList& list = column.is_text() ? text : numeric;
    list.push_back(&column);
  }
  return numeric.empty() ? text : numeric;
}

/// The one column among the `candidates` that can hold a model's one variable.
[[gnu::cold]] inline const TableColumn& sole_column(const TableContents& table,
                                                    const ColumnList& candidates,
                                                    const ColumnList& time,
                                                    const std::string& variable, Doubts& doubts) {
  POMP_ASSERT(!candidates.empty());
  const std::string count_cases = message("if each row is a case, count them with {}",
                                          setting::line_list.set_to(time.front()->name));
  for (const TableColumn* column : candidates) {
    if (names_a_case(column->name) && holds_dates(*time.front())) {
      refuse("{} has a column {}, as a line list does; {}, or else choose the counts with {}",
             table.title(), excerpt(column->name), count_cases, choice_of_column(variable));
    }
  }
  if (candidates.size() > 1) {
    const std::string if_wide =
        periods_beside_years(table) != nullptr
            ? message(". If each is a year, read them all with {}", setting::wide.turned_on())
            : commands_only(message(". If each is a place, fit them as a panel with {} and {}",
                                    setting::wide.turned_on(), setting::by.set_to("place")));
    refuse("{}: '{}' could be in any of the columns {}; choose one with {}{}{}", table.title(),
           variable, quoted_names(candidates), choice_of_column(variable),
           command_line_only(", or Binding::columns"), if_wide);
  }

  const TableColumn& column = *candidates.front();
  const bool is_rarely_observed =
      is_one_of(column.name, "age alter edad fips lat long code population pop");
  if (is_rarely_observed) {
    const std::string facts = message("{}: {} is read from {}, the only column of numbers",
                                      table.title(), variable, excerpt(column.name));
    const std::string remedy =
        message("say so with {}, or {}",
                setting::column.set_to(message("{}={}", variable, column.name)), count_cases);
    doubts.push_back(Doubt(DoubtKind::guessed_column, facts, remedy).about(column.name));
  }
  return column;
}

/// The piece of a draft that tells how to accept negative counts.
[[gnu::cold]] inline std::string choices_for_negative() {
  return message("{} or {}", setting::negative.set_to("zero"), setting::negative.set_to("missing"));
}

/// Refuses a finite value that is negative, is a fraction or is too large.
[[noreturn, gnu::cold, gnu::noinline]] inline void refuse_as_count(const TableContents& table,
                                                                   const TableColumn& column,
                                                                   std::size_t row, double value) {
  if (value < 0) {
    table.refuse_cell(column, row,
                      message("is negative, but must be a count; "
                              "for a correction or a code, give {}, or write NA",
                              choices_for_negative()));
  }
  if (value != std::floor(value)) {
    table.refuse_cell(column, row,
                      message("is not a whole number, but must be a count; "
                              "if this is a rate or an average, choose the counts with {}, "
                              "or measure it with a distribution of real numbers",
                              setting::column.name()));
  }
  table.refuse_cell(column, row, "is over 2^53, the largest count");
}

/// A finite number, or NaN for a missing value.
inline double read_observation(const TableContents& table, const TableColumn& column,
                               std::size_t row, bool is_count) {
  const double value = table.observed_number(column, row);
  if (std::isinf(value)) {
    table.refuse_cell(column, row, "is not finite; write NA for a missing value");
  }
  if (!is_count || std::isnan(value)) return value;
  if (value < 0 || value != std::floor(value) || value > largest_exact_count) {
    refuse_as_count(table, column, row, value);
  }
  return value;
}

/// The values of `names` in their `columns`, as rows by names. Refuses a name without a column.
[[gnu::cold]] inline std::vector<double> read_observations(const TableContents& table,
                                                           const std::vector<TimedRow>& rows,
                                                           const ColumnList& columns,
                                                           const Names& names,
                                                           const std::vector<bool>& is_count) {
  std::vector<double> values(rows.size() * names.size(), missing_value);
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (columns[i] == nullptr) refuse_absent_column(table, names[i]);
    const bool counts = i < is_count.size() && is_count[i];
    for (std::size_t k = 0; k < rows.size(); ++k) {
      if (rows[k].row == TimedRow::absent) continue;
      values[k * names.size() + i] = read_observation(table, *columns[i], rows[k].row, counts);
    }
  }
  return values;
}

/// Gives a series its times, and returns the row of the table for each.
[[gnu::cold]] inline std::vector<TimedRow> bind_times(Series& series, const TableContents& table,
                                                      const ColumnList& time,
                                                      const Binding& binding,
                                                      bool digits_may_be_dates) {
  const Timeline line = read_timeline(table, time, binding, digits_may_be_dates);
  std::vector<TimedRow> rows = ordered_rows(table, time, line);
  // A table that was reshaped has been looked at already.
  if (line.dated && table.time.empty()) doubt_stray_times(table, rows, true, {}, series.doubts);
  const Spacing spacing(rows, line, line.dated ? days_in(binding.unit) : 1);
  if (fills_gaps(binding)) rows = with_skipped_rows(rows, spacing, table.title());

  series.time_name = line.name;
  series.step = spacing.step;
  if (line.dated) {
    const double before_first = spacing.moved(rows.front().stamp, -spacing.step);
    series.calendar = calendar_for(table, *time.front(), binding, before_first);
    series.step /= series.calendar.unit;
  }
  series.times = model_times(rows, series.calendar);
  if (line.assumption) series.assume(*line.assumption);
  return rows;
}

[[gnu::cold]] inline Doubt guess_of_time_column(const TableContents& table,
                                                const std::string& name) {
  const std::string facts = message("{}: the times are taken from {}, the first column of numbers",
                                    table.title(), excerpt(name));
  const std::string remedy = message("say so with {}{}", setting::time.set_to(name),
                                     command_line_only(", or Binding::time"));
  return Doubt(DoubtKind::guessed_time_column, facts, remedy).about(name);
}

/// The observations of `variables`. A table of times alone gives a series in which all are missing.
[[gnu::cold]] inline Series bind_observations(const Table& data, const Names& variables,
                                              const std::vector<bool>& is_count,
                                              const Binding& binding, const Names& inputs = {},
                                              bool digits_may_be_dates = true) {
  const TableContents& table = contents_of(data);
  require_data_rows(table);
  Names wanted = variables;
  for (const std::string& name : inputs) wanted.push_back(name);
  ColumnList columns = columns_by_name(table, wanted, binding.columns, "observed variable");
  const TimeColumns found = find_time_columns(table, columns, binding);
  const ColumnList& time = found.columns;
  if (contains(columns, *time.front())) {
    refuse("{}: column {} cannot hold both times and observations", table.title(),
           excerpt(time.front()->name));
  }

  Series series{.names = variables, .doubts = table.doubts};
  const std::vector<TimedRow> rows =
      bind_times(series, table, time, binding, digits_may_be_dates && !binding.unit.empty());
  if (found.guessed) {
    const Doubt guess = guess_of_time_column(table, series.time_name);
    const bool has_spare_columns = table.columns.size() > wanted.size() + 1;
    if (has_spare_columns) {
      series.doubts.push_back(guess);
    } else {
      series.assume(guess);
    }
  }

  const ColumnList input_columns(columns.begin() + std::ssize(variables), columns.end());
  series.inputs = read_observations(table, rows, input_columns, inputs, {});

  columns.resize(variables.size());
  if (none_found(columns)) {
    const ColumnList candidates = value_columns(table, time, input_columns);
    if (candidates.empty()) {
      series.values.resize(rows.size() * variables.size(), missing_value);
      return series;
    }
    if (variables.size() == 1) {
      columns[0] = &sole_column(table, candidates, time, variables[0], series.doubts);
    }
  }
  series.values = read_observations(table, rows, columns, variables, is_count);
  for (const TableColumn* column : columns) series.columns.push_back(column->name);
  return series;
}

}  // namespace pomp::detail
