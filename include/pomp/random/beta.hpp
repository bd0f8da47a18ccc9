// The beta distribution, drawn as a ratio of gamma variates.
#pragma once

#include <pomp/random/gamma.hpp>
#include <pomp/random/special.hpp>

namespace pomp::detail::inline POMP_ABI {

template <class A, class B>
struct BetaLaw {
  /// A much smaller shape could send the log_factor of both gamma variates to minus infinity.
  static constexpr double least_shape = 1e-100;

  template <class T>
  T draw(Stream<T>& rng) const {
    check();
    const GammaParts<T> hit = standard_gamma(rng, a);
    const GammaParts<T> miss = standard_gamma(rng, b);
    return 1.0 / (1.0 + miss.core / hit.core * pomp::exp(miss.log_factor - hit.log_factor));
  }

  template <Number X>
  Common<X, A, B> log_density(const X& value) const {
    check();
    const auto& x = real(value);
    const auto inside = pomp::where(a == 1.0, 0.0, (a - 1.0) * pomp::log(x)) +
                        pomp::where(b == 1.0, 0.0, (b - 1.0) * pomp::log1p(-x)) +
                        pomp::lgamma(a + b) - pomp::lgamma(a) - pomp::lgamma(b);
    return pomp::where(x >= 0.0 && x <= 1.0, inside, -infinity);
  }

  void check() const {
    require_argument(a >= least_shape && a < infinity,
                     "beta_shapes: the first shape must be finite and >= 1e-100", a);
    require_argument(b >= least_shape && b < infinity,
                     "beta_shapes: the second shape must be finite and >= 1e-100", b);
  }

  A a;
  B b;
};

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// Mean a / (a + b).
template <detail::Number A, detail::Number B>
detail::BetaLaw<detail::Common<A>, detail::Common<B>> beta_shapes(const A& a, const B& b) {
  return {detail::real(a), detail::real(b)};
}

}  // namespace pomp::inline POMP_ABI
