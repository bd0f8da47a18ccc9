// The command `forecast`.
#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include <pomp/commands/forecast_runs.hpp>
#include <pomp/commands/forecast_tables.hpp>
#include <pomp/commands/scenarios.hpp>
#include <pomp/commands/simulate.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Refuses options of a forecast that do not go together.
inline void check_forecast_options(const Arguments& given) {
  namespace o = option;
  if (!given.has(o::horizon) && !given.has(o::until)) {
    refuse("{} is required, or else {}", o::horizon.name(), o::until.name());
  }
  const auto exclude = [&](const OptionInfo& one, const OptionList& others) {
    for (const OptionInfo* other : others) {
      if (given.has(one) && given.has(*other)) refuse("{} excludes {}", one.name(), other->name());
    }
  };
  exclude(o::quantiles, {&o::summary, &o::include_data});
  exclude(o::hub, {&o::summary, &o::include_data, &o::scenarios});
  exclude(o::scenarios, {&o::include_data});
  if (given.has(o::versus) && !given.has(o::scenarios)) {
    refuse("{} names one of the scenarios, so it needs {}", o::versus.name(), o::scenarios.name());
  }
  for (const OptionInfo* each : OptionList{&o::hub, &o::scenarios, &o::future}) {
    if (given[o::horizon] == 0.0 && given.has(*each)) {
      refuse("{} needs a horizon above 0", each->name());
    }
  }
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

/// Gives the forecasts of one scenario, in the form that was asked for.
inline void give_forecasts(const Job& job, const std::shared_ptr<const PanelRuns>& runs,
                           const std::vector<double>& origins, CommandOutput& output) {
  if (!job.given.has(option::quantiles) && !job.given.has(option::hub)) {
    give_runs(job, runs, output);
    return;
  }
  const std::vector<double> probabilities = asked_probabilities(job.given);
  if (job.given.has(option::hub)) {
    output.table(hub_table(job, runs->results, origins, probabilities));
  } else {
    std::vector<Table> tables;
    for (std::size_t u = 0; u < origins.size(); ++u) {
      tables.push_back(quantile_table(runs->results[u], origins[u], probabilities));
    }
    output.table(table_of_units(*runs->units, tables));
  }
  give_runs_figure(runs, output);
}

/// A horizon of 0 simulates the data anew.
inline void give_predictions(const Job& job, const std::vector<Pool>& pools,
                             CommandOutput& output) {
  const SharedUnits& units = job.inputs.units;
  const auto of_unit = [&](std::size_t u, std::uint64_t seed, const Progress& progress) {
    return run_predictive(units->problems[u], job.model.varying, pools[u].sets,
                          ensemble_options(job, pools[u], seed, progress));
  };
  std::vector<double> origins;
  for (const SharedProblem& unit : units->problems) origins.push_back(unit->data.times.back());
  const SimulateOptions options = panel_options(job, progress_announcing_seed(job, output));
  give_forecasts(job, run_each_unit(units, options, of_unit), origins, output);
}

inline void forecast_command(Job& job, CommandOutput& output) {
  const Arguments& given = job.given;
  check_forecast_options(given);
  require_rmeasure(job);
  asked_probabilities(given);
  if (given.has(option::hub)) hub_target(job);
  if (given[option::horizon] == 0.0) {
    give_predictions(job, choose_pools(job, output), output);
    return;
  }
  require_likelihood(job);
  const std::vector<Pool> pools = choose_pools(job, output);
  std::vector<Outlook> outlooks = outlooks_of(job, given[option::horizon]);
  if (given.has(option::scenarios)) add_scenarios(job, outlooks);
  const Forecasts forecasts =
      run_forecasts(job, outlooks, pools, progress_announcing_seed(job, output));
  if (!given.has(option::filter_or_best)) note_guided_units(*forecasts.runs, output);
  if (given.has(option::scenarios)) {
    give_scenarios(job, outlooks, forecasts, output);
    return;
  }
  std::vector<double> origins;
  for (const Outlook& outlook : outlooks) origins.push_back(outlook.origin);
  give_forecasts(job, forecasts.runs, origins, output);
}

}  // namespace pomp::detail::inline POMP_ABI
