// The mean, standard deviation and quantiles of values that arrive a few at a time and are not
// kept.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>

#include <pomp/base/message.hpp>
#include <pomp/simulate/quantile_sketch.hpp>

namespace pomp::detail {

/// R's type 7 quantile of `n` values, given a function from a rank to the value there. NaN if there
/// are none.
template <class OrderStatistic>
double type7_quantile(std::uint64_t n, double p, const OrderStatistic& value_at) {
  if (!(p >= 0 && p <= 1)) refuse("quantile: the probability is {}; it must lie in [0, 1]", p);
  if (n == 0) return std::numeric_limits<double>::quiet_NaN();
  const double position = static_cast<double>(n - 1) * p;
  const auto rank = static_cast<std::uint64_t>(position);
  const double weight = position - static_cast<double>(rank);
  const double below = value_at(rank);
  if (weight == 0) return below;
  const double above = value_at(rank + 1);
  return above == below ? below : (1 - weight) * below + weight * above;
}

/// R's type 7 quantile of ascending values, none of them NaN.
inline double exact_quantile(std::span<const double> sorted, double p) {
  return type7_quantile(sorted.size(), p, [&](std::uint64_t rank) { return sorted[rank]; });
}

/// Mean, standard deviation and quantiles of a sequence of values, in at most 32 KB. NaN values are
/// skipped.
///
/// Zeros, infinities and the extremes are kept exactly. Let R be the range of the other values. If
/// they are whole numbers and R < 4096, quantiles are exact. Otherwise each of the two order
/// statistics behind a quantile is off by at most R/2048, and also by at most 1/64 of its own size.
/// The second bound holds while the magnitudes span up to nine powers of ten, doubles each time
/// that number of powers does, and does not apply to subnormal numbers.
class RunningSummary {
 public:
  /// Bins count in 32 bits.
  static constexpr std::uint64_t capacity = std::numeric_limits<std::uint32_t>::max();

  void add(std::span<const double> values) {
    if (count() + values.size() > capacity) {
      refuse("a summary can take at most {} replicates", capacity);
    }
    for (std::size_t start = 0; start < values.size(); start += piece_size) {
      add_piece(values.subspan(start, std::min(piece_size, values.size() - start)));
    }
  }

  /// How many values were not NaN.
  std::uint64_t count() const {
    return sketch_.size() + zeros_ + minus_infinities_ + plus_infinities_;
  }

  double mean() const {
    if (count() == 0) return not_a_number;
    if (has_infinity()) {
      // With both signs, this is NaN.
      return (plus_infinities_ > 0 ? infinity : 0) - (minus_infinities_ > 0 ? infinity : 0);
    }
    // The total is exact for counts. For a constant such as 0.1 it is not, but the running mean is.
    const auto n = static_cast<double>(count());
    return sketch_.extent().whole ? total_ / n : moments_.mean * (moments_.n / n);
  }

  double sd() const {
    if (count() < 2 || has_infinity()) return not_a_number;
    Moments all = moments_;
    all.merge({static_cast<double>(zeros_), 0, 0});
    return std::sqrt(all.squares / (all.n - 1));
  }

  double quantile(double p) const {
    return type7_quantile(count(), p, [this](std::uint64_t rank) { return order_statistic(rank); });
  }

  std::size_t bytes() const { return sizeof(*this) + sketch_.bytes(); }

 private:
  static constexpr double infinity = std::numeric_limits<double>::infinity();
  static constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();
  /// Values are taken this many at a time, which is few enough for a copy on the stack.
  static constexpr std::size_t piece_size = 1024;
  /// Sums are kept in this many parts, which the compiler can vectorise. The number is fixed, so
  /// that results do not depend on the instruction set.
  static constexpr std::size_t lanes = 8;
  static_assert(piece_size % lanes == 0);

  struct Moments {
    double n = 0;
    double mean = 0;
    /// The sum of squared deviations from the mean.
    double squares = 0;

    /// The pairwise update of Chan, Golub and LeVeque.
    void merge(const Moments& other) {
      if (other.n == 0) return;
      const double gap = other.mean - mean;
      const double share = other.n / (n + other.n);
      squares += other.squares + gap * n * share * gap;
      mean += gap * share;
      n += other.n;
    }
  };

