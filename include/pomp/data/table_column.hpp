// One column of a table, and how its cells read as numbers.
#pragma once

#include <cstddef>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <pomp/io/csv_writer.hpp>
#include <pomp/io/numbers.hpp>

namespace pomp::detail {

inline constexpr double missing_value = std::numeric_limits<double>::quiet_NaN();

/// Numbers given in code, or cells of text. A file's cells stay text until they are asked for, so
/// that a flaw in a column nobody uses does no harm, and a message can quote what the user wrote.
struct TableColumn {
  enum class Kind {
    numbers,    ///< Given in code.
    text,       ///< Given in code, and always written as text.
    file_cells  ///< Read from a file, and written as numbers where they are numbers.
  };

  std::string name{};
  Kind kind = Kind::numbers;
  std::vector<double> numbers{};
  /// All the cells, end to end, which takes far less memory than a string for each.
  std::string characters{};
  std::vector<std::size_t> cell_ends{};
  char decimal_mark = '.';
  /// False if only the custom that goes with the file's separator speaks for the mark.
  bool decimal_mark_is_certain = true;

  std::size_t size() const { return kind == Kind::numbers ? numbers.size() : cell_ends.size(); }

  void append(std::string_view cell) {
    characters += cell;
    cell_ends.push_back(characters.size());
  }

  /// Not for Kind::numbers.
  std::string_view cell(std::size_t row) const {
    const std::size_t begin = row == 0 ? 0 : cell_ends[row - 1];
    return {characters.data() + begin, cell_ends[row] - begin};
  }

  /// A cell of any kind, as text.
  [[gnu::cold]] std::string text(std::size_t row) const {
    return kind == Kind::numbers ? number_text(numbers[row]) : std::string(cell(row));
  }

  /// A missing value gives NaN. Text gives nothing, and so does a number whose value depends on an
  /// uncertain decimal mark.
  [[gnu::cold]] std::optional<double> number(std::size_t row) const {
    if (kind == Kind::numbers) return numbers[row];
    const std::string_view written = cell(row);
    if (is_missing(written)) return missing_value;
    const char other_mark = decimal_mark == '.' ? ',' : '.';
    if (!decimal_mark_is_certain && written.find(other_mark) != written.npos) return std::nullopt;
    return parse_number(written, decimal_mark);
  }

  /// Whether it holds words or dates, and no number at all.
  [[gnu::cold]] bool is_text() const {
    bool has_text = false;
    for (std::size_t row = 0; row < cell_ends.size(); ++row) {
      if (is_number(cell(row))) return false;
      has_text = has_text || !is_missing(cell(row));
    }
    return has_text;
  }

  /// Whether it holds the row labels that R and pandas write.
  [[gnu::cold]] bool is_row_index() const {
    if (name.starts_with("...") || name.starts_with("Unnamed: ")) return true;
    if (!is_one_of(name, "X X.1 index level_0 row #") || size() == 0) return false;
    // pandas counts from 0, and R from 1.
    const double first = number(0) == 0.0 ? 0 : 1;
    for (std::size_t row = 0; row < size(); ++row) {
      if (number(row) != first + static_cast<double>(row)) return false;
    }
    return true;
  }
};

}  // namespace pomp::detail
