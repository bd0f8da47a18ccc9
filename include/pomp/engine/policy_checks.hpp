// Turns mistakes in a model into short, plain errors from the compiler.
//
// The `try_` functions are never run. Each calls a policy from near the user's own call, so the
// compiler meets a mistake here first, and prints few lines of "required from" before its message.
#pragma once

#include <type_traits>

#include <pomp/model/measurement.hpp>
#include <pomp/process/contract.hpp>
#include <pomp/process/events.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Compiles only if the model has the parts that every model needs.
template <class Model>
consteval bool check_model() {
  static_assert(
      requires { typename Model::State; },
      "pomp: the model has no states. Add `POMP_STATES(S, I, ...);`");
  static_assert(
      requires { typename Model::rinit; },
      "pomp: the model has no rinit. Add `using rinit = ...;`");
  static_assert(
      requires { typename Model::rprocess; },
      "pomp: the model has no rprocess. Add `using rprocess = pomp::Euler<...>;`");
  if constexpr (PompModel<Model>) {
    constexpr bool wrapped = Process<typename Model::rprocess>;
    static_assert(
        wrapped, "pomp: rprocess must be wrapped in pomp::Euler, Gillespie, Ode, Step, Map or Sde");
  }
  constexpr bool has_outputs = requires { typename Model::outputs; };
  static_assert(
      has_outputs || field_count<OutputsOf<Model>> == 0,
      "pomp: the model has POMP_OUTPUTS but nothing sets them. Add `using outputs = ...;`");
  return true;
}

/// Stands in for the `flow` that a model is given.
struct AnyFlow {
  void from(const auto&... /*parts*/) const {}
  void react(const auto&... /*parts*/) const {}
  void drift(const auto&... /*parts*/) const {}
  void through(const auto&... /*parts*/) const {}
};

/// Stands in for the `observe` that a model is given.
struct AnyObserve {
  void operator()(const auto& /*variable*/, const auto& /*distribution*/) const {}
};

/// The parameters as a policy gets them: in doubles if it is written on those, and otherwise in P.
template <class Model, class Policy, class P>
using ParamsFor = ParamsOf<Model, std::conditional_t<IsPlain<Policy>, double, P>>;

template <class Model, class P, class Policy = typename Model::rinit, class T = NumberFor<Policy>>
void try_rinit(StateOf<Model, T>& x, const ParamsFor<Model, Policy, P>& p,
               const Now<Model, T, Caller::sampler>& now) {
  if constexpr (requires { Policy{}(x, p, now); }) {
    Policy{}(x, p, now);
  } else if constexpr (requires { Policy{}(x, p); }) {
    Policy{}(x, p);
  } else {
    static_assert(always_false<Policy>,
                  "pomp: rinit needs `void operator()(auto& x, const auto& p) const`. "
                  "One written on plain doubles goes in pomp::Plain<...>");
  }
}

/// A process has flows, a step or the change of an SDE. The two that it lacks are void.
template <class Model, class P, class Policy, class T = NumberFor<Policy>>
void try_rprocess(StateOf<Model, T>& x, const StateOf<Model, T>& fixed,
                  const ParamsFor<Model, Policy, P>& p,
                  const Now<Model, T, Policy::pomp_caller>& now, AnyFlow& flow) {
  using Flows = typename Policy::PompFlows;
  using Update = typename Policy::PompUpdate;
  using Change = typename Policy::PompChange;
  if constexpr (requires { Flows{}(flow, fixed, p, now); }) {
    Flows{}(flow, fixed, p, now);
  } else if constexpr (requires { Flows{}(flow, fixed, p); }) {
    Flows{}(flow, fixed, p);
  } else if constexpr (requires { Update{}(x, p, now); }) {
    Update{}(x, p, now);
  } else if constexpr (requires { Update{}(x, p); }) {
    Update{}(x, p);
  } else if constexpr (requires { Change{}(x, fixed, p, now); }) {
    Change{}(x, fixed, p, now);
  } else {
    static_assert(
        std::is_void_v<Flows>,
        "pomp: flows need `void operator()(auto& flow, const auto& x, const auto& p) const`");
    static_assert(std::is_void_v<Update>,
                  "pomp: a step needs `void operator()(auto& x, const auto& p, auto& now) const`. "
                  "One written on plain doubles goes in pomp::Plain<pomp::Step<...>>");
    static_assert(std::is_void_v<Change>,
                  "pomp: an SDE needs "
                  "`void operator()(auto& dx, const auto& x, const auto& p, auto& now) const`");
  }
}

