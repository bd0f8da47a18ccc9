#pragma once

#include <cmath>
#include <cstddef>
#include <numeric>
#include <pomp/engine/problem.hpp>
#include <pomp/infer/fit/simplex.hpp>
#include <pomp/random/negative_binomial.hpp>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

/// A model without mechanism, fitted to each observed count on its own: negative binomial with a constant mean, or
/// with mean a + b * (the last count), starting from 0.
struct Benchmark {
  Benchmark(const Problem& problem, bool autoregressive) : cond_loglik(problem.schedule.size()) {
    for (std::size_t variable = 0; variable < problem.model.observed.size(); ++variable) {
      double total = 0, count = 0;
      for (std::size_t k = 0; k < cond_loglik.size(); ++k) {
        if (const double y = problem.observation(k)[variable]; !std::isnan(y)) total += y, ++count;
      }
      if (count == 0) continue;
      // The point holds the logarithms of the size, a and b.
      const auto terms = [&](const std::vector<double>& point) {
        std::vector<double> each(cond_loglik.size());
        const auto positive = [&](std::size_t j) { return pomp::exp(std::clamp(point[j], -40.0, 40.0)); };
        double last = 0;
        for (std::size_t k = 0; k < each.size(); ++k) {
          const double y = problem.observation(k)[variable];
          if (std::isnan(y)) continue;
          each[k] =
              negative_binomial_mu(positive(0), positive(1) + (autoregressive ? positive(2) * last : 0)).log_density(y);
          last = y;
        }
        return each;
      };
      const auto height = [&](const std::vector<double>& point) {
        const std::vector<double> each = terms(point);
        return std::accumulate(each.begin(), each.end(), 0.0);
      };
      std::vector<double> start{0, pomp::log((autoregressive ? 0.3 : 1) * (total + 0.5) / count)};
      if (autoregressive) start.push_back(-0.4);
      const Peak peak = maximize(height, start);
      const std::vector<double> best = terms(peak.point);
      for (std::size_t k = 0; k < best.size(); ++k) cond_loglik[k] += best[k];
      loglik += peak.height, parameters += static_cast<double>(start.size());
    }
  }

  std::vector<double> cond_loglik;
  double loglik = 0, parameters = 0;
};

}  // namespace pomp::detail::inline POMP_ABI
