#pragma once

#include <algorithm>
#include <memory>
#include <pomp/commands/job.hpp>
#include <pomp/engine/variants.hpp>
#include <pomp/infer/filter/ensemble.hpp>
#include <pomp/infer/filter/estimate_record.hpp>
#include <pomp/infer/filter/likelihood.hpp>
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

inline void pfilter_command(Job& job, CommandOutput& output) {
  job.require_likelihood();
  const LikelihoodOptions options{.particles = job.given.count(option::particles),
                                  .reps = job.given.count(option::reps),
                                  .ess_threshold = job.given.number(option::ess_threshold),
                                  .seed = job.seed,
                                  .threads = job.threads,
                                  .progress = job.announcing_seed(output),
                                  .team = job.team};
  const UntypedEstimates estimates = run_likelihoods(job.problem, job.fixed, job.sets, options);
  output.table(estimates.table());
  if (job.given.has(option::states))
    output.states(state_quantiles(job, best_of(record_of(estimates).rows).params, options));
  if (!output.wants_figure()) return;
  output.figure(plot(Filtered(run_filter(quiet_copy(*job.problem), job.fixed, best_of(record_of(estimates).rows).params,
                                         {.particles = options.particles,
                                          .ess_threshold = options.ess_threshold,
                                          .seed = job.seed,
                                          .threads = job.threads}))));
}

}  // namespace pomp::detail::inline POMP_ABI
