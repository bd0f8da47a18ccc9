// Any distribution of counts, with extra zeros.
#pragma once

#include <pomp/random/fault.hpp>
#include <pomp/random/stream.hpp>
#include <pomp/simd/math.hpp>

namespace pomp::detail::inline POMP_ABI {

template <class P, class Law>
struct ZeroInflatedLaw {
  static constexpr bool counts = true;

  template <class T>
  T draw(Stream<T>& rng) const {
    check();
    const T u = rng.uniform();
    return pomp::where(u < extra, 0.0, law.draw(rng));
  }

  template <Number X>
  auto log_density(const X& value) const {
    check();
    const auto own = pomp::log1p(-extra) + law.log_density(value);
    // A zero has two sources, whose probabilities are added relative to the greater.
    const auto top = pomp::max(own, pomp::log(extra));
    const auto both = pomp::where(
        top > -infinity, top + pomp::log1p(pomp::exp(pomp::min(own, pomp::log(extra)) - top)), top);
    return pomp::where(real(value) == 0.0, both, own);
  }

  void check() const {
    require_argument(extra >= 0.0 && extra <= 1.0,
                     "zero_inflated: the probability must be in [0, 1]", extra);
  }

  /// The probability of an extra zero.
  P extra;
  Law law;
};

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// 0 with this probability, and otherwise a draw from a distribution of counts.
template <detail::Number P, class Law>
  requires(Law::counts)
detail::ZeroInflatedLaw<detail::Common<P>, Law> zero_inflated(const P& probability,
                                                              const Law& law) {
  return {detail::real(probability), law};
}

}  // namespace pomp::inline POMP_ABI
