// The faults that a flow can have, and the quick tests that keep them off the hot path.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>

#include <pomp/base/names.hpp>
#include <pomp/model/field_list.hpp>
#include <pomp/random/fault.hpp>
#include <pomp/simd/arithmetic.hpp>

namespace pomp::detail::inline POMP_ABI {

/// A flow's ends as flat indices.
struct Route {
  static constexpr std::size_t outside = ~std::size_t{0};

  /// As in "S -> I".
  [[gnu::cold]] std::string name(const Names& states) const {
    return message("{} -> {}", from == outside ? "outside" : states[from],
                   to == outside ? "outside" : states[to]);
  }

  std::size_t from;
  std::size_t to;
};

[[noreturn, gnu::cold, gnu::noinline]] inline void throw_not_a_state() {
  throw Fault(
      "a flow's source, target and tallies must be states, and so must what drifts, "
      "as in flow.from(x.S, pomp::to(x.I, rate))",
      0);
}

[[noreturn, gnu::cold, gnu::noinline]] inline void throw_stated_twice(const Layout& layout,
                                                                      std::size_t source) {
  throw Fault(message("the exits of {} are stated twice, so an individual could leave twice; give "
                      "them all to one flow.from({}, ...)",
                      layout.names[source], layout.names[source]),
              0);
}

/// Faults on the first source or rate that is bad. Each span has one value, or one for each lane.
[[gnu::cold, gnu::noinline]] inline void check_flow(const Layout& layout, Route route,
                                                    std::span<const double> rates,
                                                    std::span<const double> contents, bool whole) {
  const auto demand = [&](std::span<const double> values, bool counts, const char* rule) {
    for (std::size_t i = 0; i < values.size(); ++i) {
      const bool sound = counts ? is_count(values[i]) : is_non_negative(values[i]);
      if (!sound) throw_fault(message("flow {}: {}", route.name(layout.names), rule), values[i], i);
    }
  };
  if (whole) {
    demand(contents, true,
           "this method moves individuals, so the source must hold a whole number in [0, 2^53]");
  }
  demand(contents, false, "the source must be finite and >= 0");
  demand(rates, false, "the rate must be finite and >= 0");
}

/// The doubles of a number: one, or one for each lane.
template <class T>
POMP_INLINE std::span<const double> each_lane(const T& x) {
  return {reinterpret_cast<const double*>(&x), sizeof x / sizeof(double)};
}

/// The top bit is set unless x is finite and >= +0. Integer operations keep this off the busy
/// floating-point ports.
template <class T>
POMP_INLINE WordsOf<T> flag_unless_non_negative(const T& x) {
  // The top bit is the sign. Adding 1 to the exponent carries into it only for infinity and NaN.
  return to_bits(x) | (to_bits(x) + (std::uint64_t{1} << 52U));
}

/// The top bit is set unless x is a whole number in [+0, 2^52].
template <class T>
POMP_INLINE WordsOf<T> flag_unless_count(const T& x) {
  // Adding 2^52 rounds away any fraction. The terms of the result flag, in turn, a negative x, one
  // that is too large, and one that the rounding has moved down or up.
  const T shifted = x + 0x1p52;
  const WordsOf<T> difference = to_bits(shifted - 0x1p52) - to_bits(x);
  return to_bits(x) | (to_bits(0x1p53) - to_bits(shifted)) | difference |
         (std::uint64_t{0} - difference);
}

}  // namespace pomp::detail::inline POMP_ABI
