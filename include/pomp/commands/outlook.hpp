// Plans the forecast of each unit: its origin, its times, its inputs to come and its nowcast.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <map>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include <pomp/commands/forecast_times.hpp>
#include <pomp/commands/job.hpp>
#include <pomp/engine/variants.hpp>
#include <pomp/infer/forecast/plan.hpp>

namespace pomp::detail::inline POMP_ABI {

struct Outlook {
  ForecastPlan plan;
  /// Horizons count from this time.
  double origin;
};

/// For each unit, its rows of a table that may have the column of units, or a column of a choice.
/// The model reads the columns `fields`.
inline std::vector<Table> rows_of_units(const Job& job, const Table& whole, const Names& fields) {
  const Units& units = *job.inputs.units;
  const Table table = chosen_covariates(whole, job.given, job.given[option::where], fields);
  if (!units.is_panel() || contents_of(table).find(units.by) == nullptr) {
    return {units.size(), table};
  }
  const UnitTables split(table, units.by);
  std::vector<Table> tables;
  for (std::size_t u = 0; u < units.size(); ++u) {
    tables.push_back(units.in_unit(u, [&] { return split.at(units.labels[u]); }));
  }
  return tables;
}

class OutlookMaker {
 public:
  /// `future` has no columns, unless inputs to come were given.
  OutlookMaker(const Job& job, std::size_t unit, const Table& future)
      : job_(job),
        problem_(job.inputs.units->problems[unit]),
        model_(problem_->model),
        future_(contents_of(future)),
        past_(problem_->data) {
    if (job.inputs.as_of) as_of_ = time_of(past_, *job.inputs.as_of);
    for (std::size_t i = 0; i < model_.inputs.size(); ++i) {
      if (!completes(i)) needed_.push_back(model_.inputs[i]);
    }
    if (job.given.has(option::future) && needed_.empty() && !model_.inputs.empty()) {
      refuse("{} would have no effect, since counts to come are taken as complete; leave it out",
             option::future.name());
    }
    // Rows after the last observation hold inputs to come, or times that are to be nowcast.
    std::size_t rows = past_.times.size();
    if (job.inputs.as_of || !needed_.empty()) {
      while (rows > 1 && all_missing(problem_->observation(rows - 1))) --rows;
    }
    past_.times.resize(rows);
    past_.values.resize(rows * model_.observed.size());
    past_.inputs.resize(rows * model_.inputs.size());
  }

  /// Without a horizon, it goes to the time that the options name.
  Outlook make(std::optional<double> horizon) const {
    const double last = past_.times.back();
    const double origin = as_of_.value_or(needed_.empty() ? problem_->data.times.back() : last);
    const Series paced = paced_by_panel(past_, *job_.inputs.units);
    if (horizon) forecast_times(paced, *horizon);
    const double reach = horizon ? *horizon + (origin - last) : until() - last;
    if (reach < paced.step / 2) {
      refuse("the data reach {}, so there is nothing to forecast up to {}", past_.when(last),
             past_.when(last + reach));
    }
    ForecastPlan plan{with_series(*problem_, past_), nullptr, forecast_times(paced, reach)};
    plan.whole = model_.inputs.empty() ? plan.past : with_inputs_to_come(plan.times, last + reach);
    if (job_.inputs.as_of) plan.nowcast = nowcast();
    return {std::move(plan), origin};
  }

 private:
  /// Inputs by time.
  using InputRows = std::map<double, std::vector<double>>;

  bool completes(std::size_t input) const {
    return std::any_of(job_.inputs.completed.begin(), job_.inputs.completed.end(),
                       [&](const CompletedInput& each) { return each.input == input; });
  }

  double until() const {
    const Moment end =
        read_moment(option::until, job_.given[option::until], past_.calendar.exists());
    return time_of(past_, end).value_or(end.stamp);
  }

  InputRows future_rows() const {
    InputRows rows;
    if (future_.columns.empty() || future_.rows() == 0) return rows;
    Binding binding = model_options(job_.program, job_.given).binding;
    std::erase_if(binding.columns, [&](const auto& entry) {
      return std::count(needed_.begin(), needed_.end(), entry.first) == 0;
    });
    if (future_.find(binding.time) == nullptr) binding.time.clear();
    const ColumnList columns = columns_by_name(future_, needed_, binding.columns, "input");
    const ColumnList time = find_time_columns(future_, columns, binding).columns;
    const Timeline line = read_timeline(future_, time, binding, past_.calendar.exists());
    if (line.dated != past_.calendar.exists()) {
      refuse("{} is timed by {}, but the data are not", future_.title(),
             line.dated ? "dates" : "numbers");
    }
    const std::vector<TimedRow> timed = ordered_rows(future_, time, line);
    const std::vector<double> values = read_observations(future_, timed, columns, needed_, {});
    const std::vector<double> times = model_times(timed, past_.calendar);
    const double* next = values.data();
    for (const double t : times) {
      for (std::size_t i = 0; i < model_.inputs.size(); ++i) {
        rows[t].push_back(completes(i) ? 1 : *next++);
      }
    }
    return rows;
  }

