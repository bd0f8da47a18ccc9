// Operations that are exact or correctly rounded, and so agree on lanes and on one double.
#pragma once

#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <limits>
#include <utility>

#include <pomp/simd/lanes.hpp>

namespace pomp::inline POMP_ABI {

/// `yes` where the condition holds, else `no`. Both are evaluated.
template <detail::Condition C, detail::Number A, detail::Number B>
POMP_INLINE detail::Common<C, A, B> where(const C& condition, const A& yes, const B& no) {
  const detail::Common<C, A, B> x(detail::real(yes));
  const detail::Common<C, A, B> y(detail::real(no));
  if constexpr (std::same_as<C, bool>) {
    return condition ? x : y;
  } else {
    return {detail::register_select(condition.a, x.a, y.a),
            detail::register_select(condition.b, x.b, y.b),
            detail::register_select(condition.c, x.c, y.c),
            detail::register_select(condition.d, x.d, y.d)};
  }
}

// Each macro defines a function for plain numbers and for lanes alike.
#define POMP_UNARY(name, on_double, on_register)                                       \
  template <detail::Number T>                                                          \
  POMP_INLINE detail::Common<T> name(const T& x) {                                     \
    if constexpr (detail::Scalar<T>) {                                                 \
      return on_double(detail::real(x));                                               \
    } else {                                                                           \
      return {on_register(x.a), on_register(x.b), on_register(x.c), on_register(x.d)}; \
    }                                                                                  \
  }
#define POMP_BINARY(name, on_register)                                             \
  template <detail::Number A, detail::Number B>                                    \
  POMP_INLINE detail::Common<A, B> name(const A& left, const B& right) {           \
    const detail::Common<A, B> x(detail::real(left));                              \
    const detail::Common<A, B> y(detail::real(right));                             \
    if constexpr (detail::AnyLanes<A, B>) {                                        \
      return {on_register(x.a, y.a), on_register(x.b, y.b), on_register(x.c, y.c), \
              on_register(x.d, y.d)};                                              \
    } else {                                                                       \
      return std::name(x, y);                                                      \
    }                                                                              \
  }

POMP_UNARY(abs, std::fabs, detail::register_abs)
POMP_UNARY(sqrt, std::sqrt, detail::register_sqrt)
POMP_UNARY(floor, std::floor, detail::register_floor)
// Halves go to the even neighbour, as in R.
POMP_UNARY(round, std::nearbyint, detail::register_round)
POMP_BINARY(min, detail::register_min)
POMP_BINARY(max, detail::register_max)

#undef POMP_UNARY
#undef POMP_BINARY

template <detail::Number T>
POMP_INLINE detail::Common<T> ceil(const T& x) {
  return -pomp::floor(-detail::real(x));
}

/// Applies any function of doubles, one replicate at a time.
template <class F, detail::Number... T>
  requires std::invocable<F&, decltype(detail::lane(std::declval<detail::Common<T>>(), 0))...>
detail::Common<T...> lanewise(F function, const T&... x) {
  detail::Common<T...> result(0.0);
  for (std::size_t i = 0; i < sizeof result / sizeof(double); ++i) {
    detail::set_lane(result, i, function(detail::lane(detail::real(x), i)...));
  }
  return result;
}

}  // namespace pomp::inline POMP_ABI

namespace pomp::detail::inline POMP_ABI {

inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();
/// Every whole number up to this one is a double.
inline constexpr double largest_count = 0x1p53;

/// a * b + c, rounded once where the processor can.
template <Number A, Number B, Number C>
POMP_INLINE Common<A, B, C> multiply_add(const A& a, const B& b, const C& c) {
  const Common<A, B, C> x(real(a));
  const Common<A, B, C> y(real(b));
  const Common<A, B, C> z(real(c));
  if constexpr (AnyLanes<A, B, C>) {
    return {register_multiply_add(x.a, y.a, z.a), register_multiply_add(x.b, y.b, z.b),
            register_multiply_add(x.c, y.c, z.c), register_multiply_add(x.d, y.d, z.d)};
  } else if constexpr (has_fused_multiply_add) {
    return std::fma(x, y, z);
  } else {
    return x * y + z;
  }
}

/// Horner's rule on the coefficients Last, Last - 2, ..., down to 0 or 1.
template <std::size_t Last, class T, std::size_t N, std::size_t... I>
POMP_INLINE T every_other_term(const T& square, const std::array<double, N>& coefficients,
                               std::index_sequence<I...> /*steps*/) {
  T total(std::get<Last>(coefficients));
  ((total = multiply_add(total, square, std::get<Last - 2 * (I + 1)>(coefficients))), ...);
  return total;
}

/// The polynomial at x, with coefficients from the constant term up. Even and odd terms form two
/// chains of operations, which halves the latency.
template <class T, std::size_t N>
POMP_INLINE T polynomial(const T& x, const std::array<double, N>& coefficients) {
  constexpr std::size_t last_even = (N - 1) / 2 * 2;
  constexpr std::size_t last_odd = N / 2 * 2 - 1;
  const T square = x * x;
  return multiply_add(
      every_other_term<last_odd>(square, coefficients, std::make_index_sequence<last_odd / 2>()), x,
      every_other_term<last_even>(square, coefficients, std::make_index_sequence<last_even / 2>()));
}

template <Number T>
POMP_INLINE auto is_finite(const T& x) {
  return pomp::abs(x) < infinity;
}

/// Finite and >= 0.
template <Number T>
POMP_INLINE auto is_non_negative(const T& x) {
  return x >= 0.0 && x < infinity;
}

/// Finite and > 0.
template <Number T>
POMP_INLINE auto is_positive(const T& x) {
  return x > 0.0 && x < infinity;
}

/// A whole number in [0, 2^53].
template <Number T>
POMP_INLINE auto is_count(const T& x) {
  return x == pomp::min(pomp::abs(pomp::round(x)), largest_count);
}

}  // namespace pomp::detail::inline POMP_ABI
