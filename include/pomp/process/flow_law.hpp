// The random processes over flows that the library can also run from a table of those flows.
#pragma once

#include <cstdint>

namespace pomp::detail {

/// How a process draws what its flows move. All but the first and the last are Euler's increments.
enum class FlowLaw : std::uint8_t {
  none,
  exp_binomial,
  binomial,
  poisson,
  normal,
  gamma,
  gillespie
};

}  // namespace pomp::detail
