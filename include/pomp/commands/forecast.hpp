// The command `forecast`.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include <pomp/commands/job.hpp>
#include <pomp/commands/pooling.hpp>
#include <pomp/commands/simulate.hpp>
#include <pomp/engine/variants.hpp>
#include <pomp/infer/forecast/ensemble.hpp>
#include <pomp/infer/places/panel_runs.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Rows that fall on one day of the month, every so many months.
struct MonthlyRows {
  /// Their day in a month, or its last if it is too short. The month may be counted on past 12.
  double day_in(int year, int month) const {
    return std::min(month_start(year, month) + day - 1, month_start(year, month + 1) - 1);
  }

  int months;
  int day;
};

/// No month is further than this many days from the mean month.
inline constexpr double month_slack = 3;

inline std::optional<MonthlyRows> monthly_rows(const Series& data) {
  constexpr int longest_month = 31;
  // Rows are dated to the second, so less than this share of a day is rounding.
  constexpr double rounding = 1e-6;
  const double step = data.step * data.calendar.unit;
  const double months = std::round(step / days_in("month"));
  const bool is_monthly = months >= 1 && std::abs(step - months * days_in("month")) <= month_slack;
  if (!is_monthly || step > latest_day) return std::nullopt;

  std::vector<double> days;
  MonthlyRows rows{static_cast<int>(months), 1};
  for (const double time : data.times) {
    days.push_back(std::floor(data.calendar.days_at(time) + rounding));
    rows.day = std::max(rows.day, civil_date(days.back()).day);
  }
  if (std::all_of(days.begin(), days.end(), ends_a_month)) rows.day = longest_month;
  for (const double day : days) {
    const CivilDate date = civil_date(day);
    if (day != rows.day_in(date.year, date.month)) return std::nullopt;
  }
  return rows;
}

/// A unit with one row has no interval of its own, so it takes that of the unit with most rows. If
/// it is in step with their months, it takes their times too, which settle the day of the month.
inline Series paced_by_panel(const Series& own, const Units& units) {
  if (own.times.size() > 1) return own;
  const Series* longest = &own;
  for (const SharedProblem& unit : units.problems) {
    if (unit->data.times.size() > longest->times.size()) longest = &unit->data;
  }
  Series alone = own;
  alone.step = longest->step;
  Series joined = alone;
  joined.times.insert(joined.times.begin(), longest->times.begin(), longest->times.end());
  return monthly_rows(joined) ? joined : alone;
}

/// The times that follow the data at their usual interval, as far as the horizon.
inline std::vector<double> forecast_times(const Series& data, double horizon) {
  // A horizon that falls just short of a whole number of intervals, as by rounding, reaches it.
  constexpr double slack = 0.01;
  constexpr double most_intervals = 1e6;
  const Calendar& calendar = data.calendar;
  const std::optional<MonthlyRows> monthly = monthly_rows(data);
  const double intervals = std::floor(monthly ? (horizon * calendar.unit + month_slack) /
                                                    (monthly->months * days_in("month"))
                                              : horizon / data.step + slack);
  if (!(intervals >= 1 && intervals <= most_intervals)) {
    refuse("{} is {}, but must be 0, or from one to a million of the data's intervals of {:.6}",
           option::horizon.name(), horizon, data.step);
  }
  std::vector<double> times;
  const double last =
      std::round(calendar.days_at(data.times.back()) * seconds_in_day) / seconds_in_day;
  if (!monthly || last + horizon * calendar.unit > latest_day - month_slack) {
    for (double k = 1; k <= intervals; ++k) times.push_back(data.times.back() + k * data.step);
    return times;
  }
  const CivilDate date = civil_date(last);
  const double time_of_day = last - std::floor(last);
  for (int k = 1; k <= intervals; ++k) {
    const double day = monthly->day_in(date.year, date.month + k * monthly->months);
    times.push_back(calendar.time_of(day + time_of_day));
  }
  return times;
}

/// The data that a forecast filters, and the times to which it goes on.
struct Outlook {
  SharedProblem past;
  std::vector<double> times;
};

