// How much a fit does. The work is counted and not timed, so a seed gives the same fit anywhere.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>

#include <pomp/infer/maximum/climb.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The work of one particle in the dearest unit, in steps of one state.
inline double work_of_particle(const Study& study) {
  // A guess, for processes that choose their own steps.
  constexpr double steps_per_interval = 30;
  const Timing timing = study.model().process.timing;
  const bool has_steps = timing != Timing::events && timing != Timing::ode;
  double most = 0;
  for (std::size_t u = 0; u < study.units->size(); ++u) {
    const auto intervals = static_cast<double>(study.problem(u).schedule.size());
    most = std::max(most, has_steps ? study.units->costs[u] : intervals * steps_per_interval);
  }
  return most * static_cast<double>(study.model().own_states);
}

struct FitPlan {
  /// `dimensions` are those that one unit feels.
  FitPlan(const Study& study, std::size_t dimensions, Effort effort) {
    // A problem with less work than this in a particle can afford more: ten years of daily steps
    // in five states.
    constexpr double dear = 2e4;
    constexpr double most_to_spare = 4;
    const double spare = std::clamp(dear / work_of_particle(study), 1.0, most_to_spare);
    const double zeal = effort == Effort::quick ? 0.5 : effort == Effort::normal ? 1 : 3;
    constexpr double starts_per_dimension = 0.6;
    constexpr double fewest_starts = 8;
    constexpr double most_starts = 32;
    const double usual = starts_per_dimension * spare * static_cast<double>(dimensions);
    starts = static_cast<std::size_t>(zeal * std::clamp(usual, fewest_starts, most_starts));
    climbs = std::max<std::size_t>(starts / 4, spare > 2 && effort != Effort::quick ? 3 : 2);
    constexpr std::size_t particles_per_dimension = 48;
    swarm_size = static_cast<std::int64_t>(particles_per_dimension *
                                           std::clamp<std::size_t>(dimensions, 8, 24));
    hot_passes = std::clamp<std::size_t>(dimensions, 9, 20);
    is_lavish = effort == Effort::thorough || (spare > 2 && effort == Effort::normal);
    top_level = effort == Effort::quick ? 1 : level_factor;
    if (spare > 2) top_level *= level_factor;
    if (effort == Effort::thorough) top_level *= level_factor;
    wanted_noise = 0.4 / zeal;
    wanted_error = 0.1 / zeal;
    most_rounds = effort == Effort::thorough ? 80 : 30;
    calm_rounds = effort == Effort::thorough ? 5 : 2;
  }

  /// The most rounds of one climb. Those of a model without chance cost little.
  std::size_t rounds_for(const Workshop& workshop) const {
    constexpr std::size_t cheapness = 4;
    return workshop.is_exact() ? cheapness * most_rounds : most_rounds;
  }

  /// Whether it tries every way to the top, even where one looks good enough.
  bool is_lavish;
  std::size_t starts;
  /// The particles of iterated filtering, and the passes of its first leg.
  std::int64_t swarm_size;
  std::size_t hot_passes;
  /// How many of the starts are taken to a top. As many again may follow, if those do not agree.
  std::size_t climbs;
  /// Particles are added until one filter's log likelihood has this sd, or this level is reached.
  double wanted_noise;
  Level top_level;
  /// That of a point on a profile.
  double wanted_error;
  std::size_t most_rounds;
  /// A climb has finished once it has averaged so many steps.
  std::size_t calm_rounds;
};

}  // namespace pomp::detail::inline POMP_ABI
