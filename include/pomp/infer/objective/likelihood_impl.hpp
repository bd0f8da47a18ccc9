// The drivers of `likelihood` and `slice`.
#pragma once

#include <algorithm>
#include <span>
#include <string>

#include <pomp/infer/objective/likelihood.hpp>
#include <pomp/infer/objective/replicates.hpp>
#include <pomp/infer/objective/verdicts.hpp>
#include <pomp/parallel/parallel.hpp>
#include <pomp/parallel/seed.hpp>

namespace pomp::detail::inline POMP_ABI {

inline EstimateRecord filter_sets(const SharedStudy& study, const Kernels& fixed, const Rows& sets,
                                  const LikelihoodOptions& options) {
  const FilterSettings settings(*study, options.particles, options.ess_threshold, options.filter);
  const std::size_t reps = checked_reps(options.reps);
  const std::size_t threads = thread_count(options.threads);
  if (sets.empty()) refuse("there are no parameter sets to filter");
  study->params.check(sets);
  const std::size_t filters = reps * sets.size() * study->units->size();
  settings.require_room(study->model().states.size(), std::min(threads, filters));

  EstimateRecord record{study, settle_seed(options.seed, options.team),
                        warnings_before_run(*study, sets, options.team)};
  for (const auto& set : sets) record.rows.push_back({set});
  estimate_likelihoods(*filter_objective(study, fixed, settings, threads), record.rows, record.seed,
                       reps, {threads, options.team, options.progress});
  record.warnings.add(doubt_failures(record, "set"), options.team);
  record.warnings.add(doubt_noise(record, "set"), options.team);
  note_dropped_guides(record, options.team);
  return record;
}

POMP_DRIVER UntypedEstimates run_likelihoods(const SharedStudy& study, const Kernels& fixed,
                                             const Rows& sets, const LikelihoodOptions& options) {
  return UntypedEstimates(filter_sets(study, fixed, sets, options));
}

POMP_DRIVER UntypedEstimates run_slice(const SharedStudy& study, const Kernels& fixed,
                                       const std::vector<double>& center, const std::string& name,
                                       std::span<const double> values,
                                       const LikelihoodOptions& options) {
  EstimateRecord record =
      filter_sets(study, fixed, vary(study->params, {center}, name, values), options);
  record.over = name;
  return UntypedEstimates(std::move(record));
}

}  // namespace pomp::detail::inline POMP_ABI
