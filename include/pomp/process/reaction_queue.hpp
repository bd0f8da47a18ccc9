#pragma once

#include <algorithm>
#include <cstddef>
#include <pomp/process/reactions.hpp>
#include <span>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

/// The reactions of one Euler step. They draw on what the flows have left of the state at its start, so they are
/// settled once all have been read. Where they ask a state for too much, all that draw on it shrink in proportion.
template <class T>
class ReactionQueue {
 public:
  /// This thread's queue, emptied.
  static ReactionQueue& fresh() {
    thread_local ReactionQueue queue;
    queue.firings_.clear();
    queue.changes_.clear();
    return queue;
  }

  void add(const T& firings, std::span<const Amount> used, std::span<const Amount> made,
           std::span<const std::size_t> tallies) {
    const auto own = static_cast<std::ptrdiff_t>(changes_.size());
    // Only the net change counts, so a catalyst or a parent is never used up.
    const auto change = [&](std::size_t state, double count) {
      const auto known =
          std::find_if(changes_.begin() + own, changes_.end(), [&](const Change& c) { return c.state == state; });
      if (known != changes_.end()) return void(known->count += count);
      changes_.push_back({firings_.size(), state, count, false});
    };
    for (const auto& [state, count] : used) change(state, -count);
    for (const auto& [state, count] : made) change(state, count);
    for (const std::size_t state : tallies) changes_.push_back({firings_.size(), state, 1, true});
    firings_.push_back(firings);
  }

  template <bool Whole>
  static void settle(ReactionQueue& queue, std::span<const T> left, std::span<T> next) {
    auto& [firings, changes, asked, shares] = queue;
    const auto taken = [&](const Change& c) {
      return c.is_tally ? T(0.0) : pomp::max(-c.count * queue.firings_[c.reaction], 0.0);
    };
    asked.assign(left.size(), 0.0);
    shares.assign(firings.size(), 1.0);
    for (const Change& c : changes) asked[c.state] += taken(c);
    for (const Change& c : changes) {
      const T held = pomp::max(left[c.state], 0.0);
      const auto short_of = taken(c) > 0.0 && asked[c.state] > held;
      shares[c.reaction] = pomp::min(shares[c.reaction], pomp::where(short_of, held / asked[c.state], 1.0));
    }
    for (std::size_t r = 0; r < firings.size(); ++r) {
      // The nudge keeps 3 * (1 / 3) from rounding down.
      const T shrunk = Whole ? pomp::floor(firings[r] * shares[r] * (1 + 0x1p-51)) : firings[r] * shares[r];
      firings[r] = pomp::where(shares[r] < 1.0, shrunk, firings[r]);
    }
    for (const Change& c : changes) next[c.state] += c.count * firings[c.reaction];
    for (const Change& c : changes)
      next[c.state] = pomp::where(taken(c) > 0.0, pomp::max(next[c.state], 0.0), next[c.state]);
  }

 private:
  struct Change {
    std::size_t reaction;
    std::size_t state;
    double count;
    bool is_tally;
  };

  std::vector<T> firings_;
  std::vector<Change> changes_;
  std::vector<T> asked_;
  std::vector<T> shares_;
};

/// The part of an Euler step that takes reactions. Flows without any never compile the queue, and this folds away.
template <class X, class Increment>
class StepReactions {
  using T = NumberOf<X>;

 public:
  POMP_INLINE void add(const auto& reaction, const X& x, Stream<T>& rng, double dt) {
    reaction.template check<Increment::whole>(x);
    const T firings = Increment::template draw<T>(rng, reaction.template propensity<Increment::whole>(x) * dt);
    if (queue_ == nullptr) queue_ = &ReactionQueue<T>::fresh();
    queue_->add(firings, reaction.used, reaction.made, reaction.tallies);
    settle_ = &ReactionQueue<T>::template settle<Increment::whole>;
  }

  /// `left` is what the flows have left of each state, and `next` is the state after them.
  POMP_INLINE void settle(const X& left, X& next) const {
    if (settle_ != nullptr) settle_(*queue_, flat(left), flat(next));
  }

 private:
  ReactionQueue<T>* queue_ = nullptr;
  void (*settle_)(ReactionQueue<T>&, std::span<const T>, std::span<T>) = nullptr;
};

}  // namespace pomp::detail::inline POMP_ABI
