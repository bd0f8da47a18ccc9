// The processes whose step the user writes out: pomp::Step, pomp::Map and pomp::Sde.
#pragma once

#include <cstddef>
#include <utility>

#include <pomp/process/contract.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Calls `Update` once a step. Step and Map differ only in where the steps fall.
template <class Update, Timing Steps>
struct FreeForm : ProcessDefaults {
  using PompUpdate = Update;
  static constexpr Timing pomp_timing = Steps;

  template <class X, class P, class Model, class T>
  static void pomp_advance(X& x, const P& p, const Context<Model, T>& context) {
    for_each_step<Caller::random_step>(x, context,
                                       [&](const auto& now) { call_policy<Update>(now, x, p); });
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

/// dX = h(X) dt + sigma(X) dB by the Euler-Maruyama method. `Change` sets dx, which starts as
/// zeros, from x.
template <class Change>
struct Sde : detail::ProcessDefaults {
  using PompChange = Change;
  static constexpr bool pomp_whole = false;
  static constexpr detail::Timing pomp_timing = detail::Timing::equal_steps;

  template <class X, class P, class Model, class T>
  static void pomp_advance(X& x, const P& p, const detail::Context<Model, T>& context) {
    detail::for_each_step<detail::Caller::random_step>(x, context, [&](const auto& now) {
      X dx;
      detail::call_policy<Change>(now, dx, std::as_const(x), p);
      for (std::size_t i = 0; i < detail::field_count<X>; ++i) {
        detail::flat(x)[i] += detail::flat(dx)[i];
      }
    });
  }
};

}  // namespace pomp::inline POMP_ABI
