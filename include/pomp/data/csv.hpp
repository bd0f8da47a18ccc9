// Reads a CSV file into a table, in any of the forms in docs/file-formats.md.
#pragma once

#include <algorithm>
#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <pomp/base/message.hpp>
#include <pomp/data/commented_rows.hpp>
#include <pomp/data/csv_layout.hpp>
#include <pomp/data/table.hpp>
#include <pomp/io/csv_records.hpp>
#include <pomp/io/encoding.hpp>
#include <pomp/io/input_file.hpp>
#include <pomp/io/line_limit.hpp>
#include <pomp/parallel/stop.hpp>
#include <pomp/platform/memory.hpp>
#include <pomp/platform/path.hpp>

namespace pomp {

namespace detail {

/// The first decimal mark that a cell of the column proves, or 0.
[[gnu::cold]] inline char proven_decimal_mark(const TableColumn& column) {
  for (std::size_t row = 0; row < column.size(); ++row) {
    stop_if_asked();
    const char mark = proven_decimal_mark(column.cell(row));
    if (mark != 0) return mark;
  }
  return 0;
}

/// Gives each column its decimal mark. Unless one is `stated`, the column's own numbers decide,
/// then the rest of the file, and then the custom that goes with the separator.
[[gnu::cold]] inline void settle_decimal_marks(TableContents& table, char separator, char stated) {
  bool has_point = false;
  bool has_comma = false;
  for (TableColumn& column : table.columns) {
    column.decimal_mark = stated != 0 ? stated : proven_decimal_mark(column);
    has_point |= column.decimal_mark == '.';
    has_comma |= column.decimal_mark == ',';
  }
  // Where commas also separate the cells, a note such as "1,5" is too little evidence to turn 1.234
  // in another column into a thousand.
  const bool file_decides = has_point != has_comma && (has_point || separator != ',');
  const bool takes_comma = file_decides ? has_comma : separator == ';';
  for (TableColumn& column : table.columns) {
    if (column.decimal_mark != 0) continue;
    column.decimal_mark = takes_comma ? ',' : '.';
    column.decimal_mark_is_certain = file_decides;
  }
}

/// Lets a long file be read without keeping the rows that are not wanted.
class RowFilter {
 public:
  virtual ~RowFilter() = default;
  /// `table` already has the names of its columns.
  virtual bool keeps(const TableContents& table, const RecordReader& row) = 0;
};

/// Refuses the text at which a reader stopped, if that was not its end.
[[gnu::cold]] inline void require_no_problem(const RecordReader& reader, std::string_view source) {
  if (reader.problem().empty()) return;
  refuse("{}, line {} {}", source, reader.start().line, reader.problem());
}

/// Moves to the next row. False at the end of the text.
inline bool advance_row(RecordReader& reader, std::string_view source) {
  if (reader.next()) return true;
  require_no_problem(reader, source);
  return false;
}

/// Whether the rows start with a label that the header has no cell for, as R's write.table leaves
/// them.
inline bool has_unnamed_row_labels(const RecordReader& header, const RecordReader& first_row) {
  return header.quoted() == header.size() && first_row.size() == header.size() + 1 &&
         first_row.starts_quoted() && first_row.quoted() < first_row.filled();
}

/// Empty columns, named by the header, after `unnamed` that it has no cells for.
[[gnu::cold]] inline std::vector<TableColumn> columns_under(const RecordReader& header,
                                                            std::size_t unnamed) {
  std::vector<TableColumn> columns(unnamed + header.filled());
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const std::string_view name = i < unnamed ? "" : header[i - unnamed];
    columns[i].name = name.empty() ? message("...{}", i + 1) : std::string(name);
    columns[i].kind = TableColumn::Kind::file_cells;
  }
  return columns;
}

/// Whether a row has a cell for each of `width` columns, and nothing more but notes under the empty
/// cells that end a header of `header_cells`.
inline bool fits_header(const RecordReader& row, std::size_t width, std::size_t header_cells) {
  if (row.size() < width || row.filled() > header_cells) return false;
  // Notes to the right of a spreadsheet's table are harmless, but a number there may belong to it.
  for (std::size_t i = width; i < row.filled(); ++i) {
    if (is_number(row[i])) return false;
  }
  return true;
}

[[gnu::cold]] inline void append_row(TableContents& table, const RecordReader& row,
                                     std::size_t header_cells, RowFilter* filter) {
  const std::size_t width = table.columns.size();
  if (!fits_header(row, width, header_cells)) {
    const bool is_short = row.size() < width;
    refuse("{}, line {}: the header names {} columns, but this row has {} and ends in {}; {}",
           table.source, row.start().line, width, is_short ? row.size() : row.filled(),
           excerpt(row[row.filled() - 1]),
           is_short ? "write NA for a missing value, or start a comment with #"
                    : "name every column, and quote a cell that holds the separator");
  }
  if (filter != nullptr && !filter->keeps(table, row)) return;
  for (std::size_t i = 0; i < width; ++i) table.columns[i].append(row[i]);
  table.lines.push_back(row.start().line);
}

/// Reads the rows that follow the one at which `row` stands.
[[gnu::cold]] inline void append_rows(TableContents& table, RecordReader row,
                                      std::size_t header_cells, CommentedRows comments,
                                      RowFilter* filter) {
  row.stop_at_comments();
  while (advance_row(row, table.source)) {
    if (!row.is_comment()) {
      append_row(table, row, header_cells, filter);
      continue;
    }
    const RecordReader cells = row.as_row();
    if (!CommentedRows::looks_like_data(cells, table.columns.size())) continue;
    if (comments.is_data(table, cells)) {
      append_row(table, cells, header_cells, filter);
    } else if (filter == nullptr || filter->keeps(table, cells)) {
      comments.pass_over(table, cells);
    }
  }
  comments.doubt(table);
}

/// Refuses at once a text whose cells would not fit in memory.
[[gnu::cold]] inline void require_room(const TableContents& table, std::size_t lines,
                                       std::size_t text_bytes) {
  // Each cell has its end noted, and each row its line, in arrays that grow by doubling.
  constexpr double bytes_per_cell = 2 * sizeof(std::size_t);
  const std::size_t cells = std::min(lines * table.columns.size(), text_bytes) + lines;
  require_memory(bytes_per_cell * static_cast<double>(cells), table.source,
                 "keep only the rows and columns that the model needs");
}

/// The table in a file's bytes. Messages call the file `source_name`.
[[gnu::cold]] inline Table parse_csv(std::string_view bytes, std::string source_name,
                                     const CsvOptions& options, RowFilter* filter = nullptr) {
  if (options.decimal != 0 && options.decimal != '.' && options.decimal != ',') {
    refuse("the decimal mark is {}, but must be '.' or ','", excerpt({&options.decimal, 1}));
  }
  TableContents table{.source = std::move(source_name)};
  table.read_dash_as(options.dash);
  std::string decoded;
  const std::string_view text = decode_text(bytes, decoded, table.source);
  LineCounter counter;
  counter.add(text, table.source);
  const CsvLayout layout = find_layout(text);

  RecordReader header(text, layout.separator, layout.header);
  if (!advance_row(header, table.source)) refuse("{} is empty", table.source);
  if (!layout.has_header) {
    refuse(
        "{}, line {}: found {} where the names of the columns belong; "
        "add a header such as time,cases",
        table.source, header.start().line, excerpt(header[0]));
  }

  RecordReader row = header;
  if (layout.has_units_row) advance_row(row, table.source);
  RecordReader first = row;
  const bool has_row = advance_row(first, table.source);
  const std::size_t unnamed = has_row && has_unnamed_row_labels(header, first) ? 1 : 0;
  table.columns = columns_under(header, unnamed);
  if (filter == nullptr) require_room(table, counter.lines(), text.size());
  append_rows(table, row, unnamed + header.size(), CommentedRows(has_row ? first[0] : ""), filter);
  settle_decimal_marks(table, layout.separator, options.decimal);
  return table_of(std::move(table));
}

}  // namespace detail

[[gnu::cold]] POMP_DRIVER Table read_csv(const std::filesystem::path& path,
                                         const CsvOptions& options) {
  return detail::parse_csv(detail::read_bytes(detail::file_name(path)), detail::file_name(path),
                           options);
}

}  // namespace pomp
