// A normal distribution rounded to counts, as a model of reported cases.
#pragma once

#include <pomp/random/fault.hpp>
#include <pomp/random/standard_normal.hpp>
#include <pomp/random/stream.hpp>

namespace pomp::detail::inline POMP_ABI {

template <class M, class S>
struct RoundedNormalLaw {
  static constexpr bool counts = true;
  /// An interval is narrow if the log density changes by less than about this much across it.
  static constexpr double narrow_change = 0.01;

  template <class T>
  T draw(Stream<T>& rng) const {
    check();
    return pomp::max(0.0, pomp::round(mean + sd * normal_quantile(rng.uniform())));
  }

  template <Number X>
  Common<X, M, S> log_density(const X& value) const {
    check();
    const auto& x = real(value);
    using T = Common<X, M, S>;
    const S inverse = 1.0 / pomp::where(sd > 0.0, sd, 1.0);
    T mass = log_normal_mass<T>(pomp::where(x > 0.0, (x - 0.5 - mean) * inverse, -infinity),
                                (x + 0.5 - mean) * inverse);
    // Over a narrow interval the two tails cancel, so integrate the density's series around the
    // middle instead.
    const T z = (x - mean) * inverse;
    const auto narrow = x > 0.0 && inverse * pomp::max(pomp::abs(z), 1.0) < narrow_change;
    if (any(narrow)) {
      const S h2 = inverse * inverse;
      const T z2 = z * z;
      const T series =
          1.0 + h2 * ((z2 - 1.0) * (1.0 / 24) + h2 * ((z2 - 6.0) * z2 + 3.0) * (1.0 / 1920));
      mass = pomp::where(narrow, pomp::log(inverse * series) - 0.5 * z2 - log_root_two_pi, mass);
    }
    const T certain = pomp::where(x == pomp::max(0.0, pomp::round(mean)), 0.0, -infinity);
    return pomp::where(is_count(x), pomp::where(sd > 0.0, mass, certain), -infinity);
  }

  void check() const {
    require_argument(is_finite(mean), "rounded_normal: the mean must be finite", mean);
    require_argument(is_non_negative(sd), "rounded_normal: the sd must be finite and >= 0", sd);
  }

  M mean;
  S sd;
};

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// A normal rounded to a count, with all the mass below 0.5 at 0.
template <detail::Number M, detail::Number S>
detail::RoundedNormalLaw<detail::Common<M>, detail::Common<S>> rounded_normal(const M& mean,
                                                                              const S& sd) {
  return {detail::real(mean), detail::real(sd)};
}

}  // namespace pomp::inline POMP_ABI
