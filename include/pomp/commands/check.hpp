// The command `check`.
#pragma once

#include <cstddef>
#include <vector>

#include <pomp/commands/job.hpp>
#include <pomp/commands/probes.hpp>
#include <pomp/infer/check/check.hpp>
#include <pomp/infer/check/check_record.hpp>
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
  const Units& units = *job.inputs.units;
  const std::vector<double>& row = only_set(job, "check");
  std::vector<Checks> checks;
  std::vector<Table> tables;
  std::vector<Doubts> doubts;
  for (std::size_t u = 0; u < units.size(); ++u) {
    CheckOptions own = options;
    own.seed = units.seed_of(u, job.seed);
    own.progress = part_of(options.progress, u, units.size());
    const std::vector<double> params = job.inputs.study->params_of(u, row);
    const auto problem = std::make_shared<Problem>(*units.problems[u]);
    // A unit keeps its doubts to itself, but its table still needs the front's words.
    if (units.is_panel()) problem->warnings = Warnings({}, false, job.reword);
    checks.emplace_back(
        units.in_unit(u, [&] { return run_checks(problem, job.model.fixed, params, own); }));
    tables.push_back(checks.back().table());
    doubts.push_back(record_of(checks.back()).warnings.doubts());
  }
  relay_doubts(job, doubts);
  output.table(table_of_units(units, tables));
  output.draw([&] {
    return units.is_panel() ? plot_unit_checks(units.labels, checks) : plot(checks.front());
  });
}

}  // namespace pomp::detail::inline POMP_ABI
