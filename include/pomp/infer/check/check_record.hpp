// What stands behind Checks: the rows of its table, and what its plot shows.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include <pomp/engine/problem.hpp>
#include <pomp/infer/check/check.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Each observation against the forecast from those before it.
struct OneStepForecasts {
  /// By time.
  std::vector<double> cond_loglik;

  // The rest are by time and then by variable, and are empty for a model without rmeasure.

  /// The 5%, 50% and 95% points.
  std::vector<double> low;
  std::vector<double> median;
  std::vector<double> high;
  /// Where the observation falls in its forecast, from 0 to 1, with ties broken at random.
  std::vector<double> ranks;
};

/// A note only informs; it neither passes nor fails.
enum class CheckVerdict : std::uint8_t { ok, doubt, note };

struct CheckRow {
  std::string check;
  double value = not_a_number;
  /// What the value is compared with.
  double reference = not_a_number;
  CheckVerdict verdict = CheckVerdict::note;
  /// It is already in the words of the user's front.
  std::string detail;
};

struct CheckRecord {
  SharedProblem problem;
  std::uint64_t seed;
  Warnings warnings;
  std::vector<CheckRow> rows{};
  OneStepForecasts forecasts{};
  /// The conditional log likelihoods of the autoregressive benchmark, if there is one.
  std::vector<double> benchmark{};
  Names probes{};
  /// The share of simulations below the data, for each probe.
  std::vector<double> probe_ranks{};
};

}  // namespace pomp::detail::inline POMP_ABI
