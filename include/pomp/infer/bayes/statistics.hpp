// Small statistics of a list of numbers, for the probes, the samplers and the checks.
#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <span>
#include <vector>

#include <pomp/simd/math.hpp>
#include <pomp/simulate/summarizer.hpp>

namespace pomp::detail::inline POMP_ABI {

inline double mean_of(std::span<const double> values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

/// The sum of the products of deviations that are `lag` apart, divided by the whole length.
inline double autocovariance(std::span<const double> values, double mean, std::size_t lag) {
  double total = 0;
  for (std::size_t i = lag; i < values.size(); ++i) {
    total += (values[i] - mean) * (values[i - lag] - mean);
  }
  return total / static_cast<double>(values.size());
}

/// The sample variance, which divides by one less than the count.
inline double variance_of(std::span<const double> values) {
  const auto n = static_cast<double>(values.size());
  return autocovariance(values, mean_of(values), 0) * n / (n - 1);
}

/// Missing values are left out.
inline double quantile_of(std::span<const double> values, double probability) {
  double mean_sd_quantile[3];
  summarize_exactly(values, {&probability, 1}, mean_sd_quantile);
  return mean_sd_quantile[2];
}

/// Weights that add up to 1.
struct NormalizedWeights {
  std::vector<double> weights;
  /// The effective sample size: how many equal weights they are worth.
  double ess;
};

inline NormalizedWeights normalized_from_logs(const std::vector<double>& log_weights) {
  const double top = *std::max_element(log_weights.begin(), log_weights.end());
  std::vector<double> weights;
  double total = 0;
  for (const double log_weight : log_weights) {
    weights.push_back(pomp::exp(log_weight - top));
    total += weights.back();
  }
  double squares = 0;
  for (double& weight : weights) {
    weight /= total;
    squares += weight * weight;
  }
  return {std::move(weights), 1 / squares};
}

}  // namespace pomp::detail::inline POMP_ABI
