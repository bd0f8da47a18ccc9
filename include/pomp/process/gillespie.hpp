// pomp::Gillespie, which simulates the flows exactly, one event at a time.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <type_traits>

#include <pomp/process/contract.hpp>
#include <pomp/process/events.hpp>
#include <pomp/process/hazard.hpp>
#include <pomp/process/propensities.hpp>
#include <pomp/process/trigger_watch.hpp>
#include <pomp/simd/math.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Gillespie's direct method, over a span in which no covariate jumps.
template <class Flows, class X, class P, class Model, class T>
struct DirectMethod {
  /// Room for the covariates. The extra element keeps it from being empty.
  using Row = std::array<double, field_count<CovariatesOf<Model>> + 1>;
  static constexpr bool takes_now =
      std::is_invocable_v<Flows, FlowHandle<PropensitySum<X>>&, const X&, const P&,
                          const Now<Model, T, Caller::gillespie>&>;

  /// Whether a covariate might turn a trigger between two events. The time itself is refused.
  static constexpr bool may_watch = field_count<CovariatesOf<Model>> > 0 && EventsTakeNow<Model>;
  using Watch = std::conditional_t<may_watch && !AnyLanes<T>, TriggerWatch<Model>, NoWatch>;

  /// A loose `rtol`, meant for an ODE, must not make this exact method rough.
  static constexpr double loosest_tolerance = 1e-6;

  /// Takes x from `start` to `end`, and returns the time that each lane reaches. That is earlier
  /// where a trigger halts it. This loop takes the rates to be constant between events, and hands
  /// over to run_varying if they prove not to be.
  T run(Stream<T> rng, double start) const {
    if constexpr (may_watch && AnyLanes<T>) {
      if (needs_watch(start)) {
        return lane_by_lane(rng, [&](const auto& one, auto own) { return one.run(own, start); });
      }
    }
    Watch watch(x, p, context, start, end, spent_of_first());
    Row covariates{};
    context.schedule.covariates_within(start, end, start, covariates.data());
    const auto now = context.template now<Caller::gillespie>(start, covariates.data());
    const bool covariates_drift = takes_now && context.schedule.covariates_drift();
    const double span = end - start;
    const std::int64_t max_events = settings().max_events;
    T elapsed = 0.0;
    T reached = end;
    // In a local, each state's place is a constant and its value can stay in registers.
    X state = x;
    // The logarithm is slow, so it is started an event ahead. That cannot be done for flows that
    // take `now`, because run_varying must find the random stream with nothing drawn in advance.
    T log_uniform = takes_now ? T(0.0) : log_normal_number(rng.uniform());
    try {
      for (std::int64_t events = 0;; ++events) {
        stop_now_and_then(events);
        PropensitySum<X> sum(state, events == 0);
        sum.template read<Flows>(p, now);
        if constexpr (takes_now) {
          // Flows on lanes cannot branch, so they read the time at the first event or never. Plain
          // ones may start to read it later, which is sound because waiting has no memory.
          if (covariates_drift || now.time_was_read()) {
            x = state;
            return run_varying(rng, start, start + lane(elapsed, 0));
          }
          log_uniform = log_normal_number(rng.uniform());
        }
        const T next_time = elapsed - log_uniform / sum.total();
        const T share = rng.uniform();
        if constexpr (!takes_now) log_uniform = log_normal_number(rng.uniform());
        const auto running = next_time < span;
        if constexpr (may_watch && !AnyLanes<T>) {
          const double until = running ? start + next_time : end;
          const std::optional<double> turn = watch.first_turn(state, start + elapsed, until);
          if (turn) {
            reached = *turn;
            break;
          }
          if (watch.is_needed()) settings().covariates->at(until, covariates.data());
        }
        if (!any(running)) break;
        if (events == max_events) {
          throw_too_many_events(max_events, lowest_lane(lane_bits(running)));
        }
        elapsed = next_time;
        // A negative pick fires nothing, in the lanes that have reached the end.
        fire(state, pomp::where(running, share * sum.total(), -1.0), now);
        if constexpr (HasEvents<Model>) {
          if (spent == nullptr) continue;
          const auto halts =
              running && trigger_turns(state, p, context, start, covariates.data(), *spent);
          reached = pomp::where(halts, start + elapsed, reached);
          elapsed = pomp::where(halts, span, elapsed);
          if (!any(elapsed < span)) break;
        }
      }
    } catch (Fault& fault) {
      locate(fault, lane(start + pomp::min(elapsed, span), fault.lane), flat(state).data(),
             field_count<X>);
      throw;
    }
    x = state;
    return reached;
  }

  double spent_of_first() const { return spent != nullptr ? lane(*spent, 0) : 0; }

  /// Whether the triggers must be watched between events, which each lane has at its own times.
  [[gnu::noinline]] bool needs_watch(double start) const {
    if (!context.schedule.covariates_drift()) return false;
    const auto own_params = in_lane<ParamsOf<Model>>(p, 0);
    Stream<double> unused{};
    const auto own_context = context.for_lane(unused);
    return TriggerWatch<Model>(in_lane<StateOf<Model>>(x, 0), own_params, own_context, start, end,
                               spent_of_first())
        .is_needed();
  }

