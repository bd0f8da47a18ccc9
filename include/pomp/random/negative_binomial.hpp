// The negative binomial distribution, by its size and mean.
#pragma once

#include <pomp/random/gamma.hpp>
#include <pomp/random/poisson.hpp>

namespace pomp::detail::inline POMP_ABI {

template <class K, class M>
struct NegativeBinomialLaw {
  static constexpr bool counts = true;
  /// This stands for any larger size, since a gamma variate over its shape is then 1 to the last
  /// bit.
  static constexpr double greatest_size = 1e300;
  /// Three for the gamma variate and one for the Poisson count.
  static constexpr int uniforms_per_draw = 4;

  template <class T>
  T draw(Stream<T>& rng) const {
    check();
    if (all(mean == 0.0)) {
      // This is common after an outbreak. The random stream moves on as a draw would have moved it.
      for (int i = 0; i < uniforms_per_draw; ++i) rng.next();
      return 0.0;
    }
    const K shape = pomp::min(size, greatest_size);
    const T intensity = standard_gamma(rng, shape).value() / shape * mean;
    require_argument(intensity <= largest_poisson_mean,
                     "negative_binomial_mu: the mean must be small enough for draws below 2^52",
                     mean);
    return poisson_quantile(rng.uniform(), intensity);
  }

  template <Number X>
  Common<X, K, M> log_density(const X& value) const {
    check();
    const auto& x = real(value);
    return log_negative_binomial(x, pomp::min(size, greatest_size), mean);
  }

  void check() const {
    require_argument(size > 0.0, "negative_binomial_mu: the size must be > 0", size);
    require_argument(is_non_negative(mean),
                     "negative_binomial_mu: the mean must be finite and >= 0", mean);
  }

  K size;
  M mean;
};

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// Variance mean + mean^2 / size. Drawn as a Poisson count with a gamma mean. An infinite size
/// gives the Poisson.
template <detail::Number K, detail::Number M>
detail::NegativeBinomialLaw<detail::Common<K>, detail::Common<M>> negative_binomial_mu(
    const K& size, const M& mean) {
  return {detail::real(size), detail::real(mean)};
}

}  // namespace pomp::inline POMP_ABI
