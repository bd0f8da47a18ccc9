// The normal distribution, drawn by inversion.
#pragma once

#include <pomp/random/fault.hpp>
#include <pomp/random/standard_normal.hpp>
#include <pomp/random/stream.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The logarithm of the normal density, at this gap from the mean. An sd of 0 gives a point mass.
template <class G, class S>
Common<G, S> log_normal_density(const G& gap, const S& sd) {
  const auto z = gap / sd;
  return pomp::where(sd > 0.0, -0.5 * z * z - (pomp::log(sd) + log_root_two_pi),
                     pomp::where(gap == 0.0, infinity, -infinity));
}

template <class M, class S>
struct NormalLaw {
  template <class T>
  T draw(Stream<T>& rng) const {
    check();
    return mean + sd * normal_quantile(rng.uniform());
  }

  template <Number X>
  Common<X, M, S> log_density(const X& value) const {
    check();
    const auto& x = real(value);
    return log_normal_density(x - mean, sd);
  }

  void check() const {
    require_argument(is_finite(mean), "normal: the mean must be finite", mean);
    require_argument(is_non_negative(sd), "normal: the sd must be finite and >= 0", sd);
  }

  M mean;
  S sd;
};

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

template <detail::Number M, detail::Number S>
detail::NormalLaw<detail::Common<M>, detail::Common<S>> normal(const M& mean, const S& sd) {
  return {detail::real(mean), detail::real(sd)};
}

}  // namespace pomp::inline POMP_ABI