  /// Goes on from time t, for rates that vary between events. Each replicate then has a time of its
  /// own, so the lanes run one by one.
  [[gnu::noinline]] T run_varying(Stream<T> rng, double start, double t) const
    requires AnyLanes<T>
  {
    return lane_by_lane(rng,
                        [&](const auto& one, auto own) { return one.run_varying(own, start, t); });
  }

  /// Calls go(method, random stream) for each lane alone, and gathers the times that it returns.
  T lane_by_lane(const Stream<T>& rng, const auto& go) const {
    using OneLane = DirectMethod<Flows, StateOf<Model>, ParamsOf<Model>, Model, double>;
    T reached = end;
    for (std::size_t i = 0; i < context.live; ++i) {
      auto own = in_lane<StateOf<Model>>(x, i);
      const auto own_params = in_lane<ParamsOf<Model>>(p, i);
      Stream<double> own_rng = lane_stream(rng, i);
      const auto own_context = context.for_lane(own_rng);
      const double own_spent = spent != nullptr ? lane(*spent, i) : 0;
      const OneLane method{own, own_params, own_context, end,
                           spent != nullptr ? &own_spent : nullptr};
      double own_reached = end;
      try {
        own_reached = go(method, own_rng);
      } catch (Fault& fault) {
        fault.lane = i;
        throw;
      }
      const auto put = [&](std::size_t slot) {
        for (std::size_t j = 0; j < field_count<X>; ++j) set_lane(flat(x)[j], slot, flat(own)[j]);
        set_lane(reached, slot, own_reached);
      };
      put(i);
      if (i == 0) {
        for (std::size_t padding = context.live; padding < lane_count; ++padding) put(padding);
      }
    }
    return reached;
  }

  /// The same for one replicate. Its next event comes when the integral of the total rate reaches
  /// an exponential draw.
  [[gnu::noinline]] T run_varying(Stream<T> rng, double start, double t) const
    requires(!AnyLanes<T>)
  {
    Row covariates{};
    Watch watch(x, p, context, start, end, spent_of_first());
    const auto total_rate = [&](double time) {
      context.schedule.covariates_within(start, end, time, covariates.data());
      PropensitySum<X> sum(x, true);
      try {
        sum.template read<Flows>(p,
                                 context.template now<Caller::gillespie>(time, covariates.data()));
        require(is_finite(sum.total()), "the sum of the rates must be finite", sum.total());
      } catch (Fault& fault) {
        locate(fault, time, flat(x).data(), field_count<X>);
        throw;
      }
      return sum.total();
    };
    const double tolerance = std::min(settings().rtol, loosest_tolerance);
    const double longest_step = settings().dt.value_or(infinity);
    for (std::int64_t events = 0;; ++events) {
      const double hazard = -log_normal_number(rng.uniform());
      const double next = time_of_hazard(total_rate, t, end, hazard, tolerance, longest_step);
      const std::optional<double> turn = watch.first_turn(x, t, std::min(next, end));
      if (turn) return *turn;
      t = next;
      if (t > end) return end;
      if (events == settings().max_events) throw_too_many_events(events, 0);
      // This also leaves the covariates of time t in their row.
      const double pick = rng.uniform() * total_rate(t);
      fire(x, pick, context.template now<Caller::gillespie>(t, covariates.data()));
      if constexpr (HasEvents<Model>) {
        if (spent != nullptr && trigger_turns(x, p, context, t, covariates.data(), *spent)) {
          return t;
        }
      }
    }
  }

  /// Carries out the flow that `pick` falls on, in the running sum of the propensities.
  POMP_INLINE void fire(X& state, const T& pick, const auto& now) const {
    X next = state;
    EventFiring<X> firing(state, next, pick);
    firing.template read<Flows>(p, now);
    state = next;
  }

  const TimeSettings& settings() const { return context.schedule.settings(); }

  X& x;
  const P& p;
  const Context<Model, T>& context;
  double end;
  /// As in EventReport. Null unless triggers are watched.
  const T* spent;
};

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// Gillespie's exact algorithm. Rates that read the time or a linear covariate are integrated, one
/// replicate at a time.
template <class Flows>
struct Gillespie : detail::ProcessDefaults {
  using PompFlows = Flows;
  static constexpr detail::Timing pomp_timing = detail::Timing::events;
  static constexpr detail::Caller pomp_caller = detail::Caller::gillespie;
  static constexpr detail::FlowLaw pomp_law = detail::FlowLaw::gillespie;
  static constexpr bool pomp_paced = true;

  template <class X, class P, class Model, class T>
  static void pomp_advance(X& x, const P& p, const detail::Context<Model, T>& context) {
    // Waiting times have no memory, so starting afresh at each observation and each jump of a
    // covariate is exact.
    double start = context.interval.start;
    while (start < context.interval.end) {
      const double end = context.schedule.next_knot(start, context.interval.end);
      const detail::DirectMethod<Flows, X, P, Model, T> method{x, p, context, end, nullptr};
      method.run(context.rng.fork(), start);
      start = end;
    }
  }

  template <class X, class P, class Model, class T>
  static T pomp_advance_watching(X& x, const P& p, const detail::Context<Model, T>& context,
                                 const T& spent) {
    const double end = context.interval.end;
    const detail::DirectMethod<Flows, X, P, Model, T> method{x, p, context, end, &spent};
    return method.run(context.rng.fork(), context.interval.start);
  }
};

}  // namespace pomp::inline POMP_ABI
