#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <memory>
#include <optional>
#include <pomp/infer/estimates.hpp>
#include <pomp/infer/logmeanexp.hpp>
#include <pomp/infer/particle_filter.hpp>
#include <pomp/infer/tasks.hpp>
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

/// One filter's log likelihood as bytes, then why it is -inf if it is. Replicate 0 is pfilter with the same seed.
inline std::string filter_once(const Problem& problem, const Kernels& kernels, std::span<const double> params,
                               const FilterSettings& settings, std::uint64_t seed, std::size_t rep, std::size_t threads,
                               const Progress& progress) {
  ParticleFilter filter(problem, kernels, params, settings, threads, {});
  filter.restart(rep == 0 ? seed : derive_seed(derive_seed(seed, Purpose::filter), rep));
  double loglik = 0;
  std::string failure;
  for (std::size_t k = 0; k < problem.schedule.size() && failure.empty(); ++k) {
    loglik += filter.step(k);
    if (filter.effective_size() == 0) failure = filter.failure(k);
    report(progress, k + 1, problem.schedule.size());
  }
  std::string outcome;
  append_bytes(outcome, {&loglik, 1});
  return outcome + failure;
}

/// Sets the likelihood of `row` from what filter_once gave.
inline void combine_filters(EstimateRow& row, std::span<const std::string> outcomes) {
  std::vector<double> logliks(outcomes.size());
  for (std::size_t i = 0; i < outcomes.size(); ++i) std::memcpy(&logliks[i], outcomes[i].data(), sizeof(double));
  const Likelihood likelihood = logmeanexp(logliks);
  row.loglik = likelihood.loglik;
  row.se = likelihood.se;
  if (row.loglik == -infinity) row.failure = "the likelihood is 0: " + outcomes.front().substr(sizeof(double));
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
  EstimateRecord record{problem, settle_seed(options.seed, options.team)};
  const std::vector<std::string> outcomes = map_tasks(
      sets.size() * reps, options.team, threads, options.progress,
      [&](std::size_t i, std::size_t own_threads, const Progress& progress) {
        return filter_once(*problem, kernels, sets[i / reps], settings, record.seed, i % reps, own_threads, progress);
      });
  for (std::size_t i = 0; i < sets.size(); ++i) {
    record.rows.push_back({sets[i]});
    combine_filters(record.rows.back(), std::span(outcomes).subspan(i * reps, reps));
  }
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
