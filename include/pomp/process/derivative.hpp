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
  friend Reader;

 public:
  /// The trial states inside a step may overshoot, so only accepted ones are checked.
  Derivative(const X& x, bool checked) : Reader(x), checked_(checked) { floors.fill(-infinity); }

  X slope;
  std::array<double, field_count<X>> floors;
  bool sound_rates = true;

 private:
  void leave(std::size_t source, const auto&... exits) {
    floors[source] = 0;
    for_each_exit(
        [&](std::size_t /*index*/, const auto& exit) {
          if (checked_) this->template check<false>(source, exit, true);
          flat(slope)[source] -= move(exit, exit.rate * this->content(source));
        },
        exits...);
  }

  void arrive(const auto& exit) {
    if (checked_) this->template check<false>(Route::outside, exit, false);
    move(exit, exit.rate);
  }

  void take(const auto& reaction) {
    if (checked_) reaction.template check<false>(this->state());
    for (const Amount& used : reaction.used) floors[used.state] = 0;
    for (const Amount& made : reaction.made) never_falls(made.state);
    for (const std::size_t tally : reaction.tallies) never_falls(tally);
    sound_rates = sound_rates && is_non_negative(reaction.rate);
    reaction.apply(slope, reaction.template propensity<false>(this->state()));
  }

  void never_falls(std::size_t i) { floors[i] = std::max(floors[i], std::min(this->content(i), 0.0)); }

  double move(const auto& exit, double flux) {
    if (exit.target != nullptr) never_falls(this->state_index(exit.target));
    for (const void* counter : exit.counters) never_falls(this->state_index(counter));
    sound_rates = sound_rates && is_non_negative(exit.rate);
    this->deliver(slope, exit, flux);
    return flux;
  }

  bool checked_;
};

}  // namespace pomp::detail::inline POMP_ABI
