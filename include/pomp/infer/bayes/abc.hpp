// `abc` and `synthetic_likelihood`: the methods that only simulate, and so need no dmeasure.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include <pomp/infer/bayes/posterior.hpp>
#include <pomp/infer/bayes/prior.hpp>
#include <pomp/infer/bayes/probe.hpp>
#include <pomp/infer/objective/estimates.hpp>

namespace pomp::inline POMP_ABI {

struct AbcOptions {
  Priors priors{};
  /// Without any, the whole series is compared.
  std::vector<Probe> probes{};
  std::int64_t draws = 1000;
  /// The tolerance shrinks until it reaches this, or until these simulations are used up.
  double tolerance = 0;
  std::int64_t simulations = 2'000'000;
  std::optional<std::uint64_t> seed{};
  int threads = 0;
  Progress progress{};
  Team team{};
};

struct SyntheticOptions {
  /// Without any: the mean, sd, first autocorrelation, peak and peak time of each observed
  /// variable.
  std::vector<Probe> probes{};
  /// The simulations to whose probes a normal is fitted.
  std::int64_t nsim = 1000;
  std::optional<std::uint64_t> seed{};
  int threads = 0;
  Progress progress{};
  Team team{};
};

}  // namespace pomp::inline POMP_ABI

namespace pomp::detail::inline POMP_ABI {

UntypedPosterior run_abc(const SharedProblem& problem, const Kernels& varying,
                         const std::vector<double>& base, const AbcOptions& options);
UntypedEstimates run_synthetic(const SharedProblem& problem, const Kernels& fixed,
                               const std::vector<double>& params, const SyntheticOptions& options);

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// Approximate Bayesian computation by sequential Monte Carlo. Parameters without a prior stay as
/// in `base`.
template <PompModel Model>
Posterior<typename Pomp<Model>::Params> abc(const Pomp<Model>& pomp,
                                            const typename Pomp<Model>::Params& base,
                                            const AbcOptions& options) {
  return Posterior<typename Pomp<Model>::Params>(
      detail::run_abc(problem_of(pomp), detail::simulation_kernels<Model, detail::Lanes>(),
                      detail::to_row(base), options));
}

/// Wood's (2010) likelihood of the data's probes.
template <PompModel Model>
Estimate<typename Pomp<Model>::Params> synthetic_likelihood(
    const Pomp<Model>& pomp, const typename Pomp<Model>::Params& params,
    const SyntheticOptions& options = {}) {
  return Estimates<typename Pomp<Model>::Params>(
      detail::run_synthetic(problem_of(pomp), detail::simulation_kernels<Model, double>(),
                            detail::to_row(params), options))[0];
}

}  // namespace pomp::inline POMP_ABI
