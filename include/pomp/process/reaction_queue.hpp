// How an Euler step fires its reactions without using more than the states hold.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include <pomp/platform/per_thread.hpp>
#include <pomp/process/reactions.hpp>
#include <pomp/random/stream.hpp>
#include <pomp/simd/math.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The reactions of one Euler step. They draw on what the flows have left of the state at its
/// start, so they are settled once all have been read. Where they ask a state for too much, all
/// that draw on it shrink in proportion, and whole individuals who are left over go by lot.
template <class T>
class ReactionQueue {
 public:
  /// This thread's queue, emptied.
  static ReactionQueue& fresh() {
    ReactionQueue& queue = per_thread<ReactionQueue>();
    queue.firings_.clear();
    queue.changes_.clear();
    return queue;
  }

  /// Queues a reaction that would fire so many times.
  void add(const T& firings, std::span<const Amount> used, std::span<const Amount> made,
           std::span<const std::size_t> tallies) {
    const auto first_own = static_cast<std::ptrdiff_t>(changes_.size());
    // Only the net change counts, so a catalyst or a parent is never used up.
    const auto change = [&](std::size_t state, double count) {
      const auto known = std::find_if(changes_.begin() + first_own, changes_.end(),
                                      [&](const Change& c) { return c.state == state; });
      if (known == changes_.end()) {
        changes_.push_back({firings_.size(), state, count, false});
      } else {
        known->count += count;
      }
    };
    for (const auto& [state, count] : used) change(state, -count);
    for (const auto& [state, count] : made) change(state, count);
    for (const std::size_t state : tallies) changes_.push_back({firings_.size(), state, 1, true});
    firings_.push_back(firings);
  }

  /// Adds the queued reactions to `next`, as far as `left` can supply them. It is static so that
  /// StepReactions can hold it as a plain pointer. `luck` seeds the lots.
  template <bool Whole>
  static void settle(ReactionQueue& queue, std::span<const T> left, std::span<T> next,
                     const WordsOf<T>& luck) {
    queue.find_shares(left);
    const auto is_short = [](const T& share) { return any(share < 1.0); };
    if (std::any_of(queue.shares_.begin(), queue.shares_.end(), is_short)) {
      if constexpr (Whole) queue.wanted_ = queue.firings_;
      queue.template shrink_firings<Whole>();
      if constexpr (Whole) queue.deal_leftovers(left, luck);
    }
    queue.apply(next);
  }

 private:
  /// What one firing of a reaction adds to one state.
  struct Change {
    std::size_t reaction;
    std::size_t state;
    double count;
    bool is_tally;
  };

  /// How much all the firings of its reaction take from its state.
  POMP_INLINE T taken_by(const Change& c) const {
    return c.is_tally ? T(0.0) : pomp::max(-c.count * firings_[c.reaction], 0.0);
  }

  /// Each reaction gets the share of its firings that its scarcest reactant allows.
  POMP_INLINE void find_shares(std::span<const T> left) {
    asked_.assign(left.size(), 0.0);
    shares_.assign(firings_.size(), 1.0);
    for (const Change& c : changes_) asked_[c.state] += taken_by(c);
    for (const Change& c : changes_) {
      const T held = pomp::max(left[c.state], 0.0);
      const auto short_of = taken_by(c) > 0.0 && asked_[c.state] > held;
      shares_[c.reaction] =
          pomp::min(shares_[c.reaction], pomp::where(short_of, held / asked_[c.state], 1.0));
    }
  }

  template <bool Whole>
  POMP_INLINE void shrink_firings() {
    // This keeps a product such as 3 * (1 / 3) from being rounded down to the number below.
    constexpr double nudge = 1 + 0x1p-51;
    for (std::size_t r = 0; r < firings_.size(); ++r) {
      const T shrunk =
          Whole ? pomp::floor(firings_[r] * shares_[r] * nudge) : firings_[r] * shares_[r];
      firings_[r] = pomp::where(shares_[r] < 1.0, shrunk, firings_[r]);
    }
  }

  /// Rounding down may leave enough for firings that were given up. This finds the lanes in which
  /// it has.
  void deal_leftovers(std::span<const T> left, const WordsOf<T>& luck) {
    spare_.assign(left.begin(), left.end());
    for (const Change& c : changes_) spare_[c.state] -= taken_by(c);
    auto has_leftovers = T(0.0) > 0.0;
    for (std::size_t r = 0; r < firings_.size(); ++r) {
      auto can_fire = wanted_[r] > firings_[r];
      if (!any(can_fire)) continue;
      for (const Change& c : changes_of(r)) {
        if (c.count < 0) can_fire = can_fire && spare_[c.state] >= -c.count;
      }
      has_leftovers = has_leftovers || can_fire;
    }
    for (auto lanes = lane_bits(has_leftovers); lanes != 0; lanes &= lanes - 1) {
      const std::size_t i = lowest_lane(lanes);
      if constexpr (AnyLanes<T>) {
        deal_in_lane(i, lane(luck, i));
      } else {
        deal_in_lane(i, luck);
      }
    }
  }

