// pomp::LaneOde, which solves the ODE of a model for a replicate in each lane.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

#include <pomp/process/ode.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Takes the same steps as `integrate`, with a time and a step length for each lane. Returns the
/// lanes that met with trouble. `integrate` must do those again, and can then say what is wrong.
template <class Flows, class X, class Model>
LaneMask integrate_lanes(X& x, const auto& p, const Context<Model, Lanes>& context, double span) {
  using Solver = DormandPrince<field_count<X>>;
  using Vector = std::array<Lanes, field_count<X>>;
  // All lanes wait for the slowest, so this gives up far sooner than `integrate` does.
  constexpr int most_steps = 100'000;
  const TimeSettings& settings = context.schedule.settings();
  const auto now = context.template at_end<Caller::ode>();
  const auto as_vector = [](X& state) -> Vector& { return reinterpret_cast<Vector&>(state); };
  const double longest = settings.dt.value_or(span);
  LaneMask troubled(false);

  const auto slope = [&](const Lanes& /*offset*/, const Vector& y, Vector& out) POMP_INLINE_LAMBDA {
    Derivative<X> trial(reinterpret_cast<const X&>(y), false);
    trial.template read<Flows>(p, now);
    for (std::size_t i = 0; i < y.size(); ++i) out[i] = flat(trial.slope)[i];
    if (all(trial.sound_rates)) return;
    // A bad rate is the model's fault only where the trial state has not overshot below 0.
    LaneMask at_fault = !trial.sound_rates;
    for (std::size_t i = 0; i < y.size(); ++i) {
      at_fault = at_fault && y[i] >= pomp::min(flat(x)[i], 0.0);
    }
    troubled = troubled || at_fault;
  };

  Lanes done = 0.0;
  Lanes h = std::min(span, longest);
  for (int steps = 0;; ++steps) {
    stop_now_and_then(steps);
    const LaneMask stalled = done < span && (done + h == done || steps == most_steps);
    troubled = troubled || stalled;
    const LaneMask active = done < span && !troubled;
    if (!any(active)) return troubled;
    const LaneMask last = h >= span - done;
    h = pomp::where(active, pomp::where(last, span - done, h), 0.0);

    Derivative<X> here(x, true);
    here.template read<Flows>(p, now);
    X next;
    const Lanes error = Solver::step(slope, as_vector(x), as_vector(here.slope), h, settings.rtol,
                                     settings.atol, as_vector(next));

    const LaneMask accepted = active && error <= 1.0;
    for (std::size_t i = 0; i < field_count<X>; ++i) {
      flat(x)[i] = pomp::where(accepted, pomp::max(flat(next)[i], here.floors[i]), flat(x)[i]);
    }
    done = pomp::where(accepted, pomp::where(last, span, done + h), done);
    // Most intervals end with all lanes at once, and need no further step length.
    if (all(done == span)) return troubled;
    h = pomp::min(h * Solver::growth(error), longest);
  }
}

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// As Ode, and with the same numbers, but several times as fast over many parameter sets. Its flows
/// must suit lanes, as those of Euler must.
template <class Flows>
struct LaneOde : Ode<Flows> {
  static constexpr bool pomp_tries_lanes = true;

  /// See ProcessDefaults::pomp_tries_lanes.
  template <class X, class Model>
  static std::uint32_t pomp_try_lanes(X& x, const auto& p,
                                      const detail::Context<Model, detail::Lanes>& context) {
    X moved = x;
    detail::LaneMask troubled(false);
    try {
      double start = context.interval.start;
      while (start < context.interval.end) {
        const double end = context.schedule.next_knot(start, context.interval.end);
        troubled = troubled || detail::integrate_lanes<Flows>(moved, p, context, end - start);
        start = end;
      }
    } catch (const detail::Fault&) {
      // The fault recurs when the lanes run one by one, and then has its time and state.
      return detail::lane_bits(detail::LaneMask(true));
    }
    for (std::size_t i = 0; i < detail::field_count<X>; ++i) {
      detail::flat(x)[i] = where(troubled, detail::flat(x)[i], detail::flat(moved)[i]);
    }
    return detail::lane_bits(troubled);
  }
};

}  // namespace pomp::inline POMP_ABI
