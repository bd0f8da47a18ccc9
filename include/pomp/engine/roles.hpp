// The roles give all the components of a model one signature, for lanes and for plain doubles, so
// that engine/kernels.hpp can make a kernel of any of them.
//
// A role's `run` gets the state, the parameters, the context, and the `data` and `out` of the
// kernel's call. It writes `outputs` numbers to `out`, and if it `reads_out` it takes one from
// there first.
#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>

#include <pomp/model/concepts.hpp>
#include <pomp/model/now.hpp>
#include <pomp/process/context.hpp>
#include <pomp/process/contract.hpp>
#include <pomp/process/events.hpp>
#include <pomp/process/pace.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Sets the initial state.
template <class Model, class Policy>
struct InitRole {
  static constexpr std::size_t outputs = 0;

  template <class T>
  static void run(auto& x, const auto& p, const Context<Model, T>& context, const void* /*data*/,
                  T* /*out*/) {
    call_policy<Policy>(context.template now<Caller::sampler>(
                            context.interval.start, context.schedule.covariates_at_start()),
                        x, p);
  }
};

/// Takes the state across the interval.
template <class Model, class Policy>
struct ProcessRole {
  static constexpr bool continuous =
      Policy::pomp_timing == Timing::ode || Policy::pomp_timing == Timing::events;
  /// Where triggers are watched, one number comes in and one goes out: see pomp_advance_watching.
  static constexpr std::size_t outputs = HasEvents<Model> && continuous ? 1 : 0;
  static constexpr bool reads_out = outputs > 0;
  static constexpr bool deterministic = Policy::pomp_timing == Timing::ode;

  template <class T>
  static void run(auto& x, const auto& p, const Context<Model, T>& context, const void* /*data*/,
                  [[maybe_unused]] T* out) {
    if constexpr (reads_out) {
      *out = Policy::pomp_advance_watching(x, p, context, T(*out));
    } else {
      Policy::pomp_advance(x, p, context);
    }
  }
};

/// Says how busy the flows are at the end of the interval. It runs only on lanes.
template <class Model, class Policy>
struct PaceRole {
  template <class X, class T>
  static void run(X& x, const auto& p, const Context<Model, T>& context, const void* /*data*/,
                  T* out) {
    Pace<X> pace(x);
    pace.template read<typename Policy::PompFlows>(p,
                                                   context.template at_end<Caller::inspection>());
    *out = pace.total;
  }
};

/// Answers the EventQuery in `data` with an EventReport.
template <class Model, class Policy>
struct EventsRole {
  static constexpr std::size_t outputs = sizeof(EventReport<double>) / sizeof(double);
  static constexpr bool reads_out = true;

  template <class X, class T>
  static void run(X& x, const auto& p, const Context<Model, T>& context, const void* data, T* out) {
    const auto& query = *static_cast<const EventQuery*>(data);
    const X before = x;
    EventHandle<T> event(query, *out, &context.rng);
    call_policy<Policy>(context.template at_end<Caller::sampler>(), event, x, p);
    *reinterpret_cast<EventReport<T>*>(out) = event.report;
    if (query.chosen != EventQuery::none) return;
    // No event was carried out, so the state must be as it was.
    for (std::size_t i = 0; i < field_count<X>; ++i) {
      if (all(flat(x)[i] == flat(before)[i])) continue;
      throw Fault("the events change " + names_of<X>()[i] +
                      " outside any event; write that under if (event.at(...)) or its kin",
                  lowest_lane(lane_bits(flat(x)[i] != flat(before)[i])));
    }
  }
};

/// Works out the model's outputs from its state. One that the model does not set is NaN.
template <class Model, class Policy>
struct OutputsRole {
  static constexpr std::size_t outputs = field_count<OutputsOf<Model>>;

  template <class T>
  static void run(auto& x, const auto& p, const Context<Model, T>& context, const void* /*data*/,
                  T* out) {
    std::fill_n(out, outputs, T(not_a_number));
    call_policy<Policy>(context.template at_end<Caller::density>(),
                        *reinterpret_cast<OutputsOf<Model, T>*>(out), std::as_const(x), p);
  }
};

/// Gives the state as a measurement sees it, for a process whose tallies can fall below 0.
template <class Model, class Policy>
struct AsMeasuredRole {
  static constexpr std::size_t outputs = field_count<StateOf<Model>>;

  template <class X, class T>
  static void run(X& x, const auto& p, const Context<Model, T>& context, const void* /*data*/,
                  T* out) {
    Policy::pomp_as_measured(x, *reinterpret_cast<X*>(out), p, context);
  }
};

/// Draws the observed variables. One that the model does not set is NaN.
template <class Model, class Policy>
struct DrawRole {
  static constexpr std::size_t outputs = field_count<ObservedOf<Model>>;

  template <class T>
  static void run(auto& x, const auto& p, const Context<Model, T>& context, const void* /*data*/,
                  T* out) {
    std::fill_n(out, outputs, T(not_a_number));
    call_policy<Policy>(context.template at_end<Caller::sampler>(),
                        *reinterpret_cast<ObservedOf<Model, T>*>(out), std::as_const(x), p);
  }
};

/// Gives the log density of the observations in `data`.
template <class Model, class Policy>
struct DensityRole {
  static constexpr std::size_t outputs = 1;

  template <class T>
  static void run(auto& x, const auto& p, const Context<Model, T>& context, const void* data,
                  T* out) {
    const auto density = [&] {
      return call_policy<Policy>(context.template at_end<Caller::density>(),
                                 *reinterpret_cast<const ObservedOf<Model>*>(data),
                                 std::as_const(x), p);
    };
    // A dmeasure that returns no number gets its message from try_measure, and no other here.
    if constexpr (Number<decltype(density())>) *out = density();
  }
};

}  // namespace pomp::detail::inline POMP_ABI
