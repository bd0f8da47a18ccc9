// `forecast` from a filter that has already run.
#pragma once

#include <utility>
#include <vector>

#include <pomp/infer/filter/pfilter.hpp>

namespace pomp::detail::inline POMP_ABI {

Simulations run_forecast(const SimulationCall& call, const FilterRecord& record,
                         std::vector<double> times);

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// Simulates on to `times` from states drawn from the filter's last particles. Its summary() gives
/// quantile bands. Parameters other than the filter's make a scenario.
template <PompModel Model>
Simulations forecast(const Pomp<Model>& pomp, const typename Pomp<Model>::Params& params,
                     const Filtered& filtered, std::vector<double> times,
                     const SimulateOptions& options = {}) {
  return detail::run_forecast({problem_of(pomp),
                               detail::simulation_kernels<Model, double>(),
                               {detail::to_row(params)},
                               options},
                              record_of(filtered), std::move(times));
}

}  // namespace pomp::inline POMP_ABI
