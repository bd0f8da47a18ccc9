#pragma once

#include <algorithm>
#include <pomp/engine/doubts.hpp>
#include <pomp/engine/seed.hpp>
#include <pomp/infer/filter/likelihood.hpp>
#include <pomp/infer/filter/replicated_filters.hpp>
#include <pomp/infer/filter/verdicts.hpp>
#include <utility>

namespace pomp::detail::inline POMP_ABI {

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
  for (const auto& set : sets) record.rows.push_back({set});
  if (const Parts* const parts = problem->parts.get()) {
    for (std::size_t i = 0; i < sets.size(); ++i)
      parts->combine(record.rows[i],
                     parts->filter(sets[i], {kernels, settings, seeds_of_filters(record.seed, reps), threads,
                                             part_of(options.progress, i, sets.size()), options.team}));
  } else {
    FilterPool filters(*problem, kernels, settings, threads);
    const auto outcomes = map_tasks<FilterOutcome>(
        sets.size() * reps, options.team, threads, options.progress, [&](std::size_t i, const Progress& progress) {
          return filters.run(sets[i / reps], seed_of_filter(record.seed, i % reps), progress);
        });
    for (std::size_t i = 0; i < sets.size(); ++i)
      combine_filters(record.rows[i], std::span(outcomes).subspan(i * reps, reps));
  }
  warn_of_failures(record, "set", options.team);
  warn_of_noise(record, "set", options.team);
  return record;
}

POMP_DRIVER UntypedEstimates run_likelihoods(const SharedProblem& problem, const Kernels& kernels, const Rows& sets,
                                             const LikelihoodOptions& options) {
  return UntypedEstimates(evaluate_sets(problem, kernels, sets, options));
}

POMP_DRIVER UntypedEstimates run_slice(const SharedProblem& problem, const Kernels& kernels,
                                       const std::vector<double>& center, const std::string& name,
                                       std::span<const double> values, const LikelihoodOptions& options) {
  EstimateRecord record = evaluate_sets(problem, kernels, vary(problem->model.params, {center}, name, values), options);
  record.over = name;
  return UntypedEstimates(std::move(record));
}

}  // namespace pomp::detail::inline POMP_ABI
