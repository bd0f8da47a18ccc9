// The inside of a Table: finding its columns, reading its numbers and pointing to a bad cell.
#pragma once

#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <pomp/base/doubt.hpp>
#include <pomp/base/names.hpp>
#include <pomp/data/table_column.hpp>

namespace pomp::detail {

/// What a Table holds, with the look-ups and messages that the binders share.
struct TableContents {
  std::vector<TableColumn> columns{};
  /// The name of the file. Empty for a table made in code.
  std::string source{};
  /// The line of the file on which each row starts.
  std::vector<std::size_t> lines{};
  /// The column of times, once `reshape` has settled it.
  std::string time{};
  /// Whether `reshape` made the counts, from running totals or a line list, so that they are new.
  bool differenced = false;
  /// Whether its column `value` was gathered from a column for each group.
  bool gathered = false;
  /// What a dash stands for among the observations, if the user said.
  std::optional<double> dash{};
  /// What was doubtful in the file. A series that is bound to the table takes these on.
  Doubts doubts{};

  std::size_t rows() const { return columns.empty() ? 0 : columns.front().size(); }

  /// What messages call the table.
  std::string_view title() const { return source.empty() ? std::string_view("the table") : source; }

  [[gnu::cold]] Names names() const {
    Names all(columns.size());
    for (std::size_t i = 0; i < columns.size(); ++i) all[i] = columns[i].name;
    return all;
  }

  /// The column of exactly this name, or null. Refuses two.
  [[gnu::cold]] const TableColumn* find_exact(std::string_view name) const {
    return find_if_unique(name, true);
  }

  /// The column of this name, failing that in any letter case, or null. Refuses two.
  [[gnu::cold]] const TableColumn* find(std::string_view name) const {
    const TableColumn* exact = find_exact(name);
    return exact != nullptr ? exact : find_if_unique(name, false);
  }

  /// As find, but refuses a name that no column has.
  [[gnu::cold]] const TableColumn& at(std::string_view name) const {
    const TableColumn* column = find(name);
    if (column == nullptr) {
      refuse("{}: {}", title(), unknown_name("column", name, printable_names()));
    }
    return *column;
  }

  /// The names as `excerpt` makes them safe for a terminal, but without its quotes.
  [[gnu::cold]] Names printable_names() const {
    Names all = names();
    for (std::string& name : all) {
      name = excerpt(name).substr(1);
      name.pop_back();
    }
    return all;
  }

  /// "line 4", or for a table that is not from a file "row 3".
  [[gnu::cold]] std::string line_of(std::size_t row) const {
    return row < lines.size() ? message("line {}", lines[row]) : message("row {}", row + 1);
  }

  /// Refuses with "cases.csv, line 4, column 'week': '2x' " and then the problem, which is a draft.
  [[noreturn, gnu::cold, gnu::noinline]] void refuse_cell(const TableColumn& column,
                                                          std::size_t row,
                                                          std::string_view problem) const {
    const std::string place = row < lines.size() ? message("{}, line {}", source, lines[row])
                                                 : message("row {}", row + 1);
    const std::string text = column.text(row);
    refuse("{}, column {}: {} {}", place, excerpt(column.name),
           text.empty() ? "an empty cell" : excerpt(text), problem);
  }

  /// NaN for a missing value. Refuses text.
  double number(const TableColumn& column, std::size_t row) const {
    const auto value = column.number(row);
    if (!value) refuse_as_number(column, row);
    return *value;
  }

  /// As `number`, for an observation, where a dash may have a meaning.
  double observed_number(const TableColumn& column, std::size_t row) const {
    if (const auto value = column.number(row)) return *value;
    if (!is_dash(column.cell(row))) refuse_as_number(column, row);
    if (!dash) refuse_dash(column, row);
    return *dash;
  }

  /// Takes the user's word for what a dash means. An empty one changes nothing.
  [[gnu::cold]] void read_dash_as(std::string_view meaning) {
    if (meaning.empty()) return;
    if (!is_one_of(meaning, "zero missing")) {
      refuse("{} is {}, but must be zero or missing", setting::dash.name(), excerpt(meaning));
    }
    dash = is_one_of(meaning, "zero") ? 0 : missing_value;
  }

  /// Also refuses a missing or infinite value, with this remedy.
  double finite_number(const TableColumn& column, std::size_t row, const char* remedy) const {
    const double value = number(column, row);
    if (!std::isfinite(value)) {
      refuse_cell(column, row, message("is not a finite number; {}", remedy));
    }
    return value;
  }

 private:
  [[noreturn, gnu::cold, gnu::noinline]] void refuse_dash(const TableColumn& column,
                                                          std::size_t row) const {
    refuse_cell(column, row,
                message("could mean zero or missing; write 0 or NA, or give {} or {}",
                        setting::dash.set_to("zero"), setting::dash.set_to("missing")));
  }

  [[gnu::cold]] const TableColumn* find_if_unique(std::string_view name, bool exactly) const {
    const TableColumn* found = nullptr;
    for (const TableColumn& column : columns) {
      if (exactly ? column.name != name : !equal_ignoring_case(column.name, name)) continue;
      if (found != nullptr) {
        refuse("{}: columns {} and {} are both named {}; rename one", title(),
               found - columns.data() + 1, &column - columns.data() + 1, excerpt(name));
      }
      found = &column;
    }
    return found;
  }

  [[noreturn, gnu::cold, gnu::noinline]] void refuse_as_number(const TableColumn& column,
                                                               std::size_t row) const {
    const std::string_view cell = column.cell(row);
    if (is_dash(cell)) refuse_cell(column, row, "could mean zero or missing; write 0 or NA");
    if (!is_number(cell)) refuse_cell(column, row, "is not a number");
    if (!column.decimal_mark_is_certain && proven_decimal_mark(cell) == 0) {
      refuse_cell(
          column, row,
          message("could hold a decimal mark or a thousands separator; "
                  "save the file without thousands separators, or state the decimal mark ({}{})",
                  setting::decimal.name(), command_line_only(", or CsvOptions::decimal")));
    }
    refuse_cell(column, row,
                message("is not a number with a decimal {}, as the others are",
                        column.decimal_mark == '.' ? "point" : "comma"));
  }
};

}  // namespace pomp::detail
