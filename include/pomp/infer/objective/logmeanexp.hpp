// Averaging likelihoods that are given as logarithms.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <span>
#include <vector>

#include <pomp/base/message.hpp>

namespace pomp {

/// An estimate of a log likelihood, with its Monte Carlo standard error.
struct Likelihood {
  double loglik;
  double se;
};

/// The log of the mean of the exponentials, with a jackknife standard error: NaN for one value, or
/// if all are -inf.
inline Likelihood logmeanexp(std::span<const double> logliks) {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  constexpr double unknown = std::numeric_limits<double>::quiet_NaN();
  if (logliks.empty()) detail::refuse("logmeanexp needs at least one value");
  for (const double value : logliks) {
    if (!(value < infinity)) {
      detail::refuse("logmeanexp: a value is {}, but must be a number or -inf", value);
    }
  }
  const auto top = std::max_element(logliks.begin(), logliks.end());
  if (*top == -infinity || logliks.size() == 1) return {*top, unknown};
  const auto n = static_cast<double>(logliks.size());
  double total = 0;
  for (const double value : logliks) total += std::exp(value - *top);
  const double estimate = *top + std::log(total / n);

  // Leaving out the largest could cancel every digit of the total, so that sum is made anew.
  std::vector<double> left_out(logliks.begin(), top);
  left_out.insert(left_out.end(), top + 1, logliks.end());
  const double second = *std::max_element(left_out.begin(), left_out.end());
  if (second == -infinity) return {estimate, infinity};
  double rest = 0;
  for (double& value : left_out) {
    rest += std::exp(value - second);
    value = std::log(total - std::exp(value - *top));
  }
  left_out.push_back(second - *top + std::log(rest));
  double mean = 0;
  for (const double value : left_out) mean += value / n;
  double squares = 0;
  for (const double value : left_out) squares += (value - mean) * (value - mean);
  return {estimate, std::sqrt((n - 1) / n * squares)};
}

}  // namespace pomp
