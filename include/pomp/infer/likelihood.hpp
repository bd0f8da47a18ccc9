#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <pomp/infer/estimates.hpp>
#include <pomp/infer/logmeanexp.hpp>
#include <pomp/infer/particle_filter.hpp>
#include <pomp/infer/tasks.hpp>
#include <pomp/infer/verdicts.hpp>
#include <pomp/simulate/pomp.hpp>
#include <span>
#include <string>
#include <vector>

namespace pomp {

struct LikelihoodOptions {
  std::int64_t particles = 1000;
  /// Independent filters for each parameter set.
  std::int64_t reps = 10;
  double ess_threshold = 1;
  std::optional<std::uint64_t> seed{};
  int threads = 0;
  Progress progress{};
  Team team{};
};

}  // namespace pomp

namespace pomp::detail::inline POMP_ABI {

inline std::size_t checked_reps(std::int64_t reps) { return checked_count("reps", reps, 10'000'000); }

/// Replicate 0 is pfilter with the same seed.
inline std::uint64_t seed_of_filter(std::uint64_t seed, std::size_t rep) {
  return rep == 0 ? seed : derive_seed(derive_seed(seed, Purpose::filter), rep);
}

/// Filters of one size for tasks that run side by side. There are never more than run at once.
class FilterPool {
 public:
  FilterPool(const Problem& problem, const Kernels& kernels, const FilterSettings& settings, std::size_t threads)
      : problem_(problem), kernels_(kernels), settings_(settings), threads_(threads) {}

  FilterOutcome run(std::span<const double> params, std::uint64_t seed, const Progress& progress = {}) {
    std::unique_ptr<ParticleFilter> filter = take();
    FilterOutcome outcome = filter->run(params, seed, progress);
    const std::lock_guard lock(mutex_);
    idle_.push_back(std::move(filter));
    return outcome;
  }

 private:
  std::unique_ptr<ParticleFilter> take() {
    const std::lock_guard lock(mutex_);
    if (idle_.empty())
      return std::make_unique<ParticleFilter>(problem_, kernels_, settings_, threads_, ParticleFilter::Extras{});
    std::unique_ptr<ParticleFilter> filter = std::move(idle_.back());
    idle_.pop_back();
    return filter;
  }

  const Problem& problem_;
  Kernels kernels_;
  FilterSettings settings_;
  std::size_t threads_;
  std::mutex mutex_;
  std::vector<std::unique_ptr<ParticleFilter>> idle_;
};

/// Sets the likelihood of `row` from its replicated filters.
inline void combine_filters(EstimateRow& row, std::span<const FilterOutcome> outcomes) {
  std::vector<double> logliks;
  for (const FilterOutcome& outcome : outcomes) logliks.push_back(outcome.loglik);
  const Likelihood likelihood = logmeanexp(logliks);
  row.loglik = likelihood.loglik;
  row.se = likelihood.se;
  if (row.loglik == -infinity) row.failure = "the likelihood is 0: " + outcomes.front().failure;
}

/// Every set gets the same seeds, which smooths their differences.
inline EstimateRecord evaluate_sets(const std::shared_ptr<const Problem>& problem, const Kernels& kernels,
                                    const Rows& sets, const LikelihoodOptions& options) {
  const FilterSettings settings(options.particles, options.ess_threshold);
  const std::size_t reps = checked_reps(options.reps);
  const std::size_t threads = thread_count(options.threads);
  if (sets.empty()) refuse("there are no parameter sets to filter");
  for (std::size_t i = 0; i < sets.size(); ++i)
    problem->check(sets[i], sets.size() > 1 ? message(" of set {}", i + 1) : "");
  require_memory(128.0 * static_cast<double>(reps * sets.size()), "the replicated filters", "ask for fewer");
  settings.require_room(problem->model.states.size(), std::min(threads, reps * sets.size()));
  EstimateRecord record{problem, settle_seed(options.seed, options.team),
                        warnings_before_run(*problem, sets, options.team)};
  FilterPool filters(*problem, kernels, settings, threads);
  const auto outcomes = map_tasks<FilterOutcome>(
      sets.size() * reps, options.team, threads, options.progress, [&](std::size_t i, const Progress& progress) {
        return filters.run(sets[i / reps], seed_of_filter(record.seed, i % reps), progress);
      });
  for (std::size_t i = 0; i < sets.size(); ++i) {
    record.rows.push_back({sets[i]});
    combine_filters(record.rows.back(), std::span(outcomes).subspan(i * reps, reps));
  }
  warn_of_failures(record, "set", options.team);
  warn_of_noise(record, "set", options.team);
  return record;
}

/// Each of `bases` with each of `values` for one parameter; the bases vary fastest.
inline Rows vary(const Names& names, const Rows& bases, const std::string& name, std::span<const double> values) {
  const std::size_t index = index_of("parameter", name, names);
  if (values.empty()) refuse("there are no values of {} to run over", name);
  require_memory(static_cast<double>(values.size() * bases.size()) * static_cast<double>(8 * names.size() + 64),
                 "the points", "ask for fewer");
  Rows rows;
  for (const double value : values) {
    for (const auto& base : bases) rows.emplace_back(base)[index] = value;
  }
  return rows;
}

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// The likelihood of one parameter set, from replicated filters.
template <PompModel Model>
Estimate<typename Pomp<Model>::Params> likelihood(const Pomp<Model>& pomp, const typename Pomp<Model>::Params& params,
                                                  const LikelihoodOptions& options = {}) {
  return Estimates<typename Pomp<Model>::Params>(detail::evaluate_sets(
      problem_of(pomp), detail::filter_kernels<Model, double>(), {detail::to_row(params)}, options))[0];
}

/// The likelihood at each of `values` of one parameter, with the others as in `center`.
template <PompModel Model>
Estimates<typename Pomp<Model>::Params> slice(const Pomp<Model>& pomp, const typename Pomp<Model>::Params& center,
                                              const std::string& name, const std::vector<double>& values,
                                              const LikelihoodOptions& options = {}) {
  const detail::Rows sets = detail::vary(problem_of(pomp)->model.params, {detail::to_row(center)}, name, values);
  detail::EstimateRecord record =
      detail::evaluate_sets(problem_of(pomp), detail::filter_kernels<Model, double>(), sets, options);
  record.over = name;
  return Estimates<typename Pomp<Model>::Params>(std::move(record));
}

}  // namespace pomp::inline POMP_ABI
