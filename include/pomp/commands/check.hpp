// The command `check`.
#pragma once

#include <pomp/commands/job.hpp>
#include <pomp/commands/probes.hpp>
#include <pomp/infer/check/check.hpp>
#include <pomp/plot/results.hpp>

namespace pomp::detail::inline POMP_ABI {

inline void check_command(Job& job, CommandOutput& output) {
  const Arguments& given = job.given;
  require_likelihood(job);
  const CheckOptions options{.estimate = given[option::estimate],
                             .probes = probes_of(given),
                             .particles = given[option::particles],
                             .reps = given[option::reps],
                             .nsim = given[option::replicates],
                             .seed = job.seed,
                             .threads = job.threads,
                             .progress = progress_announcing_seed(job, output),
                             .team = job.team,
                             .filter = asked_filter(given, option::filter_or_best)};
  const Checks checks(
      run_checks(job.inputs.lone_problem(), job.model.fixed, only_set(job, "check"), options));
  output.table(checks.table());
  if (output.wants_figure()) output.figure(plot(checks));
}

}  // namespace pomp::detail::inline POMP_ABI
