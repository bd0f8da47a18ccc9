// The inputs as they were known at a moment.
//
// A table that has the column of versions gives the rows that then stood. Data without one lose
// their later times, and so do covariates, whose last row then holds. Parameters and future inputs
// without one are taken as known all along.
#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include <pomp/commands/inputs_data.hpp>
#include <pomp/engine/variants.hpp>
#include <pomp/reshape/versions.hpp>
#include <pomp/reshape/window.hpp>

namespace pomp::detail::inline POMP_ABI {

struct KnownInputs {
  Program program;
  Arguments given;
  Moment moment;
  /// Set if the covariates have rows that may not have been known.
  std::optional<Moment> covariates_end{};
};

/// The series of each unit, by the unit_key of its name.
using SeriesByUnit = std::unordered_map<std::string, Series>;

/// The tables that were given, read once.
class History {
 public:
  History(const Program& program, const Arguments& given)
      : data_(read_all_rows(program, given)), options_(model_options(program, given)) {
    if (given.has(option::versions)) read_versions(program, given);
    if (!has_revised_data()) read_times(given);
    if (!given.has(option::spread)) return;
    const TableColumn* column = contents_of(data_).find(given[option::spread]);
    if (column == nullptr) return;
    groups_ = has_revised_data() ? revisions_.at(&option::data).labels_in(column->name)
                                 : Levels(*column).labels;
  }

  bool has_revised_data() const { return revisions_.contains(&option::data); }

  /// The versions of the data, or else their times. They ascend.
  const std::vector<Moment>& moments() const {
    return has_revised_data() ? revisions_.at(&option::data).moments() : times_;
  }

  /// The one that the options name, or else the latest.
  Moment moment_in(const Arguments& given) const {
    if (given.has(option::as_of)) {
      return read_moment(option::as_of, given[option::as_of], moments().back().dated);
    }
    return moments().back();
  }

  KnownInputs known(const Program& program, const Arguments& given, const Moment& moment) const {
    KnownInputs found{program, given, moment};
    const Table data = in_order_of_groups(known_data(found), given[option::spread], groups_);
    if (given.has(option::data)) {
      found.given.replace(option::data, data);
    } else {
      found.program.data_file.clear();
      found.program.data = data;
    }
    const bool is_past = given.has(option::as_of);
    for (const auto& [table, revisions] : revisions_) {
      if (table == &option::data) continue;
      found.given.replace(*table, revisions.as_of(is_past ? moment : revisions.moments().back()));
    }
    if (is_past && !revisions_.contains(&option::covariates)) found.covariates_end = moment;
    return found;
  }

  /// The data as they stood at each version that has been looked at, with their window or without.
  std::map<std::pair<double, bool>, SeriesByUnit> vintages;

 private:
  void read_versions(const Program& program, const Arguments& given) {
    const std::string column = given[option::versions];
    RevisionRule rule = revision_rule(reshape_options(given, options_));
    rule.groups.push_back(given[option::by]);
    const auto add = [&](const OptionInfo& which, const Table& table, const RevisionRule& own) {
      if (contents_of(table).find(column) != nullptr)
        revisions_.try_emplace(&which, table, column, own);
    };
    const auto reading = [&](Names fields, const Binding& binding) {
      RevisionRule own = rule;
      own.binding = binding;
      own.binding.date_order = rule.binding.date_order;
      for (std::string& name : fields) {
        if (binding.columns.contains(name)) name = binding.columns.at(name);
      }
      own.values = std::move(fields);
      return own;
    };
    add(option::data, data_,
        reading(data_fields(program.model, given.has(option::spread)), rule.binding));
    rule.rows = RevisionRule::Rows::timed;
    add(option::covariates, given[option::covariates],
        reading(program.model.covariates, options_of(options_.covariates).binding));
    add(option::future, given[option::future], reading(program.model.inputs, {}));
    rule.rows = RevisionRule::Rows::grouped;
    add(option::params, given[option::params], reading(program.model.params, {}));
    // If no table has the column, this says so.
    if (revisions_.empty()) contents_of(data_).at(column);
    for (const auto& entry : revisions_) {
      if (entry.second.dated() == revisions_.begin()->second.dated()) continue;
      refuse("the column {} has dates in one table and numbers in another", excerpt(column));
    }
  }

