// The beta-binomial distribution: a binomial count with extra variance.
#pragma once

#include <pomp/random/binomial.hpp>
#include <pomp/random/gamma.hpp>

namespace pomp::detail::inline POMP_ABI {

template <class N, class P, class H>
struct BetaBinomialLaw {
  static constexpr bool counts = true;
  /// A smaller theta changes no draw, and could send both logarithms to minus infinity.
  static constexpr double least_theta = 1e-100;
  /// This stands for any larger theta, infinity too, since the law is binomial by then.
  static constexpr double greatest_theta = 1e200;

  template <class T>
  T draw(Stream<T>& rng) const {
    check();
    const H weight = pomp::min(pomp::max(theta, least_theta), greatest_theta);
    const GammaParts<T> hit = standard_gamma(rng, probability * weight);
    const GammaParts<T> miss = standard_gamma(rng, (1.0 - probability) * weight);
    const T odds = hit.core / miss.core * pomp::exp(hit.log_factor - miss.log_factor);
    return binomial_quantile<T, T>(rng.uniform(), size, 1.0 / (1.0 + 1.0 / odds),
                                   1.0 / (1.0 + odds));
  }

  template <Number X>
  Common<X, N, P, H> log_density(const X& value) const {
    check();
    const auto& x = real(value);
    // This is the law of one of two negative binomials of the same success probability, given
    // their sum.
    const P q = 1.0 - probability;
    const H weight = pomp::min(theta, greatest_theta);
    return log_negative_binomial(x, probability * weight, probability * size) +
           log_negative_binomial(size - x, q * weight, q * size) -
           log_negative_binomial(size, weight, size);
  }

  void check() const {
    require_argument(is_count(size), "beta_binomial: the size must be a whole number in [0, 2^53]",
                     size);
    require_argument(probability >= 0.0 && probability <= 1.0,
                     "beta_binomial: the probability must be in [0, 1]", probability);
    require_argument(theta > 0.0, "beta_binomial: theta must be > 0", theta);
  }

  N size;
  P probability;
  H theta;
};

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// A binomial whose probability is beta, with the shapes
/// probability * theta and (1 - probability) * theta. An infinite theta gives the binomial.
template <detail::Number N, detail::Number P, detail::Number H>
detail::BetaBinomialLaw<detail::Common<N>, detail::Common<P>, detail::Common<H>> beta_binomial(
    const N& size, const P& probability, const H& theta) {
  return {detail::real(size), detail::real(probability), detail::real(theta)};
}

}  // namespace pomp::inline POMP_ABI
