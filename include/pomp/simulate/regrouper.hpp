#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <pomp/engine/runner.hpp>
#include <span>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

/// A block with its own storage.
struct Replicates {
  /// `shared_params` serve where the block has none of its own.
  Block block(const double* shared_params) {
    return {values.data(), params.empty() ? static_cast<const void*>(shared_params) : params.data(), &rng, live};
  }

  Stream<Lanes> rng;
  Stream<Lanes> measurement_rng;
  /// States, then observations.
  std::vector<Lanes> values;
  std::vector<Lanes> params;
  std::size_t live;
};

/// An event-driven block takes as long as its busiest lane. So for each interval the replicates of several blocks are
/// sorted by how much they changed in the last, and advance beside their like. No result depends on the order.
class Regrouper {
 public:
  Regrouper(std::span<Replicates> group, std::size_t states)
      : group_(group), states_(states), moved_(group.front()), pace_(group.size() * lane_count), order_(pace_.size()) {
    moved_.live = lane_count;
  }

  void advance(const Runner& runner, const double* shared_params, std::size_t k) {
    sort_by_pace();
    for (std::size_t first = 0; first < order_.size(); first += lane_count) {
      for (std::size_t i = 0; i < lane_count; ++i) take(order_[first + i], i);
      runner.advance(moved_.block(shared_params), k);
      for (std::size_t i = 0; i < lane_count; ++i) put_back(order_[first + i], i);
    }
  }

 private:
  void sort_by_pace() {
    std::array<std::size_t, 257> starts{};
    for (const std::uint8_t pace : pace_) ++starts[pace + 1U];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    for (std::size_t i = 0; i < pace_.size(); ++i) order_[starts[pace_[i]]++] = i;
  }

  void take(std::size_t replicate, std::size_t slot) {
    const Replicates& home = group_[replicate / lane_count];
    const std::size_t i = replicate % lane_count;
    for (std::size_t j = 0; j < states_; ++j) set_lane(moved_.values[j], slot, lane(home.values[j], i));
    for (std::size_t j = 0; j < home.params.size(); ++j) set_lane(moved_.params[j], slot, lane(home.params[j], i));
    set_lane(moved_.rng, slot, lane_stream(home.rng, i));
  }

  void put_back(std::size_t replicate, std::size_t slot) {
    Replicates& home = group_[replicate / lane_count];
    const std::size_t i = replicate % lane_count;
    double change = 1;
    for (std::size_t j = 0; j < states_; ++j) {
      change += pomp::abs(lane(moved_.values[j], slot) - lane(home.values[j], i));
      set_lane(home.values[j], i, lane(moved_.values[j], slot));
    }
    set_lane(home.rng, i, lane_stream(moved_.rng, slot));
    // The leading bits of a double are its logarithm, here in steps of an eighth.
    pace_[replicate] = static_cast<std::uint8_t>((to_bits(std::min(change, 1e9)) - to_bits(1.0)) >> 49U);
  }

  std::span<Replicates> group_;
  std::size_t states_;
  Replicates moved_;
  std::vector<std::uint8_t> pace_;
  std::vector<std::size_t> order_;
};

}  // namespace pomp::detail::inline POMP_ABI
