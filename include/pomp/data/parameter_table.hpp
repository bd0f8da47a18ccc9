#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <pomp/base/names.hpp>
#include <pomp/data/columns.hpp>
#include <pomp/data/table.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace pomp::detail {

inline bool is_result_column(const TableColumn& column) {
  return is_one_of(column.name,
                   "loglik loglik.se loglik.sd loglik_se loglik_sd .id .set .start status format .chain .iteration "
                   "logprior .weight distance loglik.total loglik.total.se") ||
         column.name.ends_with(".lower") || column.name.ends_with(".upper") || column.is_row_index();
}

/// Whether `written` is likely a slip for `name`. Any two very short names are a letter or two apart.
[[gnu::cold]] inline bool is_near_miss(std::string_view written, std::string_view name) {
  const std::size_t longer = std::max(written.size(), name.size());
  const std::size_t allowed = longer <= 2 ? 0 : longer <= 5 ? 1 : 2;
  if (longer - std::min(written.size(), name.size()) > allowed) return false;
  const bool is_shuffled = longer > 2 && std::is_permutation(written.begin(), written.end(), name.begin(), name.end());
  return is_shuffled || edit_distance(written, name) <= allowed;
}

/// Refuses a column that was meant for a parameter which has none, since the run would quietly use another value.
[[gnu::cold]] inline void refuse_near_miss(const TableContents& table, const TableColumn& column,
                                           const Names& parameters, const ColumnList& bound) {
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    if (bound[i] != nullptr || !is_near_miss(column.name, parameters[i])) continue;
    refuse("{}: unknown parameter {}; did you mean '{}'? Rename or remove the column", table.title(),
           excerpt(column.name), parameters[i]);
  }
}

/// R's `sigma.P` and `b1` for sigma_P and b_1.
[[gnu::cold]] inline void bind_r_spellings(const TableContents& table, const Names& parameters, ColumnList& bound) {
  const auto respelled = [](std::string name) {
    std::replace(name.begin(), name.end(), '.', '_');
    const std::size_t digits = name.find_last_not_of("0123456789") + 1;
    return digits > 0 && digits < name.size() && name[digits - 1] != '_' ? name.insert(digits, "_") : name;
  };
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    ColumnList fitting;
    for (const TableColumn& column : table.columns) {
      if (bound[i] == nullptr && !contains(bound, column) && respelled(column.name) == parameters[i])
        fitting.push_back(&column);
    }
    if (fitting.size() > 1)
      refuse("{}: columns {} all fit the parameter {}; keep one", table.title(), quoted_names(fitting), parameters[i]);
    if (fitting.size() == 1) bound[i] = fitting.front();
  }
}

/// A column of names beside a column of values, as R writes a named vector, turned into one row.
[[gnu::cold]] inline TableContents named_vector_as_row(const TableContents& table) {
  TableContents row{.source = table.source};
  for (std::size_t i = 0; i < table.rows(); ++i) {
    const double value = table.number(table.columns[1], i);
    if (!std::isfinite(value))
      table.refuse_cell(table.columns[1], i, "is not a finite number; give the parameter a value, or remove the row");
    row.columns.push_back({.name = table.columns[0].text(i), .numbers = {value}});
  }
  return row;
}

/// A set of values for each row, NaN where a parameter has no column. If one has none, `ignored` gains the
/// unknown numeric columns.
[[gnu::cold]] inline std::vector<std::vector<double>> bind_parameters(const Table& sets, const Names& parameters,
                                                                      Names* ignored = nullptr) {
  const TableContents& table = contents_of(sets);
  require_data_rows(table);
  ColumnList bound = columns_by_name(table, parameters, {}, "parameter");
  bind_r_spellings(table, parameters, bound);
  if (table.columns.size() == 2 && table.columns[0].is_text() && !contains(bound, table.columns[1]) &&
      !contains(bound, table.columns[0]) && !is_result_column(table.columns[1]))
    return bind_parameters(table_of(named_vector_as_row(table)), parameters, ignored);
  for (const TableColumn& column : table.columns) {
    if (contains(bound, column) || is_result_column(column) || column.is_text()) continue;
    refuse_near_miss(table, column, parameters, bound);
    if (ignored != nullptr && std::count(bound.begin(), bound.end(), nullptr) > 0) ignored->push_back(column.name);
  }
  if (std::count(bound.begin(), bound.end(), nullptr) == std::ssize(bound)) {
    refuse("{}: no column is named after a parameter; write a header of names from {}, then a row for each set",
           table.title(), comma_list(parameters));
  }

  std::vector<std::vector<double>> values(table.rows(), std::vector<double>(parameters.size(), missing_value));
  for (std::size_t row = 0; row < table.rows(); ++row) {
    for (std::size_t i = 0; i < parameters.size(); ++i) {
      if (bound[i] == nullptr) continue;
      values[row][i] = table.number(*bound[i], row);
      if (std::isfinite(values[row][i])) continue;
      table.refuse_cell(*bound[i], row, "is not a finite number; give the parameter a value, or remove the column");
    }
  }
  return values;
}

}  // namespace pomp::detail
