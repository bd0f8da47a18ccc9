// Finds a file's separator and header.
//
// It first finds a row that is surely data, and then looks upwards for the names. Looking downwards
// would mistake a title for them, and no row of data must ever be passed over as a title.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include <pomp/calendar/dates.hpp>
#include <pomp/calendar/periods.hpp>
#include <pomp/io/csv_records.hpp>
#include <pomp/io/numbers.hpp>

namespace pomp::detail {

/// Bounds the search, so that a long file is not split once for each separator.
/// docs/file-formats.md states this limit.
inline constexpr std::size_t max_rows_above_data = 200;

/// What a row looks like. A *value* is a number or a date, and any other cell is a *word*.
struct RowShape {
  // These four are those of RecordReader.
  TextPosition start{};
  TextPosition comment{};
  std::size_t size = 0;
  std::size_t filled = 0;

  std::size_t values = 0;
  std::size_t dates = 0;
  std::size_t words = 0;
  /// Which cells are values, with a bit for each.
  std::uint64_t value_pattern = 0;
  /// Which cells are words such as "time" or "week".
  std::uint64_t time_name_pattern = 0;
  bool starts_with_value = false;
  /// Whether the first cell names a column of weeks or months, as "Woche" does.
  bool starts_with_period_name = false;
  bool has_missing_mark = false;
  bool has_infinity = false;
  /// Whether every word could be the unit of a column.
  bool only_units = true;
  /// Whether some word could hardly be anything else, such as "%" or "(days)".
  bool has_unit_mark = false;

  bool has_time_name() const { return time_name_pattern != 0; }
  bool could_be_header() const {
    return values == 0 && !has_missing_mark && (!has_infinity || has_time_name());
  }
};

/// How a file reads with one separator.
struct CsvLayout {
  char separator = ',';
  TextPosition header{};
  bool has_header = false;
  bool has_units_row = false;
  /// Whether the header and the data both split, into about as many cells.
  bool splits_alike = false;
  /// The values in the first row of data or, without data, the cells in the header.
  std::size_t evidence = 0;

  bool is_better_than(const CsvLayout& other) const {
    if (splits_alike != other.splits_alike) return splits_alike;
    return evidence > other.evidence;
  }
};

[[gnu::cold]] inline bool is_value(std::string_view cell) {
  // A value needs a digit, since Inf is also a name for the infected.
  const bool has_digit = cell.find_first_of("0123456789") != cell.npos;
  return has_digit && (is_number(cell) || is_date(cell) || parse_period(cell));
}

[[gnu::cold]] inline bool could_be_unit(std::string_view word) {
  return is_time_name(word) || word.starts_with("per ") || word.starts_with("1/") ||
         is_one_of(word, "d wk yr n count counts number cases people persons individuals");
}

[[gnu::cold]] inline RowShape shape_of(const RecordReader& row) {
  RowShape shape{row.start(), row.comment(), row.size(), row.filled()};
  for (std::size_t i = 0; i < row.filled(); ++i) {
    const std::string_view cell = row[i];
    if (cell.empty()) continue;
    const std::uint64_t bit = std::uint64_t{1} << (i % 64);
    if (is_value(cell)) {
      if (!is_number(cell)) ++shape.dates;
      if (shape.values + shape.words == 0) shape.starts_with_value = true;
      shape.value_pattern ^= bit;
      ++shape.values;
      continue;
    }
    ++shape.words;
    if (i == 0 && cell.find_first_of("0123456789") == cell.npos) {
      shape.starts_with_period_name = names_weeks(cell) || names_months(cell);
    }
    if (is_time_name(cell)) shape.time_name_pattern |= bit;
    shape.has_missing_mark |= is_missing(cell);
    shape.has_infinity |= is_number(cell);
    const bool is_unit_mark = cell == "-" || cell == "%" || cell[0] == '(' || cell[0] == '[';
    shape.has_unit_mark |= is_unit_mark;
    shape.only_units &= is_unit_mark || could_be_unit(cell);
  }
  return shape;
}

/// The shapes of the rows that may lie above the data, and of two rows of data.
[[gnu::cold]] inline std::vector<RowShape> leading_rows(std::string_view text, char separator) {
  std::vector<RowShape> rows;
  RecordReader reader(text, separator);
  while (rows.size() < max_rows_above_data + 2 && reader.next()) rows.push_back(shape_of(reader));
  return rows;
}

/// The nearest row of words above `data` that is wide enough to name it. Failing that it is the
/// widest such row, or `data` itself if there is none.
[[gnu::cold]] inline std::size_t header_above(const std::vector<RowShape>& rows, std::size_t data) {
  std::size_t widest = data;
  for (std::size_t i = data; i-- > 0;) {
    const RowShape& row = rows[i];
    if (!row.could_be_header()) continue;
    const bool lacks_one_name =
        row.words > 1 && row.filled + 1 == rows[data].filled && row.has_time_name();
    if (row.filled >= rows[data].filled || lacks_one_name) return i;
    if (widest == data || row.filled > rows[widest].filled) widest = i;
  }
  return widest;
}

/// The first row that cannot be a title or a "key, value" line. Failing that it is the first that
/// could be data, or rows.size() if there is none.
[[gnu::cold]] inline std::size_t first_sure_data(const std::vector<RowShape>& rows) {
  std::size_t first_possible = rows.size();
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const RowShape& row = rows[i];
    const bool could_be_data = row.values > 0 && (row.words == 0 || header_above(rows, i) != i);
    if (!could_be_data) continue;
    first_possible = std::min(first_possible, i);

    const bool like_next = i + 1 == rows.size() || rows[i + 1].value_pattern == row.value_pattern;
    const bool named_by_previous =
        i > 0 && rows[i - 1].could_be_header() && rows[i - 1].words == row.filled;
    if (row.filled > 1 && row.starts_with_value) return i;
    if (row.filled > 2 && (like_next || named_by_previous)) return i;
  }
  return first_possible;
}

