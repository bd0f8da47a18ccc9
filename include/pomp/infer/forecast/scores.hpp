// Scores a forecast that is given as quantiles, and makes the flat forecast to compare it with.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <map>
#include <vector>

#include <pomp/data/series.hpp>

namespace pomp::detail {

/// The 23 probabilities that the CDC's forecast hubs ask for.
inline std::vector<double> hub_probabilities() {
  std::vector<double> all{0.01, 0.025};
  for (int percent = 5; percent <= 95; percent += 5) all.push_back(percent / 100.0);
  all.insert(all.end(), {0.975, 0.99});
  return all;
}

/// The forecast of one number.
struct Quantiles {
  /// NaN if it has none for this probability.
  double at(double probability) const {
    // Some files have 0.15 as the sum of three times 0.05.
    constexpr double rounding = 1e-9;
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (std::abs(probabilities[i] - probability) < rounding) return values[i];
    }
    return missing_value;
  }

  /// The weighted interval score (Bracher, Ray, Gneiting and Reich 2021), in its form of twice the
  /// mean pinball loss.
  double score(double observed) const {
    double total = 0;
    for (std::size_t i = 0; i < values.size(); ++i) {
      const double excess = observed - values[i];
      total += excess * (excess < 0 ? probabilities[i] - 1 : probabilities[i]);
    }
    return 2 * total / static_cast<double>(values.size());
  }

  /// 1 if the central interval of this level holds the value, with its ends, and otherwise 0.
  double covers(double level, double observed) const {
    const double low = at((1 - level) / 2);
    const double high = at((1 + level) / 2);
    if (std::isnan(low + high + observed)) return missing_value;
    return low <= observed && observed <= high ? 1 : 0;
  }

  /// They ascend.
  std::vector<double> probabilities;
  std::vector<double> values;
};

/// The hubs' baseline (Cramer and others 2022): the last value stays, but for a random walk whose
/// steps are the past changes, taken with either sign.
class FlatBaseline {
 public:
  /// From one variable of the rows up to the time `last`.
  FlatBaseline(const Series& series, std::size_t variable, double last) {
    for (std::size_t k = 0; k < series.times.size() && series.times[k] <= last; ++k) {
      const double value = series.values[k * series.names.size() + variable];
      if (!std::isnan(value)) known_.emplace(series.times[k], value);
    }
    take_changes();
  }

  /// Its values are NaN if too little was known.
  Quantiles at(double time, const std::vector<double>& probabilities) {
    Quantiles found{probabilities, std::vector<double>(probabilities.size(), missing_value)};
    if (steps_.empty()) return found;
    // A time within the data keeps the value that it had.
    auto latest = known_.upper_bound(time + interval_ / 4);
    if (latest == known_.begin()) return found;
    --latest;
    const std::vector<double>& chances =
        chances_after(std::round((time - latest->first) / interval_));
    const auto middle = static_cast<double>(chances.size() - 1) / 2;
    std::size_t cell = 0;
    double reached = chances.front();
    for (std::size_t i = 0; i < probabilities.size(); ++i) {
      constexpr double rounding = 1e-12;
      while (reached < probabilities[i] - rounding && cell + 1 < chances.size()) {
        ++cell;
        reached += chances[cell];
      }
      const double value = latest->second + (static_cast<double>(cell) - middle) * width_;
      found.values[i] = may_be_negative_ ? value : std::max(value, 0.0);
    }
    return found;
  }

 private:
  void take_changes() {
    // Changes are rounded to a grid of this many cells each way. Those of small counts stay exact.
    constexpr double cells = 1000;
    // A change over a longer interval than this many usual ones is left out.
    constexpr double longest = 1.25;
    if (known_.size() < 2) return;
    std::vector<double> intervals;
    std::vector<double> changes;
    for (auto row = std::next(known_.begin()); row != known_.end(); ++row) {
      intervals.push_back(row->first - std::prev(row)->first);
      changes.push_back(std::abs(row->second - std::prev(row)->second));
    }
    std::vector<double> sorted = intervals;
    std::sort(sorted.begin(), sorted.end());
    interval_ = sorted[(sorted.size() - 1) / 2];

    bool is_whole = true;
    for (const auto& [time, value] : known_) {
      is_whole = is_whole && value == std::floor(value);
      may_be_negative_ = may_be_negative_ || value < 0;
    }
    width_ = *std::max_element(changes.begin(), changes.end()) / cells;
    if (is_whole || width_ == 0) width_ = std::max(std::ceil(width_), 1.0);
    for (std::size_t i = 0; i < changes.size(); ++i) {
      if (intervals[i] > longest * interval_) continue;
      ++steps_[static_cast<std::size_t>(std::round(changes[i] / width_))];
      ++count_;
    }
  }

  /// The chance of each cell after so many steps, with no change in the middle.
  const std::vector<double>& chances_after(double steps) {
    const std::size_t reach = steps_.rbegin()->first;
    while (static_cast<double>(sums_.size()) <= steps) {
      const std::vector<double>& before = sums_.back();
      std::vector<double> after(before.size() + 2 * reach);
      for (const auto& [size, times] : steps_) {
        const double chance = times / (2 * count_);
        for (std::size_t i = 0; i < before.size(); ++i) {
          after[reach - size + i] += chance * before[i];
          after[reach + size + i] += chance * before[i];
        }
      }
      sums_.push_back(std::move(after));
    }
    return sums_[static_cast<std::size_t>(std::max(steps, 0.0))];
  }

  /// By time.
  std::map<double, double> known_;
  double interval_ = 0;
  bool may_be_negative_ = false;
  /// That of a cell.
  double width_ = 1;
  /// How often the series has changed by so many cells, and how often in all.
  std::map<std::size_t, double> steps_;
  double count_ = 0;
  std::vector<std::vector<double>> sums_{{1.0}};
};

}  // namespace pomp::detail
