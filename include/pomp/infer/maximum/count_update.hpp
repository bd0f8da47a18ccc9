// What one observed value says of a state that is known only by its mean and variance.
//
// A small count is far from normal, so it is taken as negative binomial where its variance allows.
// The measurement is the model's own, and is added up over a grid that closes in on what matters.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>

#include <pomp/infer/guide/square.hpp>
#include <pomp/random/special.hpp>
#include <pomp/simd/math.hpp>

namespace pomp::detail::inline POMP_ABI {

class CountUpdate {
 public:
  /// The log density of the observation at each of some values of the state.
  using Density = std::function<Reals(const Reals&)>;

  CountUpdate(const Density& density, double prior_mean, double prior_variance, bool whole)
      : mean(std::max(prior_mean, tiny)),
        variance(std::max(prior_variance, tiny * (1 + mean * mean))),
        whole_(whole) {
    // In log(1 + x): a factor of 150 to either side.
    constexpr double first_reach = 5;
    constexpr int most_grids = 6;
    low_ = std::max(pomp::log(1 + mean) - first_reach, 0.0);
    high_ = pomp::log(1 + mean) + first_reach;
    for (int grid = 0; grid < most_grids; ++grid) {
      scan(density);
      if (!close_in()) break;
    }
    add_up();
  }

  /// These two end as those given the observation.
  double mean;
  double variance;
  /// That of the observation.
  double log_density = -infinity;

 private:
  static constexpr std::size_t nodes = 16;
  static constexpr double tiny = 1e-9;

  Lanes plain_log_prior(const Lanes& x) const {
    constexpr double least_excess = 1.001;
    if (whole_ && variance > least_excess * mean) {
      const double size = mean * mean / (variance - mean);
      const double share = mean / variance;
      return pomp::lgamma(x + size) - pomp::lgamma(x + 1.0) + x * pomp::log(1 - share) +
             (size * pomp::log(share) - pomp::lgamma(size));
    }
    if (whole_ && variance * least_excess * 2 > mean) {
      return x * pomp::log(mean) - pomp::lgamma(x + 1.0) - mean;
    }
    constexpr double two_pi = 6.283185307179586;
    const double spread = whole_ ? std::max(variance, 1 / two_pi) : variance;
    return (x - mean) * (x - mean) * (-0.5 / spread) - pomp::log(two_pi * spread) / 2;
  }

  /// Far out its tails are made heavy, so that at poor parameters the filter still finds the data.
  Lanes log_prior(const Lanes& x) const {
    constexpr double body = 8;
    const double bend = -body - pomp::log(1 + variance) / 2;
    const Lanes plain = plain_log_prior(x);
    return pomp::where(plain < bend,
                       bend - body * pomp::log(1.0 + pomp::max(bend - plain, 0.0) / body), plain);
  }

  void scan(const Density& density) {
    const double spacing = (high_ - low_) / (nodes - 1);
    const double factor = pomp::exp(spacing);
    double size = pomp::exp(low_);
    for (std::size_t i = 0; i < nodes; ++i) {
      x_[i] = whole_ ? pomp::round(size - 1) : size - 1;
      if (whole_ && i > 0) x_[i] = std::max(x_[i], x_[i - 1] + 1);
      size *= factor;
    }
    logs_ = density(x_);
    for (std::size_t first = 0; first < nodes; first += lane_count) {
      const std::size_t count = std::min(nodes - first, lane_count);
      Lanes x = x_[first];
      for (std::size_t i = 0; i < count; ++i) set_lane(x, i, x_[first + i]);
      const Lanes prior = log_prior(x);
      for (std::size_t i = 0; i < count; ++i) logs_[first + i] += lane(prior, i);
    }
    top_ = *std::max_element(logs_.begin(), logs_.end());
  }

  /// Narrows or moves the grid. Returns false if it is fine as it is.
  bool close_in() {
    constexpr double negligible = 9;
    constexpr std::size_t enough_gaps = 8;
    if (logs_.back() == top_) {
      low_ = std::lerp(low_, high_, 0.75);
      high_ += 2 * (high_ - low_) + 2;
      return true;
    }
    std::size_t first = 0;
    std::size_t last = nodes - 1;
    while (logs_[first + 1] < top_ - negligible && logs_[first] < top_ - negligible) ++first;
    while (last > 1 && logs_[last - 1] < top_ - negligible && logs_[last] < top_ - negligible) {
      --last;
    }
    const bool has_every_count =
        whole_ && x_[last] - x_[first] == static_cast<double>(last - first);
    if (last - first > enough_gaps || has_every_count) return false;
    low_ = pomp::log(1 + x_[first]);
    high_ = pomp::log(1 + x_[last]);
    return true;
  }

  void add_up() {
    if (!(top_ > -infinity)) return;
    double total = 0;
    double first = 0;
    double second = 0;
    for (std::size_t i = 0; i < nodes; ++i) {
      const double below = i > 0 ? x_[i] - x_[i - 1] : whole_ ? 1 : 0;
      const double above = i + 1 < nodes ? x_[i + 1] - x_[i] : below;
      const double weight = pomp::exp(logs_[i] - top_) * (below + above) / 2;
      total += weight;
      first += weight * x_[i];
      second += weight * x_[i] * x_[i];
    }
    log_density = top_ + pomp::log(total);
    mean = first / total;
    variance = std::max(second / total - mean * mean, 0.0);
  }

  bool whole_;
  /// The ends of the grid, in log(1 + x).
  double low_;
  double high_;
  Reals x_ = Reals(nodes);
  /// Of the prior times the density.
  Reals logs_;
  double top_ = -infinity;
};

}  // namespace pomp::detail::inline POMP_ABI
