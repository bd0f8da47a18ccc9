// Whether Markov chains have converged: the rank-normalised split R-hat and effective sample sizes
// of Vehtari, Gelman, Simpson, Carpenter and Buerkner (2021).
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include <pomp/infer/bayes/statistics.hpp>
#include <pomp/random/standard_normal.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The draws of one parameter, with each chain split into two halves. A chain of odd length loses
/// its middle draw.
class HalfChains {
 public:
  /// `draws` are those of each chain in turn.
  HalfChains(const std::vector<double>& draws, std::size_t chains)
      : count_(2 * chains), length_(draws.size() / chains / 2) {
    const std::size_t chain_length = draws.size() / chains;
    for (std::size_t i = 0; i < draws.size(); ++i) {
      const std::size_t iteration = i % chain_length;
      if (iteration < length_ || iteration >= chain_length - length_) values_.push_back(draws[i]);
    }
  }

  /// Each value replaced by the normal quantile of its rank, with Blom's (1958) offset. Equal
  /// values share their mean rank.
  HalfChains rank_normalized() const {
    std::vector<double> sorted = values_;
    std::sort(sorted.begin(), sorted.end());
    HalfChains scores = *this;
    for (double& value : scores.values_) {
      const auto [first, last] = std::equal_range(sorted.begin(), sorted.end(), value);
      const double rank =
          static_cast<double>((first - sorted.begin()) + (last - sorted.begin()) + 1) / 2;
      value = normal_quantile((rank - 0.375) / (static_cast<double>(sorted.size()) + 0.25));
    }
    return scores;
  }

  double rhat() const {
    return length_ < 2 ? not_a_number : std::sqrt(pooled_variance() / within_variance());
  }

  double effective_size() const {
    if (length_ < 3 || !(pooled_variance() > 0)) return not_a_number;
    const auto size = static_cast<double>(values_.size());
    // Chains that alternate could otherwise claim a size without bound.
    const double least_time = 1 / std::log10(size);
    return size / std::max(autocorrelation_time(), least_time);
  }

 private:
  /// Geyer's (1992) initial monotone sequence: autocorrelations are added in pairs for as long as
  /// those are positive, and no pair may exceed the last. It ends as R's posterior package does.
  double autocorrelation_time() const {
    constexpr std::size_t unused_last_lags = 5;
    const std::vector<double> centres = means();
    const double within = within_variance();
    const double pooled = pooled_variance();
    const auto correlation = [&](std::size_t lag) {
      return lag == 0 ? 1 : 1 - (within - mean_autocovariance(centres, lag)) / pooled;
    };
    double time = -1;
    double least_pair = infinity;
    for (std::size_t lag = 0;; lag += 2) {
      const double even = correlation(lag);
      const double pair = even + correlation(lag + 1);
      if (pair <= 0 || lag + unused_last_lags >= length_) {
        return time + (pair >= 0 ? even : std::max(even, 0.0));
      }
      least_pair = std::min(least_pair, pair);
      time += 2 * least_pair;
    }
  }

  std::span<const double> half(std::size_t i) const {
    return std::span(values_).subspan(i * length_, length_);
  }

  std::vector<double> means() const {
    std::vector<double> all(count_);
    for (std::size_t i = 0; i < count_; ++i) all[i] = mean_of(half(i));
    return all;
  }

  double mean_autocovariance(const std::vector<double>& centres, std::size_t lag) const {
    double total = 0;
    for (std::size_t i = 0; i < count_; ++i) total += autocovariance(half(i), centres[i], lag);
    return total / static_cast<double>(count_);
  }

  double within_variance() const {
    return mean_autocovariance(means(), 0) * static_cast<double>(length_) /
           static_cast<double>(length_ - 1);
  }
  double pooled_variance() const { return mean_autocovariance(means(), 0) + variance_of(means()); }

  /// The number of halves, and the length of each.
  std::size_t count_;
  std::size_t length_;
  std::vector<double> values_;
};

/// The diagnostics of one parameter.
struct Convergence {
  /// `draws` are those of each chain in turn.
  Convergence(const std::vector<double>& draws, std::size_t chains) {
    const HalfChains bulk = HalfChains(draws, chains).rank_normalized();
    const HalfChains spread = HalfChains(folded(draws), chains).rank_normalized();
    rhat = std::max(bulk.rhat(), spread.rhat());
    ess_bulk = bulk.effective_size();
    ess_tail = std::min(HalfChains(below_quantile(draws, 0.95), chains).effective_size(),
                        HalfChains(below_quantile(draws, 0.05), chains).effective_size());
  }

  double rhat;
  double ess_bulk;
  double ess_tail;

 private:
  /// The distances from the median, which show chains that differ only in their spread.
  static std::vector<double> folded(std::vector<double> draws) {
    const double median = quantile_of(draws, 0.5);
    for (double& value : draws) value = std::abs(value - median);
    return draws;
  }

  /// 1 for each draw that is at most this quantile, and 0 for the others.
  static std::vector<double> below_quantile(std::vector<double> draws, double probability) {
    const double quantile = quantile_of(draws, probability);
    for (double& value : draws) value = value - quantile <= 0 ? 1.0 : 0.0;
    return draws;
  }
};

}  // namespace pomp::detail::inline POMP_ABI
