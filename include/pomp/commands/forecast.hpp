#pragma once

#include <cstdint>
#include <pomp/commands/simulate.hpp>
#include <pomp/infer/filter/ensemble.hpp>
#include <pomp/infer/places/panel_simulation.hpp>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

inline Simulations forecast_of(const Job& job, const SharedProblem& problem, const Rows& sets, std::uint64_t seed,
                               const Progress& progress) {
  const Arguments& given = job.given;
  const Series& data = problem->data;
  const double horizon = given.number(option::horizon), intervals = std::floor(horizon / data.step + 0.01);
  if (horizon != 0 && !(intervals >= 1 && intervals <= 1e6))
    refuse("--horizon is {}, but must be 0, or from one to a million of the data's intervals of {:.6}", horizon,
           data.step);
  if (horizon != 0) job.require_likelihood();
  std::vector<double> times;
  for (double k = 1; k <= intervals; ++k) times.push_back(data.times.back() + k * data.step);
  const EnsembleOptions options{given.count(option::replicates),
                                given.count(option::particles),
                                job.weights,
                                seed,
                                job.threads,
                                progress,
                                job.team};
  return horizon == 0 ? run_predictive(problem, job.varying, sets, options)
                      : run_pooled_forecast(problem, job.fixed, job.varying, sets, times, options);
}

inline void forecast_command(Job& job, CommandOutput& output) {
  const Arguments& given = job.given;
  job.require_rmeasure();
  const Progress progress = job.announcing_seed(output);
  if (job.panel) {
    require_room_for_units(*job.panel, static_cast<double>(given.count(option::replicates)));
    const auto of_unit = [&](std::size_t u, std::uint64_t seed, const Progress& within) {
      return forecast_of(job, job.panel->units[u], job.panel->sets_of(u, job.unit_sets), seed, within);
    };
    return give_units(
        job,
        PanelSimulations(run_each_unit(
            job.panel, {.seed = job.seed, .threads = job.threads, .progress = progress, .team = job.team}, of_unit)),
        output);
  }
  const Simulations result = forecast_of(job, job.problem, job.sets, job.seed, progress);
  if (given.has(option::summary)) output.table(result.summary().table());
  if (!given.has(option::summary)) output.simulations(result, given.has(option::include_data));
  if (output.wants_figure()) output.figure(plot(result));
}

}  // namespace pomp::detail::inline POMP_ABI
