// Splitting the text of a CSV file into rows and cells, with its quotes and comments.
#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include <pomp/io/cell_text.hpp>

namespace pomp::detail {

/// Limits that stop a file of the wrong kind early. The messages of RecordReader spell them out.
inline constexpr std::size_t max_line_bytes = std::size_t{1} << 20;
inline constexpr std::size_t max_columns = 16384;  // As many as a sheet of Excel has.

/// A place in a text, and the number of its line.
struct TextPosition {
  std::size_t offset = 0;
  std::size_t line = 1;
};

/// Splits text into rows of trimmed cells, passing over comments and empty rows. A space as the
/// separator stands for any run of spaces and tabs.
class RecordReader {
 public:
  RecordReader(std::string_view text, char separator, TextPosition from = {})
      : text_(text), separator_(separator), here_(from) {}

  /// Moves to the next row. False at the end of the text, or at a problem().
  [[gnu::cold]] bool next() {
    comment_ = {};
    is_comment_ = false;
    while (here_.offset < text_.size() && problem_.empty()) {
      start_ = here_;
      if (at_comment()) {
        comment_ = {text_.find_first_not_of(' ', here_.offset) + 1, here_.line};
        while (!at_line_end()) ++here_.offset;
        pass_line_end();
        is_comment_ = stops_at_comments_;
        if (is_comment_) return true;
        continue;
      }
      read_cells();
      pass_line_end();
      if (filled_ > 0) return problem_.empty();
    }
    return false;
  }

  /// From now on next() also stops at a comment, which has no cells of its own.
  void stop_at_comments() { stops_at_comments_ = true; }
  bool is_comment() const { return is_comment_; }
  /// This comment, read as if it were a row.
  [[gnu::cold]] RecordReader as_row() const {
    RecordReader row(text_.substr(0, text_.find_first_of("\r\n", start_.offset)), separator_,
                     start_);
    row.start_ = start_;
    row.read_cells();
    return row;
  }

  /// The number of cells in this row.
  std::size_t size() const { return size_; }
  /// The number of cells up to the last that is not empty.
  std::size_t filled() const { return filled_; }
  /// The number of cells that were in quotes.
  std::size_t quoted() const { return quoted_; }
  bool starts_quoted() const { return starts_quoted_; }
  std::string_view operator[](std::size_t i) const { return trim(cells_[i]); }
  /// Where this row starts.
  TextPosition start() const { return start_; }
  /// Just after the '#' of the comment above this row; offset 0 if there is none.
  TextPosition comment() const { return comment_; }
  /// What is wrong with this row, as the rest of a sentence about its line; otherwise empty.
  std::string_view problem() const { return problem_; }

 private:
  /// The byte here. Past the last it is a line end, so that every scan stops there.
  char peek() const { return here_.offset < text_.size() ? text_[here_.offset] : '\n'; }
  bool at_line_end() const { return peek() == '\n' || peek() == '\r'; }
  bool at_separator() const {
    return peek() == separator_ || (separator_ == ' ' && peek() == '\t');
  }

  void pass_line_end() {
    const bool after_return = peek() == '\r';
    ++here_.offset;
    ++here_.line;
    if (after_return && peek() == '\n') ++here_.offset;
  }

  void pass_padding() {
    while (peek() == ' ' || (peek() == '\t' && separator_ != '\t')) ++here_.offset;
  }

  /// Whether this line starts with # or a fence of Markdown. But a row may start with a
  /// spreadsheet's error, such as #N/A, and a header with a column named #.
  [[gnu::cold]] bool at_comment() const {
    std::string_view rest = text_.substr(here_.offset);
    while (consume(rest, " ")) continue;
    if (rest.starts_with("```")) return true;
    if (!consume(rest, "#")) return false;
    const std::string_view word = rest.substr(0, rest.find_first_of(",;|\t\r\n "));
    if (word.empty()) return separator_ == ' ' || !rest.starts_with(separator_);
    return !is_one_of(word, "N/A NA DIV/0! VALUE! REF! NUM! NAME? NULL!");
  }

  /// Reads up to the next separator or line end, as one more cell of the row.
  [[gnu::cold]] void read_cell() {
    if (size_ == cells_.size()) cells_.emplace_back();
    std::string& cell = cells_[size_];
    cell.clear();
    if (size_ == 0) starts_quoted_ = peek() == '"';
    ++size_;
    if (peek() == '"') read_quoted(cell);
    const std::size_t begin = std::min(here_.offset, text_.size());
    while (!at_separator() && !at_line_end()) ++here_.offset;
    cell += text_.substr(begin, here_.offset - begin);
    if (!trim(cell).empty()) filled_ = size_;
  }

  [[gnu::cold]] void read_cells() {
    size_ = 0;
    filled_ = 0;
    quoted_ = 0;
    while (true) {
      pass_padding();
      if (separator_ == ' ' && at_line_end()) break;
      read_cell();
      if (size_ > max_columns) {
        problem_ = "has over 16384 columns, the limit; give each time a row, not a column";
      }
      if (at_line_end() || !problem_.empty()) break;
      ++here_.offset;  // Past the separator.
    }
    if (problem_.empty() && here_.offset - start_.offset > max_line_bytes) {
      problem_ = "is longer than 1 MiB, the limit; keep only the columns that the model needs";
    }
  }

  /// Reads from an opening quote to just past the closing one. Two quotes stand for one.
  [[gnu::cold]] void read_quoted(std::string& cell) {
    const std::size_t first_line = here_.line;
    ++quoted_;
    ++here_.offset;
    while (here_.offset < text_.size()) {
      if (at_line_end()) {
        pass_line_end();
        cell += '\n';
        continue;
      }
      const char c = text_[here_.offset];
      ++here_.offset;
      if (c == '"' && peek() != '"') {
        // Text after a quote that closes on a later line is the sign of two stray quotes that
        // swallowed rows.
        if (here_.line == first_line || at_separator() || at_line_end() || peek() == ' ') return;
        break;
      }
      if (c == '"') ++here_.offset;
      cell += c;
    }
    problem_ = "opens a quote that is not closed";
  }

  std::string_view text_;
  char separator_;
  TextPosition here_;
  TextPosition start_;
  TextPosition comment_;
  std::vector<std::string> cells_;  // Kept between rows for their capacity.
  std::size_t size_ = 0;
  std::size_t filled_ = 0;
  std::size_t quoted_ = 0;
  bool starts_quoted_ = false;
  bool stops_at_comments_ = false;
  bool is_comment_ = false;
  std::string_view problem_;
};

}  // namespace pomp::detail