  bool has_infinity() const { return minus_infinities_ + plus_infinities_ > 0; }

  void add_piece(std::span<const double> values) {
    std::array<double, piece_size> kept;
    const std::size_t n = keep_ordinary(values, kept.data());
    if (n == 0) return;
    // Deviations are taken from the first value, so copies of it pad the last lanes without effect.
    std::size_t padded = n;
    for (; padded % lanes != 0; ++padded) kept[padded] = kept[0];
    const ValueExtent extent = add_moments(std::span(kept).first(padded), static_cast<double>(n));
    sketch_.add(std::span(kept).first(n), extent);
  }

  /// Copies out the finite, non-zero values, returns their number, and counts the rest. Zeros come
  /// at random, so a branch on them would often be mispredicted.
  std::size_t keep_ordinary(std::span<const double> values, double* kept) {
    // Shifting left drops the sign.
    constexpr std::uint64_t least_non_finite = std::bit_cast<std::uint64_t>(infinity) << 1;
    std::size_t n = 0;
    std::size_t non_finite = 0;
    for (const double x : values) {
      const std::uint64_t unsigned_bits = std::bit_cast<std::uint64_t>(x) << 1;
      if (unsigned_bits >= least_non_finite) [[unlikely]] {
        ++non_finite;
        if (std::isinf(x)) ++(x > 0 ? plus_infinities_ : minus_infinities_);
        continue;
      }
      kept[n] = x;
      n += unsigned_bits != 0 ? 1 : 0;
    }
    zeros_ += values.size() - n - non_finite;
    return n;
  }

  /// Adds the moments of a piece of `n` values, and returns its extent. Measuring from one of its
  /// own values limits cancellation to a factor of its size.
  ValueExtent add_moments(std::span<const double> padded, double n) {
    // Adding this and taking it away again rounds a magnitude to a whole number.
    constexpr double rounder = 0x1p52;
    const double origin = padded[0];
    std::array<double, lanes> sum{};
    std::array<double, lanes> squares{};
    std::array<double, lanes> fraction{};
    std::array<double, lanes> low{};
    std::array<double, lanes> high{};
    std::array<double, lanes> least{};
    low.fill(infinity);
    high.fill(-infinity);
    least.fill(infinity);
    for (std::size_t i = 0; i < padded.size(); i += lanes) {
      for (std::size_t j = 0; j < lanes; ++j) {
        const double x = padded[i + j];
        const double magnitude = std::abs(x);
        sum[j] += x - origin;
        squares[j] += (x - origin) * (x - origin);
        fraction[j] += std::abs(magnitude + rounder - rounder - magnitude);
        low[j] = x < low[j] ? x : low[j];
        high[j] = x > high[j] ? x : high[j];
        least[j] = magnitude < least[j] ? magnitude : least[j];
      }
    }
    ValueExtent extent;
    double piece_sum = 0;
    double piece_squares = 0;
    for (std::size_t j = 0; j < lanes; ++j) {
      piece_sum += sum[j];
      piece_squares += squares[j];
      extent.include({low[j], high[j], least[j], fraction[j] == 0});
    }
    total_ += origin * n + piece_sum;
    moments_.merge(
        {n, origin + piece_sum / n, std::max(piece_squares - piece_sum / n * piece_sum, 0.0)});
    return extent;
  }

  /// The value with `rank` others below it.
  double order_statistic(std::uint64_t rank) const {
    if (rank < minus_infinities_) return -infinity;
    rank -= minus_infinities_;
    if (rank < sketch_.negatives()) return sketch_.order_statistic(rank);
    if (rank < sketch_.negatives() + zeros_) return 0;
    rank -= zeros_;
    return rank < sketch_.size() ? sketch_.order_statistic(rank) : infinity;
  }

  // The first three hold the finite, non-zero values.
  QuantileSketch sketch_;
  Moments moments_;
  double total_ = 0;
  std::uint64_t zeros_ = 0;
  std::uint64_t minus_infinities_ = 0;
  std::uint64_t plus_infinities_ = 0;
};

}  // namespace pomp::detail
