#pragma once

#include <cstdint>
#include <pomp/engine/runner.hpp>
#include <pomp/engine/stop.hpp>
#include <span>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

/// Parameters, with the seed of their filter.
struct SeededSet {
  std::vector<double> params;
  std::uint64_t seed;
};

/// What a filter of one particle gives for each set, of at most `lane_count`, with a set in each lane. It is NaN for a
/// set without parameters, and for all if the model fails or lanes would not pay. Those are left to the filter.
inline std::vector<double> logliks_across_sets(const Problem& problem, const Kernels& fixed,
                                               std::span<const SeededSet> sets) {
  std::vector<double> logliks(sets.size(), not_a_number);
  std::vector<std::size_t> used;
  for (std::size_t i = 0; i < sets.size(); ++i) {
    if (!sets[i].params.empty()) used.push_back(i);
  }
  if (fixed.across_sets == nullptr || problem.parts || used.size() < fewest_for_lanes) return logliks;
  stop_if_asked();
  std::vector<Lanes> state(problem.model.width()), params(problem.model.params.size());
  Stream<Lanes> rng{};
  for (std::size_t i = 0; i < lane_count; ++i) {
    const SeededSet& set = sets[used[i < used.size() ? i : 0]];
    for (std::size_t j = 0; j < params.size(); ++j) set_lane(params[j], i, set.params[j]);
    set_lane(rng, i, {StreamFamily(set.seed, Purpose::filter).member(1)});
  }
  const Block block{state.data(), params.data(), &rng, used.size()};
  Runner runner(problem, problem.schedule, *fixed.across_sets);
  Lanes total = 0.0, term;
  try {
    runner.start(block);
    for (std::size_t k = 0; k < problem.schedule.size(); ++k) {
      runner.advance(block, k);
      runner.weigh(block, k, problem.observation(k), term);
      total += term;
    }
  } catch (const Fault&) {
    return logliks;
  }
  for (std::size_t i = 0; i < used.size(); ++i) logliks[used[i]] = lane(total, i);
  return logliks;
}

}  // namespace pomp::detail::inline POMP_ABI
