// Models without mechanism, which a model of counts ought to beat.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <vector>

#include <pomp/engine/problem.hpp>
#include <pomp/infer/fit/simplex.hpp>
#include <pomp/random/negative_binomial.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Negative binomial counts, fitted by maximum likelihood to each observed variable on its own.
class Benchmark {
 public:
  /// The mean is a constant a, or else a + b * (the last count), where the first follows a 0.
  enum class Kind : std::uint8_t { independent, autoregressive };

  Benchmark(const Problem& problem, Kind kind)
      : is_autoregressive_(kind == Kind::autoregressive), cond_loglik_(problem.schedule.size()) {
    for (std::size_t variable = 0; variable < problem.model.observed.size(); ++variable) {
      std::vector<double> counts;
      for (std::size_t k = 0; k < problem.schedule.size(); ++k) {
        counts.push_back(problem.observation(k)[variable]);
      }
      if (!all_missing(counts)) fit(counts);
    }
  }

  double loglik() const { return loglik_; }
  /// By observation, for all the variables together.
  const std::vector<double>& cond_loglik() const { return cond_loglik_; }
  double aic() const { return 2 * (static_cast<double>(parameters_) - loglik_); }

 private:
  /// Adds one variable to the totals.
  void fit(const std::vector<double>& counts) {
    const auto height = [&](const std::vector<double>& point) {
      const std::vector<double> terms = terms_at(point, counts);
      return std::accumulate(terms.begin(), terms.end(), 0.0);
    };
    const Peak peak = maximize(height, start_for(counts));
    const std::vector<double> best = terms_at(peak.point, counts);
    for (std::size_t k = 0; k < best.size(); ++k) cond_loglik_[k] += best[k];
    loglik_ += peak.height;
    parameters_ += peak.point.size();
  }

  /// A point holds the logarithms of the size, of a, and of b if there is one. At the start the
  /// size is 1, and the mean in the long run, a / (1 - b), is about that of the counts.
  std::vector<double> start_for(const std::vector<double>& counts) const {
    constexpr double a_per_mean = 0.3;
    constexpr double log_b = -0.4;
    // Half a count keeps the logarithm finite if all are 0.
    constexpr double pseudocount = 0.5;
    double total = 0;
    double seen = 0;
    for (const double y : counts) {
      if (std::isnan(y)) continue;
      total += y;
      ++seen;
    }
    if (!is_autoregressive_) return {0, pomp::log((total + pseudocount) / seen)};
    return {0, pomp::log(a_per_mean * (total + pseudocount) / seen), log_b};
  }

  /// The conditional log likelihood of each count; 0 for a missing one.
  std::vector<double> terms_at(const std::vector<double>& point,
                               const std::vector<double>& counts) const {
    // The best fit can lie at 0 or at infinity, as the size does for Poisson counts.
    constexpr double log_limit = 40;
    const auto natural = [&](std::size_t j) {
      return pomp::exp(std::clamp(point[j], -log_limit, log_limit));
    };
    const double size = natural(0);
    const double a = natural(1);
    const double b = is_autoregressive_ ? natural(2) : 0;
    std::vector<double> terms(counts.size());
    double last = 0;
    for (std::size_t k = 0; k < counts.size(); ++k) {
      if (std::isnan(counts[k])) continue;
      const double mean = is_autoregressive_ ? a + b * last : a;
      terms[k] = negative_binomial_mu(size, mean).log_density(counts[k]);
      last = counts[k];
    }
    return terms;
  }

  bool is_autoregressive_;
  std::vector<double> cond_loglik_;
  double loglik_ = 0;
  std::size_t parameters_ = 0;
};

}  // namespace pomp::detail::inline POMP_ABI
