// The Euler-multinomial distribution: how many leave a compartment by each exit within a step.
#pragma once

#include <array>
#include <cstddef>

#include <pomp/random/binomial.hpp>
#include <pomp/simd/arrays.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Calls take(i, p, q) with the chance p = 1 - q of exit i for one who took no earlier exit, for
/// all but the last.
template <class R, std::size_t K, class Take>
POMP_INLINE void for_each_split(const std::array<R, K>& rates, Take take) {
  constexpr double least_double = 0x1p-1074;  // Keeps rates that are all 0 from giving 0 / 0.
  // The rates after each exit, summed from the end so that no subtraction loses a small one.
  std::array<R, K> later;
  later[K - 1] = 0.0;
  for (std::size_t i = K - 1; i > 0; --i) later[i - 1] = later[i] + rates[i];
  for (std::size_t i = 0; i + 1 < K; ++i) {
    const R total = pomp::max(rates[i] + later[i], least_double);
    take(i, R(rates[i] / total), R(pomp::where(rates[i] > 0.0, later[i] / total, 1.0)));
  }
}

/// Shares the leavers among the exits, multinomially in proportion to the rates.
template <class T, class R, std::size_t K>
POMP_INLINE std::array<T, K> share_out(Stream<T>& rng, T leavers, const std::array<R, K>& rates) {
  std::array<T, K> moves;
  if constexpr (K > 1) {
    for_each_split(rates, [&](std::size_t i, const R& p, const R& q) POMP_INLINE_LAMBDA {
      moves[i] = binomial_quantile(rng.uniform(), leavers, p, q);
      leavers -= moves[i];
    });
  }
  moves[K - 1] = leavers;
  return moves;
}

/// Draws how many of n leave, and then by which exits. The caller has checked the arguments.
template <class T, class R, std::size_t K>
POMP_INLINE std::array<T, K> draw_euler_multinomial(Stream<T>& rng, const T& n,
                                                    const std::array<R, K>& rates, double dt) {
  const R hazard = pomp::sum(rates) * dt;
  const T u = rng.uniform();
  return share_out(rng, any(n * hazard > 0.0) ? binomial_quantile_of_hazard(u, n, hazard) : T(0.0),
                   rates);
}

template <class N, class R, std::size_t K>
struct EulerMultinomialLaw {
  template <class T>
  std::array<T, K> draw(Stream<T>& rng) const {
    check();
    return draw_euler_multinomial<T>(rng, size, rates, dt);
  }

  template <Number X>
  Common<X, N, R> log_density(const std::array<X, K>& moves) const {
    check();
    Common<X> leavers = real(pomp::sum(moves));
    const R hazard = pomp::sum(rates) * dt;
    Common<X, N, R> result =
        log_binomial(leavers, size, R(-pomp::expm1(-hazard)), pomp::exp(-hazard));
    for_each_split(rates, [&](std::size_t i, const R& p, const R& q) POMP_INLINE_LAMBDA {
      result += log_binomial(real(moves[i]), leavers, p, q);
      leavers -= real(moves[i]);
    });
    for (const X& move : moves) result = pomp::where(is_count(real(move)), result, -infinity);
    return result;
  }

  void check() const {
    require_argument(is_count(size),
                     "euler_multinomial: the size must be a whole number in [0, 2^53]", size);
    require_argument(is_non_negative(dt), "euler_multinomial: dt must be finite and >= 0", dt);
    for (const R& rate : rates) {
      require_argument(is_non_negative(rate), "euler_multinomial: a rate must be finite and >= 0",
                       rate);
    }
    require_argument(is_finite(pomp::sum(rates)),
                     "euler_multinomial: the sum of the rates must be finite", pomp::sum(rates));
  }

  N size;
  std::array<R, K> rates;
  double dt;
};

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// How many of `size` individuals leave within dt by each of several competing exits. A draw is a
/// std::array.
template <detail::Number N, detail::Number... R>
  requires(sizeof...(R) > 0)
detail::EulerMultinomialLaw<detail::Common<N>, detail::Common<R...>, sizeof...(R)>
euler_multinomial(const N& size, double dt, const R&... rates) {
  return {detail::real(size), {detail::Common<R...>(detail::real(rates))...}, dt};
}

}  // namespace pomp::inline POMP_ABI
