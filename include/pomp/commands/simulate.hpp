#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <pomp/commands/job.hpp>
#include <pomp/plot/results.hpp>
#include <pomp/simulate/batches.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Streams, so that any number of replicates fits in memory.
inline void give_simulations(const Job& job, const Simulator& simulator, CommandOutput& output) {
  const RunShape& shape = simulator.shape();
  const bool summary = job.given.has(option::summary);
  const bool draws_lines = output.wants_figure() && !summary && shape.columns() <= most_lines;
  std::optional<Summarizer> summarizer;
  if (summary || (output.wants_figure() && !draws_lines)) summarizer.emplace(shape, usual_quantiles());
  const auto take = [&](const std::shared_ptr<const Results>& batch) {
    if (!summary) output.simulations(Simulations(batch), job.given.has(option::include_data));
    if (summarizer) summarizer->add(*batch);
    if (draws_lines) output.figure(plot(Simulations(batch)));
  };
  const std::size_t capacity = summarizer    ? summarizer->capacity()
                               : draws_lines ? shape.columns()
                                             : batch_columns(shape);
  const Warnings warnings = for_each_batch(simulator, capacity, take, output.progress(!summary));
  if (!summarizer) return;
  const Summary statistics(summarizer->finish(warnings));
  if (summary) output.table(statistics.table());
  if (output.wants_figure()) output.figure(plot(statistics));
}

inline void give_units(const Job& job, const PanelSimulations& result, CommandOutput& output) {
  if (job.given.has(option::summary)) {
    output.table(result.summary());
  } else {
    for (const Simulations& unit : record_of(result).units)
      output.simulations(unit, job.given.has(option::include_data));
  }
  if (output.wants_figure()) output.figure(plot(result));
}

inline void simulate_command(Job& job, CommandOutput& output) {
  const Arguments& given = job.given;
  job.require_rmeasure();
  if (!job.weights.empty())
    job.warn("simulate ignores the weights of the parameter sets; to pool by them, use forecast --horizon 0");
  SimulateOptions options{.nsim = given.count(option::nsim),
                          .seed = job.seed,
                          .first = given.count(option::first),
                          .threads = job.threads,
                          .team = job.team};
  if (given.has(option::independent) || given.has(option::paired)) options.independent = given.has(option::independent);
  options.keep_going = given.has(option::keep_going);
  const Kernels& kernels = job.sets.size() > 1 ? job.varying : job.fixed;
  if (job.panel) {
    options.progress = job.announcing_seed(output);
    return give_units(job, PanelSimulations(simulate_panel(job.panel, kernels, job.unit_sets, options)), output);
  }
  const Simulator simulator(job.problem, kernels, job.sets, options);
  job.announce_seed(output);
  give_simulations(job, simulator, output);
}

}  // namespace pomp::detail::inline POMP_ABI
