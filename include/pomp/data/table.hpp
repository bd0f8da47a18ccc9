#pragma once

#include <cstddef>
#include <filesystem>
#include <initializer_list>
#include <ostream>
#include <pomp/base/names.hpp>
#include <pomp/data/csv_writer.hpp>
#include <pomp/data/output_file.hpp>
#include <pomp/data/table_column.hpp>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace pomp {

/// A named column of numbers. NaN is a missing value.
struct Column {
  std::string name;
  std::vector<double> values;
};

class Table;

namespace detail {

/// What a Table holds, with the look-ups and messages that the binders share.
struct TableContents {
  std::vector<TableColumn> columns{};
  std::string source{};              // Empty for a table made in code.
  std::vector<std::size_t> lines{};  // The line of the file on which each row starts.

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

inline const TableContents& contents_of(const Table& table);
inline Table table_of(TableContents contents);

}  // namespace detail

/// Named columns of equal length: data, covariates, parameter sets, summaries and fits.
class Table {
 public:
  Table() = default;

  [[gnu::cold]] Table(std::vector<Column> columns) {
    for (Column& column : columns) add(std::move(column.name), std::move(column.values));
  }

  Table(std::initializer_list<Column> columns) : Table(std::vector<Column>(columns)) {}

  [[gnu::cold]] void add(std::string name, std::vector<double> values) {
    append({.name = std::move(name), .numbers = std::move(values)});
  }

  [[gnu::cold]] void add_text(std::string name, std::vector<std::string> values) {
    detail::TableColumn added{.name = std::move(name), .kind = Kind::text};
    for (const std::string& value : values) added.append(value);
    append(std::move(added));
  }

  std::size_t rows() const { return contents_.rows(); }

  std::vector<std::string> names() const { return contents_.names(); }

  /// A column's numbers, NaN where one is missing. Refuses text, and says where it is.
  [[gnu::cold]] std::vector<double> column(std::string_view name) const {
    const detail::TableColumn& found = contents_.at(name);
    std::vector<double> values(rows());
    for (std::size_t row = 0; row < values.size(); ++row) values[row] = contents_.number(found, row);
    return values;
  }

  /// A column's cells as they were written.
  [[gnu::cold]] std::vector<std::string> text(std::string_view name) const {
    const detail::TableColumn& found = contents_.at(name);
    std::vector<std::string> cells(rows());
    for (std::size_t row = 0; row < cells.size(); ++row) cells[row] = found.text(row);
    return cells;
  }

  /// Commas and decimal points, whatever the form of the file that the table came from.
  void write_csv(std::ostream& out) const {
    std::string line;
    const auto end_line = [&] {
      if (line.empty()) return;
      line.back() = '\n';
      if (!out.write(line.data(), static_cast<std::streamsize>(line.size()))) throw RunError("cannot write the table");
      line.clear();
    };
    std::vector<bool> as_numbers;
    for (const detail::TableColumn& each : contents_.columns) {
      (line += detail::csv_text(each.name)) += ',';
      as_numbers.push_back(each.kind != Kind::text && !each.is_text());
    }
    end_line();
    for (std::size_t row = 0; row < rows(); ++row) {
      for (std::size_t i = 0; i < as_numbers.size(); ++i) {
        const detail::TableColumn& each = contents_.columns[i];
        const auto value = as_numbers[i] ? each.number(row) : std::nullopt;
        (line += value ? detail::number_text(*value) : detail::csv_text(each.cell(row))) += ',';
      }
      end_line();
    }
  }

  /// Replaces the file only once the new one is whole.
  void write_csv(const std::filesystem::path& path) const {
    detail::write_file(path, [this](std::ostream& out) { write_csv(out); });
  }

 private:
  using Kind = detail::TableColumn::Kind;
  friend const detail::TableContents& detail::contents_of(const Table&);
  friend Table detail::table_of(detail::TableContents);

  [[gnu::cold]] void append(detail::TableColumn added) {
    if (added.name.empty()) detail::refuse("column {} of the table needs a name", contents_.columns.size() + 1);
    if (contents_.find_exact(added.name) != nullptr) {
      detail::refuse("the table already has a column {}", detail::excerpt(added.name));
    }
    if (!contents_.columns.empty() && added.size() != rows()) {
      detail::refuse("column {} has {} values, but the table has {} rows", detail::excerpt(added.name), added.size(),
                     rows());
    }
    contents_.columns.push_back(std::move(added));
  }

  detail::TableContents contents_;
};

inline const detail::TableContents& detail::contents_of(const Table& table) { return table.contents_; }

inline Table detail::table_of(TableContents contents) {
  Table table;
  table.contents_ = std::move(contents);
  return table;
}

}  // namespace pomp
