// A block takes as long as its busiest lane, so replicates advance beside their like. No result depends on the order.
#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <numeric>
#include <pomp/random/stream.hpp>
#include <pomp/simd/lanes.hpp>
#include <span>

namespace pomp::detail::inline POMP_ABI {

inline constexpr std::size_t stream_size = sizeof(Stream<Lanes>) / sizeof(Lanes);

/// Fills `out` with the first `numbers` of the given replicates, from blocks that hold `width` numbers each.
inline void gather_block(const Lanes* blocks, std::size_t width, const std::uint32_t* replicates, std::size_t numbers,
                         Lanes* out) {
  std::array<const char*, lane_count> sources;
  for (std::size_t i = 0; i < lane_count; ++i)
    sources[i] = reinterpret_cast<const char*>(doubles(blocks + replicates[i] / lane_count * width) +
                                               replicates[i] % lane_count);
  // As bytes, since some of the numbers are the words of streams.
  for (std::size_t j = 0; j < numbers; ++j) {
#pragma GCC unroll 8
    for (std::size_t i = 0; i < lane_count; ++i)
      std::memcpy(doubles(out + j) + i, sources[i] + j * sizeof(Lanes), sizeof(double));
  }
}

/// 0 for a pace of 0. Otherwise its logarithm, in steps of a sixteenth, from the leading bits of a double.
inline void grade_paces(const Lanes& pace, std::uint8_t* grades) {
  const LaneWords bits = (to_bits(pomp::where(pace < 6e4, pace + 1.0, 6e4)) - to_bits(1.0)) >> 48U;
  for (std::size_t i = 0; i < lane_count; ++i)
    grades[i] = static_cast<std::uint8_t>(lane(bits, i) + (lane(pace, i) != 0 ? 1 : 0));
}

/// Fills `order` with the positions of the grades, from the highest down. Returns how many are above 0.
inline std::size_t order_by_pace(std::span<const std::uint8_t> grades, std::span<std::uint32_t> order) {
  std::array<std::uint32_t, 257> starts{};
  for (const std::uint8_t grade : grades) ++starts[256U - grade];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  const std::size_t moving = starts[255];
  for (std::uint32_t i = 0; i < grades.size(); ++i) order[starts[255U - grades[i]]++] = i;
  return moving;
}

}  // namespace pomp::detail::inline POMP_ABI
