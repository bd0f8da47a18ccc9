#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <pomp/process/contract.hpp>
#include <pomp/process/events.hpp>
#include <pomp/process/hazard.hpp>
#include <pomp/process/propensities.hpp>
#include <pomp/simd/math.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The direct method over a span in which no covariate jumps. `spent` is null unless triggers are watched.
template <class Flows, class X, class P, class Model, class T>
struct DirectMethod {
  using Row = std::array<double, field_count<CovariatesOf<Model>> + 1>;
  static constexpr bool takes_now = std::is_invocable_v<Flows, FlowHandle<PropensitySum<X>>&, const X&, const P&,
                                                        const Now<Model, T, Caller::gillespie>&>;

  /// The time that each lane reaches.
  T run(Stream<T> rng, double start) const {
    Row covariates{};
    settings().covariates->at(start, covariates.data());
    const auto now = context.template now<Caller::gillespie>(start, covariates.data());
    const bool drifts = takes_now && settings().covariates->size() > 0 &&
                        settings().covariates->interpolation() == Interpolation::linear;
    const double span = end - start;
    const std::int64_t max_events = settings().max_events;
    T elapsed = 0.0, reached = end;
    // In a local, each state's place is a constant and its value can stay in registers.
    X state = x;
    // Drawn an event ahead, as the logarithm is slow. run_varying needs the stream as it stands.
    T log_uniform = takes_now ? T(0.0) : log_normal_number(rng.uniform());
    try {
      for (std::int64_t events = 0;; ++events) {
        PropensitySum<X> sum(state, events == 0);
        sum.template read<Flows>(p, now);
        // Lanes cannot branch, so theirs read the time from the first. Waiting has no memory, so one may switch later.
        if constexpr (takes_now) {
          if (drifts || now.time_was_read()) {
            x = state;
            return run_varying(rng, start, start + lane(elapsed, 0));
          }
        }
        if constexpr (takes_now) log_uniform = log_normal_number(rng.uniform());
        const T next_time = elapsed - log_uniform / sum.total();
        const T share = rng.uniform();
        if constexpr (!takes_now) log_uniform = log_normal_number(rng.uniform());
        const auto running = next_time < span;
        if (!any(running)) break;
        if (events == max_events) throw_too_many_events(max_events, lowest_lane(lane_bits(running)));
        elapsed = next_time;
        fire(state, pomp::where(running, share * sum.total(), -1.0), now);
        if constexpr (HasEvents<Model>) {
          if (spent == nullptr) continue;
          const auto halts = running && trigger_turns(state, p, context, start, covariates.data(), *spent);
          reached = pomp::where(halts, start + elapsed, reached);
          elapsed = pomp::where(halts, span, elapsed);
          if (!any(elapsed < span)) break;
        }
      }
    } catch (Fault& fault) {
      locate(fault, lane(start + pomp::min(elapsed, span), fault.lane), flat(state).data(), field_count<X>);
      throw;
    }
    x = state;
    return reached;
  }

  /// For rates that vary between events. Each replicate has a time of its own, so they run one by one.
  [[gnu::noinline]] T run_varying(Stream<T> rng, double start, double t) const {
    if constexpr (AnyLanes<T>) {
      T reached = end;
      StateOf<Model> own;
      double own_reached = end;
      for (std::size_t i = 0; i < context.live; ++i) {
        own = in_lane<StateOf<Model>>(x, i);
        Stream<double> stream = lane_stream(rng, i);
        const double own_spent = spent != nullptr ? lane(*spent, i) : 0;
        try {
          own_reached =
              DirectMethod<Flows, StateOf<Model>, ParamsOf<Model>, Model, double>{
                  own, in_lane<ParamsOf<Model>>(p, i), context.for_lane(stream), end,
                  spent != nullptr ? &own_spent : nullptr}
                  .run_varying(stream, start, t);
        } catch (Fault& fault) {
          fault.lane = i;
          throw;
        }
        const auto put = [&](std::size_t slot) {
          for (std::size_t j = 0; j < field_count<X>; ++j) set_lane(flat(x)[j], slot, flat(own)[j]);
          set_lane(reached, slot, own_reached);
        };
        put(i);
        for (std::size_t padding = context.live; i == 0 && padding < lane_count; ++padding) put(padding);
      }
      return reached;
    } else {
      Row covariates{};
      const bool stepwise = settings().covariates->interpolation() == Interpolation::stepwise;
      const auto total = [&](double time) {
        settings().covariates->at(stepwise ? start : time, covariates.data());
        PropensitySum<X> sum(x, true);
        try {
          sum.template read<Flows>(p, context.template now<Caller::gillespie>(time, covariates.data()));
          require(is_finite(sum.total()), "the sum of the rates must be finite", sum.total());
        } catch (Fault& fault) {
          locate(fault, time, flat(x).data(), field_count<X>);
          throw;
        }
        return sum.total();
      };
      for (std::int64_t events = 0;; ++events) {
        t = time_of_hazard(total, t, end, -log_normal_number(rng.uniform()), std::min(settings().rtol, 1e-6),
                           settings().dt.value_or(infinity));
        if (t > end) return end;
        if (events == settings().max_events) throw_too_many_events(events, 0);
        const double pick = rng.uniform() * total(t);
        fire(x, pick, context.template now<Caller::gillespie>(t, covariates.data()));
        if constexpr (HasEvents<Model>) {
          if (spent != nullptr && trigger_turns(x, p, context, t, covariates.data(), *spent)) return t;
        }
      }
    }
  }

  POMP_INLINE void fire(X& state, const T& pick, const auto& now) const {
    X next = state;
    EventFiring<X>(state, next, pick).template read<Flows>(p, now);
    state = next;
  }

  const TimeSettings& settings() const { return context.schedule.settings(); }

  X& x;
  const P& p;
  const Context<Model, T>& context;
  double end;
  const T* spent;
};

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// Gillespie's exact algorithm. Rates that read the time or a linear covariate are integrated, one replicate at a time.
template <class Flows>
struct Gillespie : detail::ProcessDefaults {
  using PompFlows = Flows;
  static constexpr detail::Timing pomp_timing = detail::Timing::events;
  static constexpr detail::Caller pomp_caller = detail::Caller::gillespie;
  static constexpr bool pomp_paced = true;

  template <class X, class P, class Model, class T>
  static void pomp_advance(X& x, const P& p, const detail::Context<Model, T>& context) {
    // Waiting times have no memory, so starting afresh at each observation and each jump of a covariate is exact.
    for (double start = context.interval.start; start < context.interval.end;) {
      const double end = context.schedule.next_knot(start, context.interval.end);
      detail::DirectMethod<Flows, X, P, Model, T>{x, p, context, end, nullptr}.run(context.rng.fork(), start);
      start = end;
    }
  }

  template <class X, class P, class Model, class T>
  static T pomp_advance_watching(X& x, const P& p, const detail::Context<Model, T>& context, const T& spent) {
    return detail::DirectMethod<Flows, X, P, Model, T>{x, p, context, context.interval.end, &spent}.run(
        context.rng.fork(), context.interval.start);
  }
};

}  // namespace pomp::inline POMP_ABI
