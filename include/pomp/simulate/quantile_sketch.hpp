// Estimates the order statistics of any number of values in bounded memory, by counting them in
// bins.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <utility>
#include <vector>

namespace pomp::detail {

/// Counts for a run of consecutive integer keys, which grows as needed.
struct KeyCounts {
  std::int64_t first = 0;
  std::vector<std::uint32_t> counts;

  struct Position {
    std::int64_t key;
    /// How far it is through the values that have this key.
    double fraction;
  };

  std::int64_t last() const { return first + std::ssize(counts) - 1; }
  std::uint32_t& operator[](std::int64_t key) {
    return counts[static_cast<std::size_t>(key - first)];
  }

  /// Drops `shift` low bits from the present keys, which merges neighbours, and makes room for
  /// [low, high].
  void cover(std::int64_t low, std::int64_t high, int shift) {
    // A longer shift of a 64-bit key is undefined, and could merge no more.
    shift = std::min(shift, 63);
    if (!counts.empty()) {
      if (shift == 0 && low >= first && high <= last()) return;
      low = std::min(low, first >> shift);
      high = std::max(high, last() >> shift);
    }
    KeyCounts wider{low, std::vector<std::uint32_t>(static_cast<std::size_t>(high - low + 1))};
    for (std::int64_t key = first; key <= last(); ++key) wider[key >> shift] += (*this)[key];
    *this = std::move(wider);
  }

  /// Where the value with `rank` others below it lies.
  Position find(std::uint64_t rank) const {
    std::size_t i = 0;
    while (rank >= counts[i]) {
      rank -= counts[i];
      ++i;
    }
    return {first + static_cast<std::int64_t>(i), (static_cast<double>(rank) + 0.5) / counts[i]};
  }
};

/// What the sketch must know of its values before it can bin them.
struct ValueExtent {
  double low = std::numeric_limits<double>::infinity();
  double high = -std::numeric_limits<double>::infinity();
  double least_magnitude = std::numeric_limits<double>::infinity();
  /// Whether they are all whole numbers.
  bool whole = true;

  double greatest_magnitude() const { return std::max(-low, high); }

  void include(const ValueExtent& other) {
    low = std::min(low, other.low);
    high = std::max(high, other.high);
    least_magnitude = std::min(least_magnitude, other.least_magnitude);
    whole = whole && other.whole;
  }
};

/// Order statistics of finite, non-zero values, in at most 32 KB.
///
/// Equal-width bins resolve a narrow spread far from 0, and logarithmic bins resolve a heavy tail.
/// Each brackets the wanted value and the answer lies in both brackets. Widths are powers of two,
/// so bins merge without added error.
class QuantileSketch {
 public:
  /// `extent` must be that of these values.
  void add(std::span<const double> values, const ValueExtent& extent) {
    const bool was_exact = exact();
    extent_.include(extent);
    const int exponent = width_exponent_needed();
    if (was_exact && !(extent_.whole && exponent == 0)) leave_exact_counts(exponent);
    cover_linear(exponent);
    count_linear(values);
    if (!exact()) {
      cover_logarithmic();
      count_logarithmic(values);
    }
    size_ += values.size();
    if (extent.low < 0) {
      for (const double x : values) negatives_ += x < 0 ? 1 : 0;
    }
  }

  std::uint64_t size() const { return size_; }
  std::uint64_t negatives() const { return negatives_; }
  const ValueExtent& extent() const { return extent_; }

  /// The value with `rank` others below it.
  double order_statistic(std::uint64_t rank) const {
    if (rank == 0) return extent_.low;
    if (rank + 1 == size_) return extent_.high;
    Bracket narrow = linear_bracket(rank);
    if (exact()) return narrow.low;
    Bracket wide = logarithmic_bracket(rank);
    if (wide.high - wide.low < narrow.high - narrow.low) std::swap(narrow, wide);
    // The two miss each other only if rounding put the value in the next bin.
    if (wide.low > narrow.high || wide.high < narrow.low) wide = narrow;
    const double low = std::max({narrow.low, wide.low, extent_.low});
    const double high = std::min({narrow.high, wide.high, extent_.high});
    if (!extent_.whole) return low + narrow.fraction * (high - low);
    const double first = std::ceil(low);
    return first + std::floor(narrow.fraction * (std::floor(high) - first + 1));
  }

  std::size_t bytes() const {
    return sizeof(std::uint32_t) *
           (linear_.counts.size() + by_sign_[0].counts.size() + by_sign_[1].counts.size());
  }

 private:
  // At 4 bytes a bin, the equal-width bins take 16 KB, and the logarithmic 8 KB for each sign.
  static constexpr int log2_linear_bins = 12;
  static constexpr std::int64_t most_logarithmic_bins = 2048;
  /// The logarithmic bins start at 64 for each doubling, and merge when they become too many.
  static constexpr int log2_bins_per_doubling = 6;

  // The layout of a double.
  static constexpr int fraction_bits = 52;
  static constexpr int least_normal_exponent = -1022;
  static constexpr int sign_bit = 63;

  /// The bin that holds a value. Both ends are included.
  struct Bracket {
    double low;
    double high;
    /// How far the value is through those in the bin.
    double fraction;
  };

