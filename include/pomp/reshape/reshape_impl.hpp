// Runs the steps of pomp::reshape in their order. docs/surveillance.md describes each.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

#include <pomp/base/doubt.hpp>
#include <pomp/data/observations.hpp>
#include <pomp/data/table_rows.hpp>
#include <pomp/reshape/gathering.hpp>
#include <pomp/reshape/grid.hpp>
#include <pomp/reshape/intervals.hpp>
#include <pomp/reshape/line_list.hpp>
#include <pomp/reshape/reshape_options.hpp>
#include <pomp/reshape/selection.hpp>
#include <pomp/reshape/versions.hpp>
#include <pomp/reshape/wide.hpp>
#include <pomp/reshape/window.hpp>

namespace pomp::detail {

/// The steps of `reshape` that follow the choice of rows, on a long table. It keeps references to
/// what it is given.
class Reshaper {
 public:
  Reshaper(const TableContents& table, const ReshapeOptions& options, const std::string& sole,
           Doubts& doubts)
      : table_(table), options_(options), doubts_(doubts) {
    if (!options.negative.empty() && !is_one_of(options.negative, "missing zero")) {
      refuse("negative counts become {}, but must become missing or zero",
             excerpt(options.negative));
    }
    if (counts_cases()) {
      require_rows(table);
      time_ = chosen_time_columns(table, options.line_list);
    } else {
      require_data_rows(table);
      for (const auto& [name, column] : options.binding.columns) {
        names_.push_back(name);
        values_.push_back(&table.at(column));
      }
      find_times();
    }
    line_ = read_timeline(table, time_, options.binding, true);
    if (!counts_cases() && changes_values() && values_.empty()) find_values(sole);
  }

  TableContents result() {
    const Window window(options_, line_.dated, line_.weeks);
    doubt_strays(window);
    if (counts_cases()) return table_from(counted_cases(line_, window, options_, doubts_));

    const std::vector<TimedRow> rows = timed_rows(table_, time_, line_);
    const auto is_kept = [&window](const TimedRow& row) { return window.holds(row.stamp); };
    if (std::none_of(rows.begin(), rows.end(), is_kept)) {
      refuse("{} runs from {} to {}, so no row is between {}", table_.title(),
             when(rows.front().stamp), when(rows.back().stamp), from_and_to());
    }
    if (!changes_values()) return rows_within(rows, window);

    Gatherer gatherer(table_, time_, line_, rows, window, options_, doubts_);
    Grid grid = gatherer.gather(values_, names_);
    legend_ = gatherer.legend();
    if (!options_.every.empty()) {
      grid = added_up(grid, gatherer.spacing(), line_.dated, options_, doubts_);
    }
    doubt_lost_values(grid, table_, options_, doubts_);
    // This comes last, so that a fall first offsets the rises of its sum or its interval.
    if (options_.cumulative) correct_falls(grid);
    return table_from(grid);
  }

  /// What the reading of the times took for granted, and which group became which variable.
  Names notes() const {
    Names all;
    if (line_.assumption) all.push_back(line_.assumption->draft());
    if (!legend_.empty()) all.push_back(message("the groups are {}", comma_list(legend_)));
    return all;
  }

 private:
  bool counts_cases() const { return !options_.line_list.empty(); }

  /// Whether there is more to do than to keep the rows in a window.
  bool changes_values() const {
    return options_.cumulative || options_.sum || !options_.spread.empty() ||
           !options_.every.empty() || !options_.negative.empty();
  }

  std::string when(double stamp) const { return stamp_text(stamp, line_.dated); }

  /// A sum may be meant to add dates up into the weeks or years of another column.
  void find_times() {
    const TimeColumns found = find_time_columns(table_, values_, options_.binding);
    time_ = found.columns;
    const bool may_add_up = options_.sum && options_.every.empty() && !options_.cumulative;
    if (found.coarser == nullptr || !may_add_up || found.coarser->is_text()) return;
    std::string finer = time_.front()->name;
    if (time_.size() > 1) finer += ',' + time_.back()->name;
    const std::string& name = found.coarser->name;
    time_ = {found.coarser};
    doubts_.push_back(
        Doubt(DoubtKind::guessed_time_column,
              message("{}: the times are taken from {}, so the sum joins rows of different dates",
                      table_.title(), excerpt(name)),
              message("say so with {}, or give {}", setting::time.set_to(name),
                      setting::time.set_to(finer)))
            .about(name));
  }