  /// The inputs after the last observation, from the data and from the table of the future.
  InputRows inputs_to_come(double furthest) const {
    const Series& all = problem_->data;
    const std::size_t width = model_.inputs.size();
    const double slack = problem_->schedule.time_slack();
    InputRows rows = future_rows();
    for (std::size_t k = past_.times.size(); k < all.times.size(); ++k) {
      const auto near = rows.lower_bound(all.times[k] - slack);
      if (near != rows.end() && near->first <= all.times[k] + slack) continue;
      for (std::size_t i = 0; i < width; ++i) {
        rows[all.times[k]].push_back(completes(i) ? 1 : all.inputs[k * width + i]);
      }
    }
    std::erase_if(rows, [&](const auto& row) {
      return row.first <= past_.times.back() + slack || row.first > furthest;
    });
    return rows;
  }

  /// What is to come is complete. Any other input must be given, and its rows set the `times`.
  SharedProblem with_inputs_to_come(std::vector<double>& times, double end) const {
    // A row within this share of an interval of the horizon is at it.
    const double slack = past_.step / 4;
    InputRows rows;
    if (needed_.empty()) {
      for (const double time : times) rows[time].assign(model_.inputs.size(), 1);
    } else {
      rows = inputs_to_come(std::max(times.back(), end) + slack);
      const bool starts_late =
          !future_.columns.empty() && !rows.empty() && rows.begin()->first > times.front() + slack;
      if (rows.empty() || starts_late || rows.rbegin()->first < times.back() - slack) {
        // Rows of the data that come after the moment of the inputs have been cut off.
        const std::string or_rows = job_.given.has(option::as_of)
                                        ? ""
                                        : ", or add a row to the data for each time until then, "
                                          "with the inputs and with NA for " +
                                              comma_list(model_.observed);
        refuse(
            "the forecast needs {} up to {}, from {} on; give a table of them with {}{}. An input "
            "may be NA too, and then so is what depends on it",
            comma_list(needed_), past_.when(times.back()), past_.when(times.front()),
            option::future.set_like("FILE"), or_rows);
      }
    }
    times.clear();
    Series whole = past_;
    for (const auto& [time, inputs] : rows) {
      times.push_back(time);
      whole.times.push_back(time);
      whole.inputs.insert(whole.inputs.end(), inputs.begin(), inputs.end());
    }
    whole.values.resize(whole.times.size() * model_.observed.size(), missing_value);
    return with_series(*problem_, std::move(whole));
  }

  /// Whether row k comes after the last report of a variable. A stream is missing between reports.
  bool is_overdue(std::size_t k, std::size_t variable) const {
    const auto reports_it = [&](const ReportedStream& each) { return each.variable == variable; };
    if (std::any_of(problem_->streams.begin(), problem_->streams.end(), reports_it)) return false;
    while (k < past_.times.size() && std::isnan(problem_->observation(k)[variable])) ++k;
    return k == past_.times.size();
  }

  Nowcast nowcast() const {
    // A filter's particles have too few ancestors further back.
    constexpr std::size_t most_rows = 36;
    const std::size_t rows = past_.times.size();
    Series remainder = past_;
    Nowcast made;
    for (std::size_t k = rows - std::min(rows, most_rows); k < rows; ++k) {
      std::vector<bool> is_open;
      for (std::size_t v = 0; v < model_.observed.size(); ++v) is_open.push_back(is_overdue(k, v));
      for (const auto& [input, variable] : job_.inputs.completed) {
        double& share = remainder.inputs[k * model_.inputs.size() + input];
        const bool is_partial =
            share < final_share && !std::isnan(problem_->observation(k)[variable]);
        if (is_partial) is_open[variable] = true;
        share = is_partial ? 1 - share : 1;
      }
      if (made.rows == 0 && std::count(is_open.begin(), is_open.end(), true) == 0) continue;
      ++made.rows;
      made.is_open.insert(made.is_open.end(), is_open.begin(), is_open.end());
    }
    if (made.rows > 0) made.remainder = with_series(*problem_, std::move(remainder));
    return made;
  }

  const Job& job_;
  SharedProblem problem_;
  const ModelFacts& model_;
  const TableContents& future_;
  /// The rows to filter.
  Series past_;
  std::optional<double> as_of_;
  /// The inputs whose future must be given.
  Names needed_;
};

inline std::vector<Outlook> outlooks_of(const Job& job, std::optional<double> horizon) {
  const Units& units = *job.inputs.units;
  const std::vector<Table> futures =
      rows_of_units(job, job.given[option::future], units.model().inputs);
  std::vector<Outlook> outlooks;
  for (std::size_t u = 0; u < units.size(); ++u) {
    outlooks.push_back(
        units.in_unit(u, [&] { return OutlookMaker(job, u, futures[u]).make(horizon); }));
  }
  return outlooks;
}

}  // namespace pomp::detail::inline POMP_ABI