template <class Model, class P, class Policy = typename Model::events, class T = NumberFor<Policy>>
void try_events(EventHandle<T>& event, StateOf<Model, T>& x, const ParamsFor<Model, Policy, P>& p,
                const Now<Model, T, Caller::sampler>& now) {
  using Handle = EventHandle<T>;
  using X = StateOf<Model, T>;
  // Events that took the handle or the state by value would change only a copy.
  constexpr bool copies = TakesCopyWith<Policy, Handle, X&, decltype(p)> ||
                          TakesCopyWith<Policy, Handle, X&, decltype(p), decltype(now)> ||
                          !CallableWithOrWithout<Policy, std::remove_cvref_t<decltype(now)>,
                                                 Handle&, Uncopyable<X>&, decltype(p)> ||
                          requires { Policy{}(event, {}, p); } ||
                          requires { Policy{}(event, {}, p, now); };
  if constexpr (!copies && requires { Policy{}(event, x, p, now); }) {
    Policy{}(event, x, p, now);
  } else if constexpr (!copies && requires { Policy{}(event, x, p); }) {
    Policy{}(event, x, p);
  } else {
    static_assert(always_false<Policy>,
                  "pomp: events need `void operator()(auto& event, auto& x, const auto& p) const`");
  }
}

template <class Model, class P, class Policy = typename Model::outputs, class T = NumberFor<Policy>>
void try_outputs(OutputsOf<Model, T>& out, const StateOf<Model, T>& x,
                 const ParamsFor<Model, Policy, P>& p, const Now<Model, T, Caller::density>& now) {
  constexpr bool copies =
      TakesCopyWith<Policy, OutputsOf<Model, T>, decltype(x), decltype(p)> ||
      TakesCopyWith<Policy, OutputsOf<Model, T>, decltype(x), decltype(p), decltype(now)>;
  if constexpr (!copies && requires { Policy{}(out, x, p, now); }) {
    Policy{}(out, x, p, now);
  } else if constexpr (!copies && requires { Policy{}(out, x, p); }) {
    Policy{}(out, x, p);
  } else {
    static_assert(
        always_false<Policy>,
        "pomp: outputs need `void operator()(auto& out, const auto& x, const auto& p) const`");
  }
}

/// `Policy` is an rmeasure if it `Draws`, and otherwise a dmeasure, whose y is always doubles.
template <class Model, class P, class Policy, bool Draws, class T = NumberFor<Policy>>
void try_measure(std::conditional_t<Draws, ObservedOf<Model, T>, const ObservedOf<Model>>& y,
                 const StateOf<Model, T>& x, const ParamsFor<Model, Policy, P>& p,
                 const Now<Model, T, Caller::density>& instant,
                 const Now<Model, T, Draws ? Caller::sampler : Caller::density>& now,
                 const AnyObserve& observe) {
  if constexpr (requires { typename Policy::PompReports; }) {
    using Reports = typename Policy::PompReports;
    if constexpr (requires { Reports{}(observe, y, x, p, instant); }) {
      Reports{}(observe, y, x, p, instant);
    } else if constexpr (requires { Reports{}(observe, y, x, p); }) {
      Reports{}(observe, y, x, p);
    } else {
      static_assert(
          always_false<Policy>,
          "pomp: a measurement needs "
          "`void operator()(auto& observe, auto& y, const auto& x, const auto& p) const`");
    }
  } else if constexpr (Draws) {
    using Y = ObservedOf<Model, T>;
    using X = StateOf<Model, T>;
    // A measurement that lacks its Draw also takes four arguments, but its second is not const.
    constexpr bool unwrapped =
        std::is_invocable_v<Policy, Y&, const X&, decltype(p), decltype(now)> &&
        !std::is_invocable_v<Policy, Y&, X, decltype(p), decltype(now)>;
    constexpr bool callable = MeasurementSampler<Policy, Model> && !unwrapped;
    static_assert(callable,
                  "pomp: rmeasure must be pomp::Draw<...>, or have "
                  "`void operator()(auto& y, const auto& x, const auto& p, auto& now) const`. "
                  "One written on plain doubles goes in pomp::Plain<...>");
    if constexpr (callable) call_policy<Policy>(now, y, x, p);
  } else {
    constexpr bool well_formed =
        MeasurementDensity<Policy, Model> && Number<decltype(call_policy<Policy>(now, y, x, p))>;
    static_assert(well_formed,
                  "pomp: dmeasure must be pomp::Density<...>, or have "
                  "`auto operator()(const auto& y, const auto& x, const auto& p) const` and return "
                  "a log density. One written on plain doubles goes in pomp::Plain<...>");
  }
}

}  // namespace pomp::detail::inline POMP_ABI
