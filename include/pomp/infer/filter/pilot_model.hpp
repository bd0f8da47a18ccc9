// The linear stand-in for a model whose steps cannot be read, by regression on a pilot's particles.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include <pomp/infer/filter/bootstrap_filter.hpp>
#include <pomp/infer/guide/guide.hpp>
#include <pomp/infer/guide/observation_sites.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The particles of a bootstrap filter as each observation finds them, with their ancestors.
class Pilot {
 public:
  Pilot(const Problem& problem, const Kernels& kernels, std::span<const double> params,
        std::size_t particles, std::uint64_t seed)
      : n_(problem.model.own_states), count_(particles) {
    BootstrapFilter filter(problem, kernels, FilterSettings(static_cast<std::int64_t>(particles)),
                           1, {.ancestors = true});
    filter.restart(params, seed);
    for (std::size_t k = 0; k < problem.schedule.size(); ++k) {
      ancestors_.push_back(filter.step(k, 0).ancestors);
      for (std::size_t i = 0; i < count_; ++i) {
        for (std::size_t j = 0; j < n_; ++j) values_.push_back(filter.particles().at(i, j));
      }
    }
  }

  /// Nothing is known of what the model allows, so they keep to the values that the pilot has seen.
  Coordinates coordinates() const {
    // A real state's logarithm levels off at this share of its mean, so that 0 is not far away.
    constexpr double offset_per_mean = 0.01;
    Coordinates found(n_, {.whole = true, .low = infinity, .high = -infinity});
    Reals totals(n_);
    for (std::size_t i = 0; i < values_.size(); ++i) {
      Coordinate& coordinate = found[i % n_];
      coordinate.low = std::min(coordinate.low, values_[i]);
      coordinate.high = std::max(coordinate.high, values_[i]);
      coordinate.whole = coordinate.whole && values_[i] == pomp::round(values_[i]);
      totals[i % n_] += values_[i];
    }
    for (std::size_t j = 0; j < n_; ++j) {
      const double mean = totals[j] * static_cast<double>(n_) / static_cast<double>(values_.size());
      if (found[j].low < 0) continue;
      found[j].offset = found[j].whole ? offset_of_counts : offset_per_mean * mean;
    }
    return found;
  }

  /// The z of each particle at observation k.
  Rows points(const Coordinates& coordinates, std::size_t k) const {
    Rows all;
    for (std::size_t i = 0; i < count_; ++i) {
      all.push_back(z_of(coordinates, std::span(values_).subspan((k * count_ + i) * n_, n_)));
    }
    return all;
  }

  const std::vector<std::uint32_t>& ancestors(std::size_t k) const { return ancestors_[k]; }

 private:
  std::size_t n_;
  std::size_t count_;
  /// By observation, then particle, then state.
  Reals values_;
  std::vector<std::vector<std::uint32_t>> ancestors_;
};

/// The least-squares step from each particle's ancestor, among `before`, to that particle.
inline LinearStep regression_step(const Rows& before, const std::vector<std::uint32_t>& ancestors,
                                  const Rows& after, const Belief& of_after) {
  const std::size_t n = after.front().size();
  const double share = 1 / static_cast<double>(after.size());
  Rows starts;
  double distinct = 0;
  for (std::size_t i = 0; i < ancestors.size(); ++i) {
    starts.push_back(before[ancestors[i]]);
    if (i == 0 || ancestors[i] != ancestors[i - 1]) ++distinct;
  }
  const Belief of_starts = belief_of(starts);

  // Each row of the slope first holds a state's covariances with the starts.
  LinearStep step(n);
  for (std::size_t i = 0; i < after.size(); ++i) {
    add_multiple(starts[i], -1, of_starts.mean);
    for (std::size_t j = 0; j < n; ++j) {
      add_multiple(step.slope[j], share * (after[i][j] - of_after.mean[j]), starts[i]);
    }
  }
  // A ridge keeps the slopes small where a few ancestors would fit any, or where states move as
  // one.
  const double ridge = static_cast<double>(n) / (2 * distinct);
  Reals spread;
  for (std::size_t j = 0; j < n; ++j) {
    const std::span<const double> row = of_starts.covariance[j];
    spread.insert(spread.end(), row.begin(), row.end());
    spread[j * n + j] = row[j] > 0 ? row[j] * (1 + ridge) : 1;
  }
  const LinearSystem system(std::move(spread), n);
  for (std::size_t j = 0; j < n; ++j) system.solve(step.slope[j].data());
  step.pass_through(of_starts.mean, of_after.mean);

  for (std::size_t i = 0; i < after.size(); ++i) {
    Reals residual = after[i];
    add_multiple(residual, -1, of_after.mean);
    add_multiple(residual, -1, step.slope * starts[i]);
    step.noise.add_outer(share, residual);
  }
  return step;
}

/// It has one step for each interval, so it gives a look-ahead and no tilts.
inline LinearModel linear_model_of_pilot(const Problem& problem, const Kernels& kernels,
                                         const KernelParams& params, std::size_t particles,
                                         std::uint64_t seed) {
  const Pilot pilot(problem, kernels, params.plain(), particles, seed);
  LinearModel model{pilot.coordinates()};
  ObservationSites sites(problem, kernels, params, model.coordinates);
  Rows before;
  for (std::size_t k = 0; k < problem.schedule.size(); ++k) {
    Rows after = pilot.points(model.coordinates, k);
    Belief belief = belief_of(after);
    LinearInterval& interval = model.intervals.emplace_back();
    if (k > 0) {
      interval.stages.push_back({regression_step(before, pilot.ancestors(k), after, belief)});
    }
    interval.sites = sites.fit(k, belief);
    before = std::move(after);
  }
  return model;
}

}  // namespace pomp::detail::inline POMP_ABI
