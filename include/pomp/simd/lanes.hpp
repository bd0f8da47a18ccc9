// Lanes: one number for each of several replicates, held in SIMD registers, with the operators of a
// double. A model's formulas are written once and compile for either.
#pragma once

#include <bit>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <type_traits>

#include <pomp/simd/register.hpp>

// The end of each compile-time message about a misuse of lanes.
#define POMP_PARAMETERS_VARY_TOO                                                               \
  ". If it is a parameter: those are one number in pfilter and in simulate with one set, but " \
  "differ between replicates in mif2, search, profile, match, Cli and simulate with several sets"

namespace pomp::detail::inline POMP_ABI {

/// For a static_assert that is to fail only when its template is used.
template <class...>
inline constexpr bool always_false = false;

/// For types that convert to double only to explain, at compile time, why they cannot be used.
template <class T>
inline constexpr bool stands_for_double = false;

/// One plain number.
template <class T>
concept Scalar = std::is_arithmetic_v<T> || stands_for_double<T>;

/// Four registers side by side, which hides the latency of each. Copies go register by register: as
/// a block of memory they would pass through the stack.
template <class R>
struct Four {
  Four() = default;
  POMP_INLINE Four(R first, R second, R third, R fourth)
      : a(first), b(second), c(third), d(fourth) {}
  POMP_INLINE Four(const Four& other) : a(other.a), b(other.b), c(other.c), d(other.d) {}
  // NOLINTNEXTLINE(bugprone-unhandled-self-assignment): plain values
  POMP_INLINE Four& operator=(const Four& other) {
    a = other.a;
    b = other.b;
    c = other.c;
    d = other.d;
    return *this;
  }
  ~Four() = default;

  // Mutable only because g++ will not split a read-only object into registers.
  mutable R a;
  mutable R b;
  mutable R c;
  mutable R d;
};

/// How many replicates run together: 8, 16 or 32, by the width of a register.
inline constexpr std::size_t lane_count = 4 * Batch::size;

/// One double for each of `lane_count` replicates.
struct Lanes : Four<Register> {
  // Written out, since g++ does not always inline what is inherited or implicit.
  POMP_INLINE Lanes(Register first, Register second, Register third, Register fourth)
      : Four(first, second, third, fourth) {}
  Lanes() = default;
  POMP_INLINE Lanes(const Lanes& other) = default;
  POMP_INLINE Lanes& operator=(const Lanes& other) = default;
  ~Lanes() = default;

  template <Scalar T>
  POMP_INLINE Lanes(T x) : Lanes(register_of(static_cast<double>(x))) {}
  POMP_INLINE explicit Lanes(Register x) : Four(x, x, x, x) {}

  template <std::same_as<double> T>
  POMP_MISUSE(
      "pomp: this value holds many replicates, so it is no double. Declare it with auto and use "
      "pomp::exp, pomp::pow and their kin, or wrap the policy in "
      "pomp::Plain<...>" POMP_PARAMETERS_VARY_TOO)
  operator T() const;
};

/// One truth value for each lane, as a comparison of lanes gives.
struct LaneMask : Four<RegisterMask> {
  POMP_INLINE LaneMask(RegisterMask first, RegisterMask second, RegisterMask third,
                       RegisterMask fourth)
      : Four(first, second, third, fourth) {}
  POMP_INLINE explicit LaneMask(bool x) : LaneMask(Batch(x ? 1.0 : 0.0) > Batch(0.0)) {}
  POMP_INLINE explicit LaneMask(RegisterMask x) : Four(x, x, x, x) {}

