#pragma once

#include <algorithm>
#include <cstddef>
#include <pomp/data/groups.hpp>
#include <pomp/data/intervals.hpp>
#include <pomp/data/series.hpp>
#include <unordered_map>
#include <utility>
#include <vector>

namespace pomp::detail {

inline double corrected(double value, const ReshapeOptions& options) {
  return !(value < 0) ? value : is_one_of(options.negative, "zero") ? 0 : missing_value;
}

/// Brings the groups of a long table onto one grid of times.
class Gatherer {
 public:
  Gatherer(const TableContents& table, const ReshapeOptions& options, const Warn& warn, const ColumnList& time,
           bool dated)
      : table_(table), options_(options), warn_(warn), time_(time), dated_(dated) {}

  Spacing number_times(const std::vector<TimedRow>& rows, const Timeline& line) {
    for (std::size_t i = 0; i < rows.size(); ++i) {
      if (i == 0 || rows[i].stamp > rows[i - 1].stamp)
        times_.push_back(rows[i]);
      else if (!options_.sum && options_.spread.empty())
        refuse_repeat(table_, time_, rows[i - 1].row, rows[i].row);
    }
    const Spacing spacing(times_, line, 1);
    if (fills_gaps(options_.binding)) times_ = with_skipped_rows(table_, times_, spacing);
    slot_.resize(rows.size());
    std::size_t k = 0;
    for (const auto& [stamp, row] : rows) {
      while (times_[k].stamp < stamp) ++k;
      slot_[row] = k;
    }
    return spacing;
  }

  /// `names` are those of the `values`, and become those of the grid's columns.
  Grid gathered(const std::vector<TimedRow>& rows, const Window& window, const ColumnList& values, Names& names) {
    ColumnList others = time_;
    if (!options_.binding.columns.empty() || values.size() == 1)
      others.insert(others.end(), values.begin(), values.end());
    const Groups groups(table_, others, slot_, times_.size());
    if (options_.cumulative && !groups.tell_apart)
      refuse(
          "{}: no columns tell the rows of one time apart, so their running totals cannot be followed; remove the rows "
          "that repeat",
          table_.title());
    const std::vector<std::size_t> target = spread_targets();
    std::unordered_map<std::size_t, std::size_t> taken;
    for (std::size_t row = 0; row < rows.size() && !options_.sum; ++row) {
      const auto [other, is_new] = taken.try_emplace(target[row] * times_.size() + slot_[row], row);
      if (!is_new) refuse_repeat(table_, time_, other->second, row);
    }
    const std::vector<std::vector<int>> short_of = shortfalls(rows, groups, target);
    Grid grid;
    std::vector<std::size_t> kept;
    bool doubted = !options_.binding.gaps.empty();
    for (std::size_t k = 0; k < times_.size(); ++k) {
      if (!window.holds(times_[k].stamp)) continue;
      kept.push_back(k);
      grid.stamps.push_back(times_[k].stamp);
      grid.rows.push_back(times_[k].row != TimedRow::absent ? times_[k].row : 0);
      if (doubted || std::none_of(short_of.begin(), short_of.end(), [&](const auto& each) { return each[k] == 1; }))
        continue;
      doubted = true;
      warn_(
          message("{}: some groups have no row at {}, and add nothing to the sum; if that is right, say so with --gaps "
                  "span, and if not, give --gaps missing",
                  table_.title(), stamp_text(times_[k].stamp, dated_)));
    }
    const int unknown = fills_gaps(options_.binding) ? 1 : 2;
    Names made;
    for (std::size_t j = 0; j < values.size(); ++j) {
      const std::vector<double> counts = new_counts(*values[j], rows, window, groups);
      if (j == 0 && options_.sum) doubt_totals(groups, counts);
      std::vector<std::vector<double>> sums(short_of.size(), std::vector<double>(times_.size()));
      for (std::size_t row = 0; row < counts.size(); ++row) sums[target[row]][slot_[row]] += counts[row];
      for (std::size_t i = 0; i < sums.size(); ++i) {
        made.push_back(options_.spread.empty() ? names[j] : message("{}_{}", names[j], i + 1));
        grid.columns.emplace_back();
        for (const std::size_t k : kept)
          grid.columns.back().push_back(short_of[i][k] >= unknown ? missing_value : sums[i][k]);
      }
    }
    names = made;
    return grid;
  }

  /// Which group became which element of an array.
  const Names& legend() const { return legend_; }

