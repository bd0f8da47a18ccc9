#pragma once

#include <cmath>
#include <pomp/pomp.hpp>
#include <string_view>
#include <support/catch.hpp>

/// A right sampler passes this many standard errors in all but 7 checks in a million.
inline constexpr double most_errors = 4.5;

/// One variable over all replicates, at the last time.
inline Eigen::ArrayXd at_end(const pomp::Simulations& sims, std::string_view name) {
  return sims[name].bottomRows(1).transpose();
}

inline void check_mean(const Eigen::ArrayXd& sample, double mean, double variance) {
  CAPTURE(sample.mean(), mean);
  CHECK(std::abs(sample.mean() - mean) <= most_errors * std::sqrt(variance / static_cast<double>(sample.size())));
}

/// For a mean whose variance is not known in closed form.
inline void check_mean(const Eigen::ArrayXd& sample, double mean) {
  check_mean(sample, mean, (sample - sample.mean()).square().mean());
}

inline void check_moments(const Eigen::ArrayXd& sample, double mean, double variance) {
  check_mean(sample, mean, variance);
  check_mean((sample - mean).square(), variance);
}

template <class Condition>
void check_chance(const Condition& happened, double chance) {
  check_mean(happened.template cast<double>(), chance, chance * (1 - chance));
}

/// The order of a method, from its errors with some step and with half that step.
inline double order(double coarse_error, double fine_error) { return std::log2(coarse_error / fine_error); }
