#pragma once

#include <cstddef>
#include <pomp/model/inspection.hpp>
#include <pomp/process/context.hpp>

// Processes whose step the user writes out.
namespace pomp::detail::inline POMP_ABI {

template <class Update, Timing Steps>
struct FreeForm {
  static constexpr Timing pomp_timing = Steps;

  template <class X, class P, class Moment>
  static constexpr bool pomp_takes_copy = takes_copy<Update, Moment, X, const P&>();

  template <class X, class P, class Model, class T>
  static void pomp_advance(X& x, const P& p, const Context<Model, T>& context) {
    constexpr bool callable = CallableWithOrWithout<Update, Now<Model, T, Caller::random_step>, X&, const P&>;
    static_assert(callable,
                  "pomp: a step needs `void operator()(auto& x, const auto& p, auto& now) const`. One written on plain "
                  "doubles goes in pomp::Plain<pomp::Step<...>>");
    for_each_step<Caller::random_step>(x, context, [&](const auto& now) { call_policy<Update>(now, x, p); });
  }
};

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// Euler steps in which `Update` changes the state itself, like a C snippet of R's pomp.
template <class Update>
struct Step : detail::FreeForm<Update, detail::Timing::equal_steps> {};

/// A discrete-time map: `Update` runs once for every whole dt since t0.
template <class Update>
struct Map : detail::FreeForm<Update, detail::Timing::fixed_grid> {};

/// dX = h(X) dt + sigma(X) dB by the Euler-Maruyama method. `Change` sets dx, which starts as zeros, from x.
template <class Change>
struct Sde {
  static constexpr detail::Timing pomp_timing = detail::Timing::equal_steps;

  template <class X, class P, class Moment>
  static constexpr bool pomp_takes_copy = detail::takes_copy<Change, Moment, X, const X&, const P&>();

  template <class X, class P, class Model, class T>
  static void pomp_advance(X& x, const P& p, const detail::Context<Model, T>& context) {
    static_assert(
        std::is_invocable_v<Change, X&, const X&, const P&, const detail::Now<Model, T, detail::Caller::random_step>&>,
        "pomp: an SDE needs `void operator()(auto& dx, const auto& x, const auto& p, auto& now) const`");
    detail::for_each_step<detail::Caller::random_step>(x, context, [&](const auto& now) {
      X dx;
      detail::call_policy<Change>(now, dx, std::as_const(x), p);
      for (std::size_t i = 0; i < detail::field_count<X>; ++i) detail::flat(x)[i] += detail::flat(dx)[i];
    });
  }
};

}  // namespace pomp::inline POMP_ABI
