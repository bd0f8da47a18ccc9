// Sorts a table's rows by their values, and makes new tables of some of them.
#pragma once

#include <cstddef>
#include <string>
#include <unordered_map>
#include <vector>

#include <pomp/base/names.hpp>
#include <pomp/data/table_contents.hpp>

namespace pomp::detail {

/// The different values of a column, in the order in which they first come.
struct Levels {
  explicit Levels(const TableColumn& column) : of_row(column.size()) {
    std::unordered_map<std::string, std::size_t> known;
    for (std::size_t row = 0; row < column.size(); ++row) {
      const auto [entry, is_new] = known.try_emplace(column.text(row), labels.size());
      if (is_new) labels.push_back(entry->first);
      of_row[row] = entry->second;
    }
  }

  /// The position of each row's value among the labels.
  std::vector<std::size_t> of_row;
  Names labels;
};

/// Adds one row of a column to the end of another of its kind.
inline void copy_row(const TableColumn& from, std::size_t row, TableColumn& to) {
  if (from.kind == TableColumn::Kind::numbers) {
    to.numbers.push_back(from.numbers[row]);
  } else {
    to.append(from.cell(row));
  }
}

inline TableColumn rows_of(const TableColumn& column, const std::vector<std::size_t>& rows) {
  TableColumn part{.name = column.name,
                   .kind = column.kind,
                   .decimal_mark = column.decimal_mark,
                   .decimal_mark_is_certain = column.decimal_mark_is_certain};
  for (const std::size_t row : rows) copy_row(column, row, part);
  return part;
}

/// A table that has no columns yet, and whose messages point to the file's lines for these rows.
inline TableContents derived_table(const TableContents& table,
                                   const std::vector<std::size_t>& rows) {
  TableContents part{.source = table.source,
                     .time = table.time,
                     .differenced = table.differenced,
                     .gathered = table.gathered,
                     .dash = table.dash,
                     .doubts = table.doubts};
  if (table.lines.empty()) return part;
  for (const std::size_t row : rows) part.lines.push_back(table.lines[row]);
  return part;
}

inline TableContents rows_of(const TableContents& table, const std::vector<std::size_t>& rows) {
  TableContents part = derived_table(table, rows);
  for (const TableColumn& column : table.columns) part.columns.push_back(rows_of(column, rows));
  return part;
}

}  // namespace pomp::detail
