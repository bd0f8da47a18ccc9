// Runs the forecast of every unit, for `forecast` and `backtest`.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include <pomp/commands/job.hpp>
#include <pomp/commands/outlook.hpp>
#include <pomp/commands/pooling.hpp>
#include <pomp/infer/places/panel_runs.hpp>

namespace pomp::detail::inline POMP_ABI {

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

inline EnsembleOptions ensemble_options(const Job& job, const Pool& pool, std::uint64_t seed,
                                        const Progress& progress) {
  return {.nsim = job.given[option::replicates],
          .particles = job.given[option::particles],
          .weights = pool.weights,
          .seed = seed,
          .threads = job.threads,
          .progress = progress,
          .team = job.team,
          .filter = asked_filter(job.given, option::filter_or_best)};
}

inline SimulateOptions panel_options(const Job& job, const Progress& progress) {
  // Each forecast checks that there is room for itself, but not for the others.
  if (job.inputs.units->is_panel()) {
    require_room_for_units(*job.inputs.units, static_cast<double>(job.given[option::replicates]));
  }
  return {.seed = job.seed, .threads = job.threads, .progress = progress, .team = job.team};
}

struct Forecasts {
  /// Those of the first scenario.
  std::shared_ptr<const PanelRuns> runs;
  /// By unit.
  std::vector<PlannedForecast> found;
};

inline Forecasts run_forecasts(const Job& job, const std::vector<Outlook>& outlooks,
                               const std::vector<Pool>& pools, const Progress& progress) {
  std::vector<PlannedForecast> found(outlooks.size());
  const auto of_unit = [&](std::size_t u, std::uint64_t seed, const Progress& within) {
    found[u] = run_planned_forecast(outlooks[u].plan, job.model.fixed, job.model.varying,
                                    pools[u].sets, ensemble_options(job, pools[u], seed, within));
    return found[u].runs.front();
  };
  auto runs = run_each_unit(job.inputs.units, panel_options(job, progress), of_unit);
  return {std::move(runs), std::move(found)};
}

}  // namespace pomp::detail::inline POMP_ABI
