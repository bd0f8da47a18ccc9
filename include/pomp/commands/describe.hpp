// The command `describe`: a model's fields, ranges and flows.
#pragma once

#include <pomp/commands/job.hpp>
#include <pomp/infer/check/describe.hpp>
#include <pomp/plot/results.hpp>

namespace pomp::detail::inline POMP_ABI {

inline void describe_command(Job& job, CommandOutput& output) {
  const Description description(
      outline_of(job.inputs.lone_problem(), job.model.fixed, only_set(job, "describe"), {}));
  if (output.wants_figure()) output.figure(plot(description));
  if (job.given[option::graphviz]) {
    output.text(description.graphviz());
  } else {
    output.table(description.table());
  }
}

}  // namespace pomp::detail::inline POMP_ABI
