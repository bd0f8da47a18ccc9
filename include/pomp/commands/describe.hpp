#pragma once

#include <pomp/commands/job.hpp>
#include <pomp/plot/results.hpp>

namespace pomp::detail::inline POMP_ABI {

inline void describe_command(Job& job, CommandOutput& output) {
  const Description description(outline_of(job.problem, job.fixed, job.only_set("describe"), {}));
  if (output.wants_figure()) output.figure(plot(description));
  if (!job.given.has(option::graphviz)) return output.table(description.table());
  output.text(description.graphviz());
}

}  // namespace pomp::detail::inline POMP_ABI