  void doubt_strays(const Window& window) const {
    // Cases come close together, so a year that is mistyped by one shows.
    constexpr double least_gap_between_cases = 300;
    if (!line_.dated && !counts_cases()) return;
    std::vector<TimedRow> rows;
    for (std::size_t row = 0; row < line_.stamps.size(); ++row) {
      const double stamp = line_.stamps[row];
      if (std::isfinite(stamp) && window.holds(stamp)) rows.push_back({stamp, row});
    }
    sort_rows(rows);
    StrayRule rule{.at_start = !window.has_from, .at_end = !window.has_to};
    if (counts_cases()) rule.least_gap = least_gap_between_cases;
    doubt_stray_times(table_, rows, line_.dated, rule, doubts_);
  }

  /// Takes every column that could hold values. For a `sole` variable there must be just one.
  void find_values(const std::string& sole) {
    ColumnList taken;
    if (!options_.spread.empty()) taken.push_back(&table_.at(options_.spread));
    values_ = value_columns(table_, time_, taken);
    if (values_.empty()) {
      refuse("{} has no column of values; if each row is a case, count them with {}",
             table_.title(), setting::line_list.set_to(time_.front()->name));
    }
    if (sole.empty()) {
      for (const TableColumn* column : values_) names_.push_back(column->name);
    } else {
      values_ = {&sole_column(table_, values_, time_, sole, doubts_)};
      names_ = {sole};
    }
  }

  /// Deals with the negative changes that come where a running total falls.
  void correct_falls(Grid& grid) const {
    for (std::size_t j = 0; j < grid.columns.size(); ++j) {
      for (std::size_t k = 0; k < grid.stamps.size(); ++k) {
        double& change = grid.columns[j][k];
        if (change < 0 && options_.negative.empty()) {
          refuse(
              "{}: the running total of {} falls by {} at {}; "
              "say what such a correction becomes, with {}",
              table_.title(), grid.names[j], -change, when(grid.stamps[k]), choices_for_negative());
        }
        change = corrected(change, options_);
      }
    }
  }

  /// A result that has only its column of times so far, with dates in one plain form.
  TableContents table_of_times(const std::vector<double>& stamps,
                               const std::vector<std::size_t>& rows) const {
    TableContents result = derived_table(table_, rows);
    result.time = line_.dated && counts_cases() ? "date" : line_.name;
    TableColumn& column = result.columns.emplace_back();
    column.name = result.time;
    if (line_.dated) {
      column.kind = TableColumn::Kind::text;
      for (const double stamp : stamps) column.append(date_text(stamp));
    } else {
      column.numbers = stamps;
    }
    return result;
  }

  /// The rows in the window, with their values as they are.
  TableContents rows_within(const std::vector<TimedRow>& rows, const Window& window) const {
    std::vector<std::size_t> kept;
    std::vector<double> stamps;
    for (const auto& [stamp, row] : rows) {
      if (!window.holds(stamp)) continue;
      kept.push_back(row);
      stamps.push_back(stamp);
    }
    TableContents result = table_of_times(stamps, kept);
    for (const TableColumn& column : table_.columns) {
      if (contains(time_, column) || column.name == result.time) continue;
      result.columns.push_back(rows_of(column, kept));
    }
    return result;
  }

  TableContents table_from(const Grid& grid) const {
    POMP_ASSERT(grid.names.size() == grid.columns.size());
    TableContents result = table_of_times(grid.stamps, grid.rows);
    result.differenced = options_.cumulative || counts_cases();
    for (std::size_t j = 0; j < grid.names.size(); ++j) {
      result.columns.push_back({.name = grid.names[j], .numbers = grid.columns[j]});
    }
    return result;
  }

