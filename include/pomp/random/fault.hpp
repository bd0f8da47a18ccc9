#pragma once

#include <cstddef>
#include <optional>
#include <pomp/base/message.hpp>
#include <pomp/simd/arithmetic.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace pomp::detail {

/// What went wrong in one lane. On its way up, the stepper adds time and state, and the driver turns it into a message
/// that also has the replicate and its parameters.
struct Fault : RunError {
  Fault(const std::string& cause, std::size_t faulty_lane) : RunError(cause), lane(faulty_lane) {}

  std::size_t lane;
  std::optional<double> time;
  std::vector<double> state;
};

[[noreturn, gnu::cold, gnu::noinline]] inline void throw_fault(std::string_view rule, double value, std::size_t lane) {
  throw Fault(message("{}, but is {}", rule, value), lane);
}

}  // namespace pomp::detail

namespace pomp::inline POMP_ABI {

/// Stops the run where the condition fails, with the message "<rule>, but is <value>" and where it happened.
template <detail::Condition C, detail::Number T>
POMP_INLINE void require(const C& condition, std::string_view rule, const T& value) {
  if (detail::all(condition)) [[likely]]
    return;
  const std::size_t first = detail::lowest_lane(detail::lane_bits(!condition));
  const detail::Common<T> copy = detail::real(value);  // so that `value` itself can stay in registers
  detail::throw_fault(rule, detail::lane(copy, first), first);
}

}  // namespace pomp::inline POMP_ABI
