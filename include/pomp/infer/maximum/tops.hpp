// Which of a race's climbers stand on distinct maxima.
#pragma once

#include <algorithm>
#include <vector>

#include <pomp/infer/maximum/race.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The finished climbers, one for each maximum that could be the best or a rival to it.
inline std::vector<Climber> distinct_tops(Race& race, const Workshop& workshop,
                                          const FitSpace& space) {
  std::vector<Climber> tops;
  const auto is_new = [&](const Climber& climber) {
    return std::all_of(tops.begin(), tops.end(), [&](const Climber& top) {
      return are_apart(workshop, space, top, climber, race.next_seed());
    });
  };
  std::vector<Climber> candidates;
  for (Climber climber : race.field.climbers) {
    if (!candidates.empty() && !race.field.is_near_leader(climber, rival_height)) continue;
    // Without noise, the least difference between two climbers is real.
    if (workshop.is_exact()) race.finish(climber);
    candidates.push_back(std::move(climber));
  }
  sort_best_first(candidates);
  for (const Climber& climber : candidates) {
    if (is_new(climber)) tops.push_back(climber);
  }
  if (workshop.is_exact()) return tops;

  // Two that had stopped short may meet as they finish.
  candidates = std::exchange(tops, {});
  for (Climber& climber : candidates) race.finish(climber);
  sort_best_first(candidates);
  for (const Climber& climber : candidates) {
    if (is_new(climber)) tops.push_back(climber);
  }
  return tops;
}

}  // namespace pomp::detail::inline POMP_ABI
