// Forecasts of each observation from those before it, by one pass of a filter.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include <pomp/engine/runner.hpp>
#include <pomp/infer/bayes/statistics.hpp>
#include <pomp/infer/check/check_record.hpp>
#include <pomp/infer/filter/drawn_paths.hpp>
#include <pomp/infer/filter/filter.hpp>
#include <pomp/parallel/parallel.hpp>

namespace pomp::detail::inline POMP_ABI {

/// A draw of observation k from each particle, by variable and then by particle.
inline Rows draw_observations(Runner& runner, const Particles& particles,
                              std::span<const double> params, std::size_t variables, std::size_t k,
                              std::uint64_t seed) {
  const StreamFamily family(derive_seed(seed, k + 1), Purpose::check);
  Rows drawn(variables);
  std::vector<Lanes> observed(variables);
  for (std::size_t index = 0; index < particles.blocks(); ++index) {
    const std::size_t live = particles.live_in(index);
    Stream<Lanes> rng =
        block_streams(family, live, [&](std::size_t i) { return index * lane_count + i + 1; });
    const Block block{particles.block(index), params.data(), &rng, live};
    try {
      runner.draw(block, k, observed.data());
    } catch (const Fault& fault) {
      runner.explain(fault, block, "");
    }
    for (std::size_t j = 0; j < variables; ++j) {
      for (std::size_t i = 0; i < live; ++i) drawn[j].push_back(lane(observed[j], i));
    }
  }
  return drawn;
}

/// The randomised rank of an observation among draws, which is uniform on (0, 1) if it comes from
/// their distribution. It is NaN if either is missing. The uniform `u` breaks ties.
inline double randomized_rank(double y, const std::vector<double>& draws, double u) {
  if (std::isnan(y) || std::isnan(draws.front())) return not_a_number;
  double below = 0;
  double equal = 1;  // The observation itself.
  for (const double value : draws) {
    if (value < y) ++below;
    if (value == y) ++equal;
  }
  return (below + u * equal) / static_cast<double>(draws.size() + 1);
}

/// Makes draws of unequal weights into as many of equal weight.
inline void even_out(Rows& drawn, const std::vector<double>& weights) {
  if (!is_positive(std::accumulate(weights.begin(), weights.end(), 0.0))) return;
  const std::vector<std::size_t> chosen = by_shares(weights, weights.size());
  for (std::vector<double>& draws : drawn) {
    const std::vector<double> uneven = draws;
    for (std::size_t i = 0; i < draws.size(); ++i) draws[i] = uneven[chosen[i]];
  }
}

/// After each step, a filter's particles without the new data's weights are forecasts of the state.
inline OneStepForecasts one_step_forecasts(const Problem& problem, const Kernels& fixed,
                                           const std::vector<double>& params,
                                           const CheckOptions& options, std::uint64_t seed) {
  constexpr double always_resample = 1;
  const std::unique_ptr<Filter> filter =
      make_filter(problem, fixed,
                  FilterSettings(options.particles, always_resample,
                                 options.filter.value_or(FilterKind::bootstrap)),
                  thread_count(options.threads), {.prior_weights = true});
  Runner runner(problem, problem.schedule, fixed);
  const std::size_t variables = problem.model.observed.size();
  Stream<double> ties{StreamFamily(seed, Purpose::check).member(1)};
  OneStepForecasts found;
  filter->restart(params, seed);
  for (std::size_t k = 0; k < problem.schedule.size(); ++k) {
    const FilterStep& step = filter->step(k, 0);
    found.cond_loglik.push_back(step.parts.front().cond_loglik);
    if (fixed.rmeasure == nullptr) continue;
    Rows drawn = draw_observations(runner, filter->particles(), params, variables, k, seed);
    even_out(drawn, step.prior_weights);
    for (std::size_t j = 0; j < variables; ++j) {
      found.ranks.push_back(randomized_rank(problem.observation(k)[j], drawn[j], ties.uniform()));
      found.low.push_back(quantile_of(drawn[j], 0.05));
      found.median.push_back(quantile_of(drawn[j], 0.5));
      found.high.push_back(quantile_of(drawn[j], 0.95));
    }
  }
  return found;
}

}  // namespace pomp::detail::inline POMP_ABI
