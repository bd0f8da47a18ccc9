// Probes: summary statistics by which data are compared with simulations.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>

#include <pomp/base/names.hpp>
#include <pomp/simd/abi.hpp>

namespace pomp {

/// One number that sums up a series, to compare data with simulations.
struct Probe {
  using Series = std::span<const double>;

  std::string name;
  /// The observed variable; it may be empty if the model has only one.
  std::string variable;
  /// Gets the times at which the data have a value, and the values there. Threads call it at once.
  std::function<double(Series times, Series values)> of;
};

}  // namespace pomp

namespace pomp::inline POMP_ABI {

/// A probe by its name: "mean", "sd", "quantile:P", "acf:LAG", "peak" or "peak-time".
Probe probe(const std::string& kind, const std::string& variable = {});

}  // namespace pomp::inline POMP_ABI
