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
  for (std::size_t round = 0; round < plan.rounds_for(climb.workshop()); ++round) {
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

/// Nelder and Mead's search from where a climb is, along these axes. Returns whether it came to
/// rest.
inline bool run_simplex(Climb& climb, const FitSpace& space, Axes axes) {
  // Toward the edge of a range it would run on for ever, to gain nothing.
  constexpr double furthest = 10;
  const auto point_at = [&](const Reals& steps) {
    Point point = climb.point;
    for (std::size_t i = 0; i < steps.size(); ++i) add_multiple(point, steps[i], axes[i].step);
    return point;
  };
  const Workshop& workshop = climb.workshop();
  const MixedObjective objective(workshop.study, workshop.tools, {}, 1, PassDetail::totals);
  const auto height = [&](const Reals& steps) {
    workshop.tools.reporter.tick();
    if (inner(steps, steps) > furthest * furthest) return -infinity;
    const Reals params = space.params_at(point_at(steps));
    try {
      return params.empty() ? -infinity : total_loglik(evaluate(objective, params, 1));
    } catch (const RunError&) {
      return -infinity;
    }
  };
  // A stair makes the axes short. So a simplex that gets far, and gains by it, goes on with longer.
  constexpr int most_stretches = 10;
  constexpr double stretch = 4;
  for (int round = 0; round < most_stretches; ++round) {
    const Reals still(axes.size());
    const double before = height(still);
    const Peak peak = maximize(height, still);
    climb.point = point_at(peak.point);
    climb.height = peak.height;
    const bool is_far = 2 * inner(peak.point, peak.point) > furthest * furthest;
    if (!is_far || peak.height - before < simplex::least_gain) return peak.converged;
    for (HillAxis& axis : axes) axis.stretch(stretch);
  }
  return false;
}

/// Takes a climb without noise to its top, even where that is a corner or a stair, as when a model
/// rounds. Along the climb's axes a ridge does not slow the simplex. But a cliff, as in the time of
/// an event, spoils those axes, and mostly stands square to the coordinates.
inline void polish_exactly(Climb& climb, const FitSpace& space) {
  // With more, a simplex would take far longer than the climb did.
  constexpr std::size_t most_dimensions = 12;
  constexpr double least_step = 0.02;
  if (climb.axes.size() > most_dimensions || climb.axes.empty()) return;
  bool is_at_rest = run_simplex(climb, space, climb.axes);
  if (!climb.is_smooth()) {
    Axes square;
    for (std::size_t j = 0; j < space.size(); ++j) {
      const double error = standard_error(climb.axes, j);
      if (error == 0) continue;
      HillAxis& axis = square.emplace_back(HillAxis{Point(space.size())});
      axis.step[j] = std::max(error, least_step);
    }
    is_at_rest = run_simplex(climb, space, square);
  }
  climb.calm = is_at_rest ? std::max<std::size_t>(climb.calm, 1) : 0;
}

}  // namespace pomp::detail::inline POMP_ABI
