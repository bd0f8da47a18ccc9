#pragma once

#include <cstddef>
#include <pomp/process/reaction_queue.hpp>

// Euler steps whose moves may run backwards. A state then gives both by its own exits and to the flows into it, so
// its cap is known only once every flow has been read.
namespace pomp::detail::inline POMP_ABI {

template <class X, class Increment>
class ReversibleStep : public FlowReader<X, ReversibleStep<X, Increment>> {
  using Reader = FlowReader<X, ReversibleStep>;
  using T = NumberOf<X>;
  friend Reader;

 public:
  /// Each state gives `share` of what it is asked for.
  POMP_INLINE ReversibleStep(const X& x, const X& share, Stream<T>& rng, double dt)
      : Reader(x), share_(share), rng_(rng), dt_(dt) {}

  X gained;
  X asked;
  StepReactions<X, Increment> reactions;

 private:
  POMP_INLINE void leave(std::size_t source, const auto&... exits) {
    for_each_exit(
        [&](std::size_t i, const auto& exit) POMP_INLINE_LAMBDA {
          this->template check<false>(source, exit, i == 0);
          move(source, exit, this->content(source) * (exit.rate * dt_));
        },
        exits...);
  }

  POMP_INLINE void arrive(const auto& exit) {
    this->template check<false>(Route::outside, exit, false);
    move(Route::outside, exit, exit.rate * dt_);
  }

  POMP_INLINE void take(const auto& reaction) { reactions.add(reaction, this->state(), rng_, dt_); }

  POMP_INLINE void move(std::size_t source, const auto& exit, const T& mean) {
    const T drawn = Increment::template draw<T>(rng_, mean);
    const std::size_t target = this->route(source, exit).to;
    const T net = pass(source, target, pomp::max(drawn, 0.0)) - pass(target, source, pomp::max(-drawn, 0.0));
    for (const void* counter : exit.counters) flat(gained)[this->state_index(counter)] += net;
  }

  POMP_INLINE T pass(std::size_t from, std::size_t to, T amount) {
    if (from != Route::outside) {
      flat(asked)[from] += amount;
      amount *= flat(share_)[from];
    }
    if (to != Route::outside) flat(gained)[to] += amount;
    return amount;
  }

  const X& share_;
  Stream<T>& rng_;
  double dt_;
};

/// If a state is asked for more than it held at the start, the same draws are read again, with all that it gives
/// shrunk in proportion.
template <class Flows, class Increment, class X>
POMP_INLINE void take_reversible_step(X& x, const auto& p, const auto& now, Stream<NumberOf<X>>& rng) {
  using T = NumberOf<X>;
  const Stream<T> unused = rng;
  X share;
  for (T& value : flat(share)) value = 1.0;
  for (bool first = true;; first = false) {
    ReversibleStep<X, Increment> step(x, share, rng, now.dt);
    step.template read<Flows>(p, now);
    bool short_of = false;
    X left;
    for (std::size_t i = 0; i < field_count<X>; ++i) {
      const T held = pomp::max(flat(x)[i], 0.0);
      const T& asked = flat(step.asked)[i];
      if (first && any(asked > held)) {
        flat(share)[i] = pomp::where(asked > held, held / asked, 1.0);
        short_of = true;
      }
      flat(left)[i] = flat(x)[i] - pomp::min(asked, held);
      flat(step.gained)[i] += flat(left)[i];
    }
    if (!short_of) {
      step.reactions.settle(left, step.gained);
      x = step.gained;
      return;
    }
    rng = unused;
  }
}

/// Raises the negative tallies of x to 0 in `seen`.
template <class X>
class TallyFloor : public FlowReader<X, TallyFloor<X>> {
  using Reader = FlowReader<X, TallyFloor>;
  friend Reader;

 public:
  TallyFloor(const X& x, X& seen) : Reader(x), seen_(seen) {}

 private:
  void leave(std::size_t /*source*/, const auto&... exits) {
    for_each_exit([&](std::size_t /*index*/, const auto& exit) POMP_INLINE_LAMBDA { arrive(exit); }, exits...);
  }

  void arrive(const auto& exit) {
    for (const void* counter : exit.counters) {
      auto& tally = flat(seen_)[this->state_index(counter)];
      tally = pomp::max(tally, 0.0);
    }
  }

  void take(const auto& reaction) {
    for (const std::size_t i : reaction.tallies) flat(seen_)[i] = pomp::max(flat(seen_)[i], 0.0);
  }

  X& seen_;
};

}  // namespace pomp::detail::inline POMP_ABI
