// Tells a row whose label starts with #, such as that of ward #1, from a comment.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include <pomp/base/doubt.hpp>
#include <pomp/data/csv_layout.hpp>
#include <pomp/data/table_contents.hpp>

namespace pomp::detail {

/// Judges the comments below a header.
class CommentedRows {
 public:
  /// `first_cell` is that of the first row which is no comment, or is empty if there is none.
  explicit CommentedRows(std::string_view first_cell) : has_labels_(!is_value(first_cell)) {}

  /// Whether a comment has a cell for each of `width` columns, a value among them, and no space
  /// after its #.
  [[gnu::cold]] static bool looks_like_data(const RecordReader& row, std::size_t width) {
    if (!row.problem().empty() || row.size() < width || row.filled() > width) return false;
    const std::string_view label = row[0];
    const bool is_tight = label.size() > 1 && label[0] == '#' && label[1] != ' ' && label[1] != '#';
    return is_tight && shape_of(row).values > 0;
  }

  /// A number after the # is a label, if the column holds labels and not times.
  [[gnu::cold]] bool is_data(const TableContents& table, const RecordReader& row) const {
    const std::string_view rest = row[0].substr(1);
    return has_labels_ && is_number(rest) && !names_times(table.columns.front().name);
  }

  /// Notes a line that looks like data, but is left out.
  [[gnu::cold]] void pass_over(const TableContents& table, const RecordReader& row) {
    const std::string_view rest = row[0].substr(1);
    const bool is_time =
        names_times(table.columns.front().name) || is_date(rest) || parse_period(rest);
    if (is_time || passed_.size() == most_examined) return;
    passed_.push_back({std::string(rest), row.start().line});
  }

  /// Doubts the first such line whose label no other row has. One that repeats a label of the table
  /// was plainly made a comment on purpose.
  [[gnu::cold]] void doubt(TableContents& table) const {
    for (const auto& [label, line] : passed_) {
      if (has_label(table.columns.front(), label)) continue;
      table.doubts.emplace_back(
          DoubtKind::commented_rows,
          message("{}, line {} looks like a row of data, but starts with {} and is left out",
                  table.source, line, excerpt('#' + label)),
          "to read such rows, put their first cell in double quotes, and if they are comments, put "
          "a space after the #");
      return;
    }
  }

 private:
  /// Each costs a pass over the table.
  static constexpr std::size_t most_examined = 100;

  struct Passed {
    std::string label;
    std::size_t line;
  };

  static bool names_times(std::string_view name) {
    return is_time_name(name) || names_weeks(name) || names_months(name) || names_years(name);
  }

  static bool has_label(const TableColumn& column, std::string_view label) {
    if (label.size() > 1 && label.starts_with('"')) label = label.substr(1, label.size() - 2);
    for (std::size_t row = 0; row < column.size(); ++row) {
      if (column.cell(row) == label) return true;
    }
    return false;
  }

  bool has_labels_;
  std::vector<Passed> passed_;
};

}  // namespace pomp::detail
