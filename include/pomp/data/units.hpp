#pragma once

#include <pomp/data/selection.hpp>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace pomp::detail {

/// What two spellings of one unit have in common: a number's value, or the text in lower case.
inline std::string unit_key(std::string_view label) {
  if (label.starts_with('\'')) label.remove_prefix(1);  // our own guard against spreadsheets
  // Past 15 digits, different codes could round to one number.
  if (const auto number = parse_plain_number(label); number && label.size() <= 15) return number_text(*number);
  std::string key(label);
  for (char& c : key) c = lower_ascii(c);
  return key;
}

/// A long table, taken apart by the column that names the unit.
struct UnitTables {
  UnitTables(const Table& table, const std::string& column) {
    const TableContents& whole = contents_of(table);
    if (whole.rows() == 0) refuse("{} has no rows of data", whole.title());
    const TableColumn& naming = whole.at(column);
    const Levels levels(naming);
    by = naming.name, labels = levels.labels;
    std::vector<std::vector<std::size_t>> rows(labels.size());
    for (std::size_t row = 0; row < whole.rows(); ++row) rows[levels.of_row[row]].push_back(row);
    for (std::size_t u = 0; u < labels.size(); ++u) {
      if (labels[u].empty()) whole.refuse_cell(naming, rows[u].front(), "names no unit; fill it in, or remove the row");
      const auto [known, is_new] = positions.try_emplace(unit_key(labels[u]), u);
      if (!is_new)
        whole.refuse_cell(
            naming, rows[u].front(),
            message("and {} may be one unit or two; spell them alike, or more unlike", excerpt(labels[known->second])));
      TableContents part = frame_of(whole, rows[u]);
      for (const TableColumn& each : whole.columns) {
        if (&each != &naming) part.columns.push_back(rows_of(each, rows[u]));
      }
      tables.push_back(table_of(std::move(part)));
    }
  }

  const Table& at(const std::string& label) const {
    const auto found = positions.find(unit_key(label));
    if (found == positions.end())
      refuse("{} has no row for it: {}", contents_of(tables.front()).title(), unknown_name(by, label, labels));
    return tables[found->second];
  }

  std::string by;
  Names labels;
  std::vector<Table> tables;
  std::unordered_map<std::string, std::size_t> positions;
};

/// Tables of like columns, one under another, after a column that tells them apart.
inline Table stacked(const std::string& by, const Names& labels, const std::vector<Table>& tables) {
  TableContents all;
  all.columns.push_back({.name = by, .kind = TableColumn::Kind::text});
  for (const TableColumn& column : contents_of(tables.front()).columns)
    all.columns.push_back({.name = column.name, .kind = column.kind});
  for (std::size_t u = 0; u < tables.size(); ++u) {
    for (std::size_t row = 0; row < tables[u].rows(); ++row) {
      all.columns.front().append(labels[u]);
      for (std::size_t j = 1; j < all.columns.size(); ++j) {
        const TableColumn& from = contents_of(tables[u]).columns[j - 1];
        from.kind == TableColumn::Kind::numbers ? all.columns[j].numbers.push_back(from.numbers[row])
                                                : all.columns[j].append(from.cell(row));
      }
    }
  }
  return table_of(std::move(all));
}

}  // namespace pomp::detail
