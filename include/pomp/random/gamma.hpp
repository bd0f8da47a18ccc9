// The gamma distribution, and gamma white noise.
//
// Draws follow Marsaglia and Tsang (2000). For a shape d + 1/3 >= 1 and t = Z / sqrt(9d), the value
// d (1 + t)^3 is accepted with probability exp(3d (log(1 + t) - t + t^2/2 - t^3/3)).
#pragma once

#include <cstddef>
#include <cstdint>

#include <pomp/random/fault.hpp>
#include <pomp/random/saddle_point.hpp>
#include <pomp/random/stream.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Tests u against a close lower bound of the probability of acceptance, which spares nearly every
/// logarithm.
template <class T, class D>
POMP_INLINE auto surely_accepted(const T& t, const D& d, const T& u) {
  const T square = t * t;
  return (1.0 - u) * pomp::min(1.0 + t, 1.0) > 0.75 * d * square * square;
}

/// Finishes a draw whose first try may fail. Retries use a stream seeded by that try's uniforms,
/// `first` and `u`, so the replicate's own stream advances by the same amount whatever happens, and
/// rounding cannot change the seed.
[[gnu::noinline]] inline double accepted_gamma_offset(double t, double d, double first, double u) {
  const auto accepted = [&] {
    if (surely_accepted(t, d, u)) return true;
    return t > -1 && pomp::log(u) < 3 * d * (t * t * (0.5 - t / 3) - log_shortfall(1 + t, t));
  };
  if (accepted()) return t;
  const std::uint64_t key = derive_seed(to_bits(first), to_bits(u));
  Stream<double> retries{
      {splitmix64(key, 1), splitmix64(key, 2), splitmix64(key, 3), splitmix64(key, 4)}};
  do {
    t = normal_quantile(retries.uniform()) / pomp::sqrt(9 * d);
    u = retries.uniform();
  } while (!accepted());
  return t;
}

/// A gamma variate of scale 1 as core * exp(log_factor), since for a small shape the product
/// underflows.
template <class T>
struct GammaParts {
  POMP_INLINE T value() const {
    return any(log_factor < 0.0) ? core * pomp::exp(log_factor) : core;
  }

  T core;
  T log_factor;
};

/// For a finite shape >= 0, from three uniforms. A shape below 1 is drawn as shape + 1, and the
/// result is multiplied by a uniform to the power 1 / shape.
template <class T, class A>
POMP_KERNEL GammaParts<T> standard_gamma(Stream<T>& rng, const A& shape) {
  const auto small = shape < 1.0;
  const A d = shape + pomp::where(small, 2.0 / 3, -1.0 / 3);
  const T first = rng.uniform();
  T t = normal_quantile(first) * (1.0 / pomp::sqrt(9.0 * d));
  const T u = rng.uniform();
  const T boost = rng.uniform();
  for (std::uint32_t open = lane_bits(!surely_accepted(t, d, u)); open != 0; open &= open - 1) {
    const std::size_t i = lowest_lane(open);
    set_lane(t, i, accepted_gamma_offset(lane(t, i), lane(d, i), lane(first, i), lane(u, i)));
  }
  const T root = 1.0 + t;
  return {
      d * root * root * root,
      any(small) ? pomp::where(small, log_normal_number(boost) / pomp::abs(shape), 0.0) : T(0.0)};
}

template <class A, class S>
struct GammaLaw {
  template <class T>
  T draw(Stream<T>& rng) const {
    check();
    return standard_gamma(rng, shape).value() * scale;
  }

  template <Number X>
  Common<X, A, S> log_density(const X& value) const {
    check();
    const auto& x = real(value);
    const auto point_mass = shape == 0.0 || scale == 0.0;
    const auto inside = log_poisson_term(shape, x, scale) + pomp::log(shape) - pomp::log(x);
    const auto at_zero = pomp::where(point_mass || shape < 1.0, infinity,
                                     pomp::where(shape == 1.0, -pomp::log(scale), -infinity));
    return pomp::where(x == 0.0, at_zero,
                       pomp::where(is_positive(x) && !point_mass, inside, -infinity));
  }

  void check() const {
    require_argument(is_non_negative(shape), "gamma_scale: the shape must be finite and >= 0",
                     shape);
    require_argument(is_non_negative(scale), "gamma_scale: the scale must be finite and >= 0",
                     scale);
  }

  A shape;
  S scale;
};

template <class S>
struct GammaWhiteNoiseLaw {
  /// The variance of an increment, over dt^2, that leaves it dt to the last bit.
  static constexpr double negligible_variance = 1e-40;
  /// The square of a much larger sigma would overflow.
  static constexpr double greatest_sigma = 1e150;
  /// So large a shape is nearly always accepted at the first try.
  static constexpr double unused_shape = 1e6;

  template <class T>
  T draw(Stream<T>& rng) const {
    return pomp::where(silent(), dt, noise().draw(rng));
  }

  template <Number X>
  Common<X, S> log_density(const X& x) const {
    return pomp::where(silent(), pomp::where(real(x) == dt, infinity, -infinity),
                       noise().log_density(x));
  }

  /// Whether the noise is too weak to move a double. Its shape could then overflow.
  auto silent() const { return sigma * sigma <= negligible_variance * dt; }

  /// The law of the increment. Lanes that are silent get a harmless one, whose draws go unused.
  GammaLaw<S, S> noise() const {
    require_argument(sigma >= 0.0 && sigma <= greatest_sigma,
                     "gamma white noise: sigma must be in [0, 1e150]", sigma);
    require_argument(is_non_negative(dt), "gamma white noise: dt must be finite and >= 0", dt);
    const S variance = pomp::where(silent(), 1.0, sigma * sigma);
    return {pomp::where(silent(), unused_shape, dt / variance), variance};
  }

  S sigma;
  double dt;
};

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// Mean shape * scale.
template <detail::Number A, detail::Number S>
detail::GammaLaw<detail::Common<A>, detail::Common<S>> gamma_scale(const A& shape, const S& scale) {
  return {detail::real(shape), detail::real(scale)};
}

/// The increment of a gamma process: mean dt and variance sigma^2 * dt.
template <detail::Number S>
detail::GammaWhiteNoiseLaw<detail::Common<S>> gamma_white_noise(const S& sigma, double dt) {
  return {detail::real(sigma), dt};
}

}  // namespace pomp::inline POMP_ABI