/// Of two rows of words, whether the upper is the header, and the lower either units or a flawed
/// row of data.
inline bool names_the_row_below(const RowShape& upper, const RowShape& lower,
                                const RowShape& data) {
  if (!upper.could_be_header() || upper.start.line + 1 != lower.start.line) return false;
  if (upper.filled < data.filled || upper.filled > data.size) return false;
  const bool time_under_time = (upper.time_name_pattern & lower.time_name_pattern) != 0;
  if (lower.only_units && (lower.has_unit_mark || time_under_time)) return true;
  return upper.has_time_name() && !lower.has_time_name();
}

/// The layout of a wide table, whose header names its columns by dates above a row of numbers.
[[gnu::cold]] inline std::optional<CsvLayout> wide_layout(const std::vector<RowShape>& rows,
                                                          char separator) {
  for (std::size_t i = 0; i + 1 < rows.size(); ++i) {
    const RowShape& upper = rows[i];
    const RowShape& lower = rows[i + 1];
    const bool has_dates = upper.dates > 1 && upper.dates == upper.values;
    if (has_dates && lower.dates == 0 && lower.values > 0 && lower.size == upper.size) {
      return CsvLayout{.separator = separator,
                       .header = upper.start,
                       .has_header = true,
                       .splits_alike = true,
                       .evidence = lower.values};
    }
    const bool could_be_title = upper.filled <= 1 || upper.filled + 1 < lower.filled;
    if (!could_be_title) break;
  }
  return std::nullopt;
}

/// Names that stand in a comment just above the first row, as NumPy writes them.
[[gnu::cold]] inline std::optional<RowShape> header_in_comment(std::string_view text,
                                                               char separator,
                                                               const RowShape& first) {
  if (first.comment.offset == 0) return std::nullopt;
  RecordReader comment(text, separator, first.comment);
  if (!comment.next()) return std::nullopt;
  const RowShape names = shape_of(comment);
  if (!names.could_be_header() || names.filled != first.filled) return std::nullopt;
  return names;
}

/// The layout of a file in which `rows[data]` is data.
[[gnu::cold]] inline CsvLayout layout_above(std::string_view text, char separator,
                                            std::vector<RowShape> rows, std::size_t data) {
  CsvLayout layout{.separator = separator, .has_header = true};
  std::size_t header = header_above(rows, data);
  if (header == data) {
    // No row above is all words. But names may be numbers, as those of age groups are.
    header = 0;
    const RowShape& first = rows[0];
    const bool names_periods =
        first.starts_with_period_name && first.filled > 2 && first.filled == rows[data].size;
    const bool first_has_names = data > 0 && (first.has_time_name() || names_periods ||
                                              (first.values == 0 && first.words > 1));
    if (!first_has_names) {
      const auto names = header_in_comment(text, separator, first);
      layout.has_header = names.has_value();
      if (names) rows[0] = *names;
    }
  } else if (header > 0 && names_the_row_below(rows[header - 1], rows[header], rows[data])) {
    layout.has_units_row = rows[header].only_units;
    --header;
  }
  layout.header = rows[header].start;
  layout.evidence = rows[data].values;
  layout.splits_alike = layout.has_header && rows[header].size > 1 && rows[data].size > 1 &&
                        rows[data].filled <= rows[header].size + 1 &&
                        rows[header].filled <= rows[data].size;
  return layout;
}

[[gnu::cold]] inline CsvLayout layout_with(std::string_view text, char separator) {
  const std::vector<RowShape> rows = leading_rows(text, separator);
  if (rows.empty()) return {.separator = separator};
  if (const auto wide = wide_layout(rows, separator)) return *wide;
  const std::size_t data = first_sure_data(rows);
  if (data < rows.size()) return layout_above(text, separator, rows, data);
  // Spaces split any sentence, so that without data they prove nothing.
  return {.separator = separator,
          .header = rows[0].start,
          .has_header = rows[0].values == 0 || rows[0].has_time_name(),
          .evidence = separator == ' ' ? 0 : rows[0].size};
}

/// The layout with the separator that fits best. Of those that fit equally, the earlier wins.
[[gnu::cold]] inline CsvLayout find_layout(std::string_view text) {
  CsvLayout best = layout_with(text, '\t');
  for (const char separator : {';', ',', '|', ' '}) {
    const CsvLayout other = layout_with(text, separator);
    if (other.is_better_than(best)) best = other;
  }
  return best;
}

}  // namespace pomp::detail
