#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <pomp/data/calendar.hpp>
#include <pomp/io/csv_records.hpp>
#include <pomp/io/numbers.hpp>
#include <string_view>
#include <vector>

// Finds a file's separator and header. It first finds a row that is surely data, then looks upwards for the names:
// looking downwards would mistake a title for them, and no row of data must ever be passed over as a title.

namespace pomp::detail {

inline constexpr std::size_t max_rows_above_data = 200;

/// What a row looks like. A value is a number or a date.
struct RowShape {
  TextPosition start{}, comment{};
  std::size_t size = 0, filled = 0, values = 0, dates = 0, words = 0;
  std::uint64_t value_pattern = 0, time_name_pattern = 0;  // A bit for each cell.
  bool starts_with_value = false, has_missing_mark = false, has_infinity = false;
  bool only_units = true, has_unit_mark = false;

  bool has_time_name() const { return time_name_pattern != 0; }
  bool could_be_header() const { return values == 0 && !has_missing_mark && (!has_infinity || has_time_name()); }
};

struct CsvLayout {
  char separator = ',';
  TextPosition header{};
  bool has_header = false;
  bool has_units_row = false;
  bool splits_alike = false;  // The header and the data both split, into about as many cells.
  std::size_t evidence = 0;   // Values in the first row of data or, without data, cells in the header.
};

[[gnu::cold]] inline RowShape shape_of(const RecordReader& row) {
  RowShape shape{row.start(), row.comment(), row.size(), row.filled()};
  for (std::size_t i = 0; i < row.filled(); ++i) {
    const std::string_view cell = row[i];
    if (cell.empty()) continue;
    // A value needs a digit, since Inf is also a name for the infected.
    const bool has_digit = cell.find_first_of("0123456789") != cell.npos;
    if (has_digit && (is_number(cell) || is_date(cell) || parse_period(cell))) {
      shape.dates += is_number(cell) ? 0 : 1;
      shape.starts_with_value |= shape.values + shape.words == 0;
      shape.value_pattern ^= std::uint64_t{1} << i % 64;
      ++shape.values;
      continue;
    }
    ++shape.words;
    const bool is_unit_mark = cell == "-" || cell == "%" || cell[0] == '(' || cell[0] == '[';
    shape.has_missing_mark |= is_missing(cell);
    shape.time_name_pattern |= std::uint64_t{is_time_name(cell)} << i % 64;
    shape.has_infinity |= is_number(cell);
    shape.has_unit_mark |= is_unit_mark;
    shape.only_units &= is_unit_mark || is_time_name(cell) || cell.starts_with("per ") || cell.starts_with("1/") ||
                        is_one_of(cell, "d wk yr n count counts number cases people persons individuals");
  }
  return shape;
}

/// The nearest row of words above `data` that is wide enough to name it, or `data` if there is none.
[[gnu::cold]] inline std::size_t header_above(const std::vector<RowShape>& rows, std::size_t data) {
  std::size_t widest = data;
  for (std::size_t i = data; i-- > 0;) {
    if (!rows[i].could_be_header()) continue;
    if (rows[i].filled >= rows[data].filled) return i;
    if (widest == data || rows[i].filled > rows[widest].filled) widest = i;
    if (rows[i].words > 1 && rows[i].filled + 1 == rows[data].filled && rows[i].has_time_name()) return i;
  }
  return widest;
}

/// The first row that cannot be a title or a "key, value" line; failing that, the first with a value.
[[gnu::cold]] inline std::size_t first_sure_data(const std::vector<RowShape>& rows) {
  std::size_t first_with_value = rows.size();
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const RowShape& row = rows[i];
    if (row.values == 0) continue;
    const bool has_header = header_above(rows, i) != i;
    if (has_header || row.words == 0) first_with_value = std::min(first_with_value, i);
    const bool like_next = i + 1 == rows.size() || rows[i + 1].value_pattern == row.value_pattern;
    const bool is_wide =
        row.filled > 2 && (like_next || (i > 0 && rows[i - 1].could_be_header() && rows[i - 1].words == row.filled));
    if (row.filled > 1 && (has_header || row.words == 0) && (row.starts_with_value || is_wide)) return i;
  }
  return first_with_value;
}

/// Of two rows of words, whether the upper is the header, and the lower either units or a flawed row of data.
inline bool names_the_row_below(const RowShape& upper, const RowShape& lower, const RowShape& data) {
  if (!upper.could_be_header() || upper.start.line + 1 != lower.start.line) return false;
  if (upper.filled < data.filled || upper.filled > data.size) return false;
  if (lower.only_units && (lower.has_unit_mark || (upper.time_name_pattern & lower.time_name_pattern) != 0))
    return true;
  return upper.has_time_name() && !lower.has_time_name();
}

/// Whether a row names its columns by dates, above a row of numbers.
inline bool heads_wide_table(const RowShape& upper, const RowShape& lower) {
  return upper.dates > 1 && upper.dates == upper.values && lower.dates == 0 && lower.values > 0 &&
         lower.size == upper.size;
}

[[gnu::cold]] inline CsvLayout layout_with(std::string_view text, char separator) {
  std::vector<RowShape> rows;
  for (RecordReader reader(text, separator); rows.size() < max_rows_above_data + 2 && reader.next();) {
    rows.push_back(shape_of(reader));
  }
  CsvLayout layout{.separator = separator};
  if (rows.empty()) return layout;
  for (std::size_t i = 0; i + 1 < rows.size(); ++i) {
    if (heads_wide_table(rows[i], rows[i + 1]))
      return {separator, rows[i].start, true, false, true, rows[i + 1].values};
    if (rows[i].filled + 1 >= rows[i + 1].filled && rows[i].filled > 1) break;
  }
  const std::size_t data = first_sure_data(rows);
  if (data == rows.size()) {
    layout.header = rows[0].start;
    layout.has_header = rows[0].values == 0 || rows[0].has_time_name();
    layout.evidence = separator == ' ' ? 0 : rows[0].size;
    return layout;
  }

  std::size_t header = header_above(rows, data);
  layout.has_header = header != data;
  if (!layout.has_header) {
    // Names may be numbers, as age groups are, or stand in a comment, as NumPy writes them.
    header = 0;
    layout.has_header = data > 0 && (rows[0].has_time_name() || (rows[0].values == 0 && rows[0].words > 1));
    RecordReader comment(text, separator, rows[0].comment);
    if (!layout.has_header && rows[0].comment.offset != 0 && comment.next()) {
      const RowShape names = shape_of(comment);
      layout.has_header = names.could_be_header() && names.filled == rows[0].filled;
      if (layout.has_header) rows[0] = names;
    }
  } else if (header > 0 && names_the_row_below(rows[header - 1], rows[header], rows[data])) {
    layout.has_units_row = rows[header--].only_units;
  }
  layout.header = rows[header].start;
  layout.evidence = rows[data].values;
  layout.splits_alike = layout.has_header && rows[header].size > 1 && rows[data].size > 1 &&
                        rows[data].filled <= rows[header].size + 1 && rows[header].filled <= rows[data].size;
  return layout;
}

[[gnu::cold]] inline CsvLayout find_layout(std::string_view text) {
  CsvLayout best = layout_with(text, '\t');
  for (const char separator : {';', ',', '|', ' '}) {
    const CsvLayout other = layout_with(text, separator);
    if (other.splits_alike == best.splits_alike ? other.evidence > best.evidence : other.splits_alike) best = other;
  }
  return best;
}

}  // namespace pomp::detail
