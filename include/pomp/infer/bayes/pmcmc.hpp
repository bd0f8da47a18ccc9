// `pmcmc`: draws from the posterior, by particle Markov chain Monte Carlo.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <pomp/infer/bayes/posterior.hpp>
#include <pomp/infer/bayes/prior.hpp>
#include <pomp/infer/bayes/probe.hpp>
#include <pomp/infer/filter/filter_kind.hpp>
#include <pomp/infer/study/handles.hpp>

namespace pomp::inline POMP_ABI {

struct PmcmcOptions {
  Priors priors{};
  /// Further parameters to estimate, whose prior is the function given to pmcmc.
  std::vector<std::string> estimate{};
  std::int64_t chains = 4;
  /// The draws of each chain.
  std::int64_t iterations = 5000;
  /// Steps for each chain that tune the proposals, once the posterior has been found.
  std::int64_t warmup = 1000;
  /// 0 lets the warm-up choose.
  std::int64_t particles = 0;
  /// Whether to keep a path of the states with each draw.
  bool paths = false;
  /// With any, the likelihood is the synthetic one, from `particles` simulations.
  std::vector<Probe> probes{};
  /// A file to save the work in. The same call again goes on from it, to the same draws.
  std::filesystem::path checkpoint{};
  std::optional<std::uint64_t> seed{};
  int threads = 0;
  Progress progress{};
  Team team{};
  /// Without one, it takes the filter that does better for its work.
  std::optional<FilterKind> filter{};
};

}  // namespace pomp::inline POMP_ABI

namespace pomp::detail::inline POMP_ABI {

/// `start` is a row of the study's parameters. `joint` may be empty.
UntypedPosterior run_pmcmc(const SharedStudy& study, const Kernels& fixed,
                           const std::vector<double>& start, const PmcmcOptions& options,
                           const LogPrior& joint);

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// Particle marginal Metropolis-Hastings. Parameters without a prior stay as in `start`.
/// `log_prior`, which threads call at once, adds to the named priors.
template <PompModel Model>
Posterior<typename Pomp<Model>::Params> pmcmc(
    const Pomp<Model>& pomp, const typename Pomp<Model>::Params& start, const PmcmcOptions& options,
    const std::function<double(const typename Pomp<Model>::Params&)>& log_prior = {}) {
  using Params = typename Pomp<Model>::Params;
  detail::LogPrior joint;
  if (log_prior) {
    joint = [&](std::span<const double> params) {
      return log_prior(detail::from_flat<Params>(params));
    };
  }
  detail::Kernels kernels = detail::all_kernels<Model, double>();
  kernels.across_sets = detail::kernels_across_sets<Model>();
  return Posterior<Params>(detail::run_pmcmc(detail::study_of(problem_of(pomp)), kernels,
                                             detail::to_row(start), options, joint));
}

}  // namespace pomp::inline POMP_ABI
