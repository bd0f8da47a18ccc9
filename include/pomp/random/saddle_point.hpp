// Log densities of counts, each as the height of a peak less a deviance (Loader 2000, "Fast and
// accurate computation of binomial probabilities").
//
// No large terms cancel, and nothing calls std::lgamma, which writes a global variable.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include <pomp/random/standard_normal.hpp>
#include <pomp/simd/math.hpp>

namespace pomp::detail::inline POMP_ABI {

/// log z! less Stirling's approximation of it, for real z > 0, to an absolute 1e-14.
template <class T>
POMP_KERNEL T stirling_error(const T& z) {
  constexpr std::array terms{1.0 / 12,   -1.0 / 360,      1.0 / 1260, -1.0 / 1680,
                             1.0 / 1188, -691.0 / 360360, 1.0 / 156};
  constexpr int shift = 10;
  const auto small = z < shift;
  const T inverse = 1.0 / pomp::where(small, z + shift, z);
  T series = inverse * polynomial(inverse * inverse, terms);
  if (!any(small)) return series;
  // The series needs z >= 10; the recurrence of the factorial comes back from there.
  const T low = pomp::where(small, z, 1.0);
  const T scale = pomp::where(small, inverse, 1.0);
  T product = (low + 1.0) * scale;
  for (int i = 2; i < shift; ++i) product *= (low + i) * scale;
  return pomp::where(
      small, series - (low + 0.5) * pomp::log(low * scale) - pomp::log(product) - shift, series);
}

/// x log(x / mean) + mean - x for x > 0 and mean = base * factor, given the gap mean - x.
template <class X, class B, class F, class T>
POMP_INLINE T deviance(const X& x, const B& base, const F& factor, const T& gap) {
  const X inverse = 1.0 / x;
  const auto mean = base * factor;
  const T ratio = mean * inverse;
  T result = x * log_shortfall<T>(ratio, gap * inverse);
  const auto underflow = base > 0.0 && pomp::min(mean, ratio) < 0x1p-1022;
  if (!any(underflow)) [[likely]] {
    return result;
  }
  return pomp::where(underflow, gap + x * (pomp::log(x) - pomp::log(base) - pomp::log(factor)),
                     result);
}

/// log(mean^x e^-mean / x!) for real x > 0 and mean = amount / unit.
template <class X, class T, class U>
POMP_INLINE Common<X, T, U> log_poisson_term(const X& x, const T& amount, const U& unit) {
  return -(stirling_error(x) + 0.5 * pomp::log(x) + log_root_two_pi) -
         deviance(x, amount, 1.0 / unit, amount / unit - x);
}

/// The Poisson log density, which is minus infinity unless x is a count.
template <class X, class T>
Common<X, T> log_poisson(const X& x, const T& mean) {
  const auto inside = is_count(x) && x > 0.0;
  return pomp::where(inside, log_poisson_term(pomp::where(inside, x, 1.0), mean, 1.0),
                     pomp::where(x == 0.0, -mean, -infinity));
}

/// The binomial log density. q is 1 - p, given apart so that either may be tiny.
template <class X, class N, class P>
POMP_KERNEL Common<X, N, P> log_binomial(const X& x, const N& n, const P& p, const P& q) {
  using T = Common<X, N, P>;
  const auto inside = is_count(x) && x > 0.0 && x < n;
  T result(-infinity);
  if (any(inside)) {
    const X hits = pomp::where(is_positive(x), x, 1.0);
    const auto misses = pomp::where(inside, n - x, 1.0);
    const N trials = pomp::max(n, 1.0);
    const T gap = pomp::where(p <= q, trials * p - hits, misses - trials * q);
    const auto peak = stirling_error(trials) - stirling_error(hits) - stirling_error(misses) +
                      0.5 * pomp::log(trials / (hits * misses)) - log_root_two_pi;
    result = pomp::where(
        inside, peak - deviance(hits, p, trials, gap) - deviance(misses, q, trials, -gap), result);
  }
  if (any(x == 0.0)) {
    result = pomp::where(x == 0.0, n * pomp::where(p <= q, pomp::log1p(-p), pomp::log(q)), result);
  }
  if (any(x == n)) {
    const T certain =
        pomp::where(n == 0.0, 0.0, n * pomp::where(p <= q, pomp::log(p), pomp::log1p(-q)));
    result = pomp::where(x == n, certain, result);
  }
  return result;
}

/// For a size or a size / mean so small that the ratios of the saddle-point form leave the range of
/// doubles.
[[gnu::cold, gnu::noinline]] inline double log_negative_binomial_of_tiny_size(double x, double size,
                                                                              double mean) {
  const auto log_factorial = [](double z) {
    return stirling_error(z) + (z + 0.5) * pomp::log(z) - z + log_root_two_pi;
  };
  const double log_total = pomp::log(size + mean);
  const double zero = size * (pomp::log(size) - log_total);
  if (x == 0) return zero;
  // Below this size, the three factorials cancel to within rounding.
  constexpr double negligible_size = 1e-30;
  const double ways =
      size < negligible_size ? 0 : log_factorial(x + size) - log_factorial(size) - log_factorial(x);
  return ways + pomp::log(size) - pomp::log(x + size) + zero + x * (pomp::log(mean) - log_total);
}

/// The log density of the negative binomial of this mean, with variance mean + mean^2 / size.
template <class X, class K, class M>
POMP_KERNEL Common<X, K, M> log_negative_binomial(const X& x, const K& size, const M& mean) {
  using T = Common<X, K, M>;
  const auto inside = is_count(x) && x > 0.0;
  T result(-infinity);
  if (any(inside)) {
    const X count = pomp::where(inside, x, 1.0);
    const auto total = count + size;
    const auto peak = stirling_error(total) - stirling_error(size) - stirling_error(count) +
                      0.5 * pomp::log(size / total / count) - log_root_two_pi;
    const auto inverse = 1.0 / (size + mean);
    const T gap = size * inverse * (mean - count);
    const T fit =
        deviance(count, mean, total * inverse, gap) + deviance(size, size, total * inverse, -gap);
    result = pomp::where(inside && mean > 0.0, peak - fit, result);
  }
  if (any(x == 0.0)) {
    result = pomp::where(x == 0.0, pomp::where(mean > 0.0, -size * pomp::log1p(mean / size), 0.0),
                         result);
  }
  // Below this, size / mean is near the end of the range of doubles.
  constexpr double least_ratio = 1e-280;
  const auto tiny = size < least_ratio * pomp::max(mean, 1.0);
  if (!any(tiny)) [[likely]] {
    return result;
  }
  const T apart = pomp::where(tiny && size > 0.0 && mean > 0.0 && is_count(x), T(1.0), 0.0);
  for (std::uint32_t open = lane_bits(apart > 0.0); open != 0; open &= open - 1) {
    const std::size_t i = lowest_lane(open);
    set_lane(result, i,
             log_negative_binomial_of_tiny_size(lane(x, i), lane(size, i), lane(mean, i)));
  }
  return result;
}

}  // namespace pomp::detail::inline POMP_ABI
