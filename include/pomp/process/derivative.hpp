// The right-hand side of the ODE that a model's flows imply.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>

#include <pomp/process/flow_reader.hpp>
#include <pomp/process/reactions.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Reads the flows as a derivative, and notes how low each state can go in the exact solution.
template <class X>
class Derivative : public FlowReader<X, Derivative<X>> {
  using Reader = FlowReader<X, Derivative>;
  using T = NumberOf<X>;
  friend Reader;

 public:
  /// If `checked`, a bad rate or source is a fault. That suits only accepted states, since the
  /// trial states inside a step may overshoot.
  POMP_INLINE Derivative(const X& x, bool checked) : Reader(x), checked_(checked) {
    floors.fill(-infinity);
  }

  X slope;
  /// A step's result is raised to these, so that its error cannot make a count negative.
  std::array<T, field_count<X>> floors;
  /// Whether every rate was finite and >= 0.
  decltype(T() > 0.0) sound_rates{true};

 private:
  POMP_INLINE void leave(std::size_t source, const auto&... exits) {
    floors[source] = 0;
    const auto drain = [&](std::size_t /*index*/, const auto& exit) POMP_INLINE_LAMBDA {
      if (checked_) this->template check<false>(source, exit, true);
      flat(slope)[source] -= move(exit, exit.rate * this->content(source));
    };
    for_each_exit(drain, exits...);
  }

  POMP_INLINE void arrive(const auto& exit) {
    if (checked_) this->template check<false>(Route::outside, exit, false);
    move(exit, exit.rate);
  }

  POMP_INLINE void take(const auto& reaction) {
    if (checked_) reaction.template check<false>(this->state());
    for (const Amount& used : reaction.used) floors[used.state] = 0;
    for (const Amount& made : reaction.made) never_falls(made.state);
    for (const std::size_t tally : reaction.tallies) never_falls(tally);
    sound_rates = sound_rates && is_non_negative(reaction.rate);
    reaction.apply(slope, reaction.template propensity<false>(this->state()));
  }

  POMP_INLINE void wander(const auto& drift) {
    if (checked_) drift.check(X::pomp_layout());
    flat(slope)[drift.state] += drift.slope(this->content(drift.state));
  }

  /// A state that receives cannot go below 0, or below its value now if that is negative.
  POMP_INLINE void never_falls(std::size_t i) {
    floors[i] = pomp::max(floors[i], pomp::min(this->content(i), 0.0));
  }

  /// Adds the flux to the slopes of the exit's target and tallies, and returns it.
  POMP_INLINE T move(const auto& exit, const T& flux) {
    if (exit.target != nullptr) never_falls(this->state_index(exit.target));
    for (const void* counter : exit.counters) never_falls(this->state_index(counter));
    sound_rates = sound_rates && is_non_negative(exit.rate);
    this->deliver(slope, exit, flux);
    return flux;
  }

  bool checked_;
};

}  // namespace pomp::detail::inline POMP_ABI
