// pomp::Euler, which takes fixed steps over the flows of a model.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <string>
#include <type_traits>

#include <pomp/process/contract.hpp>
#include <pomp/process/flow_reader.hpp>
#include <pomp/process/flows.hpp>
#include <pomp/process/increments.hpp>
#include <pomp/process/reaction_queue.hpp>
#include <pomp/process/reversible_step.hpp>
#include <pomp/process/tally_floor.hpp>

namespace pomp::detail::inline POMP_ABI {

/// A rate * dt that is meant to be 1 may pass it by rounding.
inline constexpr double largest_share = 1 + 1e-12;

/// `routes` are the exits of one source, and `rate` is the sum of their rates.
[[noreturn, gnu::cold, gnu::noinline]] inline void throw_step_too_long(
    const Layout& layout, std::span<const Route> routes, double rate, double dt, std::size_t lane) {
  std::string flows;
  for (const Route& route : routes) {
    if (!flows.empty()) flows += " with ";
    flows += route.name(layout.names);
  }
  // The step that is advised must still be short enough once it has been rounded to three digits.
  constexpr double rounding_margin = 0.995;
  throw Fault(message("flow {}: rate * dt is {}, but this method needs it to be at most 1; "
                      "use dt <= {:.3}, or exponential-binomial increments",
                      flows, rate * dt, rounding_margin / rate),
              lane);
}

/// Faults where more would arrive from the outside than the Poisson sampler can count.
template <class T>
[[gnu::cold, gnu::noinline]] void check_inflow(const Layout& layout, Route route, T mean) {
  require(mean <= largest_poisson_mean,
          "flow " + route.name(layout.names) +
              ": this method moves individuals, so rate * dt must be at most 2^52",
          mean);
}

/// One Euler step. Rates and sources are read from x, the state at its start.
///
/// What leaves is taken from `kept`, and what arrives is added to `next`; the two may be one
/// object. What leaves is also taken from `remaining`, on which the reactions then draw. The caller
/// owns all three, because a state held as a member would keep the whole step out of registers.
template <class X, class Increment>
class EulerStep : public FlowReader<X, EulerStep<X, Increment>> {
  using Reader = FlowReader<X, EulerStep>;
  using T = NumberOf<X>;
  friend Reader;

 public:
  POMP_INLINE EulerStep(const X& x, X& kept, X& next, X& remaining, Stream<T>& rng, double dt)
      : Reader(x), kept_(kept), next_(next), remaining_(remaining), rng_(rng), dt_(dt) {}

  StepReactions<X, Increment> reactions;

 private:
  template <class... Exits>
  POMP_INLINE void leave(std::size_t source, const Exits&... exits) {
    std::array<Common<typename ExitsIn<Exits>::Rate...>, (ExitsIn<Exits>::count + ...)> rates;
    const auto note_rate = [&](std::size_t i, const auto& exit) POMP_INLINE_LAMBDA {
      this->template check<Increment::whole>(source, exit, i == 0);
      rates[i] = exit.rate;
    };
    for_each_exit(note_rate, exits...);
    if constexpr (Increment::linear) check_step_length(source, pomp::sum(rates), exits...);

    auto moves = Increment::leave(rng_, this->content(source), rates, dt_);
    T& left = flat(kept_)[source];
    if constexpr (Increment::whole) {
      left -= pomp::sum(moves);
      flat(remaining_)[source] -= pomp::sum(moves);
    } else {
      // Real moves are drawn one by one, and shrink in proportion if together they take too much.
      const T& held = this->content(source);
      const T wanted = pomp::sum(moves);
      const auto short_of = wanted > held;
      if (any(short_of)) {
        for (T& move : moves) move = pomp::where(short_of, move / wanted * held, move);
      }
      left -= pomp::min(wanted, held);
      flat(remaining_)[source] -= pomp::min(wanted, held);
    }

    const auto deliver_move = [&](std::size_t i, const auto& exit)
                                  POMP_INLINE_LAMBDA { this->deliver(next_, exit, moves[i]); };
    for_each_exit(deliver_move, exits...);
  }

  POMP_INLINE void arrive(const auto& exit) {
    this->template check<false>(Route::outside, exit, false);
    const auto mean = exit.rate * dt_;
    if constexpr (Increment::whole) {
      if (any(mean > largest_poisson_mean)) {
        check_inflow(X::pomp_layout(), this->route(Route::outside, exit), mean);
      }
    }
    this->deliver(next_, exit, pomp::max(Increment::template draw<T>(rng_, mean), 0.0));
  }

