// Runs over many parameter sets, such as posterior draws. Their replicates have independent noise,
// and are pooled.
#pragma once

#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include <pomp/infer/filter/filter_kind.hpp>
#include <pomp/simulate/pomp.hpp>

namespace pomp {

struct EnsembleOptions {
  /// Replicates in all. The parameter sets take equal shares of them, or shares by `weights`.
  std::int64_t nsim = 1000;
  /// In each filter.
  std::int64_t particles = 1000;
  std::vector<double> weights{};
  std::optional<std::uint64_t> seed{};
  int threads = 0;
  Progress progress{};
  Team team{};
  /// Without one, it takes the filter that does better for its work.
  std::optional<FilterKind> filter{};
};

}  // namespace pomp

namespace pomp::detail::inline POMP_ABI {

// `fixed` kernels take parameters as doubles, and `varying` ones in lanes.
Simulations run_smoother(const SharedProblem& problem, const Kernels& fixed, const Rows& sets,
                         const EnsembleOptions& options);
Simulations run_pooled_forecast(const SharedProblem& problem, const Kernels& fixed,
                                const Kernels& varying, const Rows& sets, std::vector<double> times,
                                const EnsembleOptions& options);
Simulations run_predictive(const SharedProblem& problem, const Kernels& varying, const Rows& sets,
                           const EnsembleOptions& options);

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// Paths of the states given all the data, each from a filter of its own, so that they do not
/// collapse early on.
template <PompModel Model>
Simulations smooth(const Pomp<Model>& pomp, const std::vector<typename Pomp<Model>::Params>& sets,
                   const EnsembleOptions& options = {}) {
  return detail::run_smoother(problem_of(pomp), detail::filter_kernels<Model, double>(),
                              detail::to_rows(sets), options);
}

/// Filters the data at each set, and simulates on to `times`.
template <PompModel Model>
Simulations forecast(const Pomp<Model>& pomp, const std::vector<typename Pomp<Model>::Params>& sets,
                     std::vector<double> times, const EnsembleOptions& options = {}) {
  return detail::run_pooled_forecast(problem_of(pomp), detail::filter_kernels<Model, double>(),
                                     detail::simulation_kernels<Model, detail::Lanes>(),
                                     detail::to_rows(sets), std::move(times), options);
}

/// Simulates the data anew from t0, to see whether they look like the real ones.
template <PompModel Model>
Simulations predictive(const Pomp<Model>& pomp,
                       const std::vector<typename Pomp<Model>::Params>& sets,
                       const EnsembleOptions& options = {}) {
  return detail::run_predictive(problem_of(pomp),
                                detail::simulation_kernels<Model, detail::Lanes>(),
                                detail::to_rows(sets), options);
}

}  // namespace pomp::inline POMP_ABI
