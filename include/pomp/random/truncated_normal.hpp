// The truncated normal distribution, drawn by inversion one replicate at a time.
#pragma once

#include <algorithm>
#include <cmath>

#include <pomp/random/normal.hpp>
#include <pomp/random/special.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The quantile of a standard normal between `low` and `high`, however far out they lie.
inline double truncated_normal_quantile(double u, double low, double high) {
  if (high <= 0) return -truncated_normal_quantile(1 - u, -high, -low);
  if (low < 0) {
    const double mass = pomp::exp(log_normal_mass(low, high));
    const double below = normal_cdf(low) + u * mass;
    return below < 0.5 ? normal_quantile(below)
                       : -normal_quantile(normal_cdf(-high) + (1 - u) * mass);
  }
  // The interval is in the upper tail, whose logarithm is concave. So Newton's method converges
  // from any start, and a fixed number of steps will do.
  constexpr int newton_steps = 7;
  const auto log_tail_ratio = [&](double z) {
    return pomp::log(scaled_normal_tail(z) / scaled_normal_tail(low)) - 0.5 * (z - low) * (z + low);
  };
  const double target = pomp::log1p(u * (high < infinity ? pomp::expm1(log_tail_ratio(high)) : -1));
  double z = std::sqrt(low * low - 2 * target);
  for (int iteration = 0; iteration < newton_steps; ++iteration) {
    z += (log_tail_ratio(z) - target) * scaled_normal_tail(z) * root_two_pi;
  }
  return z;
}

template <class R>
struct TruncatedNormalLaw {
  template <class T>
  T draw(Stream<T>& rng) const {
    check();
    const T z =
        lanewise(truncated_normal_quantile, rng.uniform(), (low - mean) / sd, (high - mean) / sd);
    return pomp::min(pomp::max(mean + sd * z, low), high);
  }

  template <Number X>
  Common<X, R> log_density(const X& value) const {
    check();
    const auto& x = real(value);
    const auto inside = log_normal_density(x - mean, sd) -
                        log_normal_mass<R>((low - mean) / sd, (high - mean) / sd);
    return pomp::where(x >= low && x <= high, inside, -infinity);
  }

  void check() const {
    require_argument(is_finite(mean), "truncated_normal: the mean must be finite", mean);
    require_argument(is_positive(sd), "truncated_normal: the sd must be finite and > 0", sd);
    require_argument(low < high, "truncated_normal: high - low must be > 0", high - low);
  }

  R mean;
  R sd;
  R low;
  R high;
};

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// A normal of this mean and sd, given that it lies between `low` and `high`. Either may be
/// infinite.
template <detail::Number M, detail::Number S, detail::Number L, detail::Number H = double>
detail::TruncatedNormalLaw<detail::Common<M, S, L, H>> truncated_normal(
    const M& mean, const S& sd, const L& low, const H& high = detail::infinity) {
  return {detail::real(mean), detail::real(sd), detail::real(low), detail::real(high)};
}

}  // namespace pomp::inline POMP_ABI
