// The likelihoods of several parameter sets at once, with a set in each lane, for a model that
// needs only one particle.
#pragma once

#include <span>
#include <vector>

#include <pomp/engine/runner.hpp>
#include <pomp/infer/objective/objective.hpp>
#include <pomp/parallel/stop.hpp>

namespace pomp::detail::inline POMP_ABI {

/// What a filter of one particle gives for each set. It is NaN for a set without parameters, and
/// for all if the model fails or lanes would not pay.
inline std::vector<double> logliks_across_sets(const Problem& problem, const Kernels& varying,
                                               std::span<const SeededSet> sets) {
  POMP_ASSERT(sets.size() <= lane_count && varying.lane_params);
  std::vector<double> logliks(sets.size(), not_a_number);
  std::vector<std::size_t> used;
  for (std::size_t i = 0; i < sets.size(); ++i) {
    if (!sets[i].params.empty()) used.push_back(i);
  }
  if (used.size() < fewest_for_lanes) return logliks;
  stop_if_asked();

  std::vector<Lanes> state(problem.model.width());
  std::vector<Lanes> params(problem.model.params.size());
  Stream<Lanes> rng{};
  for (std::size_t i = 0; i < lane_count; ++i) {
    const SeededSet& set = sets[used[i < used.size() ? i : 0]];
    for (std::size_t j = 0; j < params.size(); ++j) set_lane(params[j], i, set.params[j]);
    set_lane(rng, i, {StreamFamily(set.seed, Purpose::filter).member(1)});
  }
  const Block block{state.data(), params.data(), &rng, used.size()};
  Runner runner(problem, problem.schedule, varying);
  Lanes total = 0.0;
  try {
    runner.start(block);
    for (std::size_t k = 0; k < problem.schedule.size(); ++k) {
      Lanes cond_loglik;
      runner.advance(block, k);
      runner.weigh(block, k, problem.observation(k), cond_loglik);
      total += cond_loglik;
    }
  } catch (const Fault&) {
    return logliks;
  }
  for (std::size_t i = 0; i < used.size(); ++i) logliks[used[i]] = lane(total, i);
  return logliks;
}

}  // namespace pomp::detail::inline POMP_ABI
