// The Poisson distribution, drawn by inversion of one uniform.
#pragma once

#include <pomp/random/count_quantile.hpp>
#include <pomp/random/fault.hpp>
#include <pomp/random/stream.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Half the largest count, so that every draw is exact as a double.
inline constexpr double largest_poisson_mean = 0x1p52;

/// The least k with P(X <= k) >= u. It checks the mean.
template <class T>
POMP_KERNEL T poisson_quantile(const T& u, const T& mean) {
  require_argument(mean >= 0.0 && mean <= largest_poisson_mean,
                   "poisson: the mean must be in [0, 2^52]", mean);
  return count_quantile<T>(u, {-mean, mean, 0.0}, [&]() POMP_INLINE_LAMBDA {
    return CountLaw<T>{infinity, 0.0, mean};
  });
}

template <class M>
struct PoissonLaw {
  static constexpr bool counts = true;

  template <class T>
  T draw(Stream<T>& rng) const {
    return poisson_quantile<T>(rng.uniform(), mean);
  }

  template <Number X>
  Common<X, M> log_density(const X& x) const {
    require_argument(is_non_negative(mean), "poisson: the mean must be finite and >= 0", mean);
    return log_poisson(real(x), mean);
  }

  M mean;
};

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

template <detail::Number M>
detail::PoissonLaw<detail::Common<M>> poisson(const M& mean) {
  return {detail::real(mean)};
}

}  // namespace pomp::inline POMP_ABI
