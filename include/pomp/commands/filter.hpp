#pragma once

#include <memory>
#include <pomp/commands/job.hpp>
#include <pomp/infer/filter/estimate_record.hpp>
#include <pomp/infer/filter/likelihood.hpp>
#include <pomp/plot/results.hpp>

namespace pomp::detail::inline POMP_ABI {

inline void pfilter_command(Job& job, CommandOutput& output) {
  job.require_likelihood();
  const LikelihoodOptions options{.particles = job.given.count(option::particles),
                                  .reps = job.given.count(option::reps),
                                  .ess_threshold = job.given.number(option::ess_threshold),
                                  .seed = job.seed,
                                  .threads = job.threads,
                                  .progress = job.announcing_seed(output)};
  const UntypedEstimates estimates = run_likelihoods(job.problem, job.fixed, job.sets, options);
  output.table(estimates.table());
  if (!output.wants_figure()) return;
  // The run has had its warnings.
  const auto quiet = std::make_shared<Problem>(*job.problem);
  quiet->warnings = Warnings({}, false);
  output.figure(plot(Filtered(run_filter(quiet, job.fixed, best_of(record_of(estimates).rows).params,
                                         {.particles = options.particles,
                                          .ess_threshold = options.ess_threshold,
                                          .seed = job.seed,
                                          .threads = job.threads}))));
}

}  // namespace pomp::detail::inline POMP_ABI
