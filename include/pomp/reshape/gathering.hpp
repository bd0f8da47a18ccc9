// Brings the groups of a long table onto one grid of times: takes the differences of running
// totals, adds groups up, or spreads them over the elements of an array.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <string>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include <pomp/base/doubt.hpp>
#include <pomp/calendar/spacing.hpp>
#include <pomp/data/observations.hpp>
#include <pomp/data/row_order.hpp>
#include <pomp/parallel/stop.hpp>
#include <pomp/reshape/grid.hpp>
#include <pomp/reshape/groups.hpp>
#include <pomp/reshape/repeats.hpp>
#include <pomp/reshape/reshape_options.hpp>
#include <pomp/reshape/sparse_columns.hpp>
#include <pomp/reshape/spread.hpp>
#include <pomp/reshape/window.hpp>

namespace pomp::detail {

/// A count, or in place of a negative one what the options make of it.
inline double corrected(double value, const ReshapeOptions& options) {
  if (!(value < 0)) return value;
  return is_one_of(options.negative, "zero") ? 0 : missing_value;
}

/// Makes a grid from the rows of a long table. It keeps references to what it is given.
class Gatherer {
 public:
  /// `rows` are all those of the table, in order of time.
  Gatherer(const TableContents& table, const ColumnList& time, const Timeline& line,
           const std::vector<TimedRow>& rows, const Window& window, const ReshapeOptions& options,
           Doubts& doubts)
      : table_(table),
        time_(time),
        rows_(rows),
        window_(window),
        options_(options),
        doubts_(doubts),
        dated_(line.dated),
        times_(distinct_times()),
        spacing_(times_, line, 1) {
    if (fills_gaps(options.binding)) times_ = with_skipped_rows(times_, spacing_, table.title());
    time_of_row_.resize(rows.size());
    std::size_t k = 0;
    for (const auto& [stamp, row] : rows) {
      stop_if_asked();
      while (times_[k].stamp < stamp) ++k;
      time_of_row_[row] = k;
    }
  }

  /// The new counts at each time in the window. `names` has one for each of the `values`.
  Grid gather(const ColumnList& values, const Names& names) {
    POMP_ASSERT(values.size() == names.size());
    groups_ = groups_apart_from(values);
    spread_ = find_spread(table_, options_);
    if (!options_.sum) refuse_shared_cells();
    find_coverage();
    if (options_.binding.gaps.empty()) doubt_missing_groups();

    Grid grid;
    for (const auto& [stamp, row] : times_) {
      if (!window_.holds(stamp)) continue;
      grid.stamps.push_back(stamp);
      grid.rows.push_back(row != TimedRow::absent ? row : 0);
    }
    for (std::size_t j = 0; j < values.size(); ++j) {
      const std::vector<double> read = read_values(*values[j]);
      const std::vector<Reporting> reporting = reporting_of(names[j], read);
      const std::vector<double> counts =
          options_.cumulative ? differences(*values[j], read, reporting) : read;
      if (j == 0 && options_.sum) doubt_double_counting(counts);
      append_sums(grid, names[j], counts);
      append_origins(grid, *values[j], read, reporting);
    }
    return grid;
  }

  const Spacing& spacing() const { return spacing_; }
  /// Which group became which element of an array, once they are gathered.
  const Names& legend() const { return spread_.legend; }

 private:
  /// How many of the groups that an element expects at some time have a row there.
  enum class Coverage : char { all, some, none };

  /// The first row of each time. Refuses a second, unless rows are to be added up or spread.
  std::vector<TimedRow> distinct_times() const {
    std::vector<TimedRow> times;
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      if (i == 0 || rows_[i].stamp > rows_[i - 1].stamp) {
        times.push_back(rows_[i]);
      } else if (!options_.sum && options_.spread.empty()) {
        refuse_repeat(table_, time_, rows_[i - 1].row, rows_[i].row);
      }
    }
    return times;
  }

  Groups groups_apart_from(const ColumnList& values) const {
    ColumnList not_keys = time_;
    // If every column of numbers was taken for values, one of them may yet be the groups' code.
    const bool values_are_certain = !options_.binding.columns.empty() || values.size() == 1;
    if (values_are_certain) not_keys.insert(not_keys.end(), values.begin(), values.end());
    Groups groups = find_groups(table_, not_keys, time_of_row_);
    if (options_.cumulative && !groups.tell_rows_apart) {
      refuse(
          "{}: no columns tell the rows of one time apart, so their running totals cannot be "
          "followed; remove the rows that repeat",
          table_.title());
    }
    return groups;
  }

