// What a fit finds out about a model by trying it: whether it draws, and which parameters are
// initial values.
#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <vector>

#include <pomp/engine/runner.hpp>
#include <pomp/infer/maximum/fit_space.hpp>

namespace pomp::detail::inline POMP_ABI {

/// For a few replicates, the states and the log density at each
/// observation. They start under one set of parameters and go on under another. It ends where the
/// model fails.
inline std::vector<Lanes> trial_run(const Problem& problem, const Kernels& fixed,
                                    const Reals& at_start, const Reals& afterwards) {
  // The fewest lanes that any processor has, so that all find the same.
  constexpr std::size_t replicates = 8;
  static_assert(replicates <= lane_count);
  Runner runner(problem, problem.schedule, fixed);
  std::vector<Lanes> state(problem.model.width());
  Stream<Lanes> rng = block_streams(StreamFamily(1, Purpose::design), replicates,
                                    [](std::size_t i) { return i + 1; });
  Block block{state.data(), at_start.data(), &rng, replicates};
  std::vector<Lanes> seen;
  try {
    runner.start(block);
    block.params = afterwards.data();
    for (std::size_t k = 0; k < problem.schedule.size(); ++k) {
      runner.advance(block, k);
      seen.insert(seen.end(), state.begin(), state.begin() + std::ssize(runner.own_states()));
      runner.weigh(block, k, problem.observation(k), seen.emplace_back());
    }
  } catch (const Fault&) {
    seen.emplace_back(0.0);
  }
  return seen;
}

/// Whether replicates from any of these sets go different ways.
inline bool has_chance(const Study& study, const Kernels& fixed, const Rows& sets) {
  const ProcessFacts& process = study.model().process;
  if (process.list_flows != nullptr && !process.deterministic) return true;
  const auto varies = [](const Lanes& values) { return any(values != lane(values, 0)); };
  for (const Reals& set : sets) {
    for (std::size_t u = 0; u < study.units->size(); ++u) {
      const Reals own = study.params_of(u, set);
      const std::vector<Lanes> seen = trial_run(study.problem(u), fixed, own, own);
      if (std::any_of(seen.begin(), seen.end(), varies)) return true;
    }
  }
  return false;
}

/// For each member, whether it acts only through the first state. `point` must be inside the
/// ranges.
inline std::vector<bool> initial_values(const Study& study, const Kernels& fixed,
                                        const FitSpace& space, const Point& point) {
  const Reals params = space.params_at(point);
  std::vector<bool> is_initial;
  for (std::size_t j = 0; j < space.size(); ++j) {
    const std::size_t unit = space.members[j].owner == all_units ? 0 : space.members[j].owner;
    // A step down cannot overfill a whole.
    Point moved = point;
    moved[j] -= 1;
    const Reals changed = space.params_at(moved);
    const Reals own = study.params_of(unit, params);
    const std::vector<Lanes> usual = trial_run(study.problem(unit), fixed, own, own);
    const std::vector<Lanes> seen = trial_run(
        study.problem(unit), fixed, own, changed.empty() ? own : study.params_of(unit, changed));
    const auto same = [](const Lanes& a, const Lanes& b) { return all(a == b); };
    is_initial.push_back(std::equal(usual.begin(), usual.end(), seen.begin(), seen.end(), same));
  }
  return is_initial;
}

}  // namespace pomp::detail::inline POMP_ABI
