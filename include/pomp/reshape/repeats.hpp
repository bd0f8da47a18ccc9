// Finds rows that are in a table twice, and so would be counted twice.
#pragma once

#include <algorithm>
#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include <pomp/base/doubt.hpp>
#include <pomp/calendar/timeline.hpp>
#include <pomp/reshape/groups.hpp>

namespace pomp::detail {

/// A row, and a later one that repeats it.
struct Repeat {
  std::size_t first;
  std::size_t second;
};

/// Puts rows in one class if all their cells are alike, apart from row labels.
inline RowClasses classes_of_copies(const TableContents& table) {
  RowClasses classes(table.rows());
  for (const TableColumn& column : table.columns) {
    if (!column.is_row_index()) classes = crossed(classes, Levels(column).of_row);
  }
  return classes;
}

/// Each of the `rows` that is in the class of an earlier one.
inline std::vector<Repeat> repeats_among(const std::vector<TimedRow>& rows,
                                         const RowClasses& classes) {
  std::vector<Repeat> repeats;
  std::unordered_map<std::size_t, std::size_t> first_in_class;
  for (const auto& [stamp, row] : rows) {
    const auto [first, is_new] = first_in_class.try_emplace(classes[row], row);
    if (!is_new) repeats.push_back({first->second, row});
  }
  return repeats;
}

/// Where no column names groups, rows may be alike by chance. So a copy is suspect only at a time
/// that has more rows than most do, or if all times have the same number of rows and all are
/// copies.
inline std::optional<Repeat> suspect_copy(const TableContents& table,
                                          const std::vector<TimedRow>& rows,
                                          const RowClasses& time_of_row) {
  std::unordered_map<std::size_t, std::size_t> rows_at_time;
  for (const auto& [stamp, row] : rows) ++rows_at_time[time_of_row[row]];
  const std::size_t times = rows_at_time.size();
  std::map<std::size_t, std::size_t> times_with;
  for (const auto& [time, count] : rows_at_time) ++times_with[count];
  const auto usual = std::find_if(times_with.begin(), times_with.end(),
                                  [&](const auto& entry) { return 2 * entry.second >= times; });
  if (usual == times_with.end()) return std::nullopt;

  const std::vector<Repeat> copies = repeats_among(rows, classes_of_copies(table));
  const bool all_are_copies = times_with.size() == 1 && copies.size() + times == rows.size();
  for (const Repeat& copy : copies) {
    if (all_are_copies || rows_at_time[time_of_row[copy.first]] > usual->first) return copy;
  }
  return std::nullopt;
}

inline Doubt repeated_row(const TableContents& table, const Repeat& repeat) {
  return {DoubtKind::repeated_rows,
          message("{}: {} repeats {}, and both are counted", table.title(),
                  table.line_of(repeat.second), table.line_of(repeat.first)),
          "remove any that repeat, or add a column that tells them apart"};
}

/// Doubts the first row that is a copy of another, in a table whose rows all have names.
inline void doubt_copied_row(const TableContents& table, Doubts& doubts) {
  std::vector<TimedRow> rows;
  for (std::size_t row = 0; row < table.rows(); ++row) rows.push_back({0, row});
  const std::vector<Repeat> copies = repeats_among(rows, classes_of_copies(table));
  if (!copies.empty()) doubts.push_back(repeated_row(table, copies.front()));
}

}  // namespace pomp::detail
