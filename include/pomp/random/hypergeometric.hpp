#pragma once

#include <algorithm>
#include <cmath>
#include <pomp/random/fault.hpp>
#include <pomp/random/saddle_point.hpp>
#include <pomp/random/stream.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Two binomials of one chance, given their sum.
template <class X, class T>
Common<X, T> log_hypergeometric(const X& x, const T& marked, const T& unmarked, const T& taken) {
  const T all = pomp::max(marked + unmarked, 1.0);
  const T p = taken / all, q = (all - taken) / all;
  const auto possible = is_count(x) && x <= pomp::min(marked, taken) && taken - x <= unmarked;
  return pomp::where(possible,
                     log_binomial(x, marked, p, q) + log_binomial(taken - x, unmarked, p, q) -
                         log_binomial(taken, T(marked + unmarked), p, q),
                     -infinity);
}

/// Adds up probabilities from far enough below the mean that nothing is left out. The time grows with the sd.
inline double hypergeometric_quantile(double u, double marked, double unmarked, double taken) {
  const double least = std::max(0.0, taken - unmarked), most = std::min(marked, taken);
  if (least == most) return least;
  const double all = marked + unmarked, mean = taken * marked / all;
  const double sd = std::sqrt(mean * (unmarked / all) * (all - taken) / (all - 1));
  double k = std::max(least, std::floor(mean - 10 * sd - 20));
  double log_mass = log_hypergeometric(k, marked, unmarked, taken);
  const auto ratio = [&] { return (marked - k) * (taken - k) / ((k + 1) * (unmarked - taken + k + 1)); };
  for (; log_mass < -600; ++k) log_mass += pomp::log(ratio());
  double mass = pomp::exp(log_mass);
  for (double sum = mass; sum < u && k < most && (k < mean || mass > 1e-18); sum += mass) {
    mass *= ratio();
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
    require_argument(is_count(marked), "hypergeometric: the marked must be a whole number in [0, 2^53]", marked);
    require_argument(is_count(unmarked), "hypergeometric: the unmarked must be a whole number in [0, 2^53]", unmarked);
    require_argument(is_count(taken) && taken <= marked + unmarked,
                     "hypergeometric: the number taken must be whole, and at most all there are", taken);
  }

  R marked, unmarked, taken;
};

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// How many are marked among those taken without replacement.
template <detail::Number M, detail::Number U, detail::Number K>
detail::HypergeometricLaw<detail::Common<M, U, K>> hypergeometric(const M& marked, const U& unmarked, const K& taken) {
  return {detail::real(marked), detail::real(unmarked), detail::real(taken)};
}

}  // namespace pomp::inline POMP_ABI
