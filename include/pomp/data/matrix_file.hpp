// Reads a square matrix, such as one of contacts, with or without labels above and on the left.
#pragma once

#include <algorithm>
#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <pomp/base/names.hpp>
#include <pomp/data/columns.hpp>
#include <pomp/data/csv.hpp>
#include <pomp/data/matrix_labels.hpp>
#include <pomp/platform/path.hpp>

namespace pomp::detail {

/// A row of a file, and the line on which it starts.
struct CellRow {
  std::size_t line;
  Names cells;
};

/// A file's rows, split at one separator.
struct CellRows {
  char separator = ',';
  std::vector<CellRow> rows{};
};

[[gnu::cold]] inline CellRows split_rows(std::string_view text, char separator,
                                         std::string_view source) {
  CellRows split{separator};
  RecordReader reader(text, separator);
  while (reader.next()) {
    Names cells;
    for (std::size_t i = 0; i < reader.filled(); ++i) cells.emplace_back(reader[i]);
    split.rows.push_back({reader.start().line, std::move(cells)});
  }
  if (separator == ',') require_no_problem(reader, source);
  return split;
}

/// Splits at the separator that gives the most numbers in the last row.
[[gnu::cold]] inline CellRows split_into_most_numbers(std::string_view text,
                                                      std::string_view source) {
  CellRows best;
  std::ptrdiff_t most = -1;
  for (const char separator : {'\t', ';', ',', '|', ' '}) {
    CellRows split = split_rows(text, separator, source);
    if (split.rows.empty()) continue;
    const Names& last = split.rows.back().cells;
    const std::ptrdiff_t numbers = std::count_if(last.begin(), last.end(), is_number);
    if (numbers <= most) continue;
    most = numbers;
    best = std::move(split);
    // Commas would give still more if they are decimal marks, so another separator that works wins.
    if (numbers > 1 && separator != ',') break;
  }
  return best;
}

/// Removes the rows of words at the top that are too short to be the labels of the columns.
[[gnu::cold]] inline void drop_titles(std::vector<CellRow>& rows) {
  const auto is_title = [&rows](const Names& cells) {
    const std::size_t width = rows.back().cells.size();
    const bool is_short = cells.size() + 1 < width || (cells.size() == 1 && width > 1);
    return is_short && !is_number(cells.back());
  };
  while (!rows.empty() && is_title(rows.front().cells)) rows.erase(rows.begin());
}

/// Labels may be numbers, such as ages. Then the shape tells, or a corner that is no number.
[[gnu::cold]] inline bool starts_with_labels(const std::vector<CellRow>& rows) {
  const std::size_t width = rows.back().cells.size();
  const Names& top = rows.front().cells;
  return rows.size() > width || top.size() < width ||
         std::none_of(top.begin(), top.end(), is_number) ||
         (rows.size() == width && !is_number(top.front()));
}

[[gnu::cold]] inline bool is_whole_number(const std::string& cell) {
  return std::all_of(cell.begin(), cell.end(), is_digit);
}

[[gnu::cold]] inline bool are_increasing_whole_numbers(const Names& cells) {
  for (std::size_t j = 1; j < cells.size(); ++j) {
    if (!(parse_plain_number(cells[j - 1]) < parse_plain_number(cells[j]))) return false;
  }
  return std::all_of(cells.begin(), cells.end(), is_whole_number);
}

/// Refuses numbers that pass for labels only because the first row of a bare matrix has a flaw.
[[gnu::cold]] inline void require_likely_labels(const Names& rows, const Names& columns,
                                                std::string_view source) {
  const auto are_numbers = [](const Names& cells) {
    return std::all_of(cells.begin(), cells.end(), is_number);
  };
  if (!are_numbers(rows) || !are_numbers(columns)) return;
  if (matched_labels(label_keys(rows), label_keys(columns))) return;
  const bool could_be_ages = rows.size() > 1 && are_increasing_whole_numbers(rows) &&
                             are_increasing_whole_numbers(columns);
  if (could_be_ages) return;
  refuse(
      "{}: the first row has a cell that is no number, or is short; mend it, or if it holds "
      "labels, put the same on the left",
      source);
}

/// Refuses a row of numbers above a bare square, unless they are plainly labels: whole numbers that
/// increase, and either start at 0 or stand above fractions. It could be a row too many.
[[gnu::cold]] inline void require_plain_labels(const Names& top, const std::vector<CellRow>& rows,
                                               std::string_view source) {
  const bool is_bare = rows.back().cells.size() == rows.size();
  if (!is_bare || !std::all_of(top.begin(), top.end(), is_number)) return;
  const bool has_fractions = std::any_of(rows.begin(), rows.end(), [](const CellRow& row) {
    return !std::all_of(row.cells.begin(), row.cells.end(), is_whole_number);
  });
  if (are_increasing_whole_numbers(top) && (top.front() == "0" || has_fractions)) return;
  refuse(
      "{} has {} rows of {} numbers, so it is not square; if the first row holds labels, remove "
      "it, or put the same labels on the left",
      source, rows.size() + 1, rows.size());
}

/// Refuses rows that are not a square, with at most a column of labels beside it.
[[gnu::cold]] inline void require_square(const std::vector<CellRow>& rows, std::size_t width,
                                         bool has_header, std::string_view source) {
  const std::size_t size = rows.size();
  if (size == 0 || (width != size && width != size + 1)) {
    refuse(
        "{} has {} rows of {} cells, "
        "but a square matrix has as many numbers in a row as it has rows",
        source, size, width);
  }
  if (width > size && !has_header && is_number(rows.front().cells.front())) {
    refuse(
        "{} has {} rows of {} numbers; if the first column holds labels, add a row of labels above",
        source, size, width);
  }
  for (const auto& [line, cells] : rows) {
    if (cells.size() != width) {
      refuse("{}, line {} has {} cells, but the last has {}", source, line, cells.size(), width);
    }
  }
}

/// The rows as a table. The header, which may lack its corner, names the last columns.
[[gnu::cold]] inline TableContents matrix_table(const std::vector<CellRow>& rows,
                                                const Names& header, const std::string& source) {
  const std::size_t width = rows.back().cells.size();
  const std::size_t unnamed = header.size() <= width ? width - header.size() : width;
  TableContents table{.source = source};
  for (std::size_t j = 0; j < width; ++j) {
    table.columns.push_back({.name = j < unnamed ? message("{}", j + 1) : header[j - unnamed],
                             .kind = TableColumn::Kind::file_cells});
  }
  for (const auto& [line, cells] : rows) {
    for (std::size_t j = 0; j < width; ++j) table.columns[j].append(cells[j]);
    table.lines.push_back(line);
  }
  return table;
}

/// The columns of numbers. If they have the rows' labels in another order, they are put in the
/// order of the rows.
[[gnu::cold]] inline ColumnList matrix_columns(const TableContents& table, bool has_header) {
  const std::size_t size = table.rows();
  const std::size_t first = table.columns.size() - size;
  Names row_labels;
  Names column_labels;
  for (std::size_t i = 0; i < size; ++i) {
    row_labels.push_back(table.columns.front().text(i));
    column_labels.push_back(table.columns[first + i].name);
  }
  const bool by_label = has_header && first > 0;
  std::vector<std::size_t> order;
  if (by_label) {
    require_likely_labels(row_labels, column_labels, table.source);
    order = order_of_columns(row_labels, column_labels, table.source);
  }

  ColumnList columns;
  for (std::size_t j = 0; j < size; ++j) {
    const std::size_t position = by_label ? order[j] : j;
    columns.push_back(&table.columns[first + position]);
  }
  return columns;
}

[[gnu::cold]] POMP_DRIVER SquareMatrix read_square_matrix(const std::filesystem::path& path,
                                                          const CsvOptions& options) {
  const std::string source = detail::file_name(path);
  const std::string bytes = read_bytes(source);
  std::string decoded;
  CellRows split = split_into_most_numbers(decode_text(bytes, decoded, source), source);
  std::vector<CellRow>& rows = split.rows;
  drop_titles(rows);
  if (rows.empty()) refuse("{} is empty", source);

  const std::size_t width = rows.back().cells.size();
  const bool has_header = starts_with_labels(rows);
  Names header;
  if (has_header) {
    header = rows.front().cells;
    rows.erase(rows.begin());
  }
  require_square(rows, width, has_header, source);
  if (has_header) require_plain_labels(header, rows, source);
  TableContents table = matrix_table(rows, header, source);
  settle_decimal_marks(table, split.separator, options.decimal);

  const ColumnList columns = matrix_columns(table, has_header);
  SquareMatrix matrix{rows.size(), {}};
  for (std::size_t i = 0; has_header && i < matrix.size; ++i) {
    matrix.labels.push_back(width > matrix.size ? table.columns.front().text(i) : columns[i]->name);
  }
  for (std::size_t row = 0; row < matrix.size; ++row) {
    for (const TableColumn* column : columns) {
      matrix.by_rows.push_back(table.finite_number(*column, row, "write 0 for no contact"));
    }
  }
  return matrix;
}

}  // namespace pomp::detail
