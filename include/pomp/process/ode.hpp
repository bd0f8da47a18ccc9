// pomp::Ode and pomp::StiffOde, which solve the ODE of a model in adaptive steps.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <optional>
#include <type_traits>

#include <pomp/base/settings.hpp>
#include <pomp/process/contract.hpp>
#include <pomp/process/derivative.hpp>
#include <pomp/process/events.hpp>
#include <pomp/process/runge_kutta.hpp>
#include <pomp/process/stiff_step.hpp>
#include <pomp/process/trigger_watch.hpp>

namespace pomp::detail::inline POMP_ABI {

[[noreturn, gnu::cold, gnu::noinline]] inline void throw_ode_stalled(int steps, double h) {
  throw Fault(message("the ODE solver made {} steps between two observations and is down to a step "
                      "of {:.3}; the solution blows up, jumps back and forth at a threshold (use a "
                      "triggered event), or is stiff (use pomp::StiffOde{})",
                      steps, h, commands_only(", or " + setting::process.set_to("stiff-ode"))),
              0);
}

/// A trigger has turned within the step of length h that led to `next`. This shortens the step by
/// bisection until it ends just after the turn, and returns the state there. step_by(length) sets
/// `next` anew, and turns(length) tests it. `time_scale` is the size of the times in the span.
template <class X>
POMP_INLINE X bisect_to_trigger(double& h, const X& next, double time_scale, const auto& step_by,
                                const auto& turns) {
  X after = next;
  double before = 0;
  while (h - before > trigger_precision * time_scale) {
    const double middle = (before + h) / 2;
    step_by(middle);
    if (turns(middle)) {
      after = next;
      h = middle;
    } else {
      before = middle;
    }
  }
  return after;
}

/// Integrates over a span in which the covariates are smooth, and returns the time reached. That is
/// `end`, unless a trigger turns first. `spent` is null unless triggers are watched.
template <class Flows, template <std::size_t> class Method, class X, class Model>
double integrate(X& x, const auto& p, const Context<Model, double>& context, double start,
                 double end, [[maybe_unused]] const double* spent) {
  using Solver = Method<field_count<X>>;
  using Vector = typename Solver::Vector;
  struct Reading {
    Vector slope;
    Vector floors;
    bool sound_rates;
  };
  // A bad rate at a trial state may go away under a shorter step. It is a fault once the step is
  // down to this share of the span, or once it has been met this often.
  constexpr double shortest_trial_share = 1e-12;
  constexpr int most_bad_trials = 1000;

  const TimeSettings& settings = context.schedule.settings();
  std::array<double, field_count<CovariatesOf<Model>> + 1> covariates{};
  // The time is start + done, and an offset is counted from there.
  double done = 0;
  const auto derive = [&](double offset, const X& state, bool checked) {
    const double t = start + (done + offset);
    context.schedule.covariates_within(start, end, t, covariates.data());
    Derivative<X> derivative(state, checked);
    derivative.template read<Flows>(p, context.template now<Caller::ode>(t, covariates.data()));
    return Reading{std::bit_cast<Vector>(derivative.slope), derivative.floors,
                   derivative.sound_rates};
  };

  const double span = end - start;
  double h = std::min(span, settings.dt.value_or(span));
  int bad_trials = 0;
  const auto slope = [&](double offset, const Vector& y, Vector& out) {
    const Reading trial = derive(offset, std::bit_cast<X>(y), false);
    out = trial.slope;
    if (trial.sound_rates) return;
    // The model is not to blame for a bad rate at a trial state that has overshot below 0.
    for (std::size_t i = 0; i < y.size(); ++i) {
      if (!(y[i] >= std::min(flat(x)[i], 0.0))) return;
    }
    // A bad rate that the solver cannot step around is the model's fault, though no accepted state
    // may ever have it.
    if (h > shortest_trial_share * span) {
      ++bad_trials;
      if (bad_trials < most_bad_trials) return;
    }
    try {
      derive(offset, std::bit_cast<X>(y), true);
    } catch (Fault& fault) {
      locate(fault, start + (done + offset), y.data(), y.size());
      throw;
    }
  };

  try {
    using Watch = std::conditional_t<EventsTakeNow<Model>, TriggerWatch<Model>, NoWatch>;
    [[maybe_unused]] Watch watch(x, p, context, start, end, spent != nullptr ? *spent : 0);
    for (int steps = 0; done < span; ++steps) {
      // One implicit step of a large model is slow, so every step looks.
      stop_if_asked();
      if (steps == most_ode_steps || done + h == done) throw_ode_stalled(steps, h);
      const bool last = h >= span - done;
      if (last) h = span - done;
      const Reading here = derive(0, x, true);
      X next;
      // Sets `next`, and returns the error as a multiple of the tolerance.
      const auto step_by = [&](double length) {
        Vector y;
        const double error = Solver::step(slope, std::bit_cast<Vector>(x), here.slope, length,
                                          settings.rtol, settings.atol, y);
        // An error within the tolerance must not make a compartment or a tally negative.
        for (std::size_t i = 0; i < y.size(); ++i) flat(next)[i] = std::max(y[i], here.floors[i]);
        return error;
      };
      const double error = step_by(h);
      if (error <= 1) {
        if constexpr (HasEvents<Model>) {
          const auto turns = [&](double length) {
            const double t = start + (done + length);
            context.schedule.covariates_within(start, end, t, covariates.data());
            return trigger_turns(next, p, context, t, covariates.data(), *spent);
          };
          const bool halts = spent != nullptr && turns(h);
          if (halts) next = bisect_to_trigger(h, next, span + std::abs(start), step_by, turns);
          // A condition may have come and gone within the step, which is then taken again to there.
          const std::optional<double> sighted = watch.next_sighting(x, start + (done + h));
          if (sighted && done + (*sighted - start - done) > done) {
            h = *sighted - start - done;
            continue;
          }
          if (halts) {
            x = next;
            return std::min(start + (done + h), end);
          }
        }
        x = next;
        done = last ? span : done + h;
      }
      h = std::min(h * Solver::growth(error), settings.dt.value_or(span));
    }
  } catch (Fault& fault) {
    locate(fault, start + done, flat(x).data(), field_count<X>);
    throw;
  }
  return end;
}

/// The process that solves the flows with a Method such as DormandPrince.
template <class Flows, template <std::size_t> class Method>
struct OdeProcess : ProcessDefaults {
  using PompFlows = Flows;
  static constexpr Timing pomp_timing = Timing::ode;
  static constexpr Caller pomp_caller = Caller::ode;
  static constexpr bool pomp_deterministic = true;
  static constexpr bool pomp_whole = false;
  // Each replicate chooses its own steps, so that none depends on its neighbours.
  static constexpr bool pomp_plain = true;

  template <class X, class Model>
  static void pomp_advance(X& x, const auto& p, const Context<Model, double>& context) {
    double start = context.interval.start;
    while (start < context.interval.end) {
      const double end = context.schedule.next_knot(start, context.interval.end);
      start = integrate<Flows, Method>(x, p, context, start, end, nullptr);
    }
  }

  template <class X, class Model>
  static double pomp_advance_watching(X& x, const auto& p, const Context<Model, double>& context,
                                      const double& spent) {
    return integrate<Flows, Method>(x, p, context, context.interval.start, context.interval.end,
                                    &spent);
  }
};

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// The deterministic skeleton of the flows, by an adaptive Runge-Kutta method. dt, if set, is the
/// longest step.
template <class Flows>
struct Ode : detail::OdeProcess<Flows, detail::DormandPrince> {};

/// The same by an implicit method, for rates that differ by many orders of magnitude.
template <class Flows>
struct StiffOde : detail::OdeProcess<Flows, detail::ExtrapolatedEuler> {};

}  // namespace pomp::inline POMP_ABI
