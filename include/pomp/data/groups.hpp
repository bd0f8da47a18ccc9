#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <pomp/data/selection.hpp>
#include <pomp/data/times.hpp>
#include <vector>

namespace pomp::detail {

/// The series that a long table holds.
struct Groups {
  /// Takes the columns that tell rows of one time apart, those with most values first, and no more than are needed:
  /// a column of remarks must not cut a series in two. `slot` numbers the time of each row.
  Groups(const TableContents& table, const ColumnList& others, const std::vector<std::size_t>& slot, std::size_t slots)
      : of_row(slot.size()) {
    std::vector<std::size_t> crowd(slots);
    for (const std::size_t k : slot) ++crowd[k];
    const std::size_t most = *std::max_element(crowd.begin(), crowd.end());
    std::vector<Key> candidates;
    for (const TableColumn& column : table.columns) {
      if (most == 1 || contains(others, column) || column.is_row_index()) continue;
      Key key{&column, Levels(column), column.is_text()};
      if (key.levels.labels.size() > 1 && key.levels.labels.size() <= (key.is_text ? 4 : 1) * most)
        candidates.push_back(std::move(key));
    }
    std::stable_sort(candidates.begin(), candidates.end(), [](const Key& a, const Key& b) {
      return std::pair(a.is_text, a.levels.labels.size()) > std::pair(b.is_text, b.levels.labels.size());
    });
    std::size_t distinct = count_of(crossed(of_row, slot));
    for (Key& key : candidates) {
      if (distinct == slot.size()) break;
      std::vector<std::size_t> finer = crossed(of_row, key.levels.of_row);
      const std::size_t more = count_of(crossed(finer, slot));
      if (more == distinct) continue;
      distinct = more, of_row = std::move(finer);
      keys.push_back(std::move(key));
    }
    // A later key may do all that an earlier one did.
    for (std::size_t i = keys.size(); i-- > 0 && keys.size() > 1;) {
      std::vector<std::size_t> without(slot.size());
      for (std::size_t j = 0; j < keys.size(); ++j)
        without = j == i ? without : crossed(without, keys[j].levels.of_row);
      if (count_of(crossed(without, slot)) < distinct) continue;
      of_row = std::move(without);
      keys.erase(keys.begin() + static_cast<std::ptrdiff_t>(i));
    }
    tell_apart = distinct == slot.size();
  }

  std::size_t size() const { return count_of(of_row); }

  struct Key {
    const TableColumn* column;
    Levels levels;
    bool is_text;
  };

  std::vector<std::size_t> of_row;
  std::vector<Key> keys;
  /// Whether no group has two rows of one time.
  bool tell_apart;

 private:
  static std::size_t count_of(const std::vector<std::size_t>& numbers) {
    return *std::max_element(numbers.begin(), numbers.end()) + 1;
  }

  /// Numbers each different pair.
  static std::vector<std::size_t> crossed(const std::vector<std::size_t>& a, const std::vector<std::size_t>& b) {
    std::unordered_map<std::size_t, std::size_t> known;
    std::vector<std::size_t> both(a.size());
    for (std::size_t row = 0; row < a.size(); ++row)
      both[row] = known.try_emplace(a[row] << 32U | b[row], known.size()).first->second;
    return both;
  }
};

/// A warning if one group is the total of the others, which a sum would count twice. `values` are for each row.
inline std::string doubt_total_group(const TableContents& table, const Groups::Key& key,
                                     const std::vector<double>& values, const std::vector<std::size_t>& slot,
                                     std::size_t slots) {
  const auto& [of_row, labels] = key.levels;
  std::vector<double> own(labels.size()), excess(slots);
  double all = 0;
  for (std::size_t row = 0; row < values.size(); ++row) {
    if (!std::isnan(values[row])) own[of_row[row]] += values[row], all += values[row];
  }
  auto suspect = static_cast<std::size_t>(std::max_element(own.begin(), own.end()) - own.begin());
  for (std::size_t row = 0; row < values.size(); ++row) {
    if (!std::isnan(values[row])) excess[slot[row]] += of_row[row] == suspect ? values[row] : -values[row];
  }
  double misfit = 0;
  for (const double each : excess) misfit += std::abs(each);
  if (labels.size() < 3 || !(misfit < 0.02 * all)) {
    const auto is_total = [](const std::string& label) {
      return is_one_of(label, "total totals all overall gesamt insgesamt totale world") ||
             equal_ignoring_case(label, "all ages");
    };
    suspect = static_cast<std::size_t>(std::find_if(labels.begin(), labels.end(), is_total) - labels.begin());
    if (suspect == labels.size()) return {};
  }
  return message(
      "{}: {} in column {} looks like the total of the others, so the sum counts them twice; take it alone with "
      "--where {}, or leave it out with --where {}",
      table.title(), excerpt(labels[suspect]), excerpt(key.column->name),
      shell_word(key.column->name + '=' + labels[suspect]), shell_word(key.column->name + "!=" + labels[suspect]));
}

}  // namespace pomp::detail
