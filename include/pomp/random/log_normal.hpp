// The log-normal distribution.
#pragma once

#include <pomp/random/normal.hpp>

namespace pomp::detail::inline POMP_ABI {

template <class M, class S>
struct LogNormalLaw {
  template <class T>
  T draw(Stream<T>& rng) const {
    check();
    return pomp::exp(meanlog + sdlog * normal_quantile(rng.uniform()));
  }

  template <Number X>
  Common<X, M, S> log_density(const X& value) const {
    check();
    const auto& x = real(value);
    const auto log_x = pomp::log(x);
    return pomp::where(x > 0.0, log_normal_density(log_x - meanlog, sdlog) - log_x, -infinity);
  }

  void check() const {
    require_argument(is_finite(meanlog), "log_normal: meanlog must be finite", meanlog);
    require_argument(is_non_negative(sdlog), "log_normal: sdlog must be finite and >= 0", sdlog);
  }

  M meanlog;
  S sdlog;
};

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// The logarithm is normal with this mean and sd.
template <detail::Number M, detail::Number S>
detail::LogNormalLaw<detail::Common<M>, detail::Common<S>> log_normal(const M& meanlog,
                                                                      const S& sdlog) {
  return {detail::real(meanlog), detail::real(sdlog)};
}

}  // namespace pomp::inline POMP_ABI
