// The scenarios of a forecast: reading them, comparing them and writing them.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <pomp/commands/forecast_runs.hpp>
#include <pomp/commands/forecast_tables.hpp>
#include <pomp/infer/check/outline.hpp>
#include <pomp/plot/results.hpp>

namespace pomp::detail::inline POMP_ABI {

/// A scenario from each row. A missing value leaves its parameter as it was.
inline std::vector<Scenario> read_scenarios(const TableContents& table, const Names& parameters) {
  require_rows(table);
  const TableColumn& names = table.at("scenario");
  std::vector<Scenario> scenarios;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    Scenario scenario{names.text(row)};
    if (scenario.name.empty()) table.refuse_cell(names, row, "names no scenario");
    const auto has_name = [&](const Scenario& other) { return other.name == scenario.name; };
    if (std::any_of(scenarios.begin(), scenarios.end(), has_name)) {
      table.refuse_cell(names, row, "is named twice; give each scenario one row");
    }
    for (const TableColumn& column : table.columns) {
      if (&column == &names || column.is_row_index()) continue;
      const std::vector<std::size_t> changed = indices_of("parameter", column.name, parameters);
      const double value = table.number(column, row);
      if (std::isnan(value)) continue;
      for (const std::size_t i : changed) scenario.changes.emplace_back(i, value);
    }
    scenarios.push_back(std::move(scenario));
  }
  return scenarios;
}

inline Names names_of_scenarios(const std::vector<Scenario>& scenarios) {
  Names names;
  for (const Scenario& scenario : scenarios) names.push_back(scenario.name);
  return names;
}

/// Every unit gets its scenarios in the order of the first.
inline void add_scenarios(const Job& job, std::vector<Outlook>& outlooks) {
  const Units& units = *job.inputs.units;
  const Names& parameters = units.model().params;
  const std::vector<Table> tables = rows_of_units(job, job.given[option::scenarios], parameters);
  Names order;
  for (std::size_t u = 0; u < units.size(); ++u) {
    units.in_unit(u, [&] {
      const std::vector<Scenario> own = read_scenarios(contents_of(tables[u]), parameters);
      const Names names = names_of_scenarios(own);
      if (u == 0) order = names;
      if (!std::is_permutation(names.begin(), names.end(), order.begin(), order.end())) {
        refuse("its scenarios are {}, but those of {} are {}; give every unit the same",
               comma_list(names), units.labels.front(), comma_list(order));
      }
      ForecastPlan& plan = outlooks[u].plan;
      plan.scenarios.clear();
      for (const std::string& name : order)
        plan.scenarios.push_back(own[index_of("scenario", name, names)]);
      // No scenario changes what is past.
      plan.nowcast = {};
    });
  }
  if (!job.given.has(option::versus)) return;
  index_of("scenario", job.given[option::versus], order);
  if (order.size() == 1) refuse("{} needs a second scenario", option::versus.name());
}

/// A run with the running total of each accumulator and each observed variable, as NAME.total.
inline std::shared_ptr<Results> with_totals(const Results& run) {
  const Problem& problem = *run.shape.problem;
  std::vector<std::size_t> counted = problem.model.roles.accumulators;
  for (std::size_t j = problem.model.states.size(); j < run.shape.names.size(); ++j) {
    counted.push_back(j);
  }
  RunShape shape = run.shape;
  for (const std::size_t j : counted) shape.names.push_back(run.shape.names[j] + ".total");
  auto all = std::make_shared<Results>(shape, run.columns);
  for (std::size_t cell = 0; cell < run.shape.cells(); ++cell) {
    std::copy_n(run.cell(cell), run.columns, all->cell(cell));
  }
  for (std::size_t i = 0; i < counted.size(); ++i) {
    const bool is_stream = std::any_of(
        problem.streams.begin(), problem.streams.end(), [&](const ReportedStream& each) {
          return problem.model.states.size() + each.variable == counted[i];
        });
    std::vector<double> totals(run.columns);
    for (std::size_t k = 0; k < shape.times.size(); ++k) {
      for (std::size_t c = 0; c < run.columns; ++c) {
        const double value = run.row(counted[i], k)[c];
        if (!is_stream || !std::isnan(value)) totals[c] += value;
      }
      std::copy(totals.begin(), totals.end(), all->row(run.shape.names.size() + i, k));
    }
  }
  return all;
}

/// One unit's scenarios with their totals. With `versus`, the others less that one.
inline std::vector<Simulations> compared(const std::vector<Simulations>& runs,
                                         std::optional<std::size_t> versus) {
  const std::shared_ptr<Results> base = versus ? with_totals(results_of(runs[*versus])) : nullptr;
  std::vector<Simulations> found;
  for (std::size_t s = 0; s < runs.size(); ++s) {
    if (s == versus) continue;
    const std::shared_ptr<Results> own = with_totals(results_of(runs[s]));
    for (std::size_t cell = 0; base && cell < own->shape.cells(); ++cell) {
      for (std::size_t c = 0; c < own->columns; ++c) own->cell(cell)[c] -= base->cell(cell)[c];
    }
    found.emplace_back(own);
  }
  return found;
}

/// Doubts the parameters that the scenarios set, to no effect in any unit.
inline void doubt_idle_scenarios(const Job& job, const std::vector<Outlook>& outlooks,
                                 const Forecasts& forecasts) {
  // An array acts if any of its elements does.
  const Names fields = field_of_each(*job.model.facts.param_fields);
  std::map<std::string, bool> acts;
  for (std::size_t u = 0; u < outlooks.size(); ++u) {
    for (const Scenario& scenario : outlooks[u].plan.scenarios) {
      for (const auto& change : scenario.changes) {
        acts[fields[change.first]] |= forecasts.found[u].acts[change.first];
      }
    }
  }
  Names idle;
  for (const auto& [name, does_act] : acts) {
    if (!does_act) idle.push_back(name);
  }
  if (idle.empty()) return;
  warn(job,
       {DoubtKind::idle_scenario,
        message("the scenarios set {} to no effect; a scenario starts where the data end, too "
                "late for an initial value",
                comma_list(idle)),
        "set a parameter that the flows, the events or the measurement read within the horizon, "
        "or leave it out"});
}

inline void give_scenarios(const Job& job, const std::vector<Outlook>& outlooks,
                           const Forecasts& forecasts, CommandOutput& output) {
  const Arguments& given = job.given;
  const Units& units = *job.inputs.units;
  doubt_idle_scenarios(job, outlooks, forecasts);
  Names names = names_of_scenarios(outlooks.front().plan.scenarios);
  std::optional<std::size_t> versus;
  if (given.has(option::versus)) {
    versus = index_of("scenario", given[option::versus], names);
    names.erase(names.begin() + static_cast<std::ptrdiff_t>(*versus));
  }
  std::vector<std::vector<Simulations>> runs;
  std::vector<Table> of_units;
  for (std::size_t u = 0; u < units.size(); ++u) {
    std::vector<Table> tables;
    for (const Simulations& run : runs.emplace_back(compared(forecasts.found[u].runs, versus))) {
      if (given.has(option::quantiles)) {
        tables.push_back(quantile_table(run, outlooks[u].origin, asked_probabilities(given)));
      } else {
        tables.push_back(given[option::summary] ? run.summary().table()
                                                : replicate_table(results_of(run)));
      }
    }
    of_units.push_back(stacked("scenario", names, tables));
  }
  output.table(table_of_units(units, of_units));
  output.draw([&] { return plot_scenarios(units.labels, names, runs, given[option::versus]); });
}

}  // namespace pomp::detail::inline POMP_ABI