  template <std::same_as<bool> T>
  POMP_MISUSE(
      "pomp: this condition differs between replicates, so it cannot steer an if or a ?:. Use "
      "pomp::where(condition, a, b), or wrap the policy in "
      "pomp::Plain<...>" POMP_PARAMETERS_VARY_TOO)
  explicit
  operator T() const;
};

/// One 64-bit word for each lane: the bits of a double, or the state of a random stream.
struct LaneWords : Four<RegisterWords> {
  POMP_INLINE LaneWords(RegisterWords first, RegisterWords second, RegisterWords third,
                        RegisterWords fourth)
      : Four(first, second, third, fourth) {}
  LaneWords() = default;
  POMP_INLINE LaneWords(std::uint64_t x)
      : Four(RegisterWords{} + x, RegisterWords{} + x, RegisterWords{} + x, RegisterWords{} + x) {}
};

template <class T>
concept Number = Scalar<T> || std::same_as<T, Lanes>;
template <class T>
concept Condition = std::same_as<T, bool> || std::same_as<T, LaneMask>;
template <class... T>
concept AnyLanes = ((std::same_as<T, Lanes> || std::same_as<T, LaneMask>) || ...);

/// The type of arithmetic on these: lanes if any of them is.
template <class... T>
using Common = std::conditional_t<AnyLanes<T...>, Lanes, double>;
/// The type that holds the bits of a T.
template <class T>
using WordsOf = std::conditional_t<AnyLanes<T>, LaneWords, std::uint64_t>;

/// A number as double or lanes; a reference where it is lanes already.
template <Scalar T>
POMP_INLINE double real(T x) {
  return static_cast<double>(x);
}
POMP_INLINE const Lanes& real(const Lanes& x) { return x; }

#define POMP_ONE_NUMBER                                                                    \
  POMP_MISUSE(                                                                             \
      "pomp: this variable is one number, so it cannot take a value that differs between " \
      "replicates. Start it from a state, as in `auto total = 0 * x.S;`, or write one "    \
      "expression" POMP_PARAMETERS_VARY_TOO)

// Defines `op` where either operand is lanes: both become an Operand, and register_op joins their
// registers, each passed through `as`. The template matches both operands exactly, so the built-in
// operators never compete.
#define POMP_OPERATOR(Operand, Accepts, Result, op, register_op, as)                               \
  template <Accepts A, Accepts B>                                                                  \
    requires AnyLanes<A, B>                                                                        \
  POMP_INLINE Result operator op(const A& left, const B& right) {                                  \
    const Operand x(left);                                                                         \
    const Operand y(right);                                                                        \
    return {as(x.a) register_op as(y.a), as(x.b) register_op as(y.b), as(x.c) register_op as(y.c), \
            as(x.d) register_op as(y.d)};                                                          \
  }
#define POMP_COMPARISON(op) POMP_OPERATOR(Lanes, Number, LaneMask, op, op, as_batch)
#define POMP_ARITHMETIC(op)                                 \
  POMP_OPERATOR(Lanes, Number, Lanes, op, op, )             \
  template <Number B>                                       \
  POMP_INLINE Lanes& operator op##=(Lanes& x, const B& y) { \
    x = x op y;                                             \
    return x;                                               \
  }                                                         \
  template <Scalar A>                                       \
  POMP_ONE_NUMBER A& operator op##=(A& x, const Lanes& y);
#define POMP_BITWISE(op)                                                      \
  POMP_INLINE LaneWords operator op(const LaneWords& x, const LaneWords& y) { \
    return {x.a op y.a, x.b op y.b, x.c op y.c, x.d op y.d};                  \
  }

POMP_ARITHMETIC(+)
POMP_ARITHMETIC(-)
POMP_ARITHMETIC(*)
POMP_ARITHMETIC(/)
POMP_COMPARISON(<)
POMP_COMPARISON(<=)
POMP_COMPARISON(>)
POMP_COMPARISON(>=)
POMP_COMPARISON(==)
POMP_OPERATOR(LaneMask, Condition, LaneMask, &&, &, )
POMP_OPERATOR(LaneMask, Condition, LaneMask, ||, |, )
POMP_BITWISE(+)
POMP_BITWISE(-)
POMP_BITWISE(&)
POMP_BITWISE(|)
POMP_BITWISE(^)

#undef POMP_OPERATOR
#undef POMP_COMPARISON
#undef POMP_ARITHMETIC
#undef POMP_BITWISE
#undef POMP_ONE_NUMBER
#undef POMP_PARAMETERS_VARY_TOO

POMP_INLINE Lanes operator+(const Lanes& x) { return x; }
POMP_INLINE Lanes operator-(const Lanes& x) { return {-x.a, -x.b, -x.c, -x.d}; }
POMP_INLINE LaneMask operator!(const LaneMask& x) { return {~x.a, ~x.b, ~x.c, ~x.d}; }
POMP_INLINE LaneWords operator<<(const LaneWords& x, unsigned n) {
  return {x.a << n, x.b << n, x.c << n, x.d << n};
}
POMP_INLINE LaneWords operator>>(const LaneWords& x, unsigned n) {
  return {x.a >> n, x.b >> n, x.c >> n, x.d >> n};
}

