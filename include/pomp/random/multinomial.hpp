// The multinomial and Dirichlet-multinomial distributions, over an array of categories.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>

#include <pomp/random/beta_binomial.hpp>
#include <pomp/simd/arrays.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Takes one category after another. Each is a binomial of those who are left, or a beta-binomial
/// if the law is Dispersed.
template <class R, std::size_t K, bool Dispersed>
struct MultinomialLaw {
  static constexpr bool counts = true;

  template <class T>
  std::array<T, K> draw(Stream<T>& rng) const {
    std::array<T, K> drawn;
    T left = size;
    const auto every = [](std::size_t /*i*/) { return true; };
    for_each_category(every, [&](std::size_t i, const R& p, const R& q, const R& weight) {
      if constexpr (Dispersed) {
        drawn[i] = BetaBinomialLaw<T, R, R>{left, p, weight}.draw(rng);
      } else {
        drawn[i] = binomial_quantile<T, R>(rng.uniform(), left, p, q);
      }
      left -= drawn[i];
    });
    return drawn;
  }

  /// Categories that are missing (NaN) are pooled: they hold the rest, in any way.
  template <NumberArray A>
    requires(length_of<A> == K && Scalar<ElementOf<A>>)
  R log_density(const A& values) const {
    R total = 0.0;
    R left = size;
    const auto observed = [&](std::size_t i) { return !std::isnan(real(values[i])); };
    for_each_category(observed, [&](std::size_t i, const R& p, const R& q, const R& weight) {
      const double x = real(values[i]);
      if constexpr (Dispersed) {
        total += BetaBinomialLaw<R, R, R>{left, p, weight}.log_density(x);
      } else {
        total += log_binomial(x, left, p, q);
      }
      left = pomp::max(left - pomp::floor(pomp::abs(x)), 0.0);
    });
    return total;
  }

  /// Checks the arguments, and calls take(i, p, 1 - p, theta) for each chosen category. Here p is
  /// the chance of category i for one who is in no earlier chosen category, and theta is the part
  /// of the whole theta that is left.
  void for_each_category(auto chosen, auto take) const {
    require_argument(is_count(size), "multinomial: the size must be a whole number in [0, 2^53]",
                     size);
    for (const R& share : shares) {
      require_argument(is_non_negative(share), "multinomial: a share must be finite and >= 0",
                       share);
    }
    const R whole = pomp::sum(shares);
    require_argument(whole > 0.0 || size == 0.0, "multinomial: the sum of the shares must be > 0",
                     whole);
    require_argument(theta > 0.0, "dirichlet_multinomial: theta must be > 0", theta);
    R rest = 0.0;
    for (std::size_t i = 0; i < K; ++i) rest += chosen(i) ? R(0.0) : shares[i];
    // The shares after each category, summed from the end so that no subtraction loses a small one.
    std::array<R, K> later;
    for (std::size_t i = K; i-- > 0;) {
      later[i] = rest;
      if (chosen(i)) rest += shares[i];
    }
    for (std::size_t i = 0; i < K; ++i) {
      if (!chosen(i)) continue;
      const R total = shares[i] + later[i];
      const auto some = total > 0.0;
      take(i, pomp::where(some, shares[i] / total, 0.0), pomp::where(some, later[i] / total, 1.0),
           pomp::where(some, theta * (total / whole), 1.0));
    }
  }

  R size;
  std::array<R, K> shares;
  R theta;
};

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// How `size` individuals fall into categories, in proportion to the shares. A draw is a
/// std::array.
template <detail::Number N, detail::NumberArray A,
          class R = detail::Common<N, detail::ElementOf<A>>>
detail::MultinomialLaw<R, detail::length_of<A>, false> multinomial(const N& size, const A& shares) {
  return {detail::real(size),
          each<detail::length_of<A>>([&](std::size_t i) { return R(detail::real(shares[i])); }),
          1.0};
}

/// A multinomial whose shares are Dirichlet, with shapes theta * share / sum(shares).
template <detail::Number N, detail::NumberArray A, detail::Number H,
          class R = detail::Common<N, detail::ElementOf<A>, H>>
detail::MultinomialLaw<R, detail::length_of<A>, true> dirichlet_multinomial(const N& size,
                                                                            const A& shares,
                                                                            const H& theta) {
  return {detail::real(size),
          each<detail::length_of<A>>([&](std::size_t i) { return R(detail::real(shares[i])); }),
          detail::real(theta)};
}

}  // namespace pomp::inline POMP_ABI
