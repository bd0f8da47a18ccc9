// Reads sets of parameters from a table, which has a row for each set.
#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include <pomp/base/names.hpp>
#include <pomp/data/columns.hpp>
#include <pomp/data/table.hpp>

namespace pomp::detail {

/// Whether a fit writes such a column beside its parameters. These are passed over, so that a fit
/// can be read back.
inline bool is_result_column(const TableColumn& column) {
  constexpr std::string_view result_names =
      "loglik loglik.se loglik.sd loglik_se loglik_sd loglik.total loglik.total.se "
      ".id .set .start .chain .iteration .weight status format trace probes logprior distance";
  return is_one_of(column.name, result_names) || column.name.ends_with(".lower") ||
         column.name.ends_with(".upper") || column.is_row_index();
}

/// The most edits that still make one name a slip for another. Any two very short names are a
/// letter or two apart, so short names are allowed fewer.
constexpr std::size_t edits_in_a_slip(std::size_t length) {
  if (length <= 2) return 0;
  if (length <= 5) return 1;
  return 2;
}

/// Whether `written` is likely a slip for `name`.
[[gnu::cold]] inline bool is_near_miss(std::string_view written, std::string_view name) {
  const std::size_t longer = std::max(written.size(), name.size());
  const std::size_t shorter = std::min(written.size(), name.size());
  const std::size_t allowed = edits_in_a_slip(longer);
  if (longer - shorter > allowed) return false;
  const bool is_shuffled =
      allowed > 0 && std::is_permutation(written.begin(), written.end(), name.begin(), name.end());
  return is_shuffled || edit_distance(written, name) <= allowed;
}

/// Refuses a column that was meant for a parameter which has none, since the run would quietly use
/// another value.
[[gnu::cold]] inline void refuse_near_miss(const TableContents& table, const TableColumn& column,
                                           const Names& parameters, const ColumnList& bound) {
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    if (bound[i] != nullptr || !is_near_miss(column.name, parameters[i])) continue;
    refuse("{}: unknown parameter {}; did you mean '{}'? Rename or remove the column",
           table.title(), excerpt(column.name), parameters[i]);
  }
}

/// Turns R's `sigma.P` and `b1` into `sigma_P` and `b_1`.
[[gnu::cold]] inline std::string respelled_from_r(std::string name) {
  std::replace(name.begin(), name.end(), '.', '_');
  const std::size_t stem = name.find_last_not_of("0123456789") + 1;
  if (stem > 0 && stem < name.size() && name[stem - 1] != '_') name.insert(stem, "_");
  return name;
}

/// Gives each parameter that has no column yet the one that has its name in R's spelling.
[[gnu::cold]] inline void bind_r_spellings(const TableContents& table, const Names& parameters,
                                           ColumnList& bound) {
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    if (bound[i] != nullptr) continue;
    ColumnList fitting;
    for (const TableColumn& column : table.columns) {
      if (!contains(bound, column) && respelled_from_r(column.name) == parameters[i]) {
        fitting.push_back(&column);
      }
    }
    if (fitting.size() > 1) {
      refuse("{}: columns {} all fit the parameter {}; keep one", table.title(),
             quoted_names(fitting), parameters[i]);
    }
    if (fitting.size() == 1) bound[i] = fitting.front();
  }
}

/// Whether the table is a column of names beside a column of values, as R writes a named vector.
[[gnu::cold]] inline bool is_named_vector(const TableContents& table, const ColumnList& bound) {
  return table.columns.size() == 2 && none_found(bound) && table.columns[0].is_text() &&
         !is_result_column(table.columns[1]);
}

[[gnu::cold]] inline TableContents named_vector_as_row(const TableContents& table) {
  TableContents row{.source = table.source};
  for (std::size_t i = 0; i < table.rows(); ++i) {
    const double value =
        table.finite_number(table.columns[1], i, "give the parameter a value, or remove the row");
    row.columns.push_back({.name = table.columns[0].text(i), .numbers = {value}});
  }
  return row;
}

/// A set of values for each row, with NaN for a parameter that has no column. If there is such a
/// parameter, `ignored` gains the names of the columns of numbers that were not used.
[[gnu::cold]] inline std::vector<std::vector<double>> bind_parameters(const Table& sets,
                                                                      const Names& parameters,
                                                                      Names* ignored = nullptr) {
  const TableContents& table = contents_of(sets);
  require_data_rows(table);
  ColumnList bound = columns_by_name(table, parameters, {}, "parameter");
  bind_r_spellings(table, parameters, bound);
  if (is_named_vector(table, bound)) {
    return bind_parameters(table_of(named_vector_as_row(table)), parameters, ignored);
  }

  const bool some_unbound = std::count(bound.begin(), bound.end(), nullptr) > 0;
  for (const TableColumn& column : table.columns) {
    if (contains(bound, column) || is_result_column(column) || column.is_text()) continue;
    refuse_near_miss(table, column, parameters, bound);
    if (ignored != nullptr && some_unbound) ignored->push_back(column.name);
  }
  if (none_found(bound)) {
    refuse(
        "{}: no column is named after a parameter; "
        "write a header of names from {}, then a row for each set",
        table.title(), comma_list(parameters));
  }

  std::vector<std::vector<double>> values(table.rows(),
                                          std::vector<double>(parameters.size(), missing_value));
  for (std::size_t row = 0; row < table.rows(); ++row) {
    for (std::size_t i = 0; i < parameters.size(); ++i) {
      if (bound[i] == nullptr) continue;
      values[row][i] =
          table.finite_number(*bound[i], row, "give the parameter a value, or remove the column");
    }
  }
  return values;
}

}  // namespace pomp::detail
