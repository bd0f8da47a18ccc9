#pragma once

#include <cstddef>
#include <pomp/model/now.hpp>
#include <type_traits>
#include <vector>

// Looking at what a policy states, outside any run, to find likely mistakes.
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
  std::size_t variable;
  bool counts;
  /// Whether its distribution needs an input that is missing.
  bool unknown = false;
};

using ObserveLister = void (*)(const Snapshot&, std::vector<ObserveCall>&);

template <class X>
struct Uncopyable : X {
  Uncopyable(const Uncopyable&) = delete;
};

/// Whether a policy that must change its first argument takes a copy of it: as `auto x`, or by the name of its type.
template <class Policy, class X, class... Rest>
concept TakesCopyWith =
    (std::is_invocable_v<Policy, X, Rest...> && !std::is_invocable_v<Policy, Uncopyable<X>&, Rest...>) ||
    requires(Rest... rest) { Policy{}({}, rest...); };

template <class Policy>
[[deprecated(
    "pomp: this policy changes only a copy of its first argument, so it does nothing. Write `auto& x`")]] constexpr bool
changes_only_a_copy() {
  return true;
}

// Never an error, even under -Werror: such a program must still build.
#pragma GCC diagnostic push
#pragma GCC diagnostic warning "-Wdeprecated-declarations"
template <class Policy, class Moment, class X, class... Rest>
constexpr bool takes_copy() {
  if constexpr (TakesCopyWith<Policy, X, Rest...> || TakesCopyWith<Policy, X, Rest..., const Moment&>) {
    return changes_only_a_copy<Policy>();  // NOLINT(clang-diagnostic-deprecated-declarations)
  } else {
    return false;
  }
}
#pragma GCC diagnostic pop

}  // namespace pomp::detail::inline POMP_ABI
