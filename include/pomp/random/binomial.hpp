// The binomial distribution, drawn by inversion of one uniform.
#pragma once

#include <numbers>

#include <pomp/random/count_quantile.hpp>
#include <pomp/random/fault.hpp>
#include <pomp/random/stream.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The quantile of Binomial(n, p), for a count n and q = 1 - p. It counts the rarer outcome, and
/// takes that from n if it is the failure.
template <class T, class P>
POMP_KERNEL T binomial_quantile(const T& u, const T& n, const P& p, const P& q) {
  const auto flip = p > q;
  const P rare = pomp::min(p, q);
  const T v = pomp::where(flip, 1.0 - u, u);
  // The chance of no rare outcome is at least 1 - n * rare, so a v below that needs no search. The
  // margin of searchable_uniform covers the rounding that the search would have had.
  if (all(multiply_add(n, rare, v) < searchable_uniform)) return pomp::where(flip, n, 0.0);
  const P odds = rare / (1.0 - rare);
  const T count = count_quantile<T>(v, {n * pomp::log1p(-rare), multiply_add(n, odds, odds), odds},
                                    [&]() POMP_INLINE_LAMBDA {
                                      return CountLaw<T>{n, rare, n * rare};
                                    });
  return pomp::where(flip, n - count, count);
}

/// A hazard below this is in the range of expm1_reduced.
inline constexpr double reduced_hazard = 0.34;

/// The quantile of Binomial(n, 1 - exp(-hazard)), for a count n and a hazard >= 0. The logarithm of
/// the chance of staying is -hazard, so as a rule none need be computed.
template <class T, class H>
POMP_KERNEL T binomial_quantile_of_hazard(const T& u, const T& n, const H& hazard) {
  const auto quantile = [&](const T& v, const H& log_miss, const H& odds) POMP_INLINE_LAMBDA {
    return count_quantile<T>(v, {n * log_miss, multiply_add(n, odds, odds), odds},
                             [&]() POMP_INLINE_LAMBDA {
                               const H p = odds / (1.0 + odds);
                               return CountLaw<T>{n, p, n * p};
                             });
  };
  if (all(hazard < reduced_hazard)) [[likely]] {
    return quantile(u, -hazard, expm1_reduced(hazard));
  }
  // Past log 2 more than half leave, so it is those who stay that are counted.
  const auto flip = hazard > std::numbers::ln2;
  const H growth = pomp::expm1(hazard);
  const H odds = pomp::where(flip, 1.0 / growth, growth);
  const H log_miss = any(flip) ? pomp::where(flip, -pomp::log1p(odds), -hazard) : -hazard;
  const T count = quantile(pomp::where(flip, 1.0 - u, u), log_miss, odds);
  return pomp::where(flip, n - count, count);
}

template <class N, class P>
struct BinomialLaw {
  static constexpr bool counts = true;

  template <class T>
  T draw(Stream<T>& rng) const {
    check();
    return binomial_quantile<T, P>(rng.uniform(), size, probability, 1.0 - probability);
  }

  template <Number X>
  Common<X, N, P> log_density(const X& x) const {
    check();
    return log_binomial(real(x), size, probability, 1.0 - probability);
  }

  void check() const {
    require_argument(is_count(size), "binomial: the size must be a whole number in [0, 2^53]",
                     size);
    require_argument(probability >= 0.0 && probability <= 1.0,
                     "binomial: the probability must be in [0, 1]", probability);
  }

  N size;
  P probability;
};

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// The number of successes in `size` trials.
template <detail::Number N, detail::Number P>
detail::BinomialLaw<detail::Common<N>, detail::Common<P>> binomial(const N& size,
                                                                   const P& probability) {
  return {detail::real(size), detail::real(probability)};
}

}  // namespace pomp::inline POMP_ABI
