// How the record of every sampler begins.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include <pomp/infer/bayes/posterior_record.hpp>
#include <pomp/infer/bayes/prior_space.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Where to look at the model before a run: for a series at a draw from the priors, since a
/// parameter with a prior needs no value in the base, and for a panel at its start.
inline std::vector<double> params_to_inspect(const Study& study, const PriorSpace& space) {
  if (study.units->is_panel()) return space.base();
  Stream<double> rng = trial_stream();
  const std::vector<double> drawn = space.params_at(space.draw_initial(rng));
  return drawn.empty() ? space.base() : drawn;
}

/// A record with its first warnings and its estimated parameters, but no draws.
inline PosteriorRecord empty_posterior(const SharedStudy& study, const PriorSpace& space,
                                       std::uint64_t seed, const Team& team) {
  PosteriorRecord record{study, seed,
                         warnings_before_run(*study, {params_to_inspect(*study, space)}, team)};
  for (std::size_t j = 0; j < space.size(); ++j) {
    record.estimated.push_back({.index = space.scale().parameter(j)});
    if (const Prior* const prior = space.own_prior(j)) record.estimated.back().prior = *prior;
  }
  return record;
}

}  // namespace pomp::detail::inline POMP_ABI
