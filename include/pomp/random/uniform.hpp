// The uniform distribution on an interval.
#pragma once

#include <pomp/random/fault.hpp>
#include <pomp/random/stream.hpp>
#include <pomp/simd/math.hpp>

namespace pomp::detail::inline POMP_ABI {

template <class L, class H>
struct UniformLaw {
  template <class T>
  T draw(Stream<T>& rng) const {
    check();
    return low + (high - low) * rng.uniform();
  }

  template <Number X>
  Common<X, L, H> log_density(const X& value) const {
    check();
    const auto& x = real(value);
    return pomp::where(x >= low && x <= high, -pomp::log(high - low), -infinity);
  }

  void check() const {
    require_argument(is_non_negative(high - low), "uniform: high - low must be finite and >= 0",
                     high - low);
  }

  L low;
  H high;
};

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

template <detail::Number L, detail::Number H>
detail::UniformLaw<detail::Common<L>, detail::Common<H>> uniform(const L& low, const H& high) {
  return {detail::real(low), detail::real(high)};
}

}  // namespace pomp::inline POMP_ABI