// Through ==, because some of xsimd's own != are false for NaN.
template <Number A, Number B>
  requires AnyLanes<A, B>
POMP_INLINE LaneMask operator!=(const A& left, const B& right) {
  return !(left == right);
}

// Each function below has a twin on one double, so that an algorithm is written once for both.

POMP_INLINE std::uint64_t to_bits(double x) { return std::bit_cast<std::uint64_t>(x); }
POMP_INLINE LaneWords to_bits(const Lanes& x) {
  return {register_to_bits(x.a), register_to_bits(x.b), register_to_bits(x.c),
          register_to_bits(x.d)};
}

POMP_INLINE double from_bits(std::uint64_t x) { return std::bit_cast<double>(x); }
POMP_INLINE Lanes from_bits(const LaneWords& x) {
  return {register_from_bits(x.a), register_from_bits(x.b), register_from_bits(x.c),
          register_from_bits(x.d)};
}

POMP_INLINE bool any(bool x) { return x; }
POMP_INLINE bool any(const LaneMask& x) {
  return register_mask_bits((x.a | x.b) | (x.c | x.d)) != 0;
}

POMP_INLINE bool all(bool x) { return x; }
POMP_INLINE bool all(const LaneMask& x) {
  return register_mask_bits((x.a & x.b) & (x.c & x.d)) == (1U << Batch::size) - 1;
}

POMP_INLINE bool any_top_bit(std::uint64_t x) { return (x >> 63U) != 0; }
POMP_INLINE bool any_top_bit(const LaneWords& x) {
  return register_any_top_bit((x.a | x.b) | (x.c | x.d));
}

/// Bit i is set where the condition holds in lane i.
POMP_INLINE std::uint32_t lane_bits(bool x) { return x ? 1 : 0; }
POMP_INLINE std::uint32_t lane_bits(const LaneMask& x) {
  constexpr std::size_t n = Batch::size;
  return register_mask_bits(x.a) | register_mask_bits(x.b) << n | register_mask_bits(x.c) << 2 * n |
         register_mask_bits(x.d) << 3 * n;
}

/// The first lane in a set that lane_bits gave. `bits &= bits - 1` then removes it from the set.
POMP_INLINE std::size_t lowest_lane(std::uint32_t bits) {
  return static_cast<std::size_t>(std::countr_zero(bits));
}

/// An array of lanes, seen as an array of doubles.
POMP_INLINE double* doubles(Lanes* x) { return reinterpret_cast<double*>(x); }
POMP_INLINE const double* doubles(const Lanes* x) { return reinterpret_cast<const double*>(x); }

/// Writes the first `count` lanes.
POMP_INLINE void store_lanes(const Lanes& x, std::size_t count, double* out) {
  if (count < lane_count) {
    for (std::size_t i = 0; i < count; ++i) out[i] = doubles(&x)[i];
    return;
  }
  as_batch(x.a).store_unaligned(out);
  as_batch(x.b).store_unaligned(out + Batch::size);
  as_batch(x.c).store_unaligned(out + 2 * Batch::size);
  as_batch(x.d).store_unaligned(out + 3 * Batch::size);
}

/// The value in one lane. A plain number is the same in all.
POMP_INLINE double lane(double x, std::size_t /*index*/) { return x; }
POMP_INLINE double lane(const Lanes& x, std::size_t index) { return doubles(&x)[index]; }
POMP_INLINE std::uint64_t lane(const LaneWords& x, std::size_t index) {
  std::uint64_t word = 0;
  __builtin_memcpy(&word, reinterpret_cast<const char*>(&x) + index * sizeof word, sizeof word);
  return word;
}

POMP_INLINE void set_lane(double& x, std::size_t /*index*/, double value) { x = value; }
POMP_INLINE void set_lane(Lanes& x, std::size_t index, double value) { doubles(&x)[index] = value; }
POMP_INLINE void set_lane(LaneWords& x, std::size_t index, std::uint64_t word) {
  __builtin_memcpy(reinterpret_cast<char*>(&x) + index * sizeof word, &word, sizeof word);
}

}  // namespace pomp::detail::inline POMP_ABI
