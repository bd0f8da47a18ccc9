#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <pomp/infer/bayes/probing.hpp>
#include <pomp/random/standard_normal.hpp>
#include <span>
#include <vector>

// Rank-normalised split R-hat and effective sample sizes (Vehtari, Gelman, Simpson, Carpenter and Buerkner 2021).
namespace pomp::detail::inline POMP_ABI {

/// The draws of one parameter, as the two halves of each chain, one after another.
class HalfChains {
 public:
  HalfChains(const std::vector<double>& draws, std::size_t chains)
      : count_(2 * chains), length_(draws.size() / chains / 2) {
    const std::size_t whole = draws.size() / chains;
    for (std::size_t i = 0; i < draws.size(); ++i) {
      if (i % whole < length_ || i % whole >= whole - length_) values_.push_back(draws[i]);
    }
  }

  /// Each value replaced by the normal quantile of its rank. Equal values share their mean rank.
  HalfChains ranked() const {
    std::vector<double> sorted = values_;
    std::sort(sorted.begin(), sorted.end());
    HalfChains scores = *this;
    for (double& value : scores.values_) {
      const auto [first, last] = std::equal_range(sorted.begin(), sorted.end(), value);
      const double rank = static_cast<double>((first - sorted.begin()) + (last - sorted.begin()) + 1) / 2;
      value = normal_quantile((rank - 0.375) / (static_cast<double>(sorted.size()) + 0.25));
    }
    return scores;
  }

  double rhat() const { return length_ < 2 ? not_a_number : std::sqrt(pooled_variance() / within_variance()); }

  /// Autocorrelations are added in pairs for as long as those are positive, and no pair may exceed the last (Geyer
  /// 1992).
  double effective_size() const {
    if (length_ < 3 || !(pooled_variance() > 0)) return not_a_number;
    const std::vector<double> centres = means();
    const double within = within_variance(), pooled = pooled_variance();
    const auto correlation = [&](std::size_t lag) {
      return lag == 0 ? 1 : 1 - (within - mean_autocovariance(centres, lag)) / pooled;
    };
    double time = -1, last = infinity;
    for (std::size_t lag = 0;; lag += 2) {
      const double even = correlation(lag), pair = even + correlation(lag + 1);
      if (pair <= 0 || lag + 5 >= length_) {
        const auto size = static_cast<double>(values_.size());
        return size / std::max(time + (pair >= 0 ? even : std::max(even, 0.0)), 1 / std::log10(size));
      }
      time += 2 * (last = std::min(last, pair));
    }
  }

 private:
  std::span<const double> half(std::size_t i) const { return std::span(values_).subspan(i * length_, length_); }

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
    return mean_autocovariance(means(), 0) * static_cast<double>(length_) / static_cast<double>(length_ - 1);
  }
  double pooled_variance() const { return mean_autocovariance(means(), 0) + variance_of(means()); }

  std::size_t count_, length_;
  std::vector<double> values_;
};

struct Convergence {
  /// `draws` are those of each chain in turn.
  Convergence(const std::vector<double>& draws, std::size_t chains) {
    const auto halves_of = [&](double probability, auto change) {
      const double quantile = quantile_of(draws, probability);
      std::vector<double> changed = draws;
      for (double& value : changed) value = change(value - quantile);
      return HalfChains(changed, chains);
    };
    const HalfChains bulk = HalfChains(draws, chains).ranked();
    const auto below = [](double gap) { return gap <= 0 ? 1.0 : 0.0; };
    rhat = std::max(bulk.rhat(), halves_of(0.5, [](double gap) { return std::abs(gap); }).ranked().rhat());
    ess_bulk = bulk.effective_size();
    ess_tail = std::min(halves_of(0.95, below).effective_size(), halves_of(0.05, below).effective_size());
  }

  double rhat, ess_bulk, ess_tail;
};

}  // namespace pomp::detail::inline POMP_ABI