  /// Whether each bin holds one whole number, so that the logarithmic bins are not needed yet.
  bool exact() const { return extent_.whole && width_exponent_ == 0; }

  /// The least e for which bins of width 2^e can hold all the values so far.
  int width_exponent_needed() const {
    // A bin is no finer than the doubles in it, and its reciprocal is finite.
    int exponent = std::max(std::ilogb(extent_.greatest_magnitude()) - fraction_bits,
                            extent_.whole ? 0 : least_normal_exponent);
    const double half_range = extent_.high / 2 - extent_.low / 2;
    if (half_range > 0) {
      exponent = std::max(exponent, std::ilogb(half_range) + 2 - log2_linear_bins);
    }
    return exponent;
  }

  std::int64_t linear_key(double x) const {
    return static_cast<std::int64_t>(std::floor(std::ldexp(x, -width_exponent_)));
  }

  /// The leading bits of a positive double rise with its logarithm.
  std::int64_t logarithmic_key(double x) const {
    return std::bit_cast<std::int64_t>(std::abs(x)) >> dropped_bits_;
  }

  /// Moves the counts of whole numbers into bins of both kinds.
  void leave_exact_counts(int exponent) {
    KeyCounts whole_numbers = std::exchange(linear_, {});
    width_exponent_ = exponent;
    cover_linear(exponent);
    cover_logarithmic();
    for (std::int64_t value = whole_numbers.first; value <= whole_numbers.last(); ++value) {
      if (whole_numbers[value] == 0) continue;
      const auto x = static_cast<double>(value);
      linear_[linear_key(x)] += whole_numbers[value];
      by_sign_[x < 0 ? 1 : 0][logarithmic_key(x)] += whole_numbers[value];
    }
  }

  /// Widens the equal-width bins to at least 2^exponent, and makes them reach the extent.
  void cover_linear(int exponent) {
    const int shift = std::max(exponent - width_exponent_, 0);
    width_exponent_ += shift;
    // The spare bin takes a value that count_linear's subtraction rounds up to the next edge.
    linear_.cover(linear_key(extent_.low), linear_key(extent_.high) + 1, shift);
  }

  void count_linear(std::span<const double> values) {
    const double scale = std::ldexp(1.0, -width_exponent_);
    const auto first = static_cast<double>(linear_.first);
    std::uint32_t* const counts = linear_.counts.data();
    for (const double x : values) ++counts[static_cast<std::ptrdiff_t>(x * scale - first)];
  }

  /// Merges the logarithmic bins until few enough reach the extent.
  void cover_logarithmic() {
    const double least = extent_.least_magnitude;
    const double greatest = extent_.greatest_magnitude();
    const int before = dropped_bits_;
    while (logarithmic_key(greatest) - logarithmic_key(least) >= most_logarithmic_bins) {
      ++dropped_bits_;
    }
    const int shift = dropped_bits_ - before;
    if (extent_.high > 0) {
      by_sign_[0].cover(logarithmic_key(least), logarithmic_key(extent_.high), shift);
    }
    if (extent_.low < 0) {
      by_sign_[1].cover(logarithmic_key(least), logarithmic_key(extent_.low), shift);
    }
  }

  void count_logarithmic(std::span<const double> values) {
    const int dropped = dropped_bits_;
    if (extent_.low > 0) {
      const std::int64_t first = by_sign_[0].first;
      std::uint32_t* const counts = by_sign_[0].counts.data();
      for (const double x : values) ++counts[(std::bit_cast<std::int64_t>(x) >> dropped) - first];
    } else {
      for (const double x : values) {
        ++by_sign_[std::bit_cast<std::uint64_t>(x) >> sign_bit][logarithmic_key(x)];
      }
    }
  }

  Bracket linear_bracket(std::uint64_t rank) const {
    const auto [key, fraction] = linear_.find(rank);
    const double low = std::ldexp(static_cast<double>(key), width_exponent_);
    const double next = std::ldexp(static_cast<double>(key + 1), width_exponent_);
    return {low, std::nextafter(next, low), fraction};
  }

  Bracket logarithmic_bracket(std::uint64_t rank) const {
    const bool negative = rank < negatives_;
    const auto [key, fraction] =
        negative ? by_sign_[1].find(negatives_ - 1 - rank) : by_sign_[0].find(rank - negatives_);
    const auto low = std::bit_cast<double>(key << dropped_bits_);
    const auto high = std::bit_cast<double>(((key + 1) << dropped_bits_) - 1);
    return negative ? Bracket{-high, -low, 1 - fraction} : Bracket{low, high, fraction};
  }

  ValueExtent extent_;
  std::uint64_t size_ = 0;
  std::uint64_t negatives_ = 0;
  /// The equal-width bins, each 2^width_exponent_ wide.
  KeyCounts linear_;
  int width_exponent_ = 0;
  /// The logarithmic bins, for the magnitudes of the positive values and then of the negative.
  std::array<KeyCounts, 2> by_sign_;
  /// How many low bits of a double its logarithmic key leaves out.
  int dropped_bits_ = fraction_bits - log2_bins_per_doubling;
};

}  // namespace pomp::detail
