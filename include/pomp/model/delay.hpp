// Turns the distribution of a reporting delay into a share for each whole lag.
#pragma once

#include <array>
#include <cstddef>

#include <pomp/random/fault.hpp>
#include <pomp/simd/arrays.hpp>
#include <pomp/simd/math.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Adds to `shares` the delays that last between `lag` and `lag + 1` intervals. As cases fall
/// evenly over their interval, a delay of lag + w intervals goes to the next lag with chance w.
template <class T, std::size_t N, class Law>
POMP_INLINE void add_delays_from(std::size_t lag, const Law& law, double interval,
                                 std::array<T, N>& shares) {
  struct Point {
    double node;
    double weight;
  };
  // Gauss's rule of three points on [0, 1], which is applied to each of some equal parts.
  constexpr std::array<Point, 3> rule{
      {{0.1127016653792583, 5.0 / 18}, {0.5, 8.0 / 18}, {0.8872983346207417, 5.0 / 18}}};
  constexpr int parts = 6;
  for (int part = 0; part < parts; ++part) {
    for (const auto& [node, weight] : rule) {
      const double s = (part + node) / parts;
      // A density may have a pole at 0, which the substitution w = s^3 softens.
      const double within = lag == 0 ? s * s * s : s;
      const double width = weight / parts * interval * (lag == 0 ? 3 * s * s : 1);
      const T mass =
          width * pomp::exp(law.log_density((static_cast<double>(lag) + within) * interval));
      shares[lag] += (1 - within) * mass;
      if (lag + 1 < N) shares[lag + 1] += within * mass;
    }
  }
}

/// The same for all lags at once, where a delay lasts a whole number of units of time.
template <class T, std::size_t N, class Law>
POMP_INLINE void add_whole_delays(const Law& law, double interval, std::array<T, N>& shares) {
  // Each possible delay costs one density, so a longer reach is taken for a mistake.
  constexpr double longest_reach = 1e7;
  require(interval > 0 && N * interval <= longest_reach,
          "delay_shares: for a distribution of counts, the interval must be > 0 and the lags must "
          "span at most 1e7",
          interval);
  for (std::size_t delay = 0;; ++delay) {
    const double intervals = static_cast<double>(delay) / interval;
    if (intervals >= N) return;
    const auto lag = static_cast<std::size_t>(intervals);
    const double within = intervals - static_cast<double>(lag);
    const T mass = pomp::exp(law.log_density(static_cast<double>(delay)));
    shares[lag] += (1 - within) * mass;
    if (lag + 1 < N) shares[lag + 1] += within * mass;
  }
}

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// The shares of an interval's cases that are reported 0, 1, ..., N - 1 intervals later, if they
/// fall evenly over the interval and each waits a time from this distribution. The delay and
/// the interval are in the same unit of time.
template <std::size_t N, class Law>
  requires requires(const Law& law) { law.log_density(0.0); }
auto delay_shares(const Law& law, double interval = 1) {
  using T = detail::Common<decltype(law.log_density(0.0))>;
  std::array<T, N> shares;
  shares.fill(0.0);
  if constexpr (requires { requires Law::counts; }) {
    detail::add_whole_delays(law, interval, shares);
  } else {
    for (std::size_t lag = 0; lag < N; ++lag) detail::add_delays_from(lag, law, interval, shares);
  }
  // Scaling makes up for a thin tail beyond the last lag, but must not hide a fat one.
  constexpr double most_mass_missed = 0.01;
  const T total = pomp::sum(shares);
  require(pomp::abs(total - 1.0) <= most_mass_missed,
          "delay_shares: the share of the delays that these lags hold must be within 0.01 of 1 "
          "(keep more lags, or give the shares yourself if the delay hardly varies)",
          total);
  for (T& share : shares) share /= total;
  return shares;
}

}  // namespace pomp::inline POMP_ABI
