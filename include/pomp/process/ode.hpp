#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <pomp/process/contract.hpp>
#include <pomp/process/flows.hpp>
#include <pomp/process/runge_kutta.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Reads the flows as a derivative, and notes how low each state can truly go from here.
template <class X>
class Derivative : public FlowReader<X, Derivative<X>> {
  using Reader = FlowReader<X, Derivative>;
  friend Reader;

 public:
  /// The trial states inside a step may overshoot, so only accepted ones are checked.
  Derivative(const X& x, bool checked) : Reader(x), checked_(checked) { floors.fill(-infinity); }

  X slope;
  std::array<double, field_count<X>> floors;
  bool sound_rates = true;

 private:
  void leave(std::size_t source, const auto&... exits) {
    floors[source] = 0;
    for_each_exit(
        [&](std::size_t /*index*/, const auto& exit) {
          if (checked_) this->template check<false>(source, exit, true);
          flat(slope)[source] -= move(exit, exit.rate * this->content(source));
        },
        exits...);
  }

  void arrive(const auto& exit) {
    if (checked_) this->template check<false>(Route::outside, exit, false);
    move(exit, exit.rate);
  }

  double move(const auto& exit, double flux) {
    const auto never_falls = [&](const void* member) {
      const std::size_t i = this->state_index(member);
      floors[i] = std::max(floors[i], std::min(this->content(i), 0.0));
    };
    if (exit.target != nullptr) never_falls(exit.target);
    for (const void* counter : exit.counters) never_falls(counter);
    sound_rates = sound_rates && is_non_negative(exit.rate);
    this->deliver(slope, exit, flux);
    return flux;
  }

  bool checked_;
};

/// Integrates over a span in which the covariates are smooth.
template <class Flows, class X, class Model>
void integrate(X& x, const auto& p, const Context<Model, double>& context, double start, double end) {
  using Solver = DormandPrince<field_count<X>>;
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
                            "the solution blows up, or is too stiff for these rates and tolerances",
                            steps, h),
                    0);
      }
      const bool last = h >= span - done;
      if (last) h = span - done;
      const Reading here = derive(0, x, true);
      Vector next;
      const double error =
          Solver::step(slope, std::bit_cast<Vector>(x), here.slope, h, settings.rtol, settings.atol, next);
      if (error <= 1) {
        // An error within the tolerance must not make a compartment or a tally negative.
        for (std::size_t i = 0; i < next.size(); ++i) flat(x)[i] = std::max(next[i], here.floors[i]);
        done = last ? span : done + h;
      }
      h = std::min(h * Solver::growth(error), settings.dt.value_or(span));
    }
  } catch (Fault& fault) {
    locate(fault, start + done, flat(x).data(), field_count<X>);
    throw;
  }
}

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// The deterministic skeleton of the flows, by an adaptive Runge-Kutta method. dt, if set, is the longest step.
template <class Flows>
struct Ode : detail::ProcessDefaults {
  using PompFlows = Flows;
  static constexpr detail::Timing pomp_timing = detail::Timing::ode;
  static constexpr detail::Caller pomp_caller = detail::Caller::ode;
  static constexpr bool pomp_deterministic = true;
  // Each replicate chooses its own steps, so that none depends on its neighbours.
  static constexpr bool pomp_plain = true;

  template <class X, class Model>
  static void pomp_advance(X& x, const auto& p, const detail::Context<Model, double>& context) {
    for (double start = context.interval.start; start < context.interval.end;) {
      const double end = context.schedule.next_knot(start, context.interval.end);
      detail::integrate<Flows>(x, p, context, start, end);
      start = end;
    }
  }
};

}  // namespace pomp::inline POMP_ABI
