#pragma once

#include <array>
#include <cstddef>
#include <pomp/random/euler_multinomial.hpp>
#include <pomp/random/gamma.hpp>
#include <pomp/random/poisson.hpp>
#include <pomp/simd/arrays.hpp>

// What one Euler step makes of a flow. `leave` gives the moves of a source's n members by each exit, and `draw` gives
// an increment of a given mean, which is what arrives from the outside.
namespace pomp::detail::inline POMP_ABI {

struct WholeIncrement {
  static constexpr bool whole = true;
  static constexpr bool random = true;
  static constexpr bool reversible = false;
  /// Whether rate * dt is the share that leaves, and so cannot exceed 1.
  static constexpr bool linear = false;

  template <class T>
  POMP_INLINE static T draw(Stream<T>& rng, const T& mean) {
    return poisson_quantile(rng.uniform(), mean);
  }
};

struct ExpBinomialIncrement : WholeIncrement {
  template <class T, class R, std::size_t K>
  POMP_INLINE static std::array<T, K> leave(Stream<T>& rng, const T& n, const std::array<R, K>& rates, double dt) {
    return draw_euler_multinomial(rng, n, rates, dt);
  }
};

struct BinomialIncrement : WholeIncrement {
  static constexpr bool linear = true;

  template <class T, class R, std::size_t K>
  POMP_INLINE static std::array<T, K> leave(Stream<T>& rng, const T& n, const std::array<R, K>& rates, double dt) {
    const R p = pomp::min(pomp::sum(rates) * dt, 1.0);
    return share_out(rng, binomial_quantile<T, R>(rng.uniform(), n, p, 1.0 - p), rates);
  }
};

struct PoissonIncrement : WholeIncrement {
  // A Poisson total shared multinomially is a Poisson count for each exit, and capping it favours none.
  template <class T, class R, std::size_t K>
  POMP_INLINE static std::array<T, K> leave(Stream<T>& rng, const T& n, const std::array<R, K>& rates, double dt) {
    const T mean = n * (pomp::sum(rates) * dt);
    T total = draw<T>(rng, pomp::min(mean, largest_poisson_mean));
    if (any(mean > largest_poisson_mean)) [[unlikely]] {
      // Past the sampler's range the law is normal to 1e-8, so its largest draw is rescaled.
      const T capped = pomp::min(mean, 2 * largest_count);
      const T rescaled =
          pomp::round(capped + pomp::sqrt(capped / largest_poisson_mean) * (total - largest_poisson_mean));
      total = pomp::where(mean > largest_poisson_mean, rescaled, total);
    }
    return share_out(rng, pomp::min(total, n), rates);
  }
};

/// Each exit moves on its own; the Euler step then keeps the source from going negative.
template <class Increment>
struct RealIncrement : WholeIncrement {
  static constexpr bool whole = false;

  template <class T, class R, std::size_t K>
  POMP_INLINE static std::array<T, K> leave(Stream<T>& rng, const T& n, const std::array<R, K>& rates, double dt) {
    return each<K>([&](std::size_t i)
                       POMP_INLINE_LAMBDA { return Increment::template draw<T>(rng, n * (rates[i] * dt)); });
  }
};

struct NormalIncrement : RealIncrement<NormalIncrement> {
  static constexpr bool reversible = true;

  template <class T>
  POMP_INLINE static T draw(Stream<T>& rng, const T& mean) {
    return multiply_add(pomp::sqrt(mean), normal_quantile(rng.uniform()), mean);
  }
};

struct GammaIncrement : RealIncrement<GammaIncrement> {
  template <class T>
  POMP_INLINE static T draw(Stream<T>& rng, const T& mean) {
    require(mean < 1e300, "the mean of a gamma increment must be under 1e300", mean);
    return standard_gamma(rng, mean).value();
  }
};

struct MeanIncrement : RealIncrement<MeanIncrement> {
  static constexpr bool random = false;
  static constexpr bool linear = true;

  template <class T>
  POMP_INLINE static T draw(Stream<T>& /*rng*/, const T& mean) {
    return mean;
  }
};

}  // namespace pomp::detail::inline POMP_ABI

// For a source of n and m = rate * n * dt:
namespace pomp::inline POMP_ABI {

/// Binomial(n, 1 - exp(-rate * dt)).
using ExpBinomial = detail::ExpBinomialIncrement;
/// Binomial(n, rate * dt).
using Binomial = detail::BinomialIncrement;
/// Poisson(m), capped at n.
using Poisson = detail::PoissonIncrement;
/// m + sqrt(m) Z, which may run backwards.
using EulerMaruyama = detail::NormalIncrement;
/// Gamma with mean and variance m.
using Gamma = detail::GammaIncrement;
/// m: Euler's method for the ODE.
using Deterministic = detail::MeanIncrement;

template <class I>
concept Increment = std::derived_from<I, detail::WholeIncrement>;

}  // namespace pomp::inline POMP_ABI
