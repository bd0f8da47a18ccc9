// Looking at what a policy states, outside any run, to find likely mistakes.
#pragma once

#include <array>
#include <cstddef>
#include <type_traits>
#include <vector>

#include <pomp/model/now.hpp>
#include <pomp/model/traits.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Where a policy is looked at: one replicate at one time, as flat numbers.
struct Snapshot {
  template <class Model>
  const StateOf<Model>& state_of() const {
    return *reinterpret_cast<const StateOf<Model>*>(state);
  }

  template <class Model>
  const ParamsOf<Model>& params_of() const {
    return *reinterpret_cast<const ParamsOf<Model>*>(params);
  }

  /// It has no random stream, so nothing may draw from it.
  template <class Model, Caller Who>
  Now<Model, double, Who> now() const {
    return {t, dt, covariates, *static_cast<const Model*>(model), nullptr};
  }

  const void* model;
  const double* state;
  const double* params;
  const double* covariates;
  double t;
  double dt;
};

/// One call of `observe`.
struct ObserveCall {
  /// The flat index of the observed variable.
  std::size_t variable;
  /// Whether its distribution is one of counts.
  bool counts;
  /// Whether its distribution needs an input that is missing.
  bool unknown = false;
  /// If the model has inputs: numbers that differ between distributions that differ.
  std::array<double, 2> signature{};
};

/// Appends the calls that a measurement makes.
using ObserveLister = void (*)(const Snapshot&, std::vector<ObserveCall>&);

/// An X that can be passed by reference, but not by value.
template <class X>
struct Uncopyable : X {
  Uncopyable(const Uncopyable&) = delete;
};

/// Whether a policy that must change its first argument takes a copy of it. The first test finds
/// `auto x`, and the second finds a parameter that names its type, which alone can be given `{}`.
template <class Policy, class X, class... Rest>
concept TakesCopyWith = (std::is_invocable_v<Policy, X, Rest...> &&
                         !std::is_invocable_v<Policy, Uncopyable<X>&, Rest...>) ||
                        requires(Rest... rest) { Policy{}({}, rest...); };

/// It is deprecated only so that the compiler prints this warning wherever it is used.
template <class Policy>
[[deprecated(
    "pomp: this policy changes only a copy of its first argument, so it does nothing. "
    "Write `auto& x`")]] constexpr bool
changes_only_a_copy() {
  return true;
}

// The warning stays a warning under -Werror, because such a program must still build.
#pragma GCC diagnostic push
#pragma GCC diagnostic warning "-Wdeprecated-declarations"
/// TakesCopyWith, with or without `now`. If it holds, the compiler also warns.
template <class Policy, class Moment, class X, class... Rest>
constexpr bool takes_copy() {
  if constexpr (TakesCopyWith<Policy, X, Rest...> ||
                TakesCopyWith<Policy, X, Rest..., const Moment&>) {
    return changes_only_a_copy<Policy>();  // NOLINT(clang-diagnostic-deprecated-declarations)
  } else {
    return false;
  }
}
#pragma GCC diagnostic pop

}  // namespace pomp::detail::inline POMP_ABI
