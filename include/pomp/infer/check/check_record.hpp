#pragma once

#include <cstdint>
#include <pomp/engine/problem.hpp>
#include <pomp/infer/check/check.hpp>
#include <string>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

/// Each observation against the forecast from those before it. The vectors are by time and then variable.
struct OneStepForecasts {
  std::vector<double> cond_loglik;
  /// The 5%, 50% and 95% points.
  std::vector<double> low, median, high;
  /// Where the observation falls in its forecast, from 0 to 1, with ties broken at random.
  std::vector<double> ranks;
};

struct CheckRow {
  std::string check;
  double value, reference;
  const char* verdict;
  std::string detail;
};

struct CheckRecord {
  SharedProblem problem;
  std::uint64_t seed;
  Warnings warnings;
  std::vector<CheckRow> rows{};
  OneStepForecasts forecasts{};
  /// The conditional log likelihoods of the autoregressive benchmark.
  std::vector<double> benchmark{};
  Names probes{};
  /// The share of simulations below the data, for each probe.
  std::vector<double> probe_ranks{};
};

}  // namespace pomp::detail::inline POMP_ABI