/// A model with inputs needs them in the future too. The rows after its last observation give them,
/// and the forecast is for those rows.
inline Outlook outlook_with_inputs(const Problem& problem, double horizon) {
  // A row within this share of an interval of the horizon is at it.
  constexpr double slack = 0.25;
  std::size_t rows = problem.data.times.size();
  while (rows > 1 && all_missing(problem.observation(rows - 1))) --rows;
  const auto past = std::make_shared<Problem>(problem);
  Series& data = past->data;
  data.times.resize(rows);
  data.values.resize(rows * problem.model.observed.size());
  data.inputs.resize(rows * problem.model.inputs.size());

  const double end = forecast_times(data, horizon).back();
  const double furthest = std::max(end, data.times.back() + horizon) + slack * data.step;
  std::vector<double> times;
  for (const double time : problem.data.times) {
    if (time > data.times.back() && time <= furthest) times.push_back(time);
  }
  if (times.empty() || problem.data.times.back() < end - slack * data.step) {
    refuse(
        "the forecast needs {} up to {}; add a row to the data for each time until then, with the "
        "inputs and with NA for {}. An input may be NA too, and then so is what depends on it",
        comma_list(problem.model.inputs), data.when(end), comma_list(problem.model.observed));
  }
  return {with_time_settings(*past, problem.schedule.settings()), std::move(times)};
}

inline Outlook outlook_of(const SharedProblem& problem, const Units& units, double horizon) {
  if (!problem->model.inputs.empty()) return outlook_with_inputs(*problem, horizon);
  return {problem, forecast_times(paced_by_panel(problem->data, units), horizon)};
}

inline Simulations forecast_unit(const Job& job, const SharedProblem& problem, const Pool& pool,
                                 std::uint64_t seed, const Progress& progress) {
  const EnsembleOptions options{.nsim = job.given[option::replicates],
                                .particles = job.given[option::particles],
                                .weights = pool.weights,
                                .seed = seed,
                                .threads = job.threads,
                                .progress = progress,
                                .team = job.team,
                                .filter = asked_filter(job.given, option::filter_or_best)};
  const double horizon = job.given[option::horizon];
  if (horizon == 0) return run_predictive(problem, job.model.varying, pool.sets, options);
  const Outlook outlook = outlook_of(problem, *job.inputs.units, horizon);
  return run_pooled_forecast(outlook.past, job.model.fixed, job.model.varying, pool.sets,
                             outlook.times, options);
}

/// The pool of each unit. Says what is doubtful about them, and what they leave out.
inline std::vector<Pool> choose_pools(const Job& job, CommandOutput& output) {
  const Units& units = *job.inputs.units;
  const std::size_t sets = job.inputs.sets.size();
  std::vector<Pool> pools;
  std::vector<Doubts> doubts;
  std::vector<std::size_t> thinned;
  for (std::size_t u = 0; u < units.size(); ++u) {
    pools.push_back(units.in_unit(u, [&] { return pool_of(units, job.inputs.sets, u); }));
    doubts.push_back(pools.back().doubts);
    if (pools.back().sets.size() != sets) thinned.push_back(u);
  }
  Warnings warnings = units.warnings;
  units.relay(doubts, warnings);
  if (thinned.empty()) return pools;
  const std::string note = message(
      "leaving out {} of the {} parameter sets, for a log likelihood that is missing or over {} "
      "below the best; to pool them all, give each a .weight",
      sets - pools[thinned.front()].sets.size(), sets, poor_fit_gap);
  output.note(units.located(thinned.front(), note, thinned.size() - 1));
  return pools;
}

inline void note_guided_units(const PanelRuns& runs, CommandOutput& output) {
  std::vector<std::size_t> guided;
  for (std::size_t u = 0; u < runs.results.size(); ++u) {
    if (results_of(runs.results[u]).shape.filter == name_of(FilterKind::guided)) {
      guided.push_back(u);
    }
  }
  if (guided.empty()) return;
  output.note(runs.units->located(guided.front(), "by the guided filter", guided.size() - 1));
}

inline void forecast_command(Job& job, CommandOutput& output) {
  const SharedUnits& units = job.inputs.units;
  require_rmeasure(job);
  if (job.given[option::horizon] != 0) require_likelihood(job);
  const std::vector<Pool> pools = choose_pools(job, output);
  const SimulateOptions options{.seed = job.seed,
                                .threads = job.threads,
                                .progress = progress_announcing_seed(job, output),
                                .team = job.team};
  // Each forecast checks that there is room for itself, but not for the others.
  if (units->is_panel()) {
    require_room_for_units(*units, static_cast<double>(job.given[option::replicates]));
  }
  const auto of_unit = [&](std::size_t unit, std::uint64_t seed, const Progress& progress) {
    return forecast_unit(job, units->problems[unit], pools[unit], seed, progress);
  };
  const std::shared_ptr<const PanelRuns> runs = run_each_unit(units, options, of_unit);
  if (!job.given.has(option::filter_or_best)) note_guided_units(*runs, output);
  give_runs(job, runs, output);
}

}  // namespace pomp::detail::inline POMP_ABI
