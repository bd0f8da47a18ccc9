// Fits a normal to any density of one number, where it matters.
//
// This is a step of expectation propagation (Minka 2001). All else that is known of the number is a
// normal *cavity*. The site is the normal that, times the cavity, has the mean and variance of the
// true density times the cavity.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <utility>

#include <pomp/infer/guide/coordinates.hpp>
#include <pomp/infer/guide/gaussian.hpp>

namespace pomp::detail::inline POMP_ABI {

class SiteFit {
 public:
  /// The log density at each of some points.
  using Density = std::function<Reals(const Reals&)>;

  /// In a density's far tail its shape says little of where the data are, and a path that was led
  /// by that could stray for good. So the cavity is first moved until it touches the data.
  SiteFit(Density density, double mean, double sd)
      : density_(std::move(density)), mean_(mean), sd_(sd) {
    constexpr double first_step = 0.5;
    mean_ = nearest_suitable(first_step);
  }

  /// Sets the pull and the precision. Returns false if no point has any density.
  bool fit(Site& site) {
    scan(mean_, reach * sd_);
    if (is_at_edge()) scan(points_[best_], reach * sd_);
    if (is_at_edge() || is_flat()) widen();
    if (!(logs_[best_] > -infinity)) return false;
    match_moments();
    // A grid is too coarse for a normal whose sd is under half of its spacing. Each round makes it
    // five times finer.
    constexpr int most_rounds = 6;
    for (int round = 0; round < most_rounds && 2 * std::sqrt(variance_) < spacing(); ++round) {
      const double previous = points_[best_];
      scan(previous, 1.5 * spacing());
      if (!(logs_[best_] > -infinity)) return false;
      match_moments();
    }

    const double cavity_precision = 1 / (sd_ * sd_);
    const double slope = (matched_mean_ - mean_) * cavity_precision;
    // In a heavy tail the precision comes out negative. The site must still have a top, and this
    // puts it no more than a few sds away.
    constexpr double most_sds_to_top = 3;
    const double least_precision = std::abs(slope) / (most_sds_to_top * sd_);
    const double least_variance = spacing() * spacing() / 12;
    site.precision =
        std::max(1 / std::max(variance_, least_variance) - cavity_precision, least_precision);
    site.pull = slope + site.precision * matched_mean_;
    return true;
  }

 private:
  static constexpr std::size_t grid_points = 16;
  /// In sds. A normal has 7e-6 of its mass beyond.
  static constexpr double reach = 4.5;

  double spacing() const { return points_[1] - points_[0]; }

  /// With the cavity.
  double log_product(std::size_t i) const {
    const double sds = (points_[i] - mean_) / sd_;
    return logs_[i] - sds * sds / 2;
  }

  void scan(double centre, double half_width) {
    points_.resize(grid_points);
    for (std::size_t i = 0; i < grid_points; ++i) {
      points_[i] = centre + half_width * (2 * static_cast<double>(i) / (grid_points - 1) - 1);
    }
    logs_ = density_(points_);
    best_ = 0;
    for (std::size_t i = 1; i < grid_points; ++i) {
      if (log_product(i) > log_product(best_)) best_ = i;
    }
  }

  bool is_at_edge() const {
    constexpr std::size_t margin = 3;
    return logs_[best_] > -infinity && (best_ < margin || best_ >= grid_points - margin);
  }

  /// As it is far from the data, where the density is 0 or has a floor.
  bool is_flat() const {
    const auto [low, high] = std::minmax_element(logs_.begin(), logs_.end());
    return !(*high > *low);
  }

  /// Looks far and wide for the nearest point that suits the data, from `first_step` sds away.
  double nearest_suitable(double first_step) const {
    constexpr double growth = 1.5;
    constexpr double within_log_units = 2;
    Reals far{mean_};
    for (double away = first_step * sd_; far.size() + 2 <= 2 * grid_points; away *= growth) {
      far.push_back(mean_ + away);
      far.push_back(mean_ - away);
    }
    const Reals logs = density_(far);
    const double enough = *std::max_element(logs.begin(), logs.end()) - within_log_units;
    std::size_t nearest = 0;
    while (logs[nearest] < enough) ++nearest;
    return far[nearest];
  }

  /// Lets the cavity reach the data.
  void widen() {
    constexpr double sds_to_the_data = 3;
    const double suitable = nearest_suitable(sds_to_the_data);
    sd_ = std::max(sd_, std::abs(suitable - mean_) / sds_to_the_data);
    scan((suitable + mean_) / 2, reach * sd_);
  }

  void match_moments() {
    double total = 0;
    double first = 0;
    double second = 0;
    for (std::size_t i = 0; i < grid_points; ++i) {
      const double weight = pomp::exp(log_product(i) - log_product(best_));
      const double away = points_[i] - points_[best_];
      total += weight;
      first += weight * away;
      second += weight * away * away;
    }
    matched_mean_ = points_[best_] + first / total;
    variance_ = std::max(second / total - first * first / (total * total), 0.0);
  }

  Density density_;
  double mean_;
  double sd_;
  Reals points_;
  Reals logs_;
  std::size_t best_ = 0;
  double matched_mean_ = 0;
  double variance_ = 0;
};

}  // namespace pomp::detail::inline POMP_ABI
