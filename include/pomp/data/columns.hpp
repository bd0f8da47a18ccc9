// Finds the columns that a model reads, by their names.
#pragma once

#include <algorithm>
#include <cstddef>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include <pomp/base/names.hpp>
#include <pomp/data/table.hpp>

namespace pomp::detail {

/// Some columns of one table. Where the list follows a model's names, null means none was found.
using ColumnList = std::vector<const TableColumn*>;

inline bool contains(const ColumnList& columns, const TableColumn& column) {
  return std::count(columns.begin(), columns.end(), &column) > 0;
}

inline bool none_found(const ColumnList& columns) {
  return std::count(columns.begin(), columns.end(), nullptr) == std::ssize(columns);
}

/// The most columns or values that a message lists. More would bury its remedy.
inline constexpr std::size_t most_quoted = 12;

[[gnu::cold]] inline std::string quoted_names(const ColumnList& columns) {
  std::string text;
  for (std::size_t i = 0; i < std::min(columns.size(), most_quoted); ++i) {
    text.append(i == 0 ? "" : ", ").append(excerpt(columns[i]->name));
  }
  if (columns.size() > most_quoted) text += ", ...";
  return text;
}

[[gnu::cold]] inline void require_rows(const TableContents& table) {
  if (table.rows() == 0) refuse("{} has no rows of data", table.title());
}

/// Refuses a table without rows, and one that ends in a row of totals, which could pass for one
/// more time or parameter set.
[[gnu::cold]] inline void require_data_rows(const TableContents& table) {
  require_rows(table);
  const std::size_t last = table.rows() - 1;
  for (const TableColumn& column : table.columns) {
    if (column.kind != TableColumn::Kind::file_cells) continue;
    const std::string_view cell = column.cell(last);
    // If the first row says "total" as well, that is the name of a series.
    if (cell == column.cell(0)) continue;
    const std::string_view label = cell.substr(0, cell.find(':'));
    if (is_one_of(label, "total totals sum") || equal_ignoring_case(label, "grand total")) {
      table.refuse_cell(column, last,
                        message("marks a row of totals; remove it, or choose rows with {}",
                                setting::where.set_to(message("{}!={}", column.name, cell))));
    }
  }
}

/// Whether a column of this name identifies the cases of a line list.
inline bool names_a_case(std::string_view name) {
  return is_one_of(name, "id case_id caseid case.id patient_id patient case_no no. record_id");
}

/// The piece of a draft that tells how to choose the column for one of a model's names.
[[gnu::cold]] inline std::string choice_of_column(std::string_view name) {
  return setting::column.set_like(message("{}=COLUMN", name));
}

[[noreturn, gnu::cold]] inline void refuse_absent_column(const TableContents& table,
                                                         std::string_view name) {
  refuse("{}: {}; add it, or choose another with {}{}", table.title(),
         unknown_name("column", name, table.printable_names()), choice_of_column(name),
         command_line_only(", or Binding::columns"));
}

/// For each of a model's names, the column that `chosen` gives it, else the one of that name, else
/// one of that name in another letter case, else null. `kind` says in messages what the names are.
[[gnu::cold]] inline ColumnList columns_by_name(const TableContents& table, const Names& names,
                                                const std::map<std::string, std::string>& chosen,
                                                std::string_view kind) {
  ColumnList found(names.size());
  for (const auto& [name, column_name] : chosen) {
    const bool renamed_by_reshape = !table.time.empty() && table.find(column_name) == nullptr;
    if (renamed_by_reshape) continue;
    const TableColumn& column = table.at(column_name);
    found[index_of(kind, name, names)] = &column;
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
      refuse("{}: column {} fits more than one {}; use the model's letter case", table.title(),
             excerpt(column->name), kind);
    }
    found[i] = column;
  }
  return found;
}

}  // namespace pomp::detail
