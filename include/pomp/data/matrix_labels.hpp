// Matches the labels above a matrix with those on its left.
#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <pomp/base/names.hpp>
#include <pomp/io/cell_text.hpp>

namespace pomp::detail {

/// What two spellings of a label have in common. R turns 0-4 in a header into X0.4, and 65+ into
/// X65. with a point.
[[gnu::cold]] inline std::string label_key(std::string_view label) {
  const auto is_letter = [](char c) {
    return (lower_ascii(c) >= 'a' && lower_ascii(c) <= 'z') || static_cast<unsigned char>(c) > 127;
  };
  if (label.size() > 1 && lower_ascii(label[0]) == 'x' && !is_letter(label[1])) {
    label.remove_prefix(1);
  }
  std::string plain(label);
  if (label.ends_with(".0")) plain.resize(plain.size() - 2);
  std::string key;
  for (std::size_t i = 0; i < plain.size(); ++i) {
    const bool is_en_dash = plain.compare(i, 3, "\xE2\x80\x93") == 0;
    if (!is_en_dash && (is_letter(plain[i]) || is_digit(plain[i]))) {
      key += lower_ascii(plain[i]);
    } else if (!key.empty() && key.back() != '.') {
      key += '.';
    }
    if (is_en_dash) i += 2;
  }
  if (key.ends_with('.')) key.pop_back();
  return key;
}

[[gnu::cold]] inline Names label_keys(Names labels) {
  for (std::string& label : labels) label = label_key(label);
  return labels;
}

/// The position of each row's label among those of the columns, if each is there just once.
[[gnu::cold]] inline std::optional<std::vector<std::size_t>> matched_labels(const Names& rows,
                                                                            const Names& columns) {
  std::vector<std::size_t> positions;
  for (const std::string& label : rows) {
    const auto found = std::find(columns.begin(), columns.end(), label);
    if (found == columns.end() || std::count(rows.begin(), rows.end(), label) > 1) {
      return std::nullopt;
    }
    positions.push_back(static_cast<std::size_t>(found - columns.begin()));
  }
  return positions;
}

/// Whether the labels only number the rows, from 0 as pandas does or from 1 as R does.
[[gnu::cold]] inline bool only_number_rows(const Names& labels) {
  const std::size_t first = labels.front() == "0" ? 0 : 1;
  for (std::size_t i = 0; i < labels.size(); ++i) {
    if (labels[i] != message("{}", first + i)) return false;
  }
  return true;
}

/// A row whose label is like that of a column, and more so than that of the column's own row.
[[gnu::cold]] inline std::optional<std::size_t> likelier_row(const Names& rows,
                                                             std::string_view column,
                                                             std::size_t own_row) {
  column = column.substr(0, longest_compared_name);
  const auto label = [&](std::size_t i) {
    return std::string_view(rows[i]).substr(0, longest_compared_name);
  };
  const std::size_t own = edit_distance(column, label(own_row));
  for (std::size_t i = 0; own > 0 && i < rows.size(); ++i) {
    const std::size_t distance = edit_distance(column, label(i));
    // Up to one letter in three may be wrong, or one label may extend the other.
    const bool is_like = 3 * distance <= std::max(column.size(), label(i).size()) ||
                         column.ends_with('.' + rows[i]) || column.starts_with(rows[i] + '.');
    if (is_like && distance < own) return i;
  }
  return std::nullopt;
}

/// The column that goes with each row. Labels that have nothing to do with each other leave the
/// order as it is. Refuses those that match only in part, and in another order.
[[gnu::cold]] inline std::vector<std::size_t> order_of_columns(const Names& rows,
                                                               const Names& columns,
                                                               std::string_view source) {
  if (const auto exact = matched_labels(rows, columns)) return *exact;
  const Names row_keys = label_keys(rows);
  const Names column_keys = label_keys(columns);
  if (const auto alike = matched_labels(row_keys, column_keys)) return *alike;

  std::vector<std::size_t> as_they_are(rows.size());
  std::iota(as_they_are.begin(), as_they_are.end(), std::size_t{0});
  if (only_number_rows(rows)) return as_they_are;
  for (std::size_t j = 0; j < columns.size(); ++j) {
    const auto row = likelier_row(row_keys, column_keys[j], j);
    if (!row) continue;
    refuse(
        "{}: column {} seems to go with row {}, but is in the place of {}, and not all labels "
        "match; spell those above as those on the left",
        source, excerpt(columns[j]), excerpt(rows[*row]), excerpt(rows[j]));
  }
  return as_they_are;
}

}  // namespace pomp::detail
