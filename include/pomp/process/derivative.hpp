#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <pomp/process/reactions.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Reads the flows as a derivative, and notes how low each state can truly go from here.
template <class X>
class Derivative : public FlowReader<X, Derivative<X>> {
  using Reader = FlowReader<X, Derivative>;
  using T = NumberOf<X>;
  friend Reader;

 public:
  /// The trial states inside a step may overshoot, so only accepted ones are checked.
  POMP_INLINE Derivative(const X& x, bool checked) : Reader(x), checked_(checked) { floors.fill(-infinity); }

  X slope;
  std::array<T, field_count<X>> floors;
  decltype(T() > 0.0) sound_rates{true};

 private:
  POMP_INLINE void leave(std::size_t source, const auto&... exits) {
    floors[source] = 0;
    for_each_exit(
        [&](std::size_t /*index*/, const auto& exit) POMP_INLINE_LAMBDA {
          if (checked_) this->template check<false>(source, exit, true);
          flat(slope)[source] -= move(exit, exit.rate * this->content(source));
        },
        exits...);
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

  POMP_INLINE void never_falls(std::size_t i) { floors[i] = pomp::max(floors[i], pomp::min(this->content(i), 0.0)); }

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
