#pragma once

#include <cmath>
#include <cstddef>
#include <pomp/base/names.hpp>
#include <pomp/data/columns.hpp>
#include <pomp/data/table.hpp>
#include <pomp/data/times.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace pomp::detail {

/// A table's columns in the order of a model's names.
struct Series {
  std::string time_name{};
  std::vector<double> times{};
  Names names{};
  std::vector<double> values{};  // Times by names, row-major. NaN is missing.
  bool dated = false;
  std::vector<double> inputs{};  // As the values.
};

[[noreturn, gnu::cold]] inline void refuse_absent_column(const TableContents& table, std::string_view name) {
  refuse("{}: {}; add it, or choose another with --column {}=COLUMN, or Binding::columns", table.title(),
         unknown_name("column", name, table.printable_names()), name);
}

/// The columns that could hold observations. Text counts only where nothing else does, to be refused with its place.
[[gnu::cold]] inline ColumnList value_columns(const TableContents& table, const TableColumn& time,
                                              const ColumnList& inputs) {
  ColumnList numeric, text;
  for (const TableColumn& column : table.columns) {
    if (&column == &time || contains(inputs, column) || is_time_name(column.name) || column.is_row_index() ||
        holds_dates(column))
      continue;
    (column.is_text() ? text : numeric).push_back(&column);
  }
  return numeric.empty() ? text : numeric;
}

inline double read_observation(const TableContents& table, const TableColumn& column, std::size_t row, bool is_count) {
  const double value = table.number(column, row);
  if (std::isinf(value)) table.refuse_cell(column, row, "is not finite; write NA for a missing value");
  if (!is_count || std::isnan(value)) return value;
  if (value < 0) table.refuse_cell(column, row, "is negative, but must be a count; write NA for a missing value");
  if (value != std::floor(value)) table.refuse_cell(column, row, "is not a whole number, but must be a count");
  if (value > largest_exact_count) table.refuse_cell(column, row, "is over 2^53, the largest count");
  return value;
}

/// The observations of `variables`. A table of times alone gives a series in which all are missing.
[[gnu::cold]] inline Series bind_observations(const Table& data, const Names& variables,
                                              const std::vector<bool>& is_count, const Binding& binding,
                                              const Names& inputs = {}) {
  const TableContents& table = contents_of(data);
  require_data_rows(table);
  Names wanted = variables;
  for (const std::string& name : inputs) wanted.push_back(name);
  ColumnList columns = columns_by_name(table, wanted, binding.columns, "observed variable");
  const TableColumn& time = find_time_column(table, columns, binding);
  if (contains(columns, time)) {
    refuse("{}: column {} cannot hold both times and observations", table.title(), excerpt(time.name));
  }
  Series series{time.name, read_times(table, time, binding), variables,
                std::vector<double>(table.rows() * variables.size(), missing_value), holds_dates(time)};

  series.inputs.resize(table.rows() * inputs.size());
  const ColumnList input_columns(columns.begin() + std::ssize(variables), columns.end());
  columns.resize(variables.size());
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    if (input_columns[i] == nullptr) refuse_absent_column(table, inputs[i]);
    for (std::size_t row = 0; row < table.rows(); ++row)
      series.inputs[row * inputs.size() + i] = read_observation(table, *input_columns[i], row, false);
  }

  if (std::count(columns.begin(), columns.end(), nullptr) == std::ssize(columns)) {
    const ColumnList candidates = value_columns(table, time, input_columns);
    if (candidates.empty()) return series;
    if (variables.size() == 1 && candidates.size() > 1) {
      refuse("{}: '{}' could be in any of the columns {}; choose one with --column {}=COLUMN, or Binding::columns",
             table.title(), variables[0], quoted_names(candidates), variables[0]);
    }
    if (variables.size() == 1) columns = candidates;
  }
  for (std::size_t i = 0; i < variables.size(); ++i) {
    if (columns[i] == nullptr) refuse_absent_column(table, variables[i]);
    for (std::size_t row = 0; row < table.rows(); ++row) {
      series.values[row * variables.size() + i] =
          read_observation(table, *columns[i], row, i < is_count.size() && is_count[i]);
    }
  }
  return series;
}

}  // namespace pomp::detail
