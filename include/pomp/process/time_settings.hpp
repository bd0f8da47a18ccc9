// The options that say how a run moves through time, and their checks.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include <pomp/base/message.hpp>
#include <pomp/base/settings.hpp>
#include <pomp/data/covariates.hpp>

namespace pomp::detail {

/// How a process crosses an interval.
enum class Timing : std::uint8_t {
  /// In steps of one length, which fill the interval exactly.
  equal_steps,
  /// In steps of dt on a grid that starts at t0, wherever the observations fall.
  fixed_grid,
  /// In steps that an ODE solver chooses.
  ode,
  /// From one random event to the next.
  events
};

/// Limits on the steps between two observations. Past them, a run is taken for a mistake.
inline constexpr double most_steps_per_interval = 1e8;
inline constexpr int most_ode_steps = 10'000'000;

/// The known inputs of each observation: a row for each time.
struct ObservationInputs {
  std::size_t count = 0;
  std::vector<double> times{};
  std::vector<double> values{};
};

/// The checked options that govern time.
struct TimeSettings {
  Timing timing;
  double t0;
  std::optional<double> dt;
  std::optional<std::int64_t> nstep;
  double rtol;
  double atol;
  std::int64_t max_events;
  std::shared_ptr<const CovariateLookup> covariates;
  std::shared_ptr<const ObservationInputs> inputs{};

  /// Refuses values that are out of range, and steps that do not suit the timing.
  [[gnu::cold]] void check() const {
    if (std::isnan(t0)) {
      refuse(
          "t0, the time of the initial state, is not set; give it with {}{}. For dated data, 0 "
          "is one interval before the first row",
          setting::t0.name(), command_line_only(" or PompOptions::t0"));
    }
    if (std::isinf(t0)) refuse("t0 is {}, but must be finite", t0);
    if (dt && !(*dt > 0 && std::isfinite(*dt))) refuse("dt is {}, but must be finite and > 0", *dt);
    if (nstep && (*nstep < 1 || static_cast<double>(*nstep) > most_steps_per_interval)) {
      refuse("nstep is {}, but must be in [1, {}]", *nstep, most_steps_per_interval);
    }
    if (dt && nstep) refuse("dt and nstep are both set; choose one");
    if (timing == Timing::equal_steps && !dt && !nstep) {
      refuse("this process takes steps: set dt, or nstep");
    }
    if (timing == Timing::fixed_grid && !dt) {
      refuse("a discrete-time map needs dt, the length of its step");
    }
    // A tighter tolerance would be lost in the rounding of doubles.
    constexpr double least_rtol = 1e-14;
    if (!(rtol >= least_rtol && rtol < 1)) refuse("rtol is {}, but must be in [1e-14, 1)", rtol);
    if (!(atol > 0 && std::isfinite(atol))) refuse("atol is {}, but must be finite and > 0", atol);
    if (max_events < 1) refuse("max_events is {}, but must be at least 1", max_events);
  }
};

}  // namespace pomp::detail