  /// Refuses two rows that go to one element at one time.
  void refuse_shared_cells() const {
    std::unordered_map<std::size_t, std::size_t> row_in_cell;
    for (std::size_t row = 0; row < rows_.size(); ++row) {
      stop_if_asked();
      const std::size_t cell = spread_.element_of_row[row] * times_.size() + time_of_row_[row];
      const auto [earlier, is_new] = row_in_cell.try_emplace(cell, row);
      if (!is_new) refuse_repeat(table_, time_, earlier->second, row);
    }
  }

  /// A group is expected at every time, or if it has running totals, from its first row on.
  void find_coverage() {
    const std::size_t elements = spread_.size();
    std::vector<std::vector<int>> present(elements, std::vector<int>(times_.size()));
    std::vector<std::vector<int>> joining = present;
    std::unordered_set<std::size_t> seen;
    for (const auto& [stamp, row] : rows_) {
      stop_if_asked();
      const std::size_t element = spread_.element_of_row[row];
      const std::size_t k = time_of_row_[row];
      ++present[element][k];
      const bool is_first = seen.insert(groups_.of_row[row] * elements + element).second;
      if (is_first) ++joining[element][options_.cumulative ? k : 0];
    }

    coverage_.assign(elements, std::vector<Coverage>(times_.size(), Coverage::all));
    for (std::size_t element = 0; element < elements; ++element) {
      stop_if_asked();
      int expected = 0;
      for (std::size_t k = 0; k < times_.size(); ++k) {
        expected += joining[element][k];
        if (present[element][k] >= expected) continue;
        coverage_[element][k] = present[element][k] == 0 ? Coverage::none : Coverage::some;
      }
    }
  }

  /// Doubts the first sum in the window that lacks some of its groups.
  void doubt_missing_groups() const {
    for (std::size_t k = 0; k < times_.size(); ++k) {
      if (!window_.holds(times_[k].stamp)) continue;
      for (const std::vector<Coverage>& of_element : coverage_) {
        if (of_element[k] != Coverage::some) continue;
        doubts_.emplace_back(
            DoubtKind::missing_groups,
            message("{}: some groups have no row at {}, and add nothing to the sum", table_.title(),
                    stamp_text(times_[k].stamp, dated_)),
            remedy_for_gaps("if that is right"));
        return;
      }
    }
  }

  /// A cell's number, corrected if it is negative and the options say how.
  double value_at(const TableColumn& column, std::size_t row) const {
    const double value = read_observation(table_, column, row, false);
    if (!options_.negative.empty()) return corrected(value, options_);
    if (value < 0 && (options_.cumulative || options_.sum || !options_.every.empty())) {
      table_.refuse_cell(
          column, row,
          message("is negative, and would go into a sum; for a correction or a code, give {}",
                  choices_for_negative()));
    }
    return value;
  }

  /// The value in each row. Outside the window, only running totals are read.
  std::vector<double> read_values(const TableColumn& column) const {
    std::vector<double> values(rows_.size(), missing_value);
    for (const auto& [stamp, row] : rows_) {
      stop_if_asked();
      if (options_.cumulative || window_.holds(stamp)) values[row] = value_at(column, row);
    }
    return values;
  }

  std::string element_name(const std::string& name, std::size_t element) const {
    return options_.spread.empty() ? name : message("{}_{}", name, element + 1);
  }

  /// When each element of the variable `name` is reported.
  std::vector<Reporting> reporting_of(const std::string& name,
                                      const std::vector<double>& values) const {
    std::vector<double> least_gap(spread_.size(), std::numeric_limits<double>::infinity());
    std::vector<double> last_report(groups_.size(), missing_value);
    for (const auto& [stamp, row] : rows_) {
      stop_if_asked();
      if (std::isnan(values[row])) continue;
      double& last = last_report[groups_.of_row[row]];
      double& least = least_gap[spread_.element_of_row[row]];
      if (stamp > last) least = std::min(least, stamp - last);
      last = stamp;
    }
    std::vector<Reporting> all;
    for (std::size_t i = 0; i < least_gap.size(); ++i) {
      all.push_back(
          find_reporting(element_name(name, i), least_gap[i], spacing_, dated_, options_));
    }
    return all;
  }

