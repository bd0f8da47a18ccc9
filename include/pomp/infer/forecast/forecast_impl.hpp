// The driver of a forecast from the last particles of a filter.
#pragma once

#include <optional>
#include <utility>
#include <vector>

#include <pomp/engine/event_runner.hpp>
#include <pomp/infer/filter/filter_record.hpp>
#include <pomp/infer/forecast/forecast.hpp>
#include <pomp/platform/per_thread.hpp>
#include <pomp/simulate/simulator.hpp>

namespace pomp::detail::inline POMP_ABI {

inline void check_forecast_times(double start, const std::vector<double>& times) {
  if (times.empty()) refuse("forecast: there are no times to forecast");
  double previous = start;
  for (const double time : times) {
    if (!is_positive(time - previous)) {
      refuse(
          "forecast: times must be finite and increase from the last observation, at {}, but {} "
          "follows {}",
          start, time, previous);
    }
    previous = time;
  }
}

POMP_DRIVER Simulations run_forecast(const SimulationCall& call, const FilterRecord& record,
                                     std::vector<double> times) {
  Simulator simulator(call.problem, call.kernels, call.sets, call.options);
  const Names& states = record.problem->model.states;
  if (states != simulator.shape().problem->model.states) {
    refuse("forecast: the filter was run on a model with other states");
  }
  if (!record.failures.empty()) {
    refuse("forecast: the filter failed: {}", record.failures.front().message);
  }
  if (const auto doubt = doubt_states(*record.problem, record.health, /*last=*/true)) {
    simulator.warn(*doubt);
  }
  const double start = record.problem->data.times.back();
  check_forecast_times(start, times);
  // Only one of the two models may have events, and so a number for their triggers.
  const std::size_t width = call.problem->model.width();
  const std::size_t kept = std::min(width, record.problem->model.width());
  const StreamFamily family(simulator.shape().seed, Purpose::paths);
  const auto start_of = [&](std::uint64_t id, std::size_t /*column*/) {
    const std::size_t particle =
        record.last->weights.pick(Stream<double>{family.member(id)}.uniform());
    auto& state = per_thread<std::vector<double>, struct StartingState>();
    state.assign(width, 0);
    for (std::size_t j = 0; j < kept; ++j) state[j] = record.last->at(particle, j);
    return state.data();
  };
  // The filter has carried out its own events at the last observation, but not those of a scenario.
  const EventProbe scenario(*call.problem, call.sets.front());
  const EventProbe past(*record.problem, record.params);
  const bool is_scenario = call.problem != record.problem || scenario.params() != past.params();
  Simulator::Opener resume;
  if (is_scenario && call.kernels.events != nullptr) {
    resume = [&](const Runner& runner, const Block& block) {
      EventRunner(runner, block, runner.schedule()[0]).resume(scenario, past);
    };
  }
  simulator.continue_from(start_of, start, std::move(times), resume);
  if (resume) {
    const double* const first = start_of(1, 0);
    const std::optional<Doubt> doubt =
        doubt_past_events(start, {first, first + call.problem->model.own_states}, scenario, past);
    if (doubt) simulator.warn(*doubt);
  }
  return Simulations(simulator.run(call.options.progress));
}

}  // namespace pomp::detail::inline POMP_ABI