  /// The reactions queue up, each with a chance of being first in proportion to what it lost by
  /// rounding. They take one firing each, and then as many as are still possible.
  void deal_in_lane(std::size_t i, std::uint64_t seed) {
    // A reaction that lost nothing by rounding still needs a place, at the back.
    constexpr double least_loss = 1e-9;
    Stream<double> lots{StreamFamily(seed, Purpose::state).member(1)};
    turns_.clear();
    for (std::size_t r = 0; r < firings_.size(); ++r) {
      const double lost = lane(wanted_[r], i) * lane(shares_[r], i) - lane(firings_[r], i);
      if (lane(wanted_[r], i) == lane(firings_[r], i)) continue;
      turns_.emplace_back(-pomp::log(lots.uniform()) / std::max(lost, least_loss), r);
    }
    std::sort(turns_.begin(), turns_.end());
    for (const double most : {1.0, infinity}) {
      for (const auto& turn : turns_) fire_more(i, turn.second, most);
    }
  }

  /// Gives reaction r, in lane i, up to `most` of the firings that it gave up.
  void fire_more(std::size_t i, std::size_t r, double most) {
    const auto add_to = [i](T& value, double amount) {
      if constexpr (AnyLanes<T>) {
        set_lane(value, i, lane(value, i) + amount);
      } else {
        value += amount;
      }
    };
    double more = std::min(most, lane(wanted_[r], i) - lane(firings_[r], i));
    for (const Change& c : changes_of(r)) {
      if (c.count < 0) more = std::min(more, std::floor(lane(spare_[c.state], i) / -c.count));
    }
    if (more <= 0) return;
    add_to(firings_[r], more);
    for (const Change& c : changes_of(r)) {
      if (c.count < 0) add_to(spare_[c.state], c.count * more);
    }
  }

  std::span<const Change> changes_of(std::size_t reaction) const {
    const auto first = std::partition_point(changes_.begin(), changes_.end(),
                                            [&](const Change& c) { return c.reaction < reaction; });
    return {first, std::find_if(first, changes_.end(),
                                [&](const Change& c) { return c.reaction > reaction; })};
  }

  POMP_INLINE void apply(std::span<T> next) const {
    for (const Change& c : changes_) next[c.state] += c.count * firings_[c.reaction];
    // Rounding must not leave a state that was drawn on below 0.
    for (const Change& c : changes_) {
      next[c.state] = pomp::where(taken_by(c) > 0.0, pomp::max(next[c.state], 0.0), next[c.state]);
    }
  }

  /// By reaction.
  std::vector<T> firings_;
  std::vector<Change> changes_;
  /// By state.
  std::vector<T> asked_;
  /// By reaction.
  std::vector<T> shares_;
  /// The firings before they shrank.
  std::vector<T> wanted_;
  /// By state: what the shrunken firings leave of it.
  std::vector<T> spare_;
  /// Each reaction that wants more, after its place in the lots.
  std::vector<std::pair<double, std::size_t>> turns_;
};

/// The part of an Euler step that takes reactions. Only `add` names the queue's code, so a model
/// without reactions never compiles it, and this class folds away.
template <class X, class Increment>
class StepReactions {
  using T = NumberOf<X>;

 public:
  /// Draws how often the reaction would fire in this step, and queues it.
  POMP_INLINE void add(const auto& reaction, const X& x, Stream<T>& rng, double dt) {
    reaction.template check<Increment::whole>(x);
    const T firings =
        Increment::template draw<T>(rng, reaction.template propensity<Increment::whole>(x) * dt);
    if (queue_ == nullptr) queue_ = &ReactionQueue<T>::fresh();
    queue_->add(firings, reaction.used, reaction.made, reaction.tallies);
    settle_ = &ReactionQueue<T>::template settle<Increment::whole>;
  }

  /// `left` is what the flows have left of each state, and `next` is the state after them. Lots are
  /// seeded from the random stream without moving it on, so they shift no other draw.
  POMP_INLINE void settle(const X& left, X& next, const Stream<T>& rng) const {
    if (settle_ == nullptr) return;
    const WordsOf<T> luck = rng.words[0];
    settle_(*queue_, flat(left), flat(next), luck);
  }

 private:
  ReactionQueue<T>* queue_ = nullptr;
  void (*settle_)(ReactionQueue<T>&, std::span<const T>, std::span<T>, const WordsOf<T>&) = nullptr;
};

}  // namespace pomp::detail::inline POMP_ABI
