#pragma once

#include <pomp/infer/filter/filter_record.hpp>
#include <pomp/infer/filter/forecast.hpp>
#include <pomp/simulate/simulator.hpp>
#include <utility>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

inline void check_forecast_times(double start, const std::vector<double>& times) {
  if (times.empty()) refuse("forecast: there are no times to forecast");
  double previous = start;
  for (const double time : times) {
    if (!is_positive(time - previous)) {
      refuse("forecast: times must be finite and increase from the last observation, at {}, but {} follows {}", start,
             time, previous);
    }
    previous = time;
  }
}

POMP_DRIVER Simulations run_forecast(const SimulationCall& call, const FilterRecord& record,
                                     std::vector<double> times) {
  Simulator simulator(call.problem, call.kernels, call.sets, call.options);
  const Names& states = record.problem->model.states;
  if (states != simulator.shape().problem->model.states)
    refuse("forecast: the filter was run on a model with other states");
  if (!record.failures.empty()) refuse("forecast: the filter failed: {}", record.failures.front().message);
  const double start = record.problem->data.times.back();
  check_forecast_times(start, times);
  const std::size_t width = call.problem->model.width(), kept = record.problem->model.width();
  const StreamFamily family(simulator.shape().seed, Purpose::paths);
  simulator.continue_from(
      [&](std::uint64_t id, std::size_t /*column*/) {
        const std::size_t particle = record.last->weights.pick(Stream<double>{family.member(id)}.uniform());
        thread_local std::vector<double> state;
        state.resize(width);
        for (std::size_t j = 0; j < state.size(); ++j) state[j] = j >= kept ? 0 : record.last->at(particle, j);
        return state.data();
      },
      start, std::move(times));
  return Simulations(simulator.run(call.options.progress));
}

}  // namespace pomp::detail::inline POMP_ABI
