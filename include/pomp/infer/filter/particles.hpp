#pragma once

#include <cstddef>
#include <cstdint>
#include <pomp/base/memory.hpp>
#include <pomp/engine/pace_order.hpp>
#include <pomp/infer/filter/weights.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Weighted particles of `width` numbers each, stored as the blocks that kernels take.
struct Particles {
  Particles(std::size_t particles, std::size_t numbers)
      : count(particles), width(numbers), weights(particles), values_(weights.chunks() * blocks_per_chunk * numbers) {}

  Lanes* block(std::size_t index) const { return &values_[index * width]; }
  double at(std::size_t particle, std::size_t number) const { return start_of(particle)[number * lane_count]; }

  void set(std::size_t particle, std::size_t number, double value) const {
    set_lane(block(particle / lane_count)[number], particle % lane_count, value);
  }

  /// Fills a block with the given particles of `from`.
  void gather(std::size_t index, const Particles& from, const std::uint32_t* ancestors) const {
    gather_block(from.block(0), width, ancestors, width, block(index));
  }

  std::size_t count;
  std::size_t width;
  Weights weights;

 private:
  const double* start_of(std::size_t particle) const {
    return doubles(block(particle / lane_count)) + particle % lane_count;
  }

  Buffer<Lanes> values_;
};

}  // namespace pomp::detail::inline POMP_ABI
