// Sorts replicates by their pace, which is how much work their next steps will take. A lane block
// takes as long as its busiest lane, so each replicate should advance beside its like. No result
// depends on the order.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <numeric>
#include <span>

#include <pomp/random/stream.hpp>
#include <pomp/simd/lanes.hpp>

namespace pomp::detail::inline POMP_ABI {

/// How many `Lanes` the random streams of a lane block take up.
inline constexpr std::size_t stream_size = sizeof(Stream<Lanes>) / sizeof(Lanes);
static_assert(stream_size * sizeof(Lanes) == sizeof(Stream<Lanes>));

/// Makes a lane block in `out` from the first `numbers` of the given replicates. They come from
/// lane blocks that hold `width` numbers each.
inline void gather_block(const Lanes* blocks, std::size_t width, const std::uint32_t* replicates,
                         std::size_t numbers, Lanes* out) {
  std::array<const char*, lane_count> sources;
  for (std::size_t i = 0; i < lane_count; ++i) {
    sources[i] = reinterpret_cast<const char*>(
        doubles(blocks + replicates[i] / lane_count * width) + replicates[i] % lane_count);
  }
  // They are copied as bytes, since some of the numbers are the words of random streams.
  for (std::size_t j = 0; j < numbers; ++j) {
#pragma GCC unroll 8
    for (std::size_t i = 0; i < lane_count; ++i) {
      std::memcpy(doubles(out + j) + i, sources[i] + j * sizeof(Lanes), sizeof(double));
    }
  }
}

/// Gives each lane a grade of one byte, which is 0 only for a pace of 0. Otherwise it rises with
/// the logarithm of 1 + pace, which is read from the leading bits of the double.
inline void grade_paces(const Lanes& pace, std::uint8_t* grades) {
  // Keeping 4 of the 52 bits of the fraction gives sixteen grades for each doubling.
  constexpr unsigned dropped_bits = 48;
  // This is a little under sixteen doublings, so that the grades fit in a byte.
  constexpr double top = 6e4;
  const LaneWords bits =
      (to_bits(pomp::where(pace < top, pace + 1.0, top)) - to_bits(1.0)) >> dropped_bits;
  for (std::size_t i = 0; i < lane_count; ++i) {
    grades[i] = static_cast<std::uint8_t>(lane(bits, i) + (lane(pace, i) != 0 ? 1 : 0));
  }
}

/// Fills `order` with the positions of the grades, from the highest down, by a counting sort.
/// Returns how many are above 0.
inline std::size_t order_by_pace(std::span<const std::uint8_t> grades,
                                 std::span<std::uint32_t> order) {
  constexpr unsigned top_grade = 255;
  // After the partial sums, starts[top_grade - g] is the number of grades above g.
  std::array<std::uint32_t, top_grade + 2> starts{};
  for (const std::uint8_t grade : grades) ++starts[top_grade + 1 - grade];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  const std::size_t moving = starts[top_grade];
  for (std::uint32_t i = 0; i < grades.size(); ++i) order[starts[top_grade - grades[i]]++] = i;
  return moving;
}

}  // namespace pomp::detail::inline POMP_ABI
