#pragma once

#include <cstddef>
#include <filesystem>
#include <pomp/base/message.hpp>
#include <pomp/data/csv_layout.hpp>
#include <pomp/data/table.hpp>
#include <pomp/io/csv_records.hpp>
#include <pomp/io/encoding.hpp>
#include <pomp/io/input_file.hpp>
#include <string>
#include <string_view>
#include <utility>

namespace pomp {

namespace detail {

/// The first decimal mark that a cell of the column proves, or 0.
[[gnu::cold]] inline char proven_decimal_mark(const TableColumn& column) {
  for (std::size_t row = 0; row < column.size(); ++row) {
    if (const char mark = proven_decimal_mark(column.cell(row))) return mark;
  }
  return 0;
}

/// A column's own numbers decide, then the rest of the file, then the custom that goes with the separator.
[[gnu::cold]] inline void settle_decimal_marks(TableContents& table, char separator, char stated) {
  bool has_point = false, has_comma = false;
  for (TableColumn& column : table.columns) {
    column.decimal_mark = stated != 0 ? stated : proven_decimal_mark(column);
    has_point |= column.decimal_mark == '.';
    has_comma |= column.decimal_mark == ',';
  }
  for (TableColumn& column : table.columns) {
    if (column.decimal_mark != 0) continue;
    // Among commas, a note such as "1,5" is too little to turn 1.234 in another column into a thousand.
    column.decimal_mark_is_certain = has_point != has_comma && (has_point || separator != ',');
    column.decimal_mark = (column.decimal_mark_is_certain ? has_comma : separator == ';') ? ',' : '.';
  }
}

/// Whether the rows start with a label that the header has no cell for, as R's write.table leaves them.
inline bool has_unnamed_row_labels(const RecordReader& header, const RecordReader& first_row) {
  return header.quoted() == header.size() && first_row.size() == header.size() + 1 && first_row.starts_quoted() &&
         first_row.quoted() < first_row.filled();
}

/// Lets a long file be read without keeping the rows that are not wanted.
class RowFilter {
 public:
  virtual ~RowFilter() = default;
  /// `table` has its columns' names.
  virtual bool keeps(const TableContents& table, const RecordReader& row) = 0;
};

[[gnu::cold]] inline void append_row(TableContents& table, const RecordReader& row, std::size_t header_cells,
                                     RowFilter* filter) {
  const std::size_t width = table.columns.size();
  bool fits = row.size() >= width && row.filled() <= header_cells;
  // Notes to the right of a spreadsheet's table are harmless, but a number there may belong to it.
  for (std::size_t i = width; fits && i < row.filled(); ++i) fits = !is_number(row[i]);
  if (!fits) {
    const bool is_short = row.size() < width;
    refuse("{}, line {}: the header names {} columns, but this row has {} and ends in {}; {}", table.source,
           row.start().line, width, is_short ? row.size() : row.filled(), excerpt(row[row.filled() - 1]),
           is_short ? "write NA for a missing value, or start a comment with #"
                    : "name every column, and quote a cell that holds the separator");
  }
  if (filter != nullptr && !filter->keeps(table, row)) return;
  for (std::size_t i = 0; i < width; ++i) table.columns[i].append(row[i]);
  table.lines.push_back(row.start().line);
}

[[gnu::cold]] inline Table parse_csv(std::string_view bytes, std::string source_name, const CsvOptions& options,
                                     RowFilter* filter = nullptr) {
  if (options.decimal != 0 && options.decimal != '.' && options.decimal != ',') {
    refuse("the decimal mark is {}, but must be '.' or ','", excerpt({&options.decimal, 1}));
  }
  TableContents table{.source = std::move(source_name)};
  const auto advance = [&table](RecordReader& reader) {
    if (reader.next()) return true;
    if (!reader.problem().empty()) refuse("{}, line {} {}", table.source, reader.start().line, reader.problem());
    return false;
  };
  std::string decoded;
  const std::string_view text = decode_text(bytes, decoded, table.source);
  const CsvLayout layout = find_layout(text);

  RecordReader header(text, layout.separator, layout.header);
  if (!advance(header)) refuse("{} is empty", table.source);
  if (!layout.has_header) {
    refuse("{}, line {}: found {} where the names of the columns belong; add a header such as time,cases", table.source,
           header.start().line, excerpt(header[0]));
  }
  RecordReader row = header;
  if (layout.has_units_row) advance(row);
  bool has_row = advance(row);

  const std::size_t labels = has_row && has_unnamed_row_labels(header, row) ? 1 : 0;
  table.columns = std::vector<TableColumn>(labels + header.filled());
  for (std::size_t i = 0; i < table.columns.size(); ++i) {
    const std::string_view name = i < labels ? "" : header[i - labels];
    table.columns[i].name = name.empty() ? message("...{}", i + 1) : std::string(name);
    table.columns[i].kind = TableColumn::Kind::file_cells;
  }
  for (; has_row; has_row = advance(row)) append_row(table, row, labels + header.size(), filter);
  settle_decimal_marks(table, layout.separator, options.decimal);
  return table_of(std::move(table));
}

}  // namespace detail

[[gnu::cold]] POMP_DRIVER Table read_csv(const std::filesystem::path& path, const CsvOptions& options) {
  return detail::parse_csv(detail::read_bytes(path.string()), path.string(), options);
}

}  // namespace pomp
