#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <string>

namespace pomp {

enum class Cooling : std::uint8_t { geometric, hyperbolic };

/// How iterated filtering moves the parameters.
struct RandomWalk {
  /// The sd of each step, by parameter, on the scale that its range declares. Other parameters stay fixed.
  /// A proportion without an sd keeps only its ratio to the others without one; an sd of 0 holds it.
  std::map<std::string, double> sd{};
  /// Initial-value parameters, which step only at t0.
  std::set<std::string> ivp{};
  /// What is left of the sd after 50 iterations.
  double cooling_fraction = 0.5;
  Cooling cooling = Cooling::geometric;
};

}  // namespace pomp
