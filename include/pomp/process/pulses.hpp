// Finds the short pulses in a covariate that fixed steps get wrong.
//
// A stepped process reads covariates once a step, so it misses a short pulse, or makes it last the
// whole step.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <vector>

#include <pomp/process/schedule.hpp>

namespace pomp::detail {

/// A short excursion of one covariate from its usual level.
struct Pulse {
  std::size_t covariate;
  double start;
  double end;
  /// The area that the steps give it, over its true area.
  double felt = 0;
};

/// The area above `base` that the steps give a covariate during a pulse. Nothing if the pulse lasts
/// many steps.
[[gnu::cold]] inline std::optional<double> stepped_area(const Schedule& schedule,
                                                        const std::vector<double>& times,
                                                        const Pulse& pulse, double base) {
  // The steps misjudge a pulse by about one step at most, which matters little in one this long.
  constexpr double many_steps = 8;
  double area = 0;
  const auto first_end = std::upper_bound(times.begin(), times.end(), pulse.start);
  const auto first = static_cast<std::size_t>(first_end - times.begin());
  for (std::size_t k = first; k < schedule.size() && schedule[k].start < pulse.end; ++k) {
    const Interval& interval = schedule[k];
    if (interval.steps == 0) continue;
    if (pulse.end - pulse.start > many_steps * interval.dt) return {};
    const auto steps_before = [&](double t) {
      const double steps = std::ceil((t - interval.start) / interval.dt - Schedule::step_slack);
      return static_cast<std::size_t>(std::clamp(steps, 0.0, static_cast<double>(interval.steps)));
    };
    for (std::size_t i = steps_before(pulse.start); i < steps_before(pulse.end); ++i) {
      area += (schedule.covariates_at_step(interval, i)[pulse.covariate] - base) * interval.dt;
    }
  }
  return area;
}

/// The pulse that covariate j makes in the rows from `first` up to but not including `end`, which
/// have one value. They make one if they lie above or below both of their neighbours, by more than
/// the smaller size of the two levels, and within the times of the run.
[[gnu::cold]] inline std::optional<Pulse> pulse_in_rows(const Schedule& schedule,
                                                        const std::vector<double>& times,
                                                        std::size_t j, std::size_t first,
                                                        std::size_t end) {
  const CovariateLookup& table = *schedule.settings().covariates;
  const std::vector<double>& knots = table.times();
  const bool linear = table.interpolation() == Interpolation::linear;
  const double height = table.value(first, j);
  const double before = table.value(first - 1, j);
  const double after = table.value(end, j);
  // This is the level of the nearer neighbour, or the height itself if that lies between the two.
  const double base = std::clamp(height, std::min(before, after), std::max(before, after));
  if (std::abs(height - base) <= std::min(std::abs(base), std::abs(height))) return {};

  Pulse pulse{j, knots[linear ? first - 1 : first], knots[end]};
  if (pulse.start < schedule[0].start || pulse.end > times.back()) return {};

  // Linear interpolation cuts a triangle off each side of the rectangle.
  const double rise = linear ? (knots[first] - pulse.start) * (height - before) / 2 : 0;
  const double fall = linear ? (pulse.end - knots[end - 1]) * (height - after) / 2 : 0;
  const double area = (height - base) * (pulse.end - pulse.start) - rise - fall;
  pulse.felt = stepped_area(schedule, times, pulse, base).value_or(area) / area;
  return pulse;
}

/// The first pulse whose area the steps get badly wrong. `times` are the ends of the intervals.
[[gnu::cold]] inline std::optional<Pulse> misread_pulse(const Schedule& schedule,
                                                        const std::vector<double>& times) {
  // docs/warnings.md tells users of this threshold.
  constexpr double largest_relative_error = 0.25;
  const CovariateLookup& table = *schedule.settings().covariates;
  const std::size_t rows = table.times().size();
  for (std::size_t j = 0; j < table.size(); ++j) {
    // A run of equal rows needs a neighbour on each side, so the first and last rows are in none.
    std::size_t first = 1;
    for (std::size_t end = 2; end < rows; ++end) {
      if (table.value(end, j) == table.value(first, j)) continue;
      const std::optional<Pulse> pulse = pulse_in_rows(schedule, times, j, first, end);
      const bool measured = pulse && std::isfinite(pulse->felt);
      if (measured && std::abs(pulse->felt - 1) > largest_relative_error) return pulse;
      first = end;
    }
  }
  return {};
}

}  // namespace pomp::detail