  POMP_INLINE void take(const auto& reaction) { reactions.add(reaction, this->state(), rng_, dt_); }

  POMP_INLINE void wander(const auto& drift) {
    drift.check(X::pomp_layout());
    flat(next_)[drift.state] +=
        drift.template change<Increment::random>(this->content(drift.state), dt_, rng_);
  }

  /// Faults where rate * dt, taken as the share that leaves, is over 1.
  POMP_INLINE void check_step_length(std::size_t source, const auto& rate,
                                     const auto&... exits) const {
    const auto too_long = rate * dt_ > largest_share;
    if (any(too_long)) [[unlikely]] {
      std::array<Route, (ExitsIn<std::remove_cvref_t<decltype(exits)>>::count + ...)> routes;
      const auto note_route = [&](std::size_t i, const auto& exit)
                                  POMP_INLINE_LAMBDA { routes[i] = this->route(source, exit); };
      for_each_exit(note_route, exits...);
      const std::size_t first = lowest_lane(lane_bits(too_long));
      throw_step_too_long(X::pomp_layout(), routes, lane(rate, first), dt_, first);
    }
  }

  X& kept_;
  X& next_;
  X& remaining_;
  Stream<T>& rng_;
  double dt_;
};

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// Euler steps over flows. The increment policy decides what a flow moves in one step.
template <class Flows, Increment I = ExpBinomial>
struct Euler : detail::ProcessDefaults {
  using PompFlows = Flows;
  static constexpr detail::Timing pomp_timing = detail::Timing::equal_steps;
  static constexpr detail::Caller pomp_caller =
      I::random ? detail::Caller::random_step : detail::Caller::deterministic_step;
  static constexpr detail::FlowLaw pomp_law = detail::law_of<I>();
  static constexpr bool pomp_whole = I::whole;
  static constexpr bool pomp_paced = I::whole && !I::linear;
  static constexpr bool pomp_deterministic = !I::random;
  static constexpr bool pomp_negative_tallies = I::reversible;

  template <class X, class Model, class T>
  static void pomp_advance(X& x, const auto& p, const detail::Context<Model, T>& context) {
    detail::for_each_step<pomp_caller>(x, context, [&](const auto& now) POMP_INLINE_LAMBDA {
      if constexpr (I::reversible) {
        detail::take_reversible_step<Flows, I>(x, p, now, context.rng);
      } else if constexpr (I::random && !I::whole) {
        // Arrivals are added last. A tiny one would be rounded away if it joined a large state that
        // then emptied.
        X kept = x;
        X remaining = x;
        X arrived;
        detail::EulerStep<X, I> step(x, kept, arrived, remaining, context.rng, now.dt);
        step.template read<Flows>(p, now);
        for (std::size_t i = 0; i < detail::field_count<X>; ++i) {
          detail::flat(x)[i] = detail::flat(kept)[i] + detail::flat(arrived)[i];
        }
        step.reactions.settle(remaining, x, context.rng);
      } else {
        X next = x;
        X remaining = x;
        detail::EulerStep<X, I> step(x, next, next, remaining, context.rng, now.dt);
        step.template read<Flows>(p, now);
        step.reactions.settle(remaining, next, context.rng);
        x = next;
      }
    });
  }

  /// The state as a measurement sees it, with no tally below 0. The flows of the first and last
  /// steps tell which states are tallies.
  template <class X, class Model, class T>
  static void pomp_as_measured(const X& x, X& seen, const auto& p,
                               const detail::Context<Model, T>& context) {
    seen = x;
    const detail::Interval& interval = context.interval;
    // The flows may draw noise, which must not use up the run's own random numbers.
    detail::Stream<T> spare = context.rng;
    const std::size_t last_step = std::max(interval.steps, std::size_t{1}) - 1;
    for (const std::size_t step : {std::size_t{0}, last_step}) {
      const detail::Now<Model, T, detail::Caller::random_step> now(
          interval.step_time(step), interval.dt,
          context.schedule.covariates_at_step(interval, step), context.model, &spare);
      detail::TallyFloor<X> floor(x, seen);
      floor.template read<Flows>(p, now);
    }
  }
};

}  // namespace pomp::inline POMP_ABI
