// Hides from a measurement the tallies that backward moves have taken below 0.
#pragma once

#include <cstddef>

#include <pomp/process/flow_reader.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Reads the flows to learn which states are tallies, and raises those to at least 0 in `seen`.
template <class X>
class TallyFloor : public FlowReader<X, TallyFloor<X>> {
  using Reader = FlowReader<X, TallyFloor>;
  friend Reader;

 public:
  TallyFloor(const X& x, X& seen) : Reader(x), seen_(seen) {}

 private:
  void leave(std::size_t /*source*/, const auto&... exits) {
    const auto raise = [&](std::size_t /*index*/, const auto& exit)
                           POMP_INLINE_LAMBDA { arrive(exit); };
    for_each_exit(raise, exits...);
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

  void wander(const auto& /*drift*/) {}

  X& seen_;
};

}  // namespace pomp::detail::inline POMP_ABI
