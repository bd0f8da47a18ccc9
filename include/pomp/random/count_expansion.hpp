// Binomial and Poisson quantiles for large means: an expansion around the normal quantile w (Giles
// 2016; Giles and Beentjes 2024). The Poisson law is the case p = 0.
#pragma once

#include <pomp/simd/arithmetic.hpp>

namespace pomp::detail::inline POMP_ABI {

// The bound on the expansion's error is empirical: on the tests' grid the true error stays under
// half of it.

/// Where -log P(0) exceeds this, the bound holds for |w| < 3.8.
inline constexpr double expandable_depth = 12;
/// Where the variance exceeds this, the bound holds for any w that a uniform can give.
inline constexpr double all_tails_variance = 1e4;

/// The quantile's distance from the mean, as sd * w + first + second / sd + third / sd^2.
template <class T>
struct Expansion {
  /// For p <= 1/2.
  POMP_INLINE Expansion(const T& w, const T& mean, const T& p) {
    const T q = 1.0 - p;
    const T pq = p * q;
    const T skew = q - p;
    sd = pomp::sqrt(mean * q);
    const T inverse = 1.0 / sd;
    const T w2 = w * w;
    const T first = multiply_add(skew * (1.0 / 6), w2 - 1.0, 0.5);
    const T second = w * multiply_add(multiply_add(pq, -2.0 / 72, -1.0 / 72), w2,
                                      multiply_add(pq, 14.0 / 72, -2.0 / 72));
    const T third = skew * (2.0 + pq) *
                    multiply_add(multiply_add(w2, 3.0 / 1620, 7.0 / 1620), w2, -16.0 / 1620);
    offset =
        multiply_add(multiply_add(third, inverse, second), inverse, multiply_add(sd, w, first));
    // (0.015 + 0.025 w^2 + 0.0015 w^6) / sd^3
    error = multiply_add(multiply_add(w2 * w2, 0.0015, 0.025), w2, 0.015) *
            (inverse * inverse * inverse);
  }

  T sd;
  /// The quantile is floor(mean + offset), unless that sum lies within `error` of a whole number.
  T offset;
  T error;
};

}  // namespace pomp::detail::inline POMP_ABI
