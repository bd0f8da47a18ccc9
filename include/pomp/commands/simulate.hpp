// The command `simulate`.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <optional>

#include <pomp/commands/job.hpp>
#include <pomp/infer/places/panel_runs.hpp>
#include <pomp/plot/results.hpp>
#include <pomp/simulate/batches.hpp>

namespace pomp::detail::inline POMP_ABI {

/// How many parameter sets a piece of a summary holds. Its table then takes about 10 MB.
inline std::size_t sets_per_piece(const RunShape& shape) {
  constexpr std::size_t rows = std::size_t{1} << 16U;
  return std::min(std::max<std::size_t>(rows / shape.cells(), 1),
                  Summarizer::capacity_for(shape) / shape.nsim);
}

/// Gives the summary of a few parameter sets at a time, so that any number of them fits in memory.
inline void stream_summary(const Simulator& simulator, CommandOutput& output) {
  const RunShape& shape = simulator.shape();
  const auto take = [&](const std::shared_ptr<const Results>& batch) {
    output.table(Summary(statistics_of(*batch, usual_quantiles())).table());
  };
  for_each_batch(simulator, sets_per_piece(shape) * shape.nsim, take, output.progress(true));
}

/// Gives the replicates batch by batch, so that any number of them fits in memory.
inline void stream_simulations(const Job& job, const Simulator& simulator, CommandOutput& output) {
  const RunShape& shape = simulator.shape();
  const bool gives_summary = job.given[option::summary];
  const std::size_t piece = sets_per_piece(shape);
  const bool has_pieces = piece > 0 && piece < shape.sets;
  if (gives_summary && has_pieces && output.joins_tables() && !output.wants_figure()) {
    stream_summary(simulator, output);
    return;
  }
  const bool may_draw =
      output.wants_figure() || (output.keeps_details() && shape.columns() <= batch_columns(shape));
  const bool draws_lines = may_draw && !gives_summary && shape.columns() <= most_lines;
  const bool draws_bands = output.wants_figure() && !draws_lines;

  std::optional<Summarizer> summarizer;
  // Lines are drawn from one batch that holds every replicate.
  std::size_t capacity = draws_lines ? shape.columns() : batch_columns(shape);
  if (gives_summary || draws_bands) {
    summarizer.emplace(shape, usual_quantiles());
    capacity = summarizer->capacity();
  }
  const auto take = [&](const std::shared_ptr<const Results>& batch) {
    if (!gives_summary) output.simulations(Simulations(batch), job.given[option::include_data]);
    if (summarizer) summarizer->add(*batch);
    if (draws_lines) output.draw([&] { return plot(Simulations(batch)); });
  };
  const Warnings warnings =
      for_each_batch(simulator, capacity, take, output.progress(!gives_summary));

  if (!summarizer) return;
  const Summary statistics(summarizer->finish(warnings));
  if (gives_summary) output.table(statistics.table());
  output.draw([&] { return plot(statistics); });
}

inline void give_runs_figure(const std::shared_ptr<const PanelRuns>& runs, CommandOutput& output) {
  // Bands of more numbers than this take too long to make unasked.
  constexpr std::size_t most_unasked = 5'000'000;
  const RunShape& shape = results_of(runs->results.front()).shape;
  if (!output.wants_figure() &&
      shape.cells() * shape.columns() * runs->results.size() > most_unasked)
    return;
  output.draw([&] {
    return runs->units->is_panel() ? plot(PanelSimulations(runs)) : plot(runs->results.front());
  });
}

/// Gives replicates that are all in memory, or their summary.
inline void give_runs(const Job& job, const std::shared_ptr<const PanelRuns>& runs,
                      CommandOutput& output) {
  const PanelSimulations all(runs);
  if (job.given[option::summary]) {
    output.table(all.summary());
  } else {
    for (const Simulations& unit : runs->results) {
      output.simulations(unit, job.given[option::include_data]);
    }
  }
  give_runs_figure(runs, output);
}

inline SimulateOptions simulate_options(const Job& job) {
  const Arguments& given = job.given;
  SimulateOptions options{.nsim = given[option::nsim],
                          .seed = job.seed,
                          .first = given[option::first],
                          .threads = job.threads,
                          .team = job.team,
                          .keep_going = given[option::keep_going]};
  if (given[option::independent]) options.independent = true;
  if (given[option::paired]) options.independent = false;
  return options;
}

inline void simulate_command(Job& job, CommandOutput& output) {
  const Inputs& inputs = job.inputs;
  require_rmeasure(job);
  if (inputs.sets.has_column(".weight")) {
    warn(job, {DoubtKind::ignored_weights, "simulate ignores the weights of the parameter sets",
               "to pool by them, use forecast " + option::horizon.set_to("0")});
  }
  SimulateOptions options = simulate_options(job);
  const Kernels& kernels = inputs.sets.size() > 1 ? job.model.varying : job.model.fixed;
  if (inputs.units->is_panel()) {
    options.progress = progress_announcing_seed(job, output);
    give_runs(job, simulate_panel(inputs.units, kernels, inputs.sets.values, options), output);
  } else {
    const Simulator simulator(inputs.lone_problem(), kernels, inputs.rows, options);
    announce_seed(job, output);
    stream_simulations(job, simulator, output);
  }
}

}  // namespace pomp::detail::inline POMP_ABI
