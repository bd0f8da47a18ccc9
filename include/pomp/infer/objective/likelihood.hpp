// `likelihood` and `slice`: log likelihoods with their errors, from replicated filters.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <pomp/infer/filter/filter_kind.hpp>
#include <pomp/infer/objective/estimates.hpp>
#include <pomp/infer/study/handles.hpp>
#include <pomp/simulate/pomp.hpp>

namespace pomp {

struct LikelihoodOptions {
  std::int64_t particles = 1000;
  /// Independent filters for each parameter set.
  std::int64_t reps = 10;
  double ess_threshold = 1;
  std::optional<std::uint64_t> seed{};
  int threads = 0;
  Progress progress{};
  Team team{};
  FilterKind filter = FilterKind::bootstrap;
};

}  // namespace pomp

namespace pomp::detail::inline POMP_ABI {

/// Every set gets the same seeds, which smooths their differences.
UntypedEstimates run_likelihoods(const SharedStudy& study, const Kernels& fixed, const Rows& sets,
                                 const LikelihoodOptions& options);
UntypedEstimates run_slice(const SharedStudy& study, const Kernels& fixed,
                           const std::vector<double>& center, const std::string& name,
                           std::span<const double> values, const LikelihoodOptions& options);

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// The likelihood of one parameter set, from replicated filters.
template <PompModel Model>
Estimate<typename Pomp<Model>::Params> likelihood(const Pomp<Model>& pomp,
                                                  const typename Pomp<Model>::Params& params,
                                                  const LikelihoodOptions& options = {}) {
  return Estimates<typename Pomp<Model>::Params>(detail::run_likelihoods(
      detail::study_of(problem_of(pomp)), detail::filter_kernels<Model, double>(),
      {detail::to_row(params)}, options))[0];
}

/// The likelihood at each of `values` of one parameter, with the others as in `center`.
template <PompModel Model>
Estimates<typename Pomp<Model>::Params> slice(const Pomp<Model>& pomp,
                                              const typename Pomp<Model>::Params& center,
                                              const std::string& name,
                                              const std::vector<double>& values,
                                              const LikelihoodOptions& options = {}) {
  return Estimates<typename Pomp<Model>::Params>(
      detail::run_slice(detail::study_of(problem_of(pomp)), detail::filter_kernels<Model, double>(),
                        detail::to_row(center), name, values, options));
}

}  // namespace pomp::inline POMP_ABI
