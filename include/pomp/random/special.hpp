// Special functions for densities, on lanes and on one double: log gamma and the normal
// distribution function.
#pragma once

#include <pomp/random/saddle_point.hpp>

namespace pomp::detail::inline POMP_ABI {

/// log Gamma(a + 1/2) - log Gamma(a) - log(a) / 2, without cancellation for large a.
template <class T>
T log_half_step_of_gamma(const T& a) {
  return stirling_error(T(a + 0.5)) - stirling_error(a) + a * pomp::log1p(0.5 / a) - 0.5;
}

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// log Gamma(x) for x >= 0, to an absolute 2e-14 or a relative 1e-15.
template <detail::Number T>
detail::Common<T> lgamma(const T& x) {
  using R = detail::Common<T>;
  const auto ordinary = detail::is_positive(detail::real(x));
  // Below 1, one step of the recurrence keeps the series away from subnormal numbers.
  const R given = where(ordinary, x, 1.0);
  const R z = where(given < 1.0, given + 1.0, given);
  const R value = detail::stirling_error(z) + (z - 0.5) * pomp::log(z) - z +
                  detail::log_root_two_pi - pomp::log(pomp::min(given, 1.0));
  return where(ordinary, value,
               where(detail::real(x) >= 0.0, detail::infinity, detail::not_a_number));
}

/// The standard normal distribution function.
template <detail::Number T>
detail::Common<T> normal_cdf(const T& x) {
  const auto& z = detail::real(x);
  const auto tail = detail::scaled_normal_tail(pomp::abs(z)) * pomp::exp(-0.5 * z * z);
  return where(z > 0.0, 1.0 - tail, tail);
}

}  // namespace pomp::inline POMP_ABI
