// The hypergeometric distribution, drawn by inversion one replicate at a time.
#pragma once

#include <algorithm>
#include <cmath>

#include <pomp/random/fault.hpp>
#include <pomp/random/saddle_point.hpp>
#include <pomp/random/stream.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The log density, as that of one of two binomials of the same chance, given their sum.
template <class X, class T>
Common<X, T> log_hypergeometric(const X& x, const T& marked, const T& unmarked, const T& taken) {
  const T all = pomp::max(marked + unmarked, 1.0);
  const T p = taken / all;
  const T q = (all - taken) / all;
  const auto possible = is_count(x) && x <= pomp::min(marked, taken) && taken - x <= unmarked;
  return pomp::where(possible,
                     log_binomial(x, marked, p, q) + log_binomial(taken - x, unmarked, p, q) -
                         log_binomial(taken, T(marked + unmarked), p, q),
                     -infinity);
}

/// Adds up probabilities from far enough below the mean that nothing is left out. The time that it
/// takes grows with the sd.
inline double hypergeometric_quantile(double u, double marked, double unmarked, double taken) {
  // The sum starts this far below the mean. The extra counts are for laws too narrow to be normal.
  constexpr double sds_below = 10;
  constexpr double counts_below = 20;
  // Smaller masses are stepped over as logarithms, since they are near underflow.
  constexpr double least_log_mass = -600;
  // Past the mean, a smaller mass cannot change the sum, which rounding may have left short of u.
  constexpr double negligible_mass = 1e-18;

  const double least = std::max(0.0, taken - unmarked);
  const double most = std::min(marked, taken);
  if (least == most) return least;
  const double all = marked + unmarked;
  const double mean = taken * marked / all;
  const double sd = std::sqrt(mean * (unmarked / all) * (all - taken) / (all - 1));
  double k = std::max(least, std::floor(mean - sds_below * sd - counts_below));
  double log_mass = log_hypergeometric(k, marked, unmarked, taken);
  // P(k + 1) / P(k)
  const auto ratio = [&] {
    return (marked - k) * (taken - k) / ((k + 1) * (unmarked - taken + k + 1));
  };
  while (log_mass < least_log_mass) {
    log_mass += pomp::log(ratio());
    ++k;
  }
  double mass = pomp::exp(log_mass);
  double sum = mass;
  while (sum < u && k < most && (k < mean || mass > negligible_mass)) {
    mass *= ratio();
    sum += mass;
    ++k;
  }
  return k;
}

template <class R>
struct HypergeometricLaw {
  static constexpr bool counts = true;

  template <class T>
  T draw(Stream<T>& rng) const {
    check();
    return lanewise(hypergeometric_quantile, rng.uniform(), marked, unmarked, taken);
  }

  template <Number X>
  Common<X, R> log_density(const X& x) const {
    check();
    return log_hypergeometric(real(x), marked, unmarked, taken);
  }

  void check() const {
    require_argument(is_count(marked),
                     "hypergeometric: the marked must be a whole number in [0, 2^53]", marked);
    require_argument(is_count(unmarked),
                     "hypergeometric: the unmarked must be a whole number in [0, 2^53]", unmarked);
    require_argument(is_count(taken) && taken <= marked + unmarked,
                     "hypergeometric: the number taken must be whole, and at most all there are",
                     taken);
  }

  R marked;
  R unmarked;
  R taken;
};

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// How many are marked among those taken without replacement.
template <detail::Number M, detail::Number U, detail::Number K>
detail::HypergeometricLaw<detail::Common<M, U, K>> hypergeometric(const M& marked,
                                                                  const U& unmarked,
                                                                  const K& taken) {
  return {detail::real(marked), detail::real(unmarked), detail::real(taken)};
}

}  // namespace pomp::inline POMP_ABI
