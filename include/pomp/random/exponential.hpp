// The exponential distribution, drawn by inversion.
#pragma once

#include <pomp/random/fault.hpp>
#include <pomp/random/stream.hpp>
#include <pomp/simd/math.hpp>

namespace pomp::detail::inline POMP_ABI {

template <class R>
struct ExponentialLaw {
  template <class T>
  T draw(Stream<T>& rng) const {
    check();
    return -pomp::log(1.0 - rng.uniform()) / rate;
  }

  template <Number X>
  Common<X, R> log_density(const X& value) const {
    check();
    const auto& x = real(value);
    return pomp::where(x >= 0.0, pomp::log(rate) - rate * x, -infinity);
  }

  void check() const {
    require_argument(is_positive(rate), "exponential_rate: the rate must be finite and > 0", rate);
  }

  R rate;
};

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// Mean 1 / rate.
template <detail::Number R>
detail::ExponentialLaw<detail::Common<R>> exponential_rate(const R& rate) {
  return {detail::real(rate)};
}

}  // namespace pomp::inline POMP_ABI
