// The last leg of a climb: to the top as closely as the plan asks.
#pragma once

#include <cstdint>
#include <functional>

#include <pomp/infer/fit/simplex.hpp>
#include <pomp/infer/maximum/plan.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Adds particles while that is worth it, and averages some steps. `after_round` may be empty.
inline void settle(Climb& climb, const FitPlan& plan, const std::function<void()>& after_round) {
  // A filter as noisy as this gets one level more than was planned.
  constexpr double too_noisy = 2;
  for (std::size_t round = 0; round < plan.most_rounds; ++round) {
    const bool has_failed = climb.rounds > 0 && climb.height == -infinity;
    const bool is_wild = climb.noise_of_a_unit() > too_noisy || has_failed;
    const Level most = plan.top_level * (is_wild ? level_factor : 1);
    const bool wants_more = has_failed || (climb.calm > 0 && climb.noise() > plan.wanted_noise);
    if (wants_more && climb.level < most) {
      climb.raise_level();
    } else if (has_failed || climb.calm >= plan.calm_rounds) {
      return;
    }
    climb.round();
    if (after_round) after_round();
  }
}

/// Takes a climb without noise to its top, even where that is a corner or a stair, as when a model
/// rounds. The simplex moves along the climb's axes, so a ridge does not slow it.
inline void polish_exactly(Climb& climb, const Workshop& workshop, const FitSpace& space) {
  // With more, a simplex would take far longer than the climb did.
  constexpr std::size_t most_dimensions = 12;
  if (climb.axes.size() > most_dimensions || climb.axes.empty()) return;
  const auto point_at = [&](const Reals& steps) {
    Point point = climb.point;
    for (std::size_t i = 0; i < steps.size(); ++i)
      add_multiple(point, steps[i], climb.axes[i].step);
    return point;
  };
  const MixedObjective objective(workshop.study, workshop.tools, {}, 1, PassDetail::totals);
  const auto height = [&](const Reals& steps) {
    workshop.tools.reporter.tick();
    // Toward the edge of a range it would run on for ever, to gain nothing.
    constexpr double furthest = 10;
    if (inner(steps, steps) > furthest * furthest) return -infinity;
    const Reals params = space.params_at(point_at(steps));
    try {
      return params.empty() ? -infinity : total_loglik(evaluate(objective, params, 1));
    } catch (const RunError&) {
      return -infinity;
    }
  };
  const Peak peak = maximize(height, Reals(climb.axes.size()));
  climb.point = point_at(peak.point);
  climb.height = peak.height;
  if (peak.converged) climb.calm = std::max<std::size_t>(climb.calm, 1);
}

}  // namespace pomp::detail::inline POMP_ABI
