// Elementary functions that give the same bits on lanes and on one double.
//
// exp, expm1, log and log1p take any argument and stay within 3 units in the last place. The
// polynomials are Chebyshev fits.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <numbers>

#include <pomp/simd/arithmetic.hpp>

namespace pomp::detail::inline POMP_ABI {

// The high part of log 2 has 20 trailing zero bits, so its product with an exponent is exact.
inline constexpr double ln2_high = 0x1.62e42feep-1;
inline constexpr double ln2_low = 0x1.a39ef35793c76p-33;

/// Adding this rounds a small number to a whole one, which then lies in the low bits of the sum.
inline constexpr double rounding_shift = 0x1.8p52;

/// e^r - 1 for |r| <= log(2) / 2.
template <class T>
POMP_INLINE T expm1_reduced(const T& r) {
  constexpr std::array terms{0.5000000000000001,     0.16666666666666669,    0.04166666666662413,
                             0.008333333333330062,   0.0013888888917213717,  0.00019841269863053618,
                             2.4801521295954376e-05, 2.7557268459997064e-06, 2.7620088445409746e-07,
                             2.510038549551032e-08};
  return multiply_add(r * r, polynomial(r, terms), r);
}

/// e^x = (1 + excess) * 2^k, with k in the low bits of `shifted_power`.
template <class T>
struct SplitExp {
  POMP_INLINE explicit SplitExp(const T& x)
      : shifted_power(multiply_add(x, std::numbers::log2e, rounding_shift)) {
    const T power = shifted_power - rounding_shift;
    excess = expm1_reduced(multiply_add(power, -ln2_low, multiply_add(power, -ln2_high, x)));
  }
  T shifted_power;
  T excess;
};

/// 2^k, given k + rounding_shift.
template <class T>
POMP_INLINE T power_of_two(const T& shifted_power) {
  return from_bits((to_bits(shifted_power) << 52U) + to_bits(1.0));
}

/// e^x for |x| <= 600.
template <class T>
POMP_INLINE T exp_moderate(const T& x) {
  const SplitExp<T> split(x);
  const T scale = power_of_two(split.shifted_power);
  return multiply_add(split.excess, scale, scale);
}

/// e^x for any x.
template <class T>
POMP_KERNEL T exp_any(const T& x) {
  constexpr double moderate = 600;
  // Beyond these, e^x is 0 or infinite in any case.
  constexpr double lowest = -750;
  constexpr double highest = 720;
  if (all(pomp::abs(x) <= moderate)) return exp_moderate(x);
  // Scaling in two steps reaches the subnormal numbers and infinity.
  const SplitExp<T> split(pomp::min(pomp::max(x, lowest), highest));
  const T half = multiply_add(split.shifted_power - rounding_shift, 0.5, rounding_shift);
  const T rest = (split.shifted_power - half) + rounding_shift;
  return (1.0 + split.excess) * power_of_two(half) * power_of_two(rest);
}

/// e^x - 1 for any x.
template <class T>
POMP_KERNEL T expm1_any(const T& x) {
  constexpr double lowest = -50;   // Below this, the result rounds to -1.
  constexpr double highest = 700;  // Above this, the power of two nears overflow.
  const SplitExp<T> split(pomp::min(pomp::max(x, lowest), highest));
  const T scale = power_of_two(split.shifted_power);
  const T result = multiply_add(split.excess, scale, scale - 1.0);
  return any(x > highest) ? pomp::where(x > highest, exp_any(x), result) : result;
}

/// x = (1 + fraction) * 2^power with 1 + fraction in [sqrt(1/2), sqrt(2)), for a positive normal x.
template <class T>
struct SplitLog {
  POMP_INLINE explicit SplitLog(const T& x) {
    // These are bit patterns. The move makes the exponent step up at sqrt(1/2), and not at 1.
    constexpr std::uint64_t root_half = 0x3fe6a09e667f3bcd;
    constexpr std::uint64_t one = 0x3ff0000000000000;
    constexpr std::uint64_t mantissa = 0x000fffffffffffff;
    const WordsOf<T> moved = to_bits(x) + (one - root_half);
    // The exponent becomes a double as the low bits of 2^52, and then loses its bias of 1023.
    power = from_bits((moved >> 52U) | to_bits(0x1p52)) - (0x1p52 + 1023);
    fraction = from_bits((moved & mantissa) + root_half) - 1.0;
  }

  /// fraction - log(1 + fraction), without cancellation.
  POMP_INLINE T shortfall() const {
    constexpr std::array terms{0.666666666666667,   0.39999999999899444, 0.2857142862600327,
                               0.22222211130259878, 0.18182889455674947, 0.15331710618210773,
                               0.14616585424888623};
    const T s = fraction / (fraction + 2.0);
    const T z = s * s;
    return s * multiply_add(-z, polynomial(z, terms), fraction);
  }

