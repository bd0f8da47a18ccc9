#pragma once

#include <pomp/random/gamma.hpp>
#include <pomp/random/poisson.hpp>

namespace pomp::detail::inline POMP_ABI {

template <class K, class M>
struct NegativeBinomialLaw {
  static constexpr bool counts = true;

  template <class T>
  T draw(Stream<T>& rng) const {
    check();
    const T intensity = standard_gamma(rng, size).value() / size * mean;
    require(intensity <= largest_poisson_mean,
            "negative_binomial_mu: the mean must be small enough for draws below 2^52", mean);
    return poisson_quantile(rng.uniform(), intensity);
  }

  template <Number X>
  Common<X, K, M> log_density(const X& value) const {
    check();
    const auto& x = real(value);
    return log_negative_binomial(x, size, mean);
  }

  void check() const {
    require(is_positive(size), "negative_binomial_mu: the size must be finite and > 0", size);
    require(is_non_negative(mean), "negative_binomial_mu: the mean must be finite and >= 0", mean);
  }

  K size;
  M mean;
};

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// Variance mean + mean^2 / size. Drawn as a Poisson count with a gamma mean.
template <detail::Number K, detail::Number M>
detail::NegativeBinomialLaw<detail::Common<K>, detail::Common<M>> negative_binomial_mu(const K& size, const M& mean) {
  return {detail::real(size), detail::real(mean)};
}

}  // namespace pomp::inline POMP_ABI
