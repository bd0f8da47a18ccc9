#pragma once

#include <cstddef>
#include <pomp/base/names.hpp>
#include <pomp/data/table_column.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace pomp::detail {

/// What a Table holds, with the look-ups and messages that the binders share.
struct TableContents {
  std::vector<TableColumn> columns{};
  std::string source{};              // Empty for a table made in code.
  std::vector<std::size_t> lines{};  // The line of the file on which each row starts.
  std::string time{};                // The column of times, once `reshape` has settled it.
  bool differenced = false;

  std::size_t rows() const { return columns.empty() ? 0 : columns.front().size(); }

  std::string_view title() const { return source.empty() ? std::string_view("the table") : source; }

  [[gnu::cold]] Names names() const {
    Names all(columns.size());
    for (std::size_t i = 0; i < columns.size(); ++i) all[i] = columns[i].name;
    return all;
  }

  /// The column of exactly this name, or null. Refuses two.
  [[gnu::cold]] const TableColumn* find_exact(std::string_view name) const { return find_if_unique(name, true); }

  /// The column of this name, failing that in any letter case, or null. Refuses two.
  [[gnu::cold]] const TableColumn* find(std::string_view name) const {
    const TableColumn* exact = find_exact(name);
    return exact != nullptr ? exact : find_if_unique(name, false);
  }

  [[gnu::cold]] const TableColumn& at(std::string_view name) const {
    const TableColumn* column = find(name);
    if (column == nullptr) refuse("{}: {}", title(), unknown_name("column", name, printable_names()));
    return *column;
  }

  [[gnu::cold]] Names printable_names() const {
    Names all = names();
    for (std::string& name : all) {
      name = excerpt(name).substr(1);
      name.pop_back();
    }
    return all;
  }

  /// "cases.csv, line 4, column 'week': '2x' " and then the problem.
  [[noreturn, gnu::cold, gnu::noinline]] void refuse_cell(const TableColumn& column, std::size_t row,
                                                          std::string_view problem) const {
    const std::string place =
        row < lines.size() ? message("{}, line {}", source, lines[row]) : message("row {}", row + 1);
    const std::string text = column.text(row);
    refuse("{}, column {}: {} {}", place, excerpt(column.name), text.empty() ? "an empty cell" : excerpt(text),
           problem);
  }

  /// NaN for a missing value. Refuses text.
  double number(const TableColumn& column, std::size_t row) const {
    const auto value = column.number(row);
    if (!value) refuse_cell(column, row, why_not_a_number(column, column.cell(row)));
    return *value;
  }

 private:
  [[gnu::cold]] const TableColumn* find_if_unique(std::string_view name, bool exactly) const {
    const TableColumn* found = nullptr;
    for (const TableColumn& column : columns) {
      if (exactly ? column.name != name : !equal_ignoring_case(column.name, name)) continue;
      if (found != nullptr) {
        refuse("{}: columns {} and {} are both named {}; rename one", title(), found - columns.data() + 1,
               &column - columns.data() + 1, excerpt(name));
      }
      found = &column;
    }
    return found;
  }

  [[gnu::cold]] static std::string_view why_not_a_number(const TableColumn& column, std::string_view cell) {
    if (is_one_of(cell, "- -- \xE2\x80\x93 \xE2\x80\x94")) return "could mean zero or missing; write 0 or NA";
    if (!is_number(cell)) return "is not a number";
    if (!column.decimal_mark_is_certain && proven_decimal_mark(cell) == 0) {
      return "could hold a decimal mark or a thousands separator; save the file without thousands separators, or "
             "state the decimal mark (--decimal, or CsvOptions::decimal)";
    }
    return column.decimal_mark == '.' ? "is not a number with a decimal point, as the others are"
                                      : "is not a number with a decimal comma, as the others are";
  }
};

}  // namespace pomp::detail