 private:
  /// Which variable each row goes to.
  std::vector<std::size_t> spread_targets() {
    if (options_.spread.empty()) return std::vector<std::size_t>(table_.rows());
    const TableColumn& column = table_.at(options_.spread);
    Levels levels(column);
    if (levels.labels.size() > 1000)
      refuse("--spread: {} has {} groups; choose among them with --where", excerpt(column.name), levels.labels.size());
    std::vector<std::size_t> order;
    const auto add = [&](auto wanted) {
      for (std::size_t i = 0; i < levels.labels.size(); ++i) {
        if (wanted(levels.labels[i]) && std::count(order.begin(), order.end(), i) == 0) order.push_back(i);
      }
    };
    for (const auto& condition : options_.where) {
      if (table_.find(condition.first) == &column)
        add([&](const std::string& label) { return is_same_value(label, condition.second); });
    }
    add([](const std::string& /*label*/) { return true; });
    std::vector<std::size_t> place(order.size());
    for (std::size_t i = 0; i < order.size(); ++i)
      place[order[i]] = i, legend_.push_back(message("{} for {}", i + 1, excerpt(levels.labels[order[i]])));
    for (std::size_t& level : levels.of_row) level = place[level];
    return levels.of_row;
  }

  /// A number for each row in the window: its own, or its change since the last row of its group.
  std::vector<double> new_counts(const TableColumn& column, const std::vector<TimedRow>& rows, const Window& window,
                                 const Groups& groups) const {
    std::vector<double> counts(rows.size(), missing_value), totals(groups.size());
    std::vector<std::size_t> last_slot(groups.size(), TimedRow::absent);
    const bool spans = !fills_gaps(options_.binding) && options_.spread.empty();
    for (const auto& [stamp, row] : rows) {
      if (!options_.cumulative && !window.holds(stamp)) continue;
      const double value = read_observation(table_, column, row, false);
      if (value < 0 && options_.negative.empty() && (options_.cumulative || options_.sum || !options_.every.empty()))
        table_.refuse_cell(column, row,
                           "is negative, and would go into a sum; for a correction or a code, give --negative zero or "
                           "--negative missing");
      counts[row] = options_.negative.empty() ? value : corrected(value, options_);
      if (!options_.cumulative) continue;
      const std::size_t group = groups.of_row[row];
      const bool follows = spans || last_slot[group] == TimedRow::absent || last_slot[group] + 1 == slot_[row];
      const double before = std::exchange(totals[group], counts[row]);
      counts[row] = follows && window.holds(stamp) ? counts[row] - before : missing_value;
      last_slot[group] = slot_[row];
    }
    return counts;
  }

  /// Whether each variable has all its groups at each time, some (1), or none (2). Running totals owe no row before
  /// their first.
  std::vector<std::vector<int>> shortfalls(const std::vector<TimedRow>& rows, const Groups& groups,
                                           const std::vector<std::size_t>& target) const {
    const std::size_t targets = std::max<std::size_t>(legend_.size(), 1);
    std::vector<std::vector<int>> present(targets, std::vector<int>(times_.size())), starts = present;
    std::unordered_map<std::size_t, bool> seen;
    for (const auto& [stamp, row] : rows) {
      ++present[target[row]][slot_[row]];
      if (seen.try_emplace(groups.of_row[row] * targets + target[row]).second)
        ++starts[target[row]][options_.cumulative ? slot_[row] : 0];
    }
    for (std::size_t i = 0; i < targets; ++i) {
      int owed = 0;
      for (std::size_t k = 0; k < times_.size(); ++k) {
        owed += starts[i][k];
        present[i][k] = present[i][k] >= owed ? 0 : present[i][k] == 0 ? 2 : 1;
      }
    }
    return present;
  }

  void doubt_totals(const Groups& groups, const std::vector<double>& counts) const {
    for (const Groups::Key& key : groups.keys) {
      if (!options_.spread.empty() && key.column == &table_.at(options_.spread)) continue;
      const std::string doubt = doubt_total_group(table_, key, counts, slot_, times_.size());
      if (!doubt.empty()) warn_(doubt);
    }
    if (!groups.tell_apart && !groups.keys.empty())
      warn_(message("{}: some rows have the same time and the same group, and are all added; remove any that repeat",
                    table_.title()));
  }

  const TableContents& table_;
  const ReshapeOptions& options_;
  const Warn& warn_;
  const ColumnList& time_;
  bool dated_;
  Names legend_;
  /// The different times, and the place of each row among them.
  std::vector<TimedRow> times_;
  std::vector<std::size_t> slot_;
};

}  // namespace pomp::detail
