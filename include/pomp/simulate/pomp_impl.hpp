// The drivers behind the three ways in which a Pomp simulates.
#pragma once

#include <functional>
#include <vector>

#include <pomp/simulate/batches.hpp>
#include <pomp/simulate/pomp.hpp>

namespace pomp::detail::inline POMP_ABI {

POMP_DRIVER Simulations SimulationCall::run() const {
  return Simulations(Simulator(problem, kernels, sets, options).run(options.progress));
}

POMP_DRIVER void SimulationCall::run_in_batches(
    const std::function<void(const Simulations&)>& take) const {
  const Simulator simulator(problem, kernels, sets, options);
  for_each_batch(
      simulator, batch_columns(simulator.shape()),
      [&](const auto& batch) { take(Simulations(batch)); }, options.progress);
}

POMP_DRIVER Summary SimulationCall::summarize(const std::vector<double>& probabilities) const {
  const Simulator simulator(problem, kernels, sets, options);
  Summarizer summarizer(simulator.shape(), probabilities);
  const Warnings warnings = for_each_batch(
      simulator, summarizer.capacity(), [&](const auto& batch) { summarizer.add(*batch); },
      options.progress);
  return Summary(summarizer.finish(warnings));
}

}  // namespace pomp::detail::inline POMP_ABI
