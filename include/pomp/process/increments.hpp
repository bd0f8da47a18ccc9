// Increments, which say what one Euler step makes of a flow.
//
// Each has two functions. `leave` gives how many of a source's n members move by each exit. `draw`
// gives an amount with a given mean, for what arrives from the outside and for reactions.
#pragma once

#include <array>
#include <concepts>
#include <cstddef>

#include <pomp/process/flow_law.hpp>
#include <pomp/random/euler_multinomial.hpp>
#include <pomp/random/gamma.hpp>
#include <pomp/random/poisson.hpp>
#include <pomp/random/standard_normal.hpp>
#include <pomp/simd/arrays.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The base of every increment. As it stands it moves individuals, who arrive as a Poisson count.
struct WholeIncrement {
  /// Whether it moves whole numbers.
  static constexpr bool whole = true;
  static constexpr bool random = true;
  /// Whether a move can be negative.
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
  POMP_INLINE static std::array<T, K> leave(Stream<T>& rng, const T& n,
                                            const std::array<R, K>& rates, double dt) {
    return draw_euler_multinomial(rng, n, rates, dt);
  }
};

struct BinomialIncrement : WholeIncrement {
  static constexpr bool linear = true;

  template <class T, class R, std::size_t K>
  POMP_INLINE static std::array<T, K> leave(Stream<T>& rng, const T& n,
                                            const std::array<R, K>& rates, double dt) {
    const R p = pomp::min(pomp::sum(rates) * dt, 1.0);
    return share_out(rng, binomial_quantile<T, R>(rng.uniform(), n, p, 1.0 - p), rates);
  }
};

struct PoissonIncrement : WholeIncrement {
  /// Draws the total and then shares it out. That gives each exit a Poisson count, and lets the
  /// total be capped at n without favouring any.
  template <class T, class R, std::size_t K>
  POMP_INLINE static std::array<T, K> leave(Stream<T>& rng, const T& n,
                                            const std::array<R, K>& rates, double dt) {
    const T total = draw_of_any_mean<T>(rng, n * (pomp::sum(rates) * dt));
    return share_out(rng, pomp::min(total, n), rates);
  }

  template <class T>
  POMP_INLINE static T draw_of_any_mean(Stream<T>& rng, const T& mean) {
    T total = draw<T>(rng, pomp::min(mean, largest_poisson_mean));
    if (any(mean > largest_poisson_mean)) [[unlikely]] {
      // Past the sampler's range the law is normal to 1e-8, so a draw at the largest mean that
      // it takes is shifted and scaled to this one.
      const T capped = pomp::min(mean, 2 * largest_count);
      const T rescaled = pomp::round(capped + pomp::sqrt(capped / largest_poisson_mean) *
                                                  (total - largest_poisson_mean));
      total = pomp::where(mean > largest_poisson_mean, rescaled, total);
    }
    return total;
  }
};

/// The base of the increments that move real amounts, each exit by a `draw` of its own. The
/// Euler step then keeps the source from going negative.
template <class Increment>
struct RealIncrement : WholeIncrement {
  static constexpr bool whole = false;

  template <class T, class R, std::size_t K>
  POMP_INLINE static std::array<T, K> leave(Stream<T>& rng, const T& n,
                                            const std::array<R, K>& rates, double dt) {
    return each<K>([&](std::size_t i) POMP_INLINE_LAMBDA {
      return Increment::template draw<T>(rng, n * (rates[i] * dt));
    });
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
  /// This leaves room for the sampler's arithmetic below the largest double.
  static constexpr double largest_mean = 1e300;

  template <class T>
  POMP_INLINE static T draw(Stream<T>& rng, const T& mean) {
    require(mean < largest_mean, "the mean of a gamma increment must be under 1e300", mean);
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

/// A type that only derives from one of these may draw in another way, so it has none.
template <class Increment>
constexpr FlowLaw law_of() {
  if (std::same_as<Increment, ExpBinomialIncrement>) return FlowLaw::exp_binomial;
  if (std::same_as<Increment, BinomialIncrement>) return FlowLaw::binomial;
  if (std::same_as<Increment, PoissonIncrement>) return FlowLaw::poisson;
  if (std::same_as<Increment, NormalIncrement>) return FlowLaw::normal;
  if (std::same_as<Increment, GammaIncrement>) return FlowLaw::gamma;
  return FlowLaw::none;
}

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

// What leaves a source that holds n, where m = rate * n * dt.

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

/// One of the increments above.
template <class I>
concept Increment = std::derived_from<I, detail::WholeIncrement>;

}  // namespace pomp::inline POMP_ABI
