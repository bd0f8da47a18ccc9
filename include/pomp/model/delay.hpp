#pragma once

#include <array>
#include <cstddef>
#include <pomp/random/fault.hpp>
#include <pomp/simd/arrays.hpp>
#include <pomp/simd/math.hpp>

namespace pomp::inline POMP_ABI {

/// The shares of an interval's cases that are reported 0, 1, ..., N - 1 intervals later, if they fall evenly over the
/// interval and each waits a time from this distribution. A distribution of counts gives the lag itself.
template <std::size_t N, class Law>
  requires requires(const Law& law) { law.log_density(0.0); }
auto delay_shares(const Law& law, double interval = 1) {
  using T = detail::Common<decltype(law.log_density(0.0))>;
  std::array<T, N> shares;
  shares.fill(0.0);
  for (std::size_t lag = 0; lag < N; ++lag) {
    if constexpr (requires { requires Law::counts; }) {
      shares[lag] = pomp::exp(law.log_density(static_cast<double>(lag)));
    } else {
      // Gauss's rule of three points on each of six parts. Near 0 it runs over a cube, as a density may have a pole
      // there.
      constexpr std::array<std::array<double, 2>, 3> rule{
          {{0.1127016653792583, 5.0 / 18}, {0.5, 8.0 / 18}, {0.8872983346207417, 5.0 / 18}}};
      constexpr int parts = 6;
      for (int part = 0; part < parts; ++part) {
        for (const auto& [node, weight] : rule) {
          const double s = (part + node) / parts;
          const double within = lag == 0 ? s * s * s : s;
          const double width = weight / parts * interval * (lag == 0 ? 3 * s * s : 1);
          const T mass = width * pomp::exp(law.log_density((static_cast<double>(lag) + within) * interval));
          shares[lag] += (1 - within) * mass;
          if (lag + 1 < N) shares[lag + 1] += within * mass;
        }
      }
    }
  }
  const T total = pomp::sum(shares);
  require(
      pomp::abs(total - 1.0) <= 0.01,
      "delay_shares: the share of the delays that these lags hold must be within 0.01 of 1 (keep more lags, or give "
      "the shares yourself if the delay hardly varies)",
      total);
  for (T& share : shares) share /= total;
  return shares;
}

}  // namespace pomp::inline POMP_ABI
