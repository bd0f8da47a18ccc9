// Weighted particles, stored as the lane blocks that kernels take.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

#include <pomp/engine/pace_order.hpp>
#include <pomp/engine/runner.hpp>
#include <pomp/infer/filter/weights.hpp>
#include <pomp/platform/memory.hpp>

namespace pomp::detail::inline POMP_ABI {

/// `count` particles of `width` numbers each.
class Particles {
 public:
  Particles(std::size_t particles, std::size_t numbers)
      : count(particles),
        width(numbers),
        weights(particles),
        values_(weights.chunks() * blocks_per_chunk * numbers) {}

  std::size_t blocks() const { return (count + lane_count - 1) / lane_count; }
  Lanes* block(std::size_t index) const { return &values_[index * width]; }
  /// The particles in a lane block, without its padding.
  std::size_t live_in(std::size_t index) const {
    return std::min(lane_count, count - index * lane_count);
  }

  double at(std::size_t particle, std::size_t number) const {
    return doubles(block(particle / lane_count) + number)[particle % lane_count];
  }
  void set(std::size_t particle, std::size_t number, double value) const {
    set_lane(block(particle / lane_count)[number], particle % lane_count, value);
  }

  /// Sets one number of every particle, and of the padding.
  void fill(std::size_t number, std::span<const double> values) const {
    POMP_ASSERT(values.size() == count && number < width);
    for (std::size_t i = 0; i < blocks() * lane_count; ++i) {
      set(i, number, values[i < count ? i : i - i % lane_count]);
    }
  }

  /// Fills a lane block with the given particles of `from`.
  void gather(std::size_t index, const Particles& from, const std::uint32_t* ancestors) const {
    gather_block(from.block(0), width, ancestors, width, block(index));
  }

  std::size_t count;
  std::size_t width;
  Weights weights;

 private:
  Buffer<Lanes> values_;
};

/// Makes the padding of a chunk's last lane block repeat that block's first particle.
inline void pad_to_lanes(ChunkIndices& indices, std::size_t size) {
  for (std::size_t i = size; i % lane_count != 0; ++i) {
    indices[i] = indices[size - size % lane_count];
  }
}

/// The random streams of a lane block of particles. Each stays with its slot rather than with its
/// particle, so that the copies which resampling makes go separate ways.
inline Stream<Lanes> slot_streams(std::uint64_t seed, std::size_t index, std::size_t live) {
  return block_streams(StreamFamily(seed, Purpose::filter), live,
                       [&](std::size_t i) { return index * lane_count + i + 1; });
}

}  // namespace pomp::detail::inline POMP_ABI
