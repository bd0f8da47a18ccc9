// Tables of named columns, in which data come into the library and results go out.
#pragma once

#include <cstddef>
#include <filesystem>
#include <initializer_list>
#include <ostream>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <pomp/base/names.hpp>
#include <pomp/data/table_contents.hpp>

namespace pomp {

/// A named column of numbers. NaN is a missing value.
struct Column {
  std::string name;
  std::vector<double> values;
};

class Table;

namespace detail {

// The library's own way into and out of a Table.
inline const TableContents& contents_of(const Table& table);
inline Table table_of(TableContents contents);

}  // namespace detail

/// Named columns of equal length: data, covariates, parameter sets, summaries and fits.
class Table {
 public:
  Table() = default;

  Table(std::vector<Column> columns);
  Table(std::initializer_list<Column> columns);

  /// Each adds a column on the right. It needs a new name, and as many rows as the others.
  void add(std::string name, std::vector<double> values);
  void add_text(std::string name, std::vector<std::string> values);

  std::size_t rows() const { return contents_.rows(); }
  std::vector<std::string> names() const;
  /// A column's numbers, NaN where one is missing. Refuses text, and says where it is.
  std::vector<double> column(std::string_view name) const;
  /// A column's cells as they were written.
  std::vector<std::string> text(std::string_view name) const;

  /// Writes commas and decimal points, whatever the form of the file that the table came from.
  void write_csv(std::ostream& out) const;
  /// Replaces the file only once the new one is whole.
  void write_csv(const std::filesystem::path& path) const;

 private:
  using Kind = detail::TableColumn::Kind;
  friend const detail::TableContents& detail::contents_of(const Table&);
  friend Table detail::table_of(detail::TableContents);

  void append(detail::TableColumn added);

  detail::TableContents contents_;
};

/// Settles what a file leaves open. The encoding, the separator and the header are always found
/// from the file.
struct CsvOptions {
  char decimal = 0;         ///< '.' or ','; 0 finds it from the numbers.
  std::string_view dash{};  ///< What a dash in place of a count means: "zero" or "missing".
};

/// Reads a table from a file or a pipe, in any of the forms in docs/file-formats.md. Throws
/// InputError.
Table read_csv(const std::filesystem::path& path, const CsvOptions& options = {});

/// A table of the times from, from + step, ... up to `to`, for simulating without data.
Table time_grid(double from, double to, double step = 1);

namespace detail {

struct SquareMatrix {
  std::size_t size;
  std::vector<double> by_rows;
  /// Those of the rows, or else of the columns. Empty if it has none.
  Names labels{};
};

/// Defined in data/matrix_file.hpp.
SquareMatrix read_square_matrix(const std::filesystem::path& path, const CsvOptions& options);

}  // namespace detail

inline const detail::TableContents& detail::contents_of(const Table& table) {
  return table.contents_;
}

inline Table detail::table_of(TableContents contents) {
  Table table;
  table.contents_ = std::move(contents);
  return table;
}

}  // namespace pomp
