// The options of the random walk in iterated filtering.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <set>
#include <string>

namespace pomp {

enum class Cooling : std::uint8_t { geometric, hyperbolic };

/// How iterated filtering moves the parameters.
struct RandomWalk {
  /// The sd of each step, by parameter, on the scale that its range declares. Other parameters stay
  /// fixed. A proportion without an sd keeps only its ratio to the others without one; an sd of 0
  /// holds it.
  std::map<std::string, double> sd{};
  /// Initial-value parameters, which step only at t0.
  std::set<std::string> ivp{};
  /// What is left of the sd after 50 iterations.
  double cooling_fraction = 0.5;
  Cooling cooling = Cooling::geometric;
  /// What multiplies a parameter's sd on the way to the observation at each time.
  std::map<std::string, std::function<double(double)>> factor{};
  /// A parameter named here steps only before this observation, counted from 1, as with R's ivp(sd,
  /// lag).
  std::map<std::string, std::int64_t> lag{};
};

}  // namespace pomp
