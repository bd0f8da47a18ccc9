// Euler steps whose moves may run backwards, as those of the Euler-Maruyama method do.
//
// A state then gives both by its own exits and back along the flows into it. So whether it holds
// enough is known only once every flow has been read.
#pragma once

#include <cstddef>

#include <pomp/process/flow_reader.hpp>
#include <pomp/process/reaction_queue.hpp>
#include <pomp/random/stream.hpp>

namespace pomp::detail::inline POMP_ABI {

/// One reading of the flows, which draws every move and adds up what each state gains and gives.
template <class X, class Increment>
class ReversibleStep : public FlowReader<X, ReversibleStep<X, Increment>> {
  using Reader = FlowReader<X, ReversibleStep>;
  using T = NumberOf<X>;
  friend Reader;

 public:
  /// Each state gives `share` of what it is asked for.
  POMP_INLINE ReversibleStep(const X& x, const X& share, Stream<T>& rng, double dt)
      : Reader(x), share_(share), rng_(rng), dt_(dt) {}

  /// What arrives in each state, after the shares have been applied.
  X gained;
  /// What is asked of each state, before they have.
  X asked;
  StepReactions<X, Increment> reactions;

 private:
  POMP_INLINE void leave(std::size_t source, const auto&... exits) {
    const auto move_by = [&](std::size_t i, const auto& exit) POMP_INLINE_LAMBDA {
      this->template check<false>(source, exit, i == 0);
      move(source, exit, this->content(source) * (exit.rate * dt_));
    };
    for_each_exit(move_by, exits...);
  }

  POMP_INLINE void arrive(const auto& exit) {
    this->template check<false>(Route::outside, exit, false);
    move(Route::outside, exit, exit.rate * dt_);
  }

  POMP_INLINE void take(const auto& reaction) { reactions.add(reaction, this->state(), rng_, dt_); }

  POMP_INLINE void wander(const auto& drift) {
    drift.check(X::pomp_layout());
    flat(gained)[drift.state] += drift.template change<true>(this->content(drift.state), dt_, rng_);
  }

  /// Draws a move of this mean. A negative one runs from the target back to the source.
  POMP_INLINE void move(std::size_t source, const auto& exit, const T& mean) {
    const T drawn = Increment::template draw<T>(rng_, mean);
    const std::size_t target = this->route(source, exit).to;
    const T net =
        pass(source, target, pomp::max(drawn, 0.0)) - pass(target, source, pomp::max(-drawn, 0.0));
    for (const void* counter : exit.counters) flat(gained)[this->state_index(counter)] += net;
  }

  /// Asks `from` for an amount, and returns what it gives.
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

/// Takes x through one step. If a state is asked for more than it held at the start, the flows are
/// read a second time with the same draws, and all that it gives shrinks in proportion.
template <class Flows, class Increment, class X>
POMP_INLINE void take_reversible_step(X& x, const auto& p, const auto& now,
                                      Stream<NumberOf<X>>& rng) {
  using T = NumberOf<X>;
  const Stream<T> rng_at_start = rng;
  X share;
  for (T& value : flat(share)) value = 1.0;
  for (bool first_reading = true;; first_reading = false) {
    ReversibleStep<X, Increment> step(x, share, rng, now.dt);
    step.template read<Flows>(p, now);
    bool must_repeat = false;
    X left;
    for (std::size_t i = 0; i < field_count<X>; ++i) {
      const T held = pomp::max(flat(x)[i], 0.0);
      const T& asked = flat(step.asked)[i];
      if (first_reading && any(asked > held)) {
        flat(share)[i] = pomp::where(asked > held, held / asked, 1.0);
        must_repeat = true;
      }
      flat(left)[i] = flat(x)[i] - pomp::min(asked, held);
      flat(step.gained)[i] += flat(left)[i];
    }
    if (!must_repeat) {
      step.reactions.settle(left, step.gained, rng);
      x = step.gained;
      return;
    }
    rng = rng_at_start;
  }
}

}  // namespace pomp::detail::inline POMP_ABI
