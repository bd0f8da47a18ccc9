// Random streams: how each is seeded from the run's seed, and the generator that gives its
// uniforms.
//
// A distribution is a struct named ...Law that holds its arguments. It has draw(stream) and
// log_density(value), which both check those arguments, and `counts` if its values are counts.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include <pomp/simd/arithmetic.hpp>

namespace pomp::detail {

/// Output `index` of SplitMix64 (Steele, Lea and Flood 2014) started at `seed`, counting from 1.
constexpr std::uint64_t splitmix64(std::uint64_t seed, std::uint64_t index) {
  std::uint64_t z = seed + index * 0x9e3779b97f4a7c15;
  z = (z ^ (z >> 30U)) * 0xbf58476d1ce4e5b9;
  z = (z ^ (z >> 27U)) * 0x94d049bb133111eb;
  return z ^ (z >> 31U);
}

/// A seed for part `index` of what `seed` governs.
constexpr std::uint64_t derive_seed(std::uint64_t seed, std::uint64_t index) {
  return splitmix64(splitmix64(seed, 1), index);
}

/// What a family of random streams is for. Seeded results depend on these values, so add new ones
/// only at the end.
enum class Purpose : std::uint8_t {
  state = 1,
  measurement,
  filter,
  resampling,
  perturbation,
  design,
  paths,
  search,
  set,
  sampler,
  check,
  guide
};

constexpr std::uint64_t derive_seed(std::uint64_t seed, Purpose purpose) {
  return derive_seed(seed, static_cast<std::uint64_t>(purpose));
}

/// The starting states of numbered random streams. Word j of member i is output i of the j-th of
/// four SplitMix64 sequences.
class StreamFamily {
 public:
  constexpr StreamFamily(std::uint64_t seed, Purpose purpose) {
    for (std::size_t j = 0; j < keys_.size(); ++j) {
      keys_[j] = splitmix64(derive_seed(seed, purpose), j + 1);
    }
  }

  constexpr std::array<std::uint64_t, 4> member(std::uint64_t id) const {
    return {splitmix64(keys_[0], id), splitmix64(keys_[1], id), splitmix64(keys_[2], id),
            splitmix64(keys_[3], id)};
  }

 private:
  std::array<std::uint64_t, 4> keys_{};
};

}  // namespace pomp::detail

namespace pomp::detail::inline POMP_ABI {

/// The range of Stream::uniform.
inline constexpr double smallest_uniform = 0x1p-53;
inline constexpr double largest_uniform = 1 - 0x1p-53;

/// One step of xoshiro256++ (Blackman and Vigna 2021).
template <class Words>
POMP_INLINE Words xoshiro_next(Words& s0, Words& s1, Words& s2, Words& s3) {
  const Words sum = s0 + s3;
  const Words result = ((sum << 23U) | (sum >> 41U)) + s0;
  const Words shifted = s1 << 17U;
  const Words mixed = s3 ^ s1;
  s1 = s1 ^ s2 ^ s0;
  s2 = s2 ^ s0 ^ shifted;
  s0 = s0 ^ mixed;
  s3 = (mixed << 45U) | (mixed >> 19U);
  return result;
}

/// A generator for one replicate (T is double), or one in each lane. Every distribution takes a
/// fixed number of uniforms per draw, so a lane never depends on its neighbours and scenarios under
/// one seed stay paired.
template <class T>
struct Stream {
  using Real = T;

  /// An odd multiple of 2^-53 in (0, 1), so 1 - u is exact and has the same law.
  POMP_INLINE T uniform() { return from_bits((next() >> 12U) | to_bits(1.0)) - largest_uniform; }

  template <class Distribution>
    requires requires(const Distribution& distribution, Stream& stream) {
      distribution.draw(stream);
    }
  POMP_INLINE auto draw(const Distribution& distribution) {
    return distribution.draw(*this);
  }

  /// 64 random bits in each lane.
  POMP_INLINE WordsOf<T> next() {
    auto& [s0, s1, s2, s3] = words;
    if constexpr (AnyLanes<T>) {
      return {xoshiro_next(s0.a, s1.a, s2.a, s3.a), xoshiro_next(s0.b, s1.b, s2.b, s3.b),
              xoshiro_next(s0.c, s1.c, s2.c, s3.c), xoshiro_next(s0.d, s1.d, s2.d, s3.d)};
    } else {
      return xoshiro_next(s0, s1, s2, s3);
    }
  }

  /// A new random stream, for a task whose need for uniforms differs between lanes.
  Stream fork() { return {{next(), next(), next(), next()}}; }

  std::array<WordsOf<T>, 4> words;
};

/// A copy of the random stream in one lane.
inline Stream<double> lane_stream(const Stream<Lanes>& streams, std::size_t index) {
  const auto& [s0, s1, s2, s3] = streams.words;
  return {{lane(s0, index), lane(s1, index), lane(s2, index), lane(s3, index)}};
}

inline void set_lane(Stream<Lanes>& streams, std::size_t index, const Stream<double>& stream) {
  for (std::size_t j = 0; j < stream.words.size(); ++j) {
    set_lane(streams.words[j], index, stream.words[j]);
  }
}

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// The random numbers that drive the state of replicate `id` under `seed`.
class Rng : public detail::Stream<double> {
 public:
  explicit Rng(std::uint64_t seed, std::uint64_t id = 1)
      : detail::Stream<double>{detail::StreamFamily(seed, detail::Purpose::state).member(id)} {}

 private:
  using detail::Stream<double>::fork;
  using detail::Stream<double>::next;
  using detail::Stream<double>::words;
};

}  // namespace pomp::inline POMP_ABI