  POMP_INLINE T log() const {
    return multiply_add(power, ln2_high, multiply_add(power, ln2_low, fraction - shortfall()));
  }

  T power;
  T fraction;
};

/// Positive, finite and not subnormal.
template <class T>
POMP_INLINE auto is_positive_normal(const T& x) {
  return x >= 0x1p-1022 && x < infinity;
}

/// log x for a positive normal x.
template <class T>
POMP_INLINE T log_normal_number(const T& x) {
  return SplitLog<T>(x).log();
}

/// `result` where x is positive and finite, and log x elsewhere.
template <class T>
POMP_INLINE T with_limits_of_log(const T& x, const T& result) {
  const auto ordinary = is_positive(x);
  if (all(ordinary)) return result;
  return pomp::where(ordinary, result,
                     pomp::where(x == 0.0, -infinity, pomp::where(x > 0.0, x, not_a_number)));
}

/// log x for any x.
template <class T>
POMP_KERNEL T log_any(const T& x) {
  // Scaling by 2^54 makes any subnormal number normal.
  const auto subnormal = x < 0x1p-1022;
  SplitLog<T> split(pomp::where(subnormal, x * 0x1p54, x));
  split.power -= pomp::where(subnormal, 54.0, 0.0);
  return with_limits_of_log(x, split.log());
}

/// log(1 + x) for any x.
template <class T>
POMP_KERNEL T log1p_any(const T& x) {
  const T sum = 1.0 + x;
  SplitLog<T> split(sum);
  // Near 0, x itself is the fraction, with the digits that the sum rounded away.
  split.fraction = pomp::where(split.power == 0.0, x, split.fraction);
  return with_limits_of_log(sum, split.log());
}

/// excess - log(ratio), where excess = ratio - 1 and the caller has computed each to full relative
/// accuracy.
template <class T>
POMP_KERNEL T log_shortfall(const T& ratio, const T& excess) {
  SplitLog<T> split(ratio);
  const auto near_one = split.power == 0.0;
  split.fraction = pomp::where(near_one, excess, split.fraction);
  T result =
      multiply_add(split.power, -std::numbers::ln2, excess - split.fraction) + split.shortfall();
  const auto ordinary = is_positive_normal(ratio);
  if (all(ordinary)) return result;
  const auto unbounded = ratio == 0.0 || ratio == infinity;
  if (all(ordinary || unbounded)) return pomp::where(ordinary, result, infinity);
  return pomp::where(ordinary, result, pomp::where(unbounded, infinity, excess - log_any(ratio)));
}

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

template <detail::Number T>
POMP_INLINE detail::Common<T> exp(const T& x) {
  return detail::exp_any(detail::real(x));
}

/// e^x - 1, accurate near 0.
template <detail::Number T>
POMP_INLINE detail::Common<T> expm1(const T& x) {
  return detail::expm1_any(detail::real(x));
}

template <detail::Number T>
POMP_INLINE detail::Common<T> log(const T& x) {
  return detail::log_any(detail::real(x));
}

/// log(1 + x), accurate near 0.
template <detail::Number T>
POMP_INLINE detail::Common<T> log1p(const T& x) {
  return detail::log1p_any(detail::real(x));
}

/// Exact for the powers 0 and 1, and one multiplication for 2. Otherwise the relative error is
/// about (1 + |power * log base|) * 3e-16. A negative base needs a whole power.
template <detail::Number A, detail::Number B>
POMP_INLINE detail::Common<A, B> pow(const A& base, const B& power) {
  const auto& x = detail::real(base);
  const auto& y = detail::real(power);
  detail::Common<A, B> result =
      where(pomp::abs(x) == 1.0, 1.0, pomp::exp(y * pomp::log(pomp::abs(x))));
  if (detail::any_top_bit(detail::to_bits(x))) {
    const auto whole = y == pomp::round(y);
    // An odd power keeps the sign of its base. That of -0 shows in its reciprocal.
    const auto negated = whole && y != 2.0 * pomp::round(0.5 * y) && (x < 0.0 || 1.0 / x < 0.0);
    result = where(negated, -result, where(x < 0.0 && !whole, detail::not_a_number, result));
  }
  return where(y == 0.0, 1.0, where(y == 1.0, x, where(y == 2.0, x * x, result)));
}

template <detail::Number T>
detail::Common<T> sin(const T& x) {
  return lanewise([](double angle) { return std::sin(angle); }, x);
}

template <detail::Number T>
detail::Common<T> cos(const T& x) {
  return lanewise([](double angle) { return std::cos(angle); }, x);
}

}  // namespace pomp::inline POMP_ABI
