#pragma once

#include <algorithm>
#include <cstddef>
#include <map>
#include <pomp/base/names.hpp>
#include <pomp/data/binding.hpp>
#include <pomp/data/table.hpp>
#include <string>
#include <vector>

// Finding the columns that a model reads.
namespace pomp::detail {

using ColumnList = std::vector<const TableColumn*>;

/// Refuses a table without rows, and one that ends in totals, which could pass for one more time or set.
[[gnu::cold]] inline void require_data_rows(const TableContents& table) {
  if (table.rows() == 0) refuse("{} has no rows of data", table.title());
  const std::size_t last = table.rows() - 1;
  for (const TableColumn& column : table.columns) {
    if (column.kind != TableColumn::Kind::file_cells || last == 0 || column.cell(last) == column.cell(0)) continue;
    const std::string_view label = column.cell(last).substr(0, column.cell(last).find(':'));
    if (is_one_of(label, "total totals sum") || equal_ignoring_case(label, "grand total")) {
      table.refuse_cell(column, last,
                        message("marks a row of totals; remove it, or choose rows with --where {}",
                                shell_word(column.name + "!=" + column.text(last))));
    }
  }
}

inline bool names_a_case(std::string_view name) {
  return is_one_of(name, "id case_id caseid case.id patient_id patient case_no no. record_id");
}

inline bool contains(const ColumnList& columns, const TableColumn& column) {
  return std::count(columns.begin(), columns.end(), &column) > 0;
}

[[gnu::cold]] inline std::string quoted_names(const ColumnList& columns) {
  constexpr std::size_t most_listed = 12;
  std::string text;
  for (std::size_t i = 0; i < std::min(columns.size(), most_listed); ++i) {
    text.append(i == 0 ? "" : ", ").append(excerpt(columns[i]->name));
  }
  return columns.size() > most_listed ? text += ", ..." : text;
}

/// For each of a model's names, the column that `chosen` gives it, else the one of that name, else null.
[[gnu::cold]] inline ColumnList columns_by_name(const TableContents& table, const Names& names,
                                                const std::map<std::string, std::string>& chosen,
                                                std::string_view kind) {
  ColumnList found(names.size());
  for (const auto& [name, column] : chosen) {
    // `reshape` has given such a column the model's name.
    if (table.time.empty() || table.find(column) != nullptr) found[index_of(kind, name, names)] = &table.at(column);
  }
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (found[i] == nullptr) found[i] = table.find_exact(names[i]);
  }
  const ColumnList exact = found;
  for (std::size_t i = 0; i < names.size(); ++i) {
    // Letter case is all that tells a temperature T from the time t.
    if (found[i] != nullptr || is_one_of(names[i], "t")) continue;
    const TableColumn* column = table.find(names[i]);
    if (column == nullptr || contains(exact, *column)) continue;
    if (contains(found, *column)) {
      refuse("{}: column {} fits more than one {}; use the model's letter case", table.title(), excerpt(column->name),
             kind);
    }
    found[i] = column;
  }
  return found;
}

}  // namespace pomp::detail
