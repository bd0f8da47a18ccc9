// Stopping a run when a condition fails in one lane, such as a bad argument to a distribution.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <pomp/base/message.hpp>
#include <pomp/simd/arithmetic.hpp>

namespace pomp::detail {

/// What went wrong in one lane. On its way up, the stepper adds time and state, and the driver
/// turns it into a message that also has the replicate and its parameters.
struct Fault : RunError {
  Fault(const std::string& cause, std::size_t faulty_lane) : RunError(cause), lane(faulty_lane) {}

  std::size_t lane;
  std::optional<double> time;
  std::vector<double> state;
  /// Whether it was an argument of a distribution that broke its rule.
  bool of_argument = false;
  /// Whether that argument was NaN, as it is when it comes from a missing input.
  bool of_unknown = false;
};

[[noreturn, gnu::cold, gnu::noinline]] inline void throw_fault(std::string_view rule, double value,
                                                               std::size_t lane) {
  throw Fault(message("{}, but is {}", rule, value), lane);
}

[[noreturn, gnu::cold, gnu::noinline]] inline void throw_bad_argument(const char* rule,
                                                                      double value,
                                                                      std::size_t lane) {
  Fault fault(message("{}, but is {}", rule, value), lane);
  fault.of_argument = true;
  fault.of_unknown = value != value;
  throw fault;
}

}  // namespace pomp::detail

namespace pomp::detail::inline POMP_ABI {

/// Calls Throw(rule, value, lane) for the first lane in which the condition fails.
template <auto Throw, class C, class Rule, class T>
POMP_INLINE void throw_unless(const C& condition, Rule rule, const T& value) {
  if (all(condition)) [[likely]] {
    return;
  }
  const std::size_t first = lowest_lane(lane_bits(!condition));
  // Reading a lane needs an address. Taking that of a copy lets `value` stay in registers.
  const Common<T> copy = real(value);
  Throw(rule, lane(copy, first), first);
}

/// For the arguments of a distribution, whose faults also say how to guard a draw.
template <Condition C, Number T>
POMP_INLINE void require_argument(const C& condition, const char* rule, const T& value) {
  throw_unless<throw_bad_argument>(condition, rule, value);
}

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// Stops the run where the condition fails, with the message "<rule>, but is <value>" and where it
/// happened.
template <detail::Condition C, detail::Number T>
POMP_INLINE void require(const C& condition, std::string_view rule, const T& value) {
  detail::throw_unless<detail::throw_fault>(condition, rule, value);
}

}  // namespace pomp::inline POMP_ABI
