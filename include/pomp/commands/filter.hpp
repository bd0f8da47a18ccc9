// The command `pfilter`.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include <pomp/commands/job.hpp>
#include <pomp/commands/states.hpp>
#include <pomp/engine/variants.hpp>
#include <pomp/infer/filter/pfilter.hpp>
#include <pomp/infer/objective/estimate_record.hpp>
#include <pomp/infer/objective/likelihood.hpp>
#include <pomp/infer/places/filtered_parts.hpp>
#include <pomp/plot/results.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The options that repeat the first of a likelihood's filters.
inline FilterOptions first_filter_options(const LikelihoodOptions& options) {
  return {.particles = options.particles,
          .ess_threshold = options.ess_threshold,
          .seed = options.seed,
          .threads = options.threads,
          .filter = options.filter};
}

/// A panel's table has a row for each unit, so their sum is said beside it.
inline void note_total(const EstimateRecord& record, CommandOutput& output) {
  const Units& units = *record.study->units;
  if (!units.is_panel()) return;
  const EstimateRow& best = best_of(record.rows);
  output.note(message("{}log likelihood of all {} units: {:.8}, standard error {:.3}",
                      record.rows.size() > 1 ? "best " : "", units.size(), best.loglik, best.se));
}

/// Runs the first of the filters once more, for its conditional log likelihoods and its figure. It
/// has had its warnings.
inline void give_first_filter(const Job& job, const std::vector<double>& params,
                              const FilterOptions& options, CommandOutput& output) {
  const Study& study = *job.inputs.study;
  const bool gives_table = job.given[option::conditional];
  const bool draws_parts = output.wants_figure() && study.has_named_parts();
  if (gives_table || draws_parts) {
    const FilteredParts parts(
        run_parts_filter(quiet_copy(study), job.model.fixed, params, options));
    if (gives_table) output.table(parts.table());
    if (draws_parts) output.figure(plot(parts));
  }
  if (output.wants_figure() && !draws_parts) {
    const SharedProblem quiet = quiet_copy(*job.inputs.lone_problem());
    output.figure(plot(Filtered(run_filter(quiet, job.model.fixed, params, options))));
  }
}

inline void pfilter_command(Job& job, CommandOutput& output) {
  const Arguments& given = job.given;
  const Inputs& inputs = job.inputs;
  require_likelihood(job);
  if (given[option::states] && inputs.units->blocks) {
    refuse("{} is for the ordinary filter, so leave out the blocks", option::states.name());
  }
  if (given[option::paths] < 0) {
    refuse("{} is {}, but must be at least 0", option::paths.name(), given[option::paths]);
  }
  const LikelihoodOptions options{
      .particles = given[option::particles],
      .reps = given[option::reps],
      .ess_threshold = given[option::ess_threshold],
      .seed = job.seed,
      .threads = job.threads,
      .progress = progress_announcing_seed(job, output),
      .team = job.team,
      .filter = asked_filter(given, option::filter).value_or(FilterKind::bootstrap)};
  const UntypedEstimates estimates =
      run_likelihoods(inputs.study, job.model.fixed, inputs.rows, options);
  const std::vector<double>& best = best_of(record_of(estimates).rows).params;
  note_total(record_of(estimates), output);
  if (!given[option::conditional]) output.table(estimates.table());
  if (given[option::states]) output.states(states_of_units(job, best, options));
  give_first_filter(job, best, first_filter_options(options), output);
}

}  // namespace pomp::detail::inline POMP_ABI
