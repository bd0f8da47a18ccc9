// The command `fit`.
#pragma once

#include <array>
#include <string>

#include <pomp/commands/fit.hpp>
#include <pomp/infer/maximum/fit.hpp>

namespace pomp::detail::inline POMP_ABI {

inline Effort asked_effort(const Arguments& given) {
  if (!given.has(option::effort)) return FitOptions().effort;
  constexpr std::array levels{Effort::quick, Effort::normal, Effort::thorough};
  return levels[index_of("effort", given[option::effort], Names{"quick", "normal", "thorough"})];
}

inline void fit_command(Job& job, CommandOutput& output) {
  const Arguments& given = job.given;
  require_likelihood(job);
  take_checkpoint_seed(job, seed_of_fit);
  const FitOptions options{.estimate = given[option::estimate],
                           .box = box_of(given),
                           .intervals = given[option::intervals],
                           .effort = asked_effort(given),
                           .checkpoint = given[option::checkpoint],
                           .seed = job.seed,
                           .threads = job.threads,
                           .progress = progress_announcing_seed(job, output),
                           .status = [&](const std::string& text) { output.status(text); },
                           .team = job.team};
  const UntypedEstimates estimates =
      run_fit(job.inputs.study, job.model.varying, job.model.fixed, job.inputs.rows, options);
  const EstimateRecord& record = record_of(estimates);
  for (const std::string& note : record.notes) output.note(note);
  note_total(record, output);
  output.table(estimates.table());
  output.draw([&] { return plot_estimates(record, {}); });
  give_estimate_details(record, record.estimated, output);
}

}  // namespace pomp::detail::inline POMP_ABI
