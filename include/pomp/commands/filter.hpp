// The command `pfilter`.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include <pomp/commands/details.hpp>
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

/// The means of each state before and after each observation.
inline Table means_table(const FilterRecord& record) {
  const Series& data = record.problem->data;
  std::vector<double> times;
  Names variables;
  std::vector<double> predicted;
  std::vector<double> filtered;
  for (std::size_t k = 0; k < data.times.size(); ++k) {
    for (std::size_t j = 0; j < record.filter_means.size(); ++j) {
      times.push_back(data.times[k]);
      variables.push_back(record.problem->model.states[j]);
      predicted.push_back(record.prediction_means[j][k]);
      filtered.push_back(record.filter_means[j][k]);
    }
  }
  Table table;
  data.add_times(table, times);
  table.add_text("variable", variables);
  table.add("predicted", predicted);
  table.add("filtered", filtered);
  return table;
}

/// Those of the first filter of each unit. Returns the last unit's filter.
inline Filtered give_means(const Job& job, const std::vector<double>& row, FilterOptions options,
                           CommandOutput& output) {
  const Units& units = *job.inputs.units;
  std::vector<Table> means;
  std::vector<Table> conditionals;
  std::shared_ptr<const FilterRecord> record;
  for (std::size_t u = 0; u < units.size(); ++u) {
    options.seed = units.seed_of(u, job.seed);
    record = run_filter(quiet_copy(*units.problems[u]), job.model.fixed,
                        job.inputs.study->params_of(u, row), options);
    if (!job.given[option::keep]) continue;
    means.push_back(means_table(*record));
    Table& table = conditionals.emplace_back();
    record->problem->data.add_times(table, record->problem->data.times);
    table.add("cond.loglik", record->cond_loglik);
    table.add("ess", record->ess);
  }
  if (job.given[option::keep]) {
    output.detail("means", table_of_units(units, means));
    output.detail("conditionals", table_of_units(units, conditionals));
  }
  return Filtered(record);
}

/// Runs the first of the filters once more, for its conditional log likelihoods and its figure. It
/// has had its warnings.
inline void give_first_filter(const Job& job, const std::vector<double>& params,
                              const FilterOptions& options, CommandOutput& output) {
  const Study& study = *job.inputs.study;
  const bool gives_table = job.given[option::conditional];
  const bool keeps = job.given[option::keep];
  const bool draws = output.wants_figure() || keeps;
  if (gives_table || (draws && study.has_named_parts())) {
    const FilteredParts parts(
        run_parts_filter(quiet_copy(study), job.model.fixed, params, options));
    if (gives_table) output.table(parts.table());
    if (keeps && study.units->blocks) output.detail("conditionals", parts.table());
    if (draws && study.has_named_parts()) output.figure(plot(parts));
  }
  if (study.has_named_parts() ? keeps && !study.units->blocks : draws) {
    const Filtered filtered = give_means(job, params, options, output);
    if (!study.has_named_parts()) output.figure(plot(filtered));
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
  if (!given[option::conditional]) {
    output.table(estimates.table());
    give_estimate_details(record_of(estimates), {}, output);
  }
  if (given[option::states]) give_states(job, best, options, output);
  give_first_filter(job, best, first_filter_options(options), output);
}

}  // namespace pomp::detail::inline POMP_ABI