  /// The times of data that have no versions.
  void read_times(const Arguments& given) {
    const TableContents& table = contents_of(data_);
    require_data_rows(table);
    Binding binding = options_.binding;
    if (given.has(option::line_list)) binding.time = given[option::line_list];
    const bool is_wide =
        given[option::wide] && (looks_wide(table) || periods_beside_years(table) != nullptr);
    const TableContents long_form = is_wide ? long_form_of(table, false, binding) : TableContents();
    const TableContents& timed = is_wide ? long_form : table;
    const Timeline line =
        read_timeline(timed, find_time_columns(timed, {}, binding).columns, binding, true);
    std::set<double> distinct;
    for (const double stamp : line.stamps) {
      if (std::isfinite(stamp)) distinct.insert(stamp);
    }
    if (distinct.empty()) refuse("{} has no times", table.title());
    for (const double stamp : distinct) times_.push_back({stamp, line.dated});
    if (!is_wide) row_times_ = line.stamps;
    if (!revisions_.empty() && revisions_.begin()->second.dated() != line.dated) {
      refuse("{} has no versions, so its times stand for them, but only one of the two has dates",
             table.title());
    }
  }

  /// Where rows cannot be dropped, or a count of none must be known as one, it sets the window.
  Table known_data(KnownInputs& found) const {
    const Moment& moment = found.moment;
    const auto end_window = [&] {
      const ReshapeOptions how = reshape_options(found.given, options_);
      if (Window(how, moment.dated).to > moment.stamp) found.given.imply(option::to, moment.text());
    };
    const bool counts_cases = found.given.has(option::line_list);
    if (has_revised_data()) {
      Table standing = revisions_.at(&option::data).as_of(moment);
      const TableColumn* times = contents_of(standing).find(found.given[option::line_list]);
      if (counts_cases && times != nullptr && holds_dates(*times) == moment.dated) end_window();
      return standing;
    }
    if (!moment.has_reached(times_.front().stamp)) {
      refuse("{}: nothing was known as of {}, since it starts at {}", contents_of(data_).title(),
             moment.text(), times_.front().text());
    }
    if (row_times_.empty() || counts_cases) end_window();
    if (row_times_.empty()) return data_;
    return table_of(rows_of(contents_of(data_), rows_up_to(row_times_, moment)));
  }

  Table data_;
  PompOptions options_;
  std::map<const OptionInfo*, Revisions> revisions_;
  /// For data without versions: each time once, and that of each row unless the table is wide.
  std::vector<Moment> times_;
  std::vector<double> row_times_;
  /// The groups that become an array. They have this order at every moment.
  Names groups_;
};

/// A moment on the scale of a series. Nothing, if only one of the two has dates.
inline std::optional<double> time_of(const Series& series, const Moment& moment) {
  if (moment.dated != series.calendar.exists()) return std::nullopt;
  return moment.dated ? series.calendar.time_of(moment.stamp) : moment.stamp;
}

/// Drops the covariates that come after a moment, and lets the last before it hold.
inline void hold_covariates(Units& units, const Moment& end, Names& notes) {
  if (units.model().covariates.empty()) return;
  for (std::size_t u = 0; u < units.size(); ++u) {
    const Problem& problem = *units.problems[u];
    const double last = time_of(problem.data, end).value_or(problem.data.times.back());
    TimeSettings settings = problem.schedule.settings();
    settings.covariates = units.in_unit(u, [&] {
      return std::make_shared<const CovariateLookup>(
          settings.covariates->known_until(last + problem.schedule.time_slack()));
    });
    units.problems[u] = with_time_settings(problem, settings);
  }
  notes.push_back(message(
      "the covariates have no versions, so each keeps the last value that was then known; for "
      "those that are known ahead, such as school terms, add a column of early dates for {}",
      option::versions.name()));
}

}  // namespace pomp::detail::inline POMP_ABI
