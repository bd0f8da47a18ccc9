#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <pomp/process/contract.hpp>
#include <pomp/process/derivative.hpp>
#include <pomp/process/events.hpp>
#include <pomp/process/runge_kutta.hpp>
#include <pomp/process/stiff_step.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Integrates over a span in which the covariates are smooth, and returns the time reached. `spent` is null unless
/// triggers are watched.
template <class Flows, template <std::size_t> class Method, class X, class Model>
double integrate(X& x, const auto& p, const Context<Model, double>& context, double start, double end,
                 [[maybe_unused]] const double* spent) {
  using Solver = Method<field_count<X>>;
  using Vector = typename Solver::Vector;
  struct Reading {
    Vector slope;
    Vector floors;
    bool sound_rates;
  };
  const TimeSettings& settings = context.schedule.settings();
  const bool stepwise = settings.covariates->interpolation() == Interpolation::stepwise;
  std::array<double, field_count<CovariatesOf<Model>> + 1> covariates{};
  double done = 0;
  const auto derive = [&](double offset, const X& state, bool checked) {
    const double t = start + (done + offset);
    settings.covariates->at(stepwise ? start : t, covariates.data());
    Derivative<X> derivative(state, checked);
    derivative.template read<Flows>(p, context.template now<Caller::ode>(t, covariates.data()));
    return Reading{std::bit_cast<Vector>(derivative.slope), derivative.floors, derivative.sound_rates};
  };

  const double span = end - start;
  double h = std::min(span, settings.dt.value_or(span));
  int doubts = 0;
  const auto slope = [&](double offset, const Vector& y, Vector& out) {
    const Reading trial = derive(offset, std::bit_cast<X>(y), false);
    out = trial.slope;
    if (trial.sound_rates) return;
    for (std::size_t i = 0; i < y.size(); ++i) {
      if (!(y[i] >= std::min(flat(x)[i], 0.0))) return;
    }
    // A bad rate that the solver cannot step around is the model's fault, though no accepted state may ever have it.
    if (h > 1e-12 * span && ++doubts < 1000) return;
    try {
      derive(offset, std::bit_cast<X>(y), true);
    } catch (Fault& fault) {
      locate(fault, start + (done + offset), y.data(), y.size());
      throw;
    }
  };

  try {
    for (int steps = 0; done < span; ++steps) {
      if (steps == most_ode_steps || done + h == done) {
        throw Fault(message("the ODE solver made {} steps between two observations and is down to a step of {:.3}; "
                            "the solution blows up, jumps back and forth at a threshold (use a triggered event), or is "
                            "stiff (use pomp::StiffOde, or --process stiff-ode)",
                            steps, h),
                    0);
      }
      const bool last = h >= span - done;
      if (last) h = span - done;
      const Reading here = derive(0, x, true);
      X next;
      const auto step_by = [&](double length) {
        Vector y;
        const double error =
            Solver::step(slope, std::bit_cast<Vector>(x), here.slope, length, settings.rtol, settings.atol, y);
        // An error within the tolerance must not make a compartment or a tally negative.
        for (std::size_t i = 0; i < y.size(); ++i) flat(next)[i] = std::max(y[i], here.floors[i]);
        return error;
      };
      const double error = step_by(h);
      if (error <= 1) {
        if constexpr (HasEvents<Model>) {
          const auto turns = [&](double length) {
            settings.covariates->at(stepwise ? start : start + (done + length), covariates.data());
            return trigger_turns(next, p, context, start + (done + length), covariates.data(), *spent);
          };
          if (spent != nullptr && turns(h)) {
            // Bisection, which ends just after the condition has turned.
            X after = next;
            for (double before = 0; h - before > 1e-13 * (span + std::abs(start));) {
              const double middle = (before + h) / 2;
              step_by(middle);
              if (turns(middle)) after = next, h = middle;
              if (h != middle) before = middle;
            }
            x = after;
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
    for (double start = context.interval.start; start < context.interval.end;)
      start = integrate<Flows, Method>(x, p, context, start, context.schedule.next_knot(start, context.interval.end),
                                       nullptr);
  }

  template <class X, class Model>
  static double pomp_advance_watching(X& x, const auto& p, const Context<Model, double>& context, const double& spent) {
    return integrate<Flows, Method>(x, p, context, context.interval.start, context.interval.end, &spent);
  }
};

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// The deterministic skeleton of the flows, by an adaptive Runge-Kutta method. dt, if set, is the longest step.
template <class Flows>
struct Ode : detail::OdeProcess<Flows, detail::DormandPrince> {};

/// The same by an implicit method, for rates that differ by many orders of magnitude.
template <class Flows>
struct StiffOde : detail::OdeProcess<Flows, detail::ExtrapolatedEuler> {};

}  // namespace pomp::inline POMP_ABI
