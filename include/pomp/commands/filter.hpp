#pragma once

#include <algorithm>
#include <memory>
#include <pomp/commands/job.hpp>
#include <pomp/engine/variants.hpp>
#include <pomp/infer/filter/ensemble.hpp>
#include <pomp/infer/filter/estimate_record.hpp>
#include <pomp/infer/filter/likelihood.hpp>
#include <pomp/infer/places/parts_record.hpp>
#include <pomp/plot/results.hpp>

namespace pomp::detail::inline POMP_ABI {

/// A summary of the filtered states and one of the smoothed, with the column `kind` to tell them apart.
inline Table state_quantiles(const Job& job, const std::vector<double>& params, const LikelihoodOptions& options) {
  const Filtered filtered(run_filter(job.problem, job.fixed, params,
                                     {.particles = options.particles,
                                      .ess_threshold = options.ess_threshold,
                                      .seed = job.seed,
                                      .threads = job.threads,
                                      .saved = std::min<std::int64_t>(options.particles, 10000)}));
  const Table first = filtered.particles().summary().table();
  const Table second = run_smoother(job.problem, job.fixed, {params},
                                    {.nsim = 400,
                                     .particles = options.particles,
                                     .seed = job.seed,
                                     .threads = job.threads,
                                     .progress = options.progress,
                                     .team = job.team})
                           .summary()
                           .table();
  Table both;
  for (const TableColumn& column : contents_of(first).columns) {
    const auto joined = [](auto upper, const auto& lower) {
      return upper.insert(upper.end(), lower.begin(), lower.end()), upper;
    };
    if (column.name == "variable")
      both.add_text("kind", joined(Names(first.rows(), "filtered"), Names(second.rows(), "smoothed")));
    if (column.kind == TableColumn::Kind::text)
      both.add_text(column.name, joined(first.text(column.name), second.text(column.name)));
    if (column.kind != TableColumn::Kind::text)
      both.add(column.name, joined(first.column(column.name), second.column(column.name)));
  }
  return both;
}

/// A panel's table has a row for each unit, so their sum is said beside it.
inline void note_total(const Job& job, const EstimateRecord& record, CommandOutput& output) {
  const EstimateRow& best = best_of(record.rows);
  if (job.panel)
    output.note(message("{}log likelihood of all {} units: {:.8}, standard error {:.3}",
                        record.rows.size() > 1 ? "best " : "", job.panel->labels.size(), best.loglik, best.se));
}

/// The first of the filters, once more, for its conditional log likelihoods.
inline void give_first_filter(const Job& job, const std::vector<double>& params, const LikelihoodOptions& options,
                              CommandOutput& output) {
  const FilterOptions again{
      .particles = options.particles, .ess_threshold = options.ess_threshold, .seed = job.seed, .threads = job.threads};
  const bool conditional = job.given.has(option::conditional);
  if (job.problem->parts) {
    const FilteredParts filtered(run_parts_filter(quiet_copy(*job.problem), job.fixed, params, again));
    if (conditional) output.table(filtered.table());
    if (output.wants_figure()) output.figure(plot(filtered));
  } else {
    const Filtered filtered(run_filter(quiet_copy(*job.problem), job.fixed, params, again));
    if (conditional) output.table(conditional_table(job.problem->data, filtered.cond_loglik(), filtered.ess()));
    if (output.wants_figure()) output.figure(plot(filtered));
  }
}

inline void pfilter_command(Job& job, CommandOutput& output) {
  job.require_likelihood();
  if (job.problem->parts && job.given.has(option::states))
    refuse("--states is for the ordinary filter of one series; choose a unit with --where, or leave out the blocks");
  const LikelihoodOptions options{.particles = job.given.count(option::particles),
                                  .reps = job.given.count(option::reps),
                                  .ess_threshold = job.given.number(option::ess_threshold),
                                  .seed = job.seed,
                                  .threads = job.threads,
                                  .progress = job.announcing_seed(output),
                                  .team = job.team};
  const UntypedEstimates estimates = run_likelihoods(job.problem, job.fixed, job.sets, options);
  const std::vector<double>& best = best_of(record_of(estimates).rows).params;
  note_total(job, record_of(estimates), output);
  if (!job.given.has(option::conditional)) output.table(estimates.table());
  if (job.given.has(option::states)) output.states(state_quantiles(job, best, options));
  if (job.given.has(option::conditional) || output.wants_figure()) give_first_filter(job, best, options, output);
}

}  // namespace pomp::detail::inline POMP_ABI
