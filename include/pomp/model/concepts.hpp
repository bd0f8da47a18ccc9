// What a model and each of its components must look like, as concepts.
//
// Every call that is described here may also take `now` as its last argument.
#pragma once

#include <concepts>
#include <type_traits>

#include <pomp/model/now.hpp>
#include <pomp/model/traits.hpp>
#include <pomp/simd/lanes.hpp>

namespace pomp::inline POMP_ABI {

/// Runs a whole component on plain doubles, one replicate at a time, so that it can use `if` and
/// any C function.
template <class Policy>
  requires std::is_class_v<Policy>
struct Plain : Policy {
  // These hide the members that process/contract.hpp describes.
  static constexpr bool pomp_plain = true;
  static constexpr bool pomp_tries_lanes = false;
};

}  // namespace pomp::inline POMP_ABI

namespace pomp::detail::inline POMP_ABI {

/// Whether a policy takes one replicate at a time, on doubles.
template <class Policy>
concept IsPlain = Policy::pomp_plain;

/// The number type that a policy's states have.
template <class Policy>
using NumberFor = std::conditional_t<IsPlain<Policy>, double, Lanes>;

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// rinit: `void operator()(auto& x, const auto& p) const` sets the state, which starts as zeros.
template <class Policy, class Model, class T = detail::NumberFor<Policy>>
concept Initializer =
    detail::CallableWithOrWithout<Policy, detail::Now<Model, T, detail::Caller::sampler>,
                                  detail::StateOf<Model, T>&, const detail::ParamsOf<Model>&>;

/// rprocess: one of Euler, Gillespie, Ode, Step, Map and Sde.
template <class Policy>
concept Process = requires { Policy::pomp_timing; };

/// dmeasure: `auto operator()(const auto& y, const auto& x, const auto& p) const` returns the log
/// density of y.
template <class Policy, class Model, class T = detail::NumberFor<Policy>>
concept MeasurementDensity =
    detail::CallableWithOrWithout<Policy, detail::Now<Model, T, detail::Caller::density>,
                                  const detail::ObservedOf<Model>&,
                                  const detail::StateOf<Model, T>&, const detail::ParamsOf<Model>&>;

/// rmeasure: `void operator()(auto& y, const auto& x, const auto& p, auto& now) const` sets every
/// variable of y.
template <class Policy, class Model, class T = detail::NumberFor<Policy>>
concept MeasurementSampler =
    detail::CallableWithOrWithout<Policy, detail::Now<Model, T, detail::Caller::sampler>,
                                  detail::ObservedOf<Model, T>&, const detail::StateOf<Model, T>&,
                                  const detail::ParamsOf<Model>&>;

/// A struct with POMP_STATES, an rinit and an rprocess. The rest is optional.
template <class M>
concept PompModel = requires {
  typename M::State;
  typename M::rinit;
  typename M::rprocess;
};

}  // namespace pomp::inline POMP_ABI
