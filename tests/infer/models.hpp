#pragma once

#include <cmath>
#include <cstddef>
#include <limits>
#include <models/sir.hpp>
#include <numbers>
#include <pomp/pomp.hpp>
#include <vector>

inline constexpr double missing = std::numeric_limits<double>::quiet_NaN();
inline constexpr double impossible = -std::numeric_limits<double>::infinity();

inline constexpr consett::Sir<>::Params sir_fit{.Beta = 4, .mu_IR = 2, .N = 38000, .eta = 0.6, .rho = 0.06, .k = 10};

// x' = a x + sigma Z, observed as x + tau Z. The parameters w only show where a walk has gone.
struct Gaussian {
  POMP_STATES(x);
  POMP_PARAMS(a, sigma, tau, x0, w[3]);
  POMP_OBSERVED(y);
  struct Start {
    void operator()(auto& x, const auto& p) const { x.x = p.x0; }
  };
  struct Update {
    void operator()(auto& x, const auto& p, auto& now) const {
      pomp::require(p.x0 < 1000, "x0 must be under 1000", p.x0);
      x.x = now.draw(pomp::normal(p.a * x.x, p.sigma));
    }
  };
  struct Noise {
    void operator()(auto& observe, auto& y, const auto& x, const auto& p) const {
      observe(y.y, pomp::normal(x.x, p.tau));
    }
  };
  struct Ranges {
    void operator()(auto& range, const auto& p) const {
      range.between(-1, 1, p.a);
      range.positive(p.sigma, p.tau);
      range.real(p.x0);
      range.proportions(p.w);
    }
  };
  using rinit = Start;
  using rprocess = pomp::Map<Update>;
  using dmeasure = pomp::Density<Noise>;
  using rmeasure = pomp::Draw<Noise>;
  using ranges = Ranges;
};

inline constexpr Gaussian::Params truth{.a = 0.7, .sigma = 1, .tau = 0.8, .x0 = 3, .w = {0.2, 0.3, 0.5}};

inline pomp::Pomp<Gaussian> gaussian(const std::vector<double>& y) {
  pomp::Table table = pomp::time_grid(1, static_cast<double>(y.size()));
  table.add("y", y);
  return {table, {.t0 = 0, .dt = 1}};
}

inline std::vector<double> gaussian_data(std::size_t count) {
  const auto sims = gaussian(std::vector(count, missing)).simulate(truth, {.seed = 7});
  const Eigen::VectorXd y = sims["y"].col(0);
  return {y.begin(), y.end()};
}

/// The exact answers, by Kalman's filter and the Rauch-Tung-Striebel smoother.
struct Kalman {
  Kalman(const Gaussian::Params& p, const std::vector<double>& data) {
    double mean = p.x0;
    double variance = 0;
    std::vector<double> spread;
    for (const double y : data) {
      predicted.push_back(mean *= p.a);
      spread.push_back(variance = p.a * p.a * variance + p.sigma * p.sigma);
      terms.push_back(0);
      if (!std::isnan(y)) {
        const double total = variance + p.tau * p.tau;
        loglik += terms.back() = -0.5 * (std::log(2 * std::numbers::pi * total) + (y - mean) * (y - mean) / total);
        mean += variance / total * (y - mean);
        variance *= 1 - variance / total;
      }
      filtered.push_back(mean);
      variances.push_back(variance);
    }
    smoothed = filtered;
    for (std::size_t k = data.size() - 1; k-- > 0;) {
      smoothed[k] += variances[k] * p.a / spread[k + 1] * (smoothed[k + 1] - predicted[k + 1]);
    }
  }

  double loglik = 0;
  std::vector<double> terms, predicted, filtered, variances, smoothed;
};
