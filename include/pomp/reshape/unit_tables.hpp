// Takes a panel's long table apart into one for each unit, and stacks such tables again.
#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include <pomp/data/columns.hpp>
#include <pomp/data/table_rows.hpp>
#include <pomp/parallel/stop.hpp>

namespace pomp::detail {

/// What two spellings of one unit have in common: a number's value, or the text in lower case.
inline std::string unit_key(std::string_view label) {
  // Past this many digits, different codes could round to one number.
  constexpr std::size_t exact_digits = 15;
  // Our own output puts an apostrophe before text that a spreadsheet would run as a formula.
  consume(label, "'");
  const auto number = parse_plain_number(label);
  if (number && label.size() <= exact_digits) return number_text(*number);
  std::string key(label);
  for (char& c : key) c = lower_ascii(c);
  return key;
}

/// A unit's name on one line, as it is in the name of a parameter.
inline std::string on_one_line(std::string label) {
  std::replace(label.begin(), label.end(), '\n', ' ');
  std::replace(label.begin(), label.end(), '\r', ' ');
  return label;
}

/// A long table, taken apart by the column that names the unit.
struct UnitTables {
  UnitTables(const Table& table, const std::string& column) {
    const TableContents& whole = contents_of(table);
    require_rows(whole);
    const TableColumn& naming = whole.at(column);
    const Levels levels(naming);
    by = naming.name;
    labels = levels.labels;

    std::vector<std::vector<std::size_t>> rows(labels.size());
    for (std::size_t row = 0; row < whole.rows(); ++row) rows[levels.of_row[row]].push_back(row);
    for (std::size_t unit = 0; unit < labels.size(); ++unit) {
      stop_if_asked();
      const std::size_t first_row = rows[unit].front();
      if (labels[unit].empty()) {
        whole.refuse_cell(naming, first_row, "names no unit; fill it in, or remove the row");
      }
      const auto [known, is_new] = positions.try_emplace(unit_key(labels[unit]), unit);
      if (!is_new) {
        whole.refuse_cell(naming, first_row,
                          message("and {} may be one unit or two; spell them alike, or more unlike",
                                  excerpt(labels[known->second])));
      }
      TableContents part = derived_table(whole, rows[unit]);
      for (const TableColumn& each : whole.columns) {
        if (&each != &naming) part.columns.push_back(rows_of(each, rows[unit]));
      }
      tables.push_back(table_of(std::move(part)));
    }
  }

  /// The table of a unit, in any spelling. The caller adds the unit's name to a refusal.
  const Table& at(const std::string& label) const {
    const auto found = positions.find(unit_key(label));
    if (found == positions.end()) {
      refuse("{} has no row for it: {}", contents_of(tables.front()).title(),
             unknown_name(by, label, labels));
    }
    return tables[found->second];
  }

  /// The name of the column that names the units. Their tables lack it.
  std::string by;
  Names labels;
  std::vector<Table> tables;
  /// From the unit_key of each label to its position.
  std::unordered_map<std::string, std::size_t> positions;
};

/// Tables of like columns, one under another, after a column `by` that has the label of each.
inline Table stacked(const std::string& by, const Names& labels, const std::vector<Table>& tables) {
  POMP_ASSERT(!tables.empty());
  TableContents all;
  all.columns.push_back({.name = by, .kind = TableColumn::Kind::text});
  for (const TableColumn& column : contents_of(tables.front()).columns) {
    all.columns.push_back({.name = column.name, .kind = column.kind});
  }
  for (std::size_t unit = 0; unit < tables.size(); ++unit) {
    stop_if_asked();
    const TableContents& part = contents_of(tables[unit]);
    for (std::size_t row = 0; row < part.rows(); ++row) {
      all.columns.front().append(labels[unit]);
      for (std::size_t j = 1; j < all.columns.size(); ++j) {
        copy_row(part.columns[j - 1], row, all.columns[j]);
      }
    }
  }
  return table_of(std::move(all));
}

}  // namespace pomp::detail
