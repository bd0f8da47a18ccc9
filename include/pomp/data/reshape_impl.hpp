#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <pomp/data/gathering.hpp>
#include <pomp/data/intervals.hpp>
#include <pomp/data/reshape_options.hpp>
#include <pomp/data/series.hpp>
#include <string>
#include <utility>
#include <vector>

namespace pomp::detail {

/// The steps of `reshape` that follow the choice of rows, on a long table.
class Reshaper {
 public:
  Reshaper(const TableContents& table, const ReshapeOptions& options, const std::string& sole)
      : table_(table), options_(options), warn_([this](const std::string& text) {
          if (options_.warn) options_.warn(text);
        }) {
    if (!options.negative.empty() && !is_one_of(options.negative, "missing zero"))
      refuse("negative counts become {}, but must become missing or zero", excerpt(options.negative));
    if (options.line_list.empty()) require_data_rows(table);
    if (table.rows() == 0) refuse("{} has no rows of data", table.title());
    for (const auto& [name, column] : options.binding.columns) {
      if (options.line_list.empty()) names_.push_back(name), values_.push_back(&table.at(column));
    }
    time_ = options.line_list.empty() ? find_time_columns(table, values_, options.binding).columns
                                      : chosen_time_columns(table, options.line_list);
    line_ = read_timeline(table, time_, options.binding, true);
    if (!values_.empty() || !options.line_list.empty() || !adds_up()) return;
    values_ = value_columns(table, time_, {options.spread.empty() ? nullptr : &table.at(options.spread)});
    if (values_.empty())
      refuse("{} has no column of values; if each row is a case, count them with --line-list {}", table.title(),
             shell_word(time_.front()->name));
    Names doubts;
    if (!sole.empty()) sole_column(table, values_, time_, sole, doubts);
    for (const std::string& doubt : doubts) warn_(doubt);
    for (const TableColumn* column : values_) names_.push_back(sole.empty() ? column->name : sole);
  }

  Table result() {
    const Window window(options_, line_.dated);
    if (!options_.line_list.empty()) {
      names_ = {"count"};
      return table_of(finished(counted_cases(line_, window, options_, warn_)));
    }
    const std::vector<TimedRow> rows = timed_rows(table_, time_, line_);
    if (std::none_of(rows.begin(), rows.end(), [&](const TimedRow& row) { return window.holds(row.stamp); })) {
      refuse("{} runs from {} to {}, so no row is between --from and --to", table_.title(), when(rows.front().stamp),
             when(rows.back().stamp));
    }
    if (!adds_up()) return table_of(within(rows, window));
    Gatherer gatherer(table_, options_, warn_, time_, line_.dated);
    const Spacing spacing = gatherer.number_times(rows, line_);
    Grid grid = gatherer.gathered(rows, window, values_, names_);
    legend_ = gatherer.legend();
    if (!options_.every.empty()) grid = added_up(grid, spacing, line_.dated, options_, warn_);
    for (std::size_t j = 0; j < grid.columns.size() && options_.cumulative; ++j) {
      for (std::size_t k = 0; k < grid.stamps.size(); ++k) {
        double& change = grid.columns[j][k];
        if (change < 0 && options_.negative.empty()) {
          refuse(
              "{}: the running total of {} falls by {} at {}; say what such a correction becomes, with --negative zero "
              "or --negative missing",
              table_.title(), names_[j], -change, when(grid.stamps[k]));
        }
        change = corrected(change, options_);
      }
    }
    return table_of(finished(grid));
  }

  /// What the reading of the times took for granted, and which group became which variable.
  Names notes() const {
    Names all;
    if (!line_.assumption.empty()) all.push_back(line_.assumption);
    if (!legend_.empty()) all.push_back(message("the groups are {}", comma_list(legend_)));
    return all;
  }

 private:
  bool adds_up() const {
    return options_.cumulative || options_.sum || !(options_.spread + options_.every + options_.negative).empty();
  }
  std::string when(double stamp) const { return stamp_text(stamp, line_.dated); }

  TableColumn time_column(const std::vector<double>& stamps) const {
    if (!line_.dated) return {.name = line_.name, .numbers = stamps};
    TableColumn column{.name = options_.line_list.empty() ? line_.name : "date", .kind = TableColumn::Kind::text};
    for (const double stamp : stamps) column.append(date_text(stamp));
    return column;
  }

  /// The rows as they are, but for dates in one plain form.
  TableContents within(const std::vector<TimedRow>& rows, const Window& window) const {
    std::vector<std::size_t> kept;
    std::vector<double> stamps;
    for (const auto& [stamp, row] : rows) {
      if (window.holds(stamp)) kept.push_back(row), stamps.push_back(stamp);
    }
    TableContents part = frame_of(table_, kept);
    part.time = part.columns.emplace_back(time_column(stamps)).name;
    for (const TableColumn& column : table_.columns) {
      if (!contains(time_, column) && column.name != part.time) part.columns.push_back(rows_of(column, kept));
    }
    return part;
  }

  TableContents finished(const Grid& grid) const {
    TableContents result = frame_of(table_, grid.rows);
    result.time = result.columns.emplace_back(time_column(grid.stamps)).name;
    result.differenced = options_.cumulative || !options_.line_list.empty();
    for (std::size_t j = 0; j < names_.size(); ++j)
      result.columns.push_back({.name = names_[j], .numbers = grid.columns[j]});
    return result;
  }

  const TableContents& table_;
  const ReshapeOptions& options_;
  Warn warn_;
  ColumnList time_, values_;
  Names names_, legend_;
  Timeline line_;
};

[[gnu::cold]] POMP_DRIVER Table reshape_chosen(const Table& table, const ReshapeOptions& options,
                                               const std::string& sole, Names& notes) {
  const bool counts_cases = !options.line_list.empty();
  if (counts_cases &&
      (options.wide || options.cumulative || options.sum || !(options.spread + options.negative).empty()))
    refuse(
        "a line list is counted as it is, so it does not go with --wide, --cumulative, --sum, --spread or --negative");
  const TableContents long_form = options.wide ? melted(contents_of(table)) : TableContents();
  Reshaper reshaper(options.wide ? long_form : contents_of(table), options, sole);
  Table result = reshaper.result();
  notes = reshaper.notes();
  return result;
}

}  // namespace pomp::detail

namespace pomp {

[[gnu::cold]] POMP_DRIVER Table reshape(const Table& table, const ReshapeOptions& options) {
  Table chosen = options.where.empty()
                     ? Table()
                     : detail::table_of(detail::chosen_rows(detail::contents_of(table), options.where));
  if (!options.where.empty() && !detail::needs_times(options)) return chosen;
  detail::Names notes;
  return detail::reshape_chosen(options.where.empty() ? table : chosen, options, "", notes);
}

}  // namespace pomp
