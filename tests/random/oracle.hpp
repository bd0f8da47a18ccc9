// Distribution functions from Boost.Math, in long double, and from asymptotic series beyond its
// reach.
#pragma once

#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <boost/math/special_functions/log1p.hpp>
#include <numbers>

#include "helpers.hpp"

namespace random_test {

/// Boost's series take too long here. Temme's uniform expansion of the incomplete gamma function errs by a relative
/// 2e-3 * z / mean^1.5 with one term.
inline Exact huge_poisson_tail(Exact k, Exact mean, bool upper) {
  const Exact a = k + 1;
  const Exact eta = std::copysign(std::sqrt(-2 * boost::math::log1pmx((mean - a) / a)), mean - a);
  const Exact sign = upper ? -1 : 1;
  const Exact term = -1.0L / 3 + eta / 12 - 2 * eta * eta / 135;
  return std::erfc(sign * eta * std::sqrt(a / 2)) / 2 +
         sign * term * std::exp(-a * eta * eta / 2) / std::sqrt(2 * std::numbers::pi_v<Exact> * a);
}

/// Boost loses about 1e-19 * n here. The Edgeworth series with Sheppard's correction errs by order 1 / sd^3.
inline Exact huge_binomial_tail(Exact k, Exact n, Exact p, bool upper) {
  const Exact variance = n * p * (1 - p);
  const Exact z = std::fma(-n, p, k + 0.5L) / std::sqrt(variance);
  const Exact z2 = z * z;
  const Exact skew = (1 - 2 * p) / std::sqrt(variance);
  const Exact kurtosis = (1 - 6 * p * (1 - p)) / variance;
  const Exact terms = skew * (z2 - 1) / 6 + kurtosis * z * (z2 - 3) / 24 +
                      skew * skew * z * ((z2 - 10) * z2 + 15) / 72 - z / (24 * variance);
  const Exact sign = upper ? 1 : -1;
  return std::erfc(sign * z / std::numbers::sqrt2_v<Exact>) / 2 +
         sign * terms * std::exp(-z2 / 2) / std::sqrt(2 * std::numbers::pi_v<Exact>);
}

/// Binomial(n, p), or with an infinite n the Poisson law of mean p.
struct Count {
  bool poisson() const { return n == inf; }
  double mean() const { return poisson() ? p : n * p; }
  double sd() const { return std::sqrt(poisson() ? p : n * p * (1 - p)); }

  /// P(X > k) if `upper`, else P(X <= k).
  Exact tail(Exact k, bool upper = false) const {
    if (k < 0) return upper ? 1 : 0;
    if (k >= n || p == 0) return upper ? 0 : 1;
    if (poisson() && p > 1e9) return huge_poisson_tail(k, p, upper);
    if (poisson()) return upper ? boost::math::gamma_p(k + 1, Exact{p}) : boost::math::gamma_q(k + 1, Exact{p});
    if (sd() > 1e5) return huge_binomial_tail(k, n, p, upper);
    // Boost's short sums need n to fit an int, and raise 1 - p to the power n, which MinGW does to only 10 digits.
    if (n > 1e4 && k < 40) return summed_tail(k, upper);
    return upper ? boost::math::ibeta(k + 1, n - k, Exact{p}) : boost::math::ibetac(k + 1, n - k, Exact{p});
  }

  Exact summed_tail(Exact k, bool upper) const {
    Exact mass = std::exp(n * std::log1p(Exact{-p}));
    const auto step = [&](Exact j) { return mass *= (n - j) / (j + 1) * p / (1.0L - p); };
    Exact below = mass;
    for (Exact j = 0; j < k; ++j) below += step(j);
    if (!upper) return below;
    if (below < 0.5) return 1 - below;
    Exact above = step(k);
    for (Exact j = k + 1; mass > 1e-22 * above; ++j) above += step(j);
    return above;
  }

  double n;
  double p;
};

/// Boost raises 1 - p to the power n, so p is rounded until that difference is exact in long double.
inline Count binomial_count(double n, double p) { return {n, std::rint(p * 0x1p64) * 0x1p-64}; }
inline Count poisson_count(double mean) { return {inf, mean}; }

}  // namespace random_test
