// A model's flows at one moment, as plain data, for a process that does not know the model's type.
//
// The guided filter takes its own steps over such a table. So all that a model compiles for it is
// one reading of its flows.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include <pomp/process/flow_reader.hpp>
#include <pomp/process/increments.hpp>
#include <pomp/process/reactions.hpp>

namespace pomp::detail::inline POMP_ABI {

/// One way for the state to change.
struct Channel {
  enum class Kind : std::uint8_t {
    /// From a state. The exits of one source follow each other.
    exit,
    /// From the outside.
    arrival,
    reaction
  };

  Kind kind;
  /// Its changes are those from `first` up to `last` in the table. Those that it uses come first,
  /// then from `made` those that it makes, and from `tallies` its tallies.
  std::size_t first;
  std::size_t made;
  std::size_t tallies;
  std::size_t last;
};

class FlowTable {
 public:
  std::size_t size() const { return channels_.size(); }
  const Channel& operator[](std::size_t c) const { return channels_[c]; }

  /// Per capita for an exit, and otherwise a total.
  const Lanes& rate(std::size_t c) const { return rates_[c]; }

  /// What one event of a channel adds to the states. What it uses has a negative count.
  std::span<const Amount> changes(std::size_t c) const {
    return between(channels_[c].first, channels_[c].last);
  }
  std::span<const Amount> between(std::size_t first, std::size_t last) const {
    return {changes_.data() + first, last - first};
  }

  /// The state that an exit leaves.
  std::size_t source(std::size_t c) const { return changes_[channels_[c].first].state; }

  /// Where the group that begins at c ends. A group is the exits of a source, or one other channel.
  std::size_t end_of_group(std::size_t c) const {
    std::size_t end = c + 1;
    if (channels_[c].kind != Channel::Kind::exit) return end;
    while (end < size() && channels_[end].kind == Channel::Kind::exit && source(end) == source(c)) {
      ++end;
    }
    return end;
  }

  /// The ends of an exit or an arrival.
  Route route(std::size_t c) const {
    const Channel& channel = channels_[c];
    return {channel.kind == Channel::Kind::exit ? source(c) : Route::outside,
            channel.made < channel.tallies ? changes_[channel.made].state : Route::outside};
  }

  void clear() {
    channels_.clear();
    changes_.clear();
    rates_.clear();
    drifts.clear();
  }

  [[gnu::noinline]] void add_flow(Route route, std::span<const std::size_t> tallies,
                                  const Lanes& rate) {
    const bool has_source = route.from != Route::outside;
    Channel& channel = open(has_source ? Channel::Kind::exit : Channel::Kind::arrival, rate);
    if (has_source) changes_.push_back({route.from, -1});
    channel.made = changes_.size();
    if (route.to != Route::outside) changes_.push_back({route.to, 1});
    close(channel, tallies);
  }

  [[gnu::noinline]] void add_reaction(std::span<const Amount> used, std::span<const Amount> made,
                                      std::span<const std::size_t> tallies, const Lanes& rate) {
    Channel& channel = open(Channel::Kind::reaction, rate);
    for (const auto& [state, count] : used) changes_.push_back({state, -count});
    channel.made = changes_.size();
    changes_.insert(changes_.end(), made.begin(), made.end());
    close(channel, tallies);
  }

  std::vector<Drift<Lanes, Lanes, Lanes>> drifts;

  // What the reader is told.

  /// Whether the states are counts.
  bool whole = true;
  /// Whether to fault on a bad source or rate, as the model's own process would.
  bool checks = true;
  /// Under Gillespie, as in EventReport. Null unless triggers are watched.
  const Lanes* spent = nullptr;

  // What it finds under Gillespie.

  /// Whether the rates or the triggers may change between two events.
  bool varies = false;
  /// 1 where a trigger has turned, and otherwise 0.
  Lanes turned = 0.0;

 private:
  Channel& open(Channel::Kind kind, const Lanes& rate) {
    rates_.push_back(rate);
    return channels_.emplace_back(Channel{kind, changes_.size(), 0, 0, 0});
  }

  void close(Channel& channel, std::span<const std::size_t> tallies) {
    channel.tallies = changes_.size();
    for (const std::size_t state : tallies) changes_.push_back({state, 1});
    channel.last = changes_.size();
  }

  std::vector<Channel> channels_;
  std::vector<Amount> changes_;
  std::vector<Lanes> rates_;
};

/// Reads the flows into a table.
template <class X>
class FlowTabulator : public FlowReader<X, FlowTabulator<X>> {
  using Reader = FlowReader<X, FlowTabulator>;
  friend Reader;

 public:
  POMP_INLINE FlowTabulator(const X& x, FlowTable& table) : Reader(x), table_(table) {}

 private:
  POMP_INLINE void leave(std::size_t source, const auto&... exits) {
    const auto add_exit = [&](std::size_t i, const auto& exit)
                              POMP_INLINE_LAMBDA { add(source, exit, i == 0); };
    for_each_exit(add_exit, exits...);
  }

  POMP_INLINE void arrive(const auto& exit) { add(Route::outside, exit, false); }

  template <class R, std::size_t Tallies>
  POMP_INLINE void add(std::size_t source, const Exit<R, Tallies>& exit, bool with_source) {
    if (table_.checks && table_.whole) this->template check<true>(source, exit, with_source);
    if (table_.checks && !table_.whole) this->template check<false>(source, exit, with_source);
    std::array<std::size_t, Tallies> tallies{};
    for (std::size_t i = 0; i != Tallies; ++i) tallies[i] = this->state_index(exit.counters[i]);
    table_.add_flow(this->route(source, exit), tallies, exit.rate);
  }

  POMP_INLINE void take(const auto& reaction) {
    const X& x = this->state();
    if (table_.checks && table_.whole) reaction.template check<true>(x);
    if (table_.checks && !table_.whole) reaction.template check<false>(x);
    table_.add_reaction(reaction.used, reaction.made, reaction.tallies,
                        table_.whole ? reaction.template propensity<true>(x)
                                     : reaction.template propensity<false>(x));
  }

  POMP_INLINE void wander(const auto& drift) {
    if (table_.checks) drift.check(X::pomp_layout());
    table_.drifts.push_back({drift.state, drift.sd, drift.mean, drift.rate});
  }

  FlowTable& table_;
};

}  // namespace pomp::detail::inline POMP_ABI
