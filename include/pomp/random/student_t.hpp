// Student's t distribution, drawn as a normal variate over the root of a gamma variate.
#pragma once

#include <pomp/random/gamma.hpp>
#include <pomp/random/special.hpp>

namespace pomp::detail::inline POMP_ABI {

template <class N, class M, class S>
struct StudentLaw {
  /// Past this many degrees of freedom, the law is normal to the last bit.
  static constexpr double greatest_freedom = 1e100;

  template <class T>
  T draw(Stream<T>& rng) const {
    const N half = checked_half();
    const T z = normal_quantile(rng.uniform());
    return location + scale * z * pomp::sqrt(half / standard_gamma(rng, half).value());
  }

  template <Number X>
  Common<X, N, M, S> log_density(const X& value) const {
    const N half = checked_half();
    const auto z = (real(value) - location) / scale;
    return log_half_step_of_gamma(half) - log_root_two_pi - pomp::log(scale) -
           (half + 0.5) * pomp::log1p(z * z / (2.0 * half));
  }

  /// Checks the arguments, and gives half the degrees of freedom.
  N checked_half() const {
    require_argument(freedom > 0.0, "student_t: the degrees of freedom must be > 0", freedom);
    require_argument(is_finite(location), "student_t: the location must be finite", location);
    require_argument(is_positive(scale), "student_t: the scale must be finite and > 0", scale);
    return 0.5 * pomp::min(freedom, greatest_freedom);
  }

  N freedom;
  M location;
  S scale;
};

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// location + scale * t, where t has `freedom` degrees of freedom.
template <detail::Number N, detail::Number M, detail::Number S>
detail::StudentLaw<detail::Common<N>, detail::Common<M>, detail::Common<S>> student_t(
    const N& freedom, const M& location, const S& scale) {
  return {detail::real(freedom), detail::real(location), detail::real(scale)};
}

}  // namespace pomp::inline POMP_ABI
