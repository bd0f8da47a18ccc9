#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <pomp/infer/pfilter.hpp>
#include <utility>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

inline Simulations run_forecast(Simulator simulator, const FilterRecord& record, std::vector<double> times,
                                const Progress& progress) {
  const Names& states = record.problem->model.states;
  if (states != simulator.shape().problem->model.states)
    refuse("forecast: the filter was run on a model with other states");
  if (!record.failures.empty()) refuse("forecast: the filter failed: {}", record.failures.front().message);
  if (times.empty()) refuse("forecast: there are no times to forecast");
  const double start = record.problem->data.times.back();
  double previous = start;
  for (const double time : times) {
    if (!is_positive(time - previous)) {
      refuse("forecast: times must be finite and increase from the last observation, at {}, but {} follows {}", start,
             time, previous);
    }
    previous = time;
  }
  const StreamFamily family(simulator.shape().seed, Purpose::paths);
  simulator.continue_from(
      [&](std::uint64_t id) {
        const std::size_t particle = record.last->weights.pick(Stream<double>{family.member(id)}.uniform());
        thread_local std::vector<double> state;
        state.resize(states.size());
        for (std::size_t j = 0; j < state.size(); ++j) state[j] = record.last->at(particle, j);
        return state.data();
      },
      start, std::move(times));
  return Simulations(simulator.run(progress));
}

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// Simulates on to `times` from states drawn from the filter's last particles. Its summary() gives quantile bands.
/// Parameters other than the filter's make a scenario.
template <PompModel Model>
Simulations forecast(const Pomp<Model>& pomp, const typename Pomp<Model>::Params& params, const Filtered& filtered,
                     std::vector<double> times, const SimulateOptions& options = {}) {
  return detail::run_forecast(
      {problem_of(pomp), detail::simulation_kernels<Model, double>(), {detail::to_row(params)}, options},
      record_of(filtered), std::move(times), options.progress);
}

}  // namespace pomp::inline POMP_ABI
