#pragma once

#include <cmath>
#include <pomp/commands/job.hpp>
#include <pomp/infer/filter/ensemble.hpp>
#include <pomp/plot/results.hpp>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

inline void forecast_command(Job& job, CommandOutput& output) {
  const Arguments& given = job.given;
  const Series& data = job.problem->data;
  job.require_rmeasure();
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
                                job.seed,
                                job.threads,
                                job.announcing_seed(output),
                                job.team};
  const Simulations result = horizon == 0
                                 ? run_predictive(job.problem, job.varying, job.sets, options)
                                 : run_pooled_forecast(job.problem, job.fixed, job.varying, job.sets, times, options);
  if (given.has(option::summary)) output.table(result.summary().table());
  if (!given.has(option::summary)) output.simulations(result, given.has(option::include_data));
  if (output.wants_figure()) output.figure(plot(result));
}

}  // namespace pomp::detail::inline POMP_ABI