  /// The change in each row's running total since the last row of its group, or for a reporting
  /// stream since its last report. It is missing for a row outside the window. A dash that
  /// stands for zero means no new cases.
  std::vector<double> differences(const TableColumn& column, const std::vector<double>& totals,
                                  const std::vector<Reporting>& reporting) const {
    // Where a skipped row shows as missing, the next change cannot be put down to one interval.
    const bool spans_gaps = !fills_gaps(options_.binding) && options_.spread.empty();
    std::vector<double> changes(rows_.size(), missing_value);
    std::vector<double> last_total(groups_.size());
    std::vector<std::size_t> last_time(groups_.size(), TimedRow::absent);
    std::vector<double> first_stamp(groups_.size(), missing_value);
    for (const auto& [stamp, row] : rows_) {
      stop_if_asked();
      const std::size_t group = groups_.of_row[row];
      const std::size_t last = last_time[group];
      const Reporting& reports = reporting[spread_.element_of_row[row]];
      if (std::isnan(first_stamp[group])) first_stamp[group] = stamp;
      bool follows_on = spans_gaps || last == TimedRow::absent || last + 1 == time_of_row_[row];
      if (reports.cadence > 0) {
        if (std::isnan(totals[row])) continue;
        follows_on = last == TimedRow::absent ? reports.is_first(stamp - first_stamp[group])
                                              : reports.is_next(stamp - times_[last].stamp);
      }
      const bool stands_still = totals[row] == 0 && !column.number(row);
      const double total = stands_still ? last_total[group] : totals[row];
      if (follows_on && window_.holds(stamp)) changes[row] = total - last_total[group];
      last_total[group] = total;
      last_time[group] = time_of_row_[row];
    }
    return changes;
  }

  void doubt_double_counting(const std::vector<double>& counts) const {
    for (const GroupKey& key : groups_.keys) {
      const bool is_spread = !options_.spread.empty() && key.column == &table_.at(options_.spread);
      if (!is_spread) doubt_total_group(table_, key, counts, time_of_row_, doubts_);
    }
    if (!groups_.tell_rows_apart) doubt_repeats();
  }

  void doubt_repeats() const {
    std::vector<TimedRow> kept;
    for (const TimedRow& row : rows_) {
      if (window_.holds(row.stamp)) kept.push_back(row);
    }
    if (groups_.keys.empty()) {
      const auto copy = suspect_copy(table_, kept, time_of_row_);
      if (copy) doubts_.push_back(repeated_row(table_, *copy));
      return;
    }
    const std::vector<Repeat> repeats = repeats_among(kept, crossed(groups_.of_row, time_of_row_));
    if (repeats.empty()) return;
    doubts_.emplace_back(
        DoubtKind::repeated_rows,
        message("{}: some rows have the same time and the same group, and are all added",
                table_.title()),
        "remove any that repeat",
        message("The first are {} and {}", table_.line_of(repeats.front().first),
                table_.line_of(repeats.front().second)));
  }

  /// Tells the grid where the columns that were made from these values come from.
  void append_origins(Grid& grid, const TableColumn& source, const std::vector<double>& values,
                      const std::vector<Reporting>& reporting) const {
    std::vector<std::vector<int>> counts(spread_.size(), std::vector<int>(times_.size()));
    for (std::size_t row = 0; row < values.size(); ++row) {
      stop_if_asked();
      if (!std::isnan(values[row])) ++counts[spread_.element_of_row[row]][time_of_row_[row]];
    }
    for (std::size_t element = 0; element < counts.size(); ++element) {
      stop_if_asked();
      ColumnOrigin origin{&source, reporting[element].cadence};
      for (std::size_t k = 0; k < times_.size(); ++k) {
        if (window_.holds(times_[k].stamp)) origin.values.push_back(counts[element][k]);
      }
      grid.origins.push_back(std::move(origin));
    }
  }

  /// Gives the grid a column for each element of the variable `name`.
  void append_sums(Grid& grid, const std::string& name, const std::vector<double>& counts) const {
    std::vector<std::vector<double>> sums(spread_.size(), std::vector<double>(times_.size()));
    for (std::size_t row = 0; row < counts.size(); ++row) {
      stop_if_asked();
      sums[spread_.element_of_row[row]][time_of_row_[row]] += counts[row];
    }
    const bool needs_all_groups = fills_gaps(options_.binding);
    for (std::size_t element = 0; element < sums.size(); ++element) {
      stop_if_asked();
      grid.names.push_back(element_name(name, element));
      std::vector<double>& column = grid.columns.emplace_back();
      for (std::size_t k = 0; k < times_.size(); ++k) {
        if (!window_.holds(times_[k].stamp)) continue;
        const Coverage coverage = coverage_[element][k];
        const bool is_known =
            needs_all_groups ? coverage == Coverage::all : coverage != Coverage::none;
        column.push_back(is_known ? sums[element][k] : missing_value);
      }
    }
  }

  const TableContents& table_;
  const ColumnList& time_;
  const std::vector<TimedRow>& rows_;
  const Window& window_;
  const ReshapeOptions& options_;
  Doubts& doubts_;
  bool dated_;

  /// The different times, with those that are skipped if they are to be missing.
  std::vector<TimedRow> times_;
  Spacing spacing_;
  /// The position of each row among those times.
  RowClasses time_of_row_;

  Groups groups_{};
  Spread spread_{};
  /// Elements by times.
  std::vector<std::vector<Coverage>> coverage_;
};

}  // namespace pomp::detail
