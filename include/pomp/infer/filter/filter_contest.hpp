// Which filter a method should take, if the user has not said.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

#include <pomp/infer/filter/filter.hpp>
#include <pomp/infer/filter/guided_work.hpp>
#include <pomp/parallel/tasks.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The log likelihoods of a few small filters.
class FilterSample {
 public:
  static constexpr std::size_t particles = 256;

  FilterSample(const Problem& problem, const Kernels& kernels, std::span<const double> params,
               FilterKind kind, std::uint64_t seed, std::size_t threads) {
    constexpr std::size_t filters = 8;
    FilterSettings settings(particles, 1, kind);
    settings.trusts_guide = true;
    const auto one = [&](std::size_t i, const Progress& /*progress*/) {
      try {
        return total_loglik(run_pass(*make_filter(problem, kernels, settings, 1),
                                     problem.schedule.size(), params, derive_seed(seed, i + 1)));
      } catch (const RunError&) {
        // The method's own filter will say what is wrong.
        return -infinity;
      }
    };
    const std::vector<double> logliks = map_tasks<double>(filters, {}, threads, {}, one);
    mean = std::accumulate(logliks.begin(), logliks.end(), 0.0) / filters;
    failures = static_cast<std::size_t>(std::count(logliks.begin(), logliks.end(), -infinity));
    for (const double loglik : logliks) {
      variance += (loglik - mean) * (loglik - mean) / (filters - 1);
    }
    if (failures > 0) variance = infinity;
  }

  /// A log likelihood is too low by half its variance on average. So where its own spread hides
  /// paths that none of its filters took, the other's lead shows them.
  double variance_beside(const FilterSample& other) const {
    return failures > 0 ? infinity : std::max(variance, 2 * (other.mean - mean));
  }

  double mean = 0;
  double variance = 0;
  std::size_t failures = 0;
};

/// The filter of so many particles whose log likelihood has the least variance for its work. The
/// bootstrap filter is not challenged if its variance is `good_enough`.
inline FilterKind better_filter(const Problem& problem, const Kernels& kernels,
                                std::span<const double> params, std::size_t particles,
                                double good_enough, std::uint64_t seed, std::size_t threads) {
  // Variances from so few filters are rough, so the guided one must win by this factor.
  constexpr double margin = 1.5;
  const GuidedWork work(problem, kernels, particles);
  if (!work.may_pay(std::min(particles, +FilterSample::particles))) return FilterKind::bootstrap;
  const std::uint64_t own_seed = derive_seed(seed, Purpose::guide);
  const auto count = static_cast<double>(particles);

  const FilterSample blind(problem, kernels, params, FilterKind::bootstrap, own_seed, threads);
  // The variance may fall far slower than one over the particles, so only this much is counted on.
  constexpr double most_gain = 8;
  const double gain = std::min(count / FilterSample::particles, most_gain);
  if (blind.variance <= good_enough * gain) return FilterKind::bootstrap;

  const FilterSample guided(problem, kernels, params, FilterKind::guided, own_seed, threads);
  if (blind.failures > 0 || guided.failures > 0) {
    return guided.failures < blind.failures ? FilterKind::guided : FilterKind::bootstrap;
  }
  const double of_guided = guided.variance_beside(blind) * work.of_filter(particles);
  return margin * of_guided < blind.variance_beside(guided) * count ? FilterKind::guided
                                                                    : FilterKind::bootstrap;
}

}  // namespace pomp::detail::inline POMP_ABI
