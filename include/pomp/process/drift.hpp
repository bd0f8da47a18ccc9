// A real-valued state that wanders beside the flows: dX = rate (mean - X) dt + sd dB.
//
// That is an Ornstein-Uhlenbeck process, or with a rate of 0 a random walk. Its change over a step
// is normal, with a known mean and variance, so a step of any length is exact.
#pragma once

#include <cstddef>
#include <string>

#include <pomp/base/message.hpp>
#include <pomp/model/field_list.hpp>
#include <pomp/random/fault.hpp>
#include <pomp/random/standard_normal.hpp>
#include <pomp/random/stream.hpp>
#include <pomp/simd/math.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The result of pomp::toward.
template <class Mean, class Rate>
struct Reversion {
  Mean mean;
  Rate rate;
};

/// What flow.drift states, with its state as a flat index.
template <class Sd, class Mean, class Rate>
struct Drift {
  /// How fast its mean moves, from x.
  template <class T>
  POMP_INLINE T slope(const T& x) const {
    return (mean - x) * rate;
  }

  template <class T>
  POMP_INLINE T mean_change(const T& x, double dt) const {
    return (x - mean) * pomp::expm1(-rate * dt);
  }

  POMP_INLINE auto sd_of_change(double dt) const {
    // The floor keeps a rate of 0 from giving 0 / 0, and changes no digit of the result.
    const auto decay = pomp::max(2 * dt * rate, 1e-100);
    return sd * pomp::sqrt(-pomp::expm1(-decay) / decay * dt);
  }

  /// Its change over a step, or if not `Random` the mean of that.
  template <bool Random, class T>
  POMP_INLINE T change(const T& x, double dt, Stream<T>& rng) const {
    if constexpr (!Random) return mean_change(x, dt);
    return mean_change(x, dt) + normal_quantile(rng.uniform()) * sd_of_change(dt);
  }

  /// Faults on a bad argument.
  POMP_INLINE void check(const Layout& layout) const {
    const auto demand = [&](const auto& holds, const char* rule,
                            const auto& value) POMP_INLINE_LAMBDA {
      if (!all(holds)) [[unlikely]] {
        require(holds, message("drift of {}: {}", layout.names[state], rule), value);
      }
    };
    demand(is_non_negative(sd), "the sd must be finite and >= 0", sd);
    demand(is_finite(mean), "the mean must be finite", mean);
    demand(is_non_negative(rate), "the rate must be finite and >= 0", rate);
  }

  std::size_t state;
  Sd sd;
  Mean mean;
  Rate rate;
};

[[noreturn, gnu::cold, gnu::noinline]] inline void refuse_drift_between_events(
    const std::string& state) {
  refuse(
      "{} drifts, so the rates change by chance between events, which Gillespie's algorithm cannot "
      "follow exactly; use Euler steps",
      state);
}

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// Makes a drift revert to a mean. Its gap shrinks by the factor exp(-rate) in a unit of time.
template <detail::Number Mean, detail::Number Rate>
POMP_INLINE detail::Reversion<detail::Common<Mean>, detail::Common<Rate>> toward(const Mean& mean,
                                                                                 const Rate& rate) {
  return {detail::real(mean), detail::real(rate)};
}

}  // namespace pomp::inline POMP_ABI
