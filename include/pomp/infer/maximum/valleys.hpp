// Whether two climbs stand on one hill.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include <pomp/infer/fit/simplex.hpp>
#include <pomp/infer/maximum/climb.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Whether a valley lies between two climbers. A ridge may curve, so a point between them that is
/// low may first climb sideways.
inline bool are_apart(const Workshop& workshop, const FitSpace& space, const Climb& one,
                      const Climb& other, std::uint64_t seed) {
  constexpr std::size_t reps = 3;
  constexpr std::size_t most_rounds = 6;
  const double least_depth = workshop.is_exact() ? 0.1 : 1;
  const Point middle = point_between(one.point, other.point, 0.5);
  const std::vector<Likelihood> found = workshop.likelihoods(
      {one.params(), other.params(), space.params_at(middle)}, reps, one.level, seed);
  const double floor = std::min(found[0].loglik, found[1].loglik) - least_depth - 1.5 * one.noise();
  if (found[2].loglik >= floor) return false;
  if (space.size() == 1 || found[2].loglik == -infinity) return true;

  // It holds the coordinate in which they differ most.
  std::size_t held = 0;
  const auto gap = [&](std::size_t j) { return std::abs(one.point[j] - other.point[j]); };
  for (std::size_t j = 1; j < space.size(); ++j) {
    if (gap(j) > gap(held)) held = j;
  }
  Climb across =
      one.moved(middle, holding(one.axes, held, space.members[held].owner), derive_seed(seed, 0));
  while (across.rounds < most_rounds && across.calm == 0) {
    across.round();
    if (across.height >= floor) return false;
  }
  return true;
}

}  // namespace pomp::detail::inline POMP_ABI