  const TableContents& table_;
  const ReshapeOptions& options_;
  Doubts& doubts_;
  ColumnList time_;
  Timeline line_;
  /// The columns to work on, and the name that each will have.
  ColumnList values_;
  Names names_;
  Names legend_;
};

POMP_DRIVER TableContents long_form_of(const TableContents& table, bool cumulative,
                                       Binding& binding) {
  const TableColumn* periods = periods_beside_years(table);
  if (periods == nullptr) return melted(table, cumulative);
  require_data_rows(table);
  binding.time = ".year," + periods->name;
  return melted_years(table, *periods, cumulative);
}

/// Whether each row says whose it is, so that two cannot be alike by chance.
inline bool has_named_rows(const TableContents& table, const ReshapeOptions& options) {
  return std::any_of(table.columns.begin(), table.columns.end(), [&](const TableColumn& column) {
    if (options.wide) return !is_headed_by_time(column) && !column.is_row_index();
    return names_a_case(column.name) && !is_missing(column.text(0));
  });
}

[[gnu::cold]] POMP_DRIVER Table reshape_chosen(const Table& table, const ReshapeOptions& options,
                                               const std::string& sole, Names& notes,
                                               Doubts& doubts) {
  const bool reads_values = options.wide || options.cumulative || options.sum ||
                            !options.spread.empty() || !options.negative.empty();
  if (!options.line_list.empty() && reads_values) {
    refuse("a line list is counted as it is, so it does not go with {}, {}, {}, {} or {}",
           setting::wide.name(), setting::cumulative.name(), setting::sum.name(),
           setting::spread.name(), setting::negative.name());
  }
  const TableContents& given = contents_of(table);
  const bool melts = options.wide && !given.gathered;
  ReshapeOptions how = options;
  const TableContents long_form =
      melts ? long_form_of(given, how.cumulative, how.binding) : TableContents();
  Reshaper reshaper(melts ? long_form : given, how, sole, doubts);
  const bool adds_whole_rows =
      !how.line_list.empty() || (melts && how.sum && !long_form.time.empty());
  if (adds_whole_rows && has_named_rows(given, how)) doubt_copied_row(given, doubts);
  Table result = table_of(reshaper.result());
  notes = reshaper.notes();
  return result;
}

/// reshape_chosen for a C++ program, which hears of each doubt through `options.warn`.
[[gnu::cold]] inline Table reshape_and_warn(const Table& table, const ReshapeOptions& options) {
  Names notes;
  Doubts doubts;
  const auto warn_of_doubts = [&] {
    if (!options.warn) return;
    for (const Doubt& doubt : doubts) options.warn(in_cpp(doubt.draft()));
  };
  Table result;
  try {
    result = reshape_chosen(table, options, "", notes, doubts);
  } catch (...) {
    // What was doubted on the way may explain the refusal.
    warn_of_doubts();
    throw;
  }
  warn_of_doubts();
  return result;
}

/// The rows of a table of revisions that stood at the moment which the options name.
[[gnu::cold]] inline Table standing_rows(const Table& table, const ReshapeOptions& options) {
  if (options.versions.empty()) {
    refuse("{} needs {}; without revisions, use {}", setting::as_of.name(),
           setting::versions.name(), setting::to.name());
  }
  RevisionRule rule = revision_rule(options);
  for (const auto& entry : options.binding.columns) rule.values.push_back(entry.second);
  const Revisions revisions(table, options.versions, rule);
  return revisions.as_of(options.as_of.empty()
                             ? revisions.moments().back()
                             : read_moment(setting::as_of, options.as_of, revisions.dated()));
}

}  // namespace pomp::detail

namespace pomp {

[[gnu::cold]] POMP_DRIVER Table reshape(const Table& table, const ReshapeOptions& options) {
  if (!options.versions.empty() || !options.as_of.empty()) {
    ReshapeOptions rest = options;
    rest.versions.clear();
    rest.as_of.clear();
    return reshape(detail::standing_rows(table, options), rest);
  }
  if (options.where.empty() && !options.wide) return detail::reshape_and_warn(table, options);
  Table chosen = options.wide ? detail::with_groups_in_rows(table, options) : Table();
  if (!options.where.empty()) {
    const detail::TableContents& all = detail::contents_of(options.wide ? chosen : table);
    chosen = detail::table_of(detail::chosen_rows(all, options.where));
  }
  if (!detail::needs_times(options)) return chosen;
  return detail::reshape_and_warn(chosen, options);
}

}  // namespace pomp
