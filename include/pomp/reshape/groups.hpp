// Finds the groups of a long table, such as its towns or ages, each of which is a series.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include <pomp/base/doubt.hpp>
#include <pomp/data/columns.hpp>
#include <pomp/data/table_rows.hpp>
#include <pomp/parallel/stop.hpp>

namespace pomp::detail {

/// Sorts the rows of a table into classes. It has the class of each row, counted from 0.
using RowClasses = std::vector<std::size_t>;

inline std::size_t count_classes(const RowClasses& classes) {
  return *std::max_element(classes.begin(), classes.end()) + 1;
}

/// A class for each different pair of classes.
inline RowClasses crossed(const RowClasses& a, const RowClasses& b) {
  std::unordered_map<std::size_t, std::size_t> known;
  RowClasses both(a.size());
  for (std::size_t row = 0; row < a.size(); ++row) {
    stop_if_asked();
    const std::size_t pair = (a[row] << 32U) | b[row];
    both[row] = known.try_emplace(pair, known.size()).first->second;
  }
  return both;
}

/// A column that may tell groups apart.
struct GroupKey {
  const TableColumn* column;
  Levels levels;
  bool is_text;
};

/// The columns that could name groups: text before numbers, and those with most values first.
inline std::vector<GroupKey> possible_keys(const TableContents& table, const ColumnList& not_keys,
                                           const RowClasses& time_of_row) {
  // Named groups may come and go, so there can be more of them than any one time has rows. Numbers
  // get no such allowance, since those with many values are likely counts.
  constexpr std::size_t allowance_for_text = 4;

  std::vector<std::size_t> rows_at_time(count_classes(time_of_row));
  for (const std::size_t time : time_of_row) ++rows_at_time[time];
  const std::size_t most_rows = *std::max_element(rows_at_time.begin(), rows_at_time.end());
  if (most_rows == 1) return {};

  std::vector<GroupKey> keys;
  for (const TableColumn& column : table.columns) {
    if (contains(not_keys, column) || column.is_row_index()) continue;
    GroupKey key{&column, Levels(column), column.is_text()};
    const std::size_t values = key.levels.labels.size();
    const std::size_t most_values = key.is_text ? allowance_for_text * most_rows : most_rows;
    if (values > 1 && values <= most_values) keys.push_back(std::move(key));
  }
  std::stable_sort(keys.begin(), keys.end(), [](const GroupKey& a, const GroupKey& b) {
    return std::pair(a.is_text, a.levels.labels.size()) >
           std::pair(b.is_text, b.levels.labels.size());
  });
  return keys;
}

/// The series that a long table holds.
struct Groups {
  std::size_t size() const { return count_classes(of_row); }

  RowClasses of_row;
  std::vector<GroupKey> keys{};
  /// Whether no group has two rows of one time.
  bool tell_rows_apart = false;
};

/// Drops each key without which there are still `distinct` pairs of a group and a time, as there
/// are when a later key does all that an earlier one did.
inline void drop_needless_keys(Groups& groups, const RowClasses& time_of_row,
                               std::size_t distinct) {
  std::vector<GroupKey>& keys = groups.keys;
  for (std::size_t i = keys.size(); i-- > 0;) {
    if (keys.size() == 1) return;
    RowClasses without(time_of_row.size());
    for (std::size_t j = 0; j < keys.size(); ++j) {
      if (j != i) without = crossed(without, keys[j].levels.of_row);
    }
    if (count_classes(crossed(without, time_of_row)) < distinct) continue;
    groups.of_row = std::move(without);
    keys.erase(keys.begin() + static_cast<std::ptrdiff_t>(i));
  }
}

/// Takes the columns that tell the rows of one time apart, and no more than are needed, since a
/// column of remarks must not cut a series in two.
inline Groups find_groups(const TableContents& table, const ColumnList& not_keys,
                          const RowClasses& time_of_row) {
  const std::size_t rows = time_of_row.size();
  POMP_ASSERT(rows > 0);
  Groups groups{RowClasses(rows)};
  std::size_t distinct = count_classes(crossed(groups.of_row, time_of_row));
  for (GroupKey& key : possible_keys(table, not_keys, time_of_row)) {
    if (distinct == rows) break;
    RowClasses finer = crossed(groups.of_row, key.levels.of_row);
    const std::size_t distinct_with_key = count_classes(crossed(finer, time_of_row));
    if (distinct_with_key == distinct) continue;
    distinct = distinct_with_key;
    groups.of_row = std::move(finer);
    groups.keys.push_back(std::move(key));
  }
  drop_needless_keys(groups, time_of_row, distinct);
  groups.tell_rows_apart = distinct == rows;
  return groups;
}

/// The level whose count is about the sum of the others' at every time, if there is one.
inline std::optional<std::size_t> total_by_counts(const Levels& levels,
                                                  const std::vector<double>& counts,
                                                  const RowClasses& time_of_row) {
  // A published total may miss the sum of its parts a little. This is a share of all the counts.
  constexpr double tolerance = 0.02;
  // Of two groups that agree, neither need be a total.
  if (levels.labels.size() < 3) return std::nullopt;

  std::vector<double> sums(levels.labels.size());
  double all = 0;
  for (std::size_t row = 0; row < counts.size(); ++row) {
    stop_if_asked();
    if (std::isnan(counts[row])) continue;
    sums[levels.of_row[row]] += counts[row];
    all += counts[row];
  }
  const auto largest =
      static_cast<std::size_t>(std::max_element(sums.begin(), sums.end()) - sums.begin());

  std::vector<double> excess(count_classes(time_of_row));
  for (std::size_t row = 0; row < counts.size(); ++row) {
    stop_if_asked();
    if (std::isnan(counts[row])) continue;
    excess[time_of_row[row]] += levels.of_row[row] == largest ? counts[row] : -counts[row];
  }
  double misfit = 0;
  for (const double each : excess) misfit += std::abs(each);
  if (misfit < tolerance * all) return largest;
  return std::nullopt;
}

/// The first level whose label says that it is a total, if there is one.
inline std::optional<std::size_t> total_by_label(const Levels& levels) {
  for (std::size_t i = 0; i < levels.labels.size(); ++i) {
    const std::string& label = levels.labels[i];
    if (is_one_of(label, "total totals all overall gesamt insgesamt totale world")) return i;
    if (equal_ignoring_case(label, "all ages")) return i;
  }
  return std::nullopt;
}

/// Doubts a group that is the total of the others, which a sum would count twice. `counts` has a
/// value for each row.
inline void doubt_total_group(const TableContents& table, const GroupKey& key,
                              const std::vector<double>& counts, const RowClasses& time_of_row,
                              Doubts& doubts) {
  std::optional<std::size_t> total = total_by_counts(key.levels, counts, time_of_row);
  if (!total) total = total_by_label(key.levels);
  if (!total) return;
  const std::string& column = key.column->name;
  const std::string& label = key.levels.labels[*total];
  const std::string facts = message(
      "{}: {} in column {} looks like the total of the others, so the sum counts them twice",
      table.title(), excerpt(label), excerpt(column));
  const std::string group = message("{}={}", column, label);
  const std::string remedy =
      message("take it alone with {}, or leave it out with {}", setting::where.set_to(group),
              setting::where.set_to(message("{}!={}", column, label)));
  doubts.push_back(Doubt(DoubtKind::total_among_groups, facts, remedy).about(group));
}

}  // namespace pomp::detail
