#pragma once

#include <memory>
#include <pomp/engine/doubts.hpp>
#include <pomp/engine/seed.hpp>
#include <pomp/infer/fit/iterated_filter.hpp>
#include <pomp/infer/fit/mif2.hpp>
#include <utility>

namespace pomp::detail::inline POMP_ABI {

struct FitState {
  IteratedFilter filter;
  Warnings warnings;
};

inline UntypedFit advanced(FitState state, std::int64_t iterations, int threads, const Progress& progress) {
  IteratedFilter& filter = state.filter;
  filter.run(checked_iterations(iterations), thread_count(threads), progress);
  if (!filter.failure().empty())
    state.warnings.add(with_remedy_for_zero("the last iteration of mif2 had likelihood 0: " + filter.failure()));
  UntypedFit fit{
      {}, filter.row().params, UntypedEstimates({filter.problem(), filter.seed(), state.warnings, {filter.row()}})};
  fit.state = std::make_shared<const FitState>(std::move(state));
  return fit;
}

inline Perturbation checked_walk(const Problem& problem, const RandomWalk& options) {
  Perturbation walk(problem.model, options);
  require_steps(walk);
  walk.follow_time(problem, options);
  return walk;
}

POMP_DRIVER UntypedFit UntypedFit::continued(const Mif2Options& options) const {
  FitState next = *state;
  if (options.seed && *options.seed != next.filter.seed())
    refuse("a fit goes on under its own seed, {}; leave the seed out", next.filter.seed());
  const Perturbation walk = checked_walk(*next.filter.problem(), options.walk);
  walk.warn_of_wide_steps(next.warnings);
  next.filter.retune({options.particles, 1}, options.walk, walk);
  return advanced(std::move(next), options.iterations, options.threads, options.progress);
}

POMP_DRIVER UntypedFit UntypedFit::run(const SharedProblem& problem, const Kernels& kernels,
                                       const std::vector<double>& start, const Mif2Options& options) {
  const Perturbation walk = checked_walk(*problem, options.walk);
  FitState state{{problem, kernels, start, {options.particles, 1}, options.walk, walk, settle_seed(options.seed)},
                 warnings_before_run(*problem, {start})};
  walk.warn_of_wide_steps(state.warnings);
  return advanced(std::move(state), options.iterations, options.threads, options.progress);
}

POMP_DRIVER UntypedFit UntypedFit::continued(std::int64_t iterations, int threads, const Progress& progress) const {
  return advanced(*state, iterations, threads, progress);
}

}  // namespace pomp::detail::inline POMP_ABI
