#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <pomp/process/schedule.hpp>
#include <vector>

// A stepped process reads covariates once a step, so it misses a short pulse, or makes it last the whole step.
namespace pomp::detail {

struct Pulse {
  std::size_t covariate;
  double start;
  double end;
  /// The area that the steps give it, over its true area.
  double felt = 0;
};

/// The area above `base` that the steps give a covariate during a pulse. Nothing if the pulse lasts many steps.
[[gnu::cold]] inline std::optional<double> stepped_area(const Schedule& schedule, const std::vector<double>& times,
                                                        const Pulse& pulse, double base) {
  constexpr double many_steps = 8;
  double area = 0;
  auto k = static_cast<std::size_t>(std::upper_bound(times.begin(), times.end(), pulse.start) - times.begin());
  for (; k < schedule.size() && schedule[k].start < pulse.end; ++k) {
    const Interval& interval = schedule[k];
    if (interval.steps == 0) continue;
    if (pulse.end - pulse.start > many_steps * interval.dt) return {};
    const auto steps_before = [&](double t) {
      const double steps = std::ceil((t - interval.start) / interval.dt - 1e-6);
      return static_cast<std::size_t>(std::clamp(steps, 0.0, static_cast<double>(interval.steps)));
    };
    for (std::size_t i = steps_before(pulse.start); i < steps_before(pulse.end); ++i)
      area += (schedule.covariates_at_step(interval, i)[pulse.covariate] - base) * interval.dt;
  }
  return area;
}

/// The first pulse whose area the steps get wrong by over a quarter. A pulse is a run of equal rows that lies above
/// or below both its neighbours, by more than their own size.
[[gnu::cold]] inline std::optional<Pulse> misread_pulse(const Schedule& schedule, const std::vector<double>& times) {
  const CovariateLookup& table = *schedule.settings().covariates;
  const std::vector<double>& knots = table.times();
  const bool linear = table.interpolation() == Interpolation::linear;
  for (std::size_t j = 0; j < table.size(); ++j) {
    for (std::size_t first = 1, end = 0; first < knots.size(); first = end) {
      const double height = table.value(first, j);
      for (end = first + 1; end < knots.size() && table.value(end, j) == height;) ++end;
      if (end == knots.size()) break;
      const double before = table.value(first - 1, j), after = table.value(end, j);
      const double base = std::clamp(height, std::min(before, after), std::max(before, after));
      Pulse pulse{j, knots[linear ? first - 1 : first], knots[end]};
      if (std::abs(height - base) <= std::min(std::abs(base), std::abs(height))) continue;
      if (pulse.start < schedule[0].start || pulse.end > times.back()) continue;
      const double rise = linear ? (knots[first] - pulse.start) * (height - before) / 2 : 0;
      const double fall = linear ? (pulse.end - knots[end - 1]) * (height - after) / 2 : 0;
      const double area = (height - base) * (pulse.end - pulse.start) - rise - fall;
      pulse.felt = stepped_area(schedule, times, pulse, base).value_or(area) / area;
      if (std::abs(pulse.felt - 1) > 0.25 && std::isfinite(pulse.felt)) return pulse;
    }
  }
  return {};
}

}  // namespace pomp::detail
