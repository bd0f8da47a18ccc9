// The command `pfilter`.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include <pomp/commands/job.hpp>
#include <pomp/engine/variants.hpp>
#include <pomp/infer/filter/pfilter.hpp>
#include <pomp/infer/forecast/ensemble.hpp>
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

template <class Value>
std::vector<Value> concatenated(std::vector<Value> upper, const std::vector<Value>& lower) {
  upper.insert(upper.end(), lower.begin(), lower.end());
  return upper;
}

/// Two summaries, one under the other, with the column `kind` to tell them apart.
inline Table filtered_over_smoothed(const Table& filtered, const Table& smoothed) {
  Table both;
  for (const TableColumn& column : contents_of(filtered).columns) {
    const std::string& name = column.name;
    if (name == "variable") {
      both.add_text("kind", concatenated(Names(filtered.rows(), "filtered"),
                                         Names(smoothed.rows(), "smoothed")));
    }
    if (column.kind == TableColumn::Kind::text) {
      both.add_text(name, concatenated(filtered.text(name), smoothed.text(name)));
    } else {
      both.add(name, concatenated(filtered.column(name), smoothed.column(name)));
    }
  }
  return both;
}

/// Quantiles of the filtered states and of the smoothed.
inline Table state_quantiles(const Job& job, const std::vector<double>& params,
                             const LikelihoodOptions& options) {
  // The particles are saved at every time, and each path costs a filter, so both are limited.
  constexpr std::int64_t most_saved_particles = 10000;
  constexpr std::int64_t smoothed_paths = 400;

  const SharedProblem& problem = job.inputs.lone_problem();
  FilterOptions filtering = first_filter_options(options);
  filtering.saved = std::min(options.particles, most_saved_particles);
  const Filtered filtered(run_filter(problem, job.model.fixed, params, filtering));
  const Table of_particles = filtered.particles().summary().table();

  const EnsembleOptions smoothing{.nsim = smoothed_paths,
                                  .particles = options.particles,
                                  .seed = job.seed,
                                  .threads = job.threads,
                                  .progress = options.progress,
                                  .team = job.team,
                                  .filter = options.filter};
  const Simulations paths = run_smoother(problem, job.model.fixed, {params}, smoothing);
  return filtered_over_smoothed(of_particles, paths.summary().table());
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
  if (given[option::states] && inputs.study->has_named_parts()) {
    refuse(
        "{} is for the ordinary filter of one series; choose a unit with {}, or leave out the "
        "blocks",
        option::states.name(), option::where.name());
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
  if (given[option::states]) output.states(state_quantiles(job, best, options));
  give_first_filter(job, best, first_filter_options(options), output);
}

}  // namespace pomp::detail::inline POMP_ABI
