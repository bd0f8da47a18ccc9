#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <pomp/data/csv.hpp>
#include <string>
#include <vector>

namespace pomp::detail {

struct CellRow {
  std::size_t line;
  Names cells;
};

/// The rows by the separator that splits the last of them into the most numbers, without any title above them.
[[gnu::cold]] inline std::vector<CellRow> matrix_rows(std::string_view text, const std::string& source,
                                                      char& separator) {
  std::vector<CellRow> best;
  std::ptrdiff_t most = -1;
  for (const char candidate : {'\t', ';', ',', '|', ' '}) {
    std::vector<CellRow> rows;
    RecordReader reader(text, candidate);
    while (reader.next()) {
      rows.push_back({reader.start().line, {}});
      for (std::size_t i = 0; i < reader.filled(); ++i) rows.back().cells.emplace_back(reader[i]);
    }
    if (!reader.problem().empty() && candidate == ',')
      refuse("{}, line {} {}", source, reader.start().line, reader.problem());
    if (rows.empty()) continue;
    const std::ptrdiff_t numbers = std::count_if(rows.back().cells.begin(), rows.back().cells.end(), is_number);
    if (numbers <= most) continue;
    most = numbers, separator = candidate;
    best = std::move(rows);
    // A decimal comma would split into more.
    if (numbers > 1 && candidate != ',') break;
  }
  const auto is_title = [&](const CellRow& row) {
    return row.cells.size() + 1 < best.back().cells.size() || (row.cells.size() == 1 && best.back().cells.size() > 1);
  };
  while (!best.empty() && is_title(best.front()) && !is_number(best.front().cells.back())) best.erase(best.begin());
  if (best.empty()) refuse("{} is empty", source);
  return best;
}

[[gnu::cold]] POMP_DRIVER SquareMatrix read_square_matrix(const std::filesystem::path& path,
                                                          const CsvOptions& options) {
  TableContents table{.source = path.string()};
  const std::string bytes = read_bytes(table.source);
  std::string decoded;
  char separator = ',';
  std::vector<CellRow> rows = matrix_rows(decode_text(bytes, decoded, table.source), table.source, separator);
  const std::size_t width = rows.back().cells.size();
  const Names top = rows.front().cells;
  // Labels may be numbers, such as ages. Then the shape tells, or a corner that is no number.
  const bool has_header = rows.size() > width || top.size() < width ||
                          std::none_of(top.begin(), top.end(), is_number) ||
                          (rows.size() == width && !is_number(top.front()));
  if (has_header) rows.erase(rows.begin());
  const std::size_t size = rows.size();
  if (size == 0 || (width != size && width != size + 1))
    refuse("{} has {} rows of {} cells, but a square matrix has as many numbers in a row as it has rows", table.source,
           size, width);
  if (width > size && !has_header && is_number(top.front()))
    refuse("{} has {} rows of {} numbers; if the first column holds labels, add a row of labels above", table.source,
           size, width);
  table.columns.resize(width, {.kind = TableColumn::Kind::file_cells});
  for (std::size_t j = 0; j < width; ++j)
    table.columns[j].name = has_header && j + top.size() >= width && top.size() <= width ? top[j + top.size() - width]
                                                                                         : message("{}", j + 1);
  for (const auto& [line, cells] : rows) {
    if (cells.size() != width)
      refuse("{}, line {} has {} cells, but the last has {}", table.source, line, cells.size(), width);
    for (std::size_t j = 0; j < width; ++j) table.columns[j].append(cells[j]);
    table.lines.push_back(line);
  }
  settle_decimal_marks(table, separator, options.decimal);

  // Columns that have the rows' labels in another order are put in the order of the rows.
  Names row_labels, column_labels;
  for (std::size_t i = 0; i < size; ++i) {
    row_labels.push_back(rows[i].cells.front());
    column_labels.push_back(table.columns[width - size + i].name);
  }
  Names sorted = row_labels;
  std::sort(sorted.begin(), sorted.end());
  const bool by_label = has_header && width > size &&
                        std::adjacent_find(sorted.begin(), sorted.end()) == sorted.end() &&
                        std::is_permutation(row_labels.begin(), row_labels.end(), column_labels.begin());
  SquareMatrix matrix{size, {}};
  for (std::size_t i = 0; i < size; ++i) {
    for (std::size_t j = 0; j < size; ++j) {
      const TableColumn& column =
          table.columns[width - size + (by_label ? index_of("label", row_labels[j], column_labels) : j)];
      matrix.by_rows.push_back(table.number(column, i));
      if (!std::isfinite(matrix.by_rows.back()))
        table.refuse_cell(column, i, "is not a finite number; write 0 for no contact");
    }
  }
  return matrix;
}

}  // namespace pomp::detail
