// The drivers of `mif2`: one run of iterated filtering, which can go on.
#pragma once

#include <memory>
#include <utility>

#include <pomp/infer/fit/iterated_filter.hpp>
#include <pomp/infer/fit/mif2.hpp>
#include <pomp/infer/objective/estimate_record.hpp>
#include <pomp/parallel/seed.hpp>

namespace pomp::detail::inline POMP_ABI {

struct FitState {
  IteratedFilter filter;
  Warnings warnings;
};

inline UntypedFit advanced(FitState state, std::int64_t iterations, int threads,
                           const Progress& progress) {
  IteratedFilter& filter = state.filter;
  filter.run(checked_iterations(iterations), thread_count(threads), progress);
  if (!filter.failure().empty()) {
    state.warnings.add(
        zero_likelihood("the last iteration of mif2 had likelihood 0: " + filter.failure()));
  }
  UntypedFit fit{{},
                 filter.row().params,
                 UntypedEstimates({filter.study(), filter.seed(), state.warnings, {filter.row()}})};
  fit.state = std::make_shared<const FitState>(std::move(state));
  return fit;
}

inline StudyWalk checked_walk(const Study& study, const RandomWalk& options) {
  require_steps(Perturbation(study.params, options));
  return {study, options};
}

POMP_DRIVER UntypedFit UntypedFit::run(const SharedStudy& study, const Kernels& walking,
                                       const std::vector<double>& start,
                                       const Mif2Options& options) {
  const StudyWalk walk = checked_walk(*study, options.walk);
  const FilterSettings settings(*study, options.particles, 1, options.filter);
  FitState state{{study, walking, start, settings, walk, settle_seed(options.seed)},
                 warnings_before_run(*study, {start})};
  state.warnings.add(walk.whole.doubts());
  return advanced(std::move(state), options.iterations, options.threads, options.progress);
}

POMP_DRIVER UntypedFit UntypedFit::continued(std::int64_t iterations, int threads,
                                             const Progress& progress) const {
  return advanced(*state, iterations, threads, progress);
}

POMP_DRIVER UntypedFit UntypedFit::continued(const Mif2Options& options) const {
  FitState next = *state;
  if (options.seed && *options.seed != next.filter.seed()) {
    refuse("a fit goes on under its own seed, {}; leave the seed out", next.filter.seed());
  }
  const Study& study = *next.filter.study();
  const StudyWalk walk = checked_walk(study, options.walk);
  next.warnings.add(walk.whole.doubts());
  next.filter.retune({study, options.particles, 1, options.filter}, walk);
  return advanced(std::move(next), options.iterations, options.threads, options.progress);
}

}  // namespace pomp::detail::inline POMP_ABI
