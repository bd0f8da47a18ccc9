#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <pomp/cli/job.hpp>
#include <pomp/cli/outputs.hpp>
#include <pomp/cli/progress_bar.hpp>
#include <pomp/infer/pfilter.hpp>
#include <pomp/infer/search.hpp>
#include <pomp/plot/plot.hpp>
#include <string>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

/// Streams, so that any number of replicates fits in memory.
inline void simulate_command(const Job& job, Outputs& outputs) {
  const Flags& flags = job.flags;
  if (job.fixed.rmeasure == nullptr && !job.problem->model.observed.empty())
    refuse("this model has no rmeasure, so it cannot simulate");
  const Simulator simulator(
      job.problem, job.sets.size() > 1 ? job.varying : job.fixed, job.sets,
      {.nsim = flag_count("--nsim", flags.nsim),
       .seed = job.seed,
       .first = flag_count("--first", flags.first),
       .threads = job.threads,
       .independent = flags.independent || flags.paired ? std::optional(flags.independent) : std::nullopt});
  const RunShape& shape = simulator.shape();
  const bool draws_lines = outputs.wants_plot() && !flags.summary && shape.columns() <= most_lines;
  std::optional<Summarizer> summarizer;
  if (flags.summary || (outputs.wants_plot() && !draws_lines)) summarizer.emplace(shape, usual_quantiles());
  job.announce_seed();
  ProgressBar bar;
  const bool rows_on_screen = !flags.summary && flags.out.empty() && ::isatty(STDOUT_FILENO) != 0;
  const auto take = [&](const std::shared_ptr<const Results>& batch) {
    if (!flags.summary) write_results(outputs.csv(), *batch, batch->first_column == 0, flags.include_data);
    if (summarizer) summarizer->add(*batch);
    if (draws_lines) outputs.draw(plot_lines(*batch, {}));
  };
  const std::size_t capacity = summarizer    ? summarizer->capacity()
                               : draws_lines ? shape.columns()
                                             : batch_columns(shape);
  for_each_batch(simulator, capacity, take, rows_on_screen ? Progress() : bar.callback());
  if (!summarizer) return;
  const Summary summary(summarizer->finish());
  if (flags.summary) summary.table().write_csv(outputs.csv());
  if (outputs.wants_plot()) outputs.draw(plot(summary));
}

inline void require_likelihood(const Job& job) {
  if (job.fixed.dmeasure == nullptr) refuse("this model has no dmeasure, so it has no likelihood");
  if (all_missing(job.problem->data.values)) refuse("there are no observations to fit; give some with --data FILE");
}

inline void pfilter_command(const Job& job, Outputs& outputs) {
  require_likelihood(job);
  ProgressBar bar;
  const LikelihoodOptions options{.particles = flag_count("--particles", job.flags.particles),
                                  .reps = flag_count("--reps", job.flags.reps),
                                  .ess_threshold = flag_number("--ess-threshold", job.flags.ess_threshold),
                                  .seed = job.seed,
                                  .threads = job.threads,
                                  .progress = job.announcing_seed(bar.callback())};
  const EstimateRecord record = evaluate_sets(job.problem, job.fixed, job.sets, options);
  bar.clear();
  record.table().write_csv(outputs.csv());
  if (!outputs.wants_plot()) return;
  // The run has had its warnings.
  const auto quiet = std::make_shared<Problem>(*job.problem);
  quiet->warnings = Warnings({}, false);
  outputs.draw(plot(Filtered(run_filter(quiet, job.fixed, best_of(record.rows).params,
                                        {.particles = options.particles,
                                         .ess_threshold = options.ess_threshold,
                                         .seed = job.seed,
                                         .threads = job.threads}))));
}

inline RandomWalk walk_of(const Flags& flags) {
  RandomWalk walk{.ivp = {flags.ivp.begin(), flags.ivp.end()},
                  .cooling_fraction = flag_number("--cooling", flags.cooling),
                  .cooling = flags.hyperbolic ? Cooling::hyperbolic : Cooling::geometric};
  for (const std::string& text : flags.rw_sd) {
    const auto [name, sd] = flag_numbers("--rw-sd", "NAME=SD", text, 1);
    walk.sd[name] = sd[0];
  }
  return walk;
}

inline Rows starts_of(const Job& job) {
  const ModelFacts& model = job.problem->model;
  Box box;
  for (const std::string& text : job.flags.box) {
    const auto [name, ends] = flag_numbers("--box", "NAME=LO:HI", text, 2);
    box[name] = {ends[0], ends[1]};
  }
  const std::int64_t count = flag_count("--starts", job.flags.starts);
  if (count < 1) refuse("--starts is {}, but must be at least 1", count);
  Rows starts;
  for (std::size_t i = 0; i < job.sets.size(); ++i) {
    const Rows drawn = sample_rows(model.params, job.sets[i], box, count, job.seed + i);
    starts.insert(starts.end(), drawn.begin(), drawn.end());
  }
  for (const auto& [name, ends] : box) {
    for (const std::size_t i : indices_of("parameter", name, model.params)) {
      const Range& range = model.ranges[i];
      // The search itself warns of a start that has fallen outside.
      const auto fits = [&](const std::vector<double>& start) { return range.contains(start[i]); };
      if ((ends.low >= range.low && ends.high <= range.high) || !std::all_of(starts.begin(), starts.end(), fits))
        continue;
      job.warn(message("--box {} runs from {} to {}, but the parameter must be {}; narrow the box", name, ends.low,
                       ends.high, range.text()));
    }
  }
  return starts;
}

inline void note_interval(const Job& job, const EstimateRecord& record) {
  const Table table = record.table();
  ProfileInterval found;
  try {
    found = mcap(table.column(record.over), table.column("loglik"), {.warn = {}});
  } catch (const InputError& error) {
    return job.warn(message("no confidence interval: {}", error.what()));
  }
  for (const std::string& text : found.warnings) job.warn(text);
  note(message("{}: estimate {4}, 95% interval from {4}{} to {4}{}", record.over, found.mle, found.lower,
               found.lower_open ? " or less" : "", found.upper, found.upper_open ? " or more" : ""));
}

inline EstimateRecord profile_over(const Job& job, const SearchOptions& options) {
  const auto [name, grid] = flag_numbers("--over", "NAME=LO:HI:POINTS", job.flags.over, 3);
  const double points = grid[2];
  if (!(points >= 1 && points <= 1e6 && points == std::floor(points)))
    refuse("--over has {} points, but needs a whole number in [1, 1000000]", points);
  if (grid[0] > grid[1]) refuse("--over runs from {} to {}, but needs its ends in order", grid[0], grid[1]);
  std::vector<double> values(static_cast<std::size_t>(points));
  for (std::size_t i = 0; i < values.size(); ++i) {
    // To 15 digits, so that steps of 0.1 print as they were meant.
    values[i] = flag_number(
        "--over", message("{15}", std::lerp(grid[0], grid[1], static_cast<double>(i) / std::max(points - 1, 1.0))));
  }
  return run_profile(job.problem, job.varying, job.fixed, starts_of(job), name, values, options);
}

/// mif2 and profile. Returns the checkpoint to delete once the result is safe, if there is one.
inline std::string search_command(Job job, Outputs& outputs) {
  require_likelihood(job);
  const Flags& flags = job.flags;
  std::string automatic = flags.checkpoint.empty() && outputs.replaces_file() ? flags.out + ".checkpoint" : "";
  const std::string checkpoint = flags.checkpoint + automatic;
  if (flags.seed.empty()) job.seed = checkpoint_seed(checkpoint).value_or(job.seed);
  ProgressBar bar;
  const SearchOptions options{.particles = flag_count("--particles", flags.particles),
                              .iterations = flag_count("--iterations", flags.iterations),
                              .walk = walk_of(flags),
                              .reps = flag_count("--reps", flags.reps),
                              .checkpoint = checkpoint,
                              .seed = job.seed,
                              .threads = job.threads,
                              .progress = job.announcing_seed(bar.callback())};
  const bool is_profile = flags.command == "profile";
  const EstimateRecord record = is_profile ? profile_over(job, options)
                                           : run_search(job.problem, job.varying, job.fixed, starts_of(job), options);
  bar.clear();
  if (!(best_of(record.rows).loglik > -infinity)) {
    if (!automatic.empty()) std::filesystem::remove(automatic);
    throw RunError("every start failed; the first: " + record.rows.front().failure);
  }
  if (record.is_profile) note_interval(job, record);
  record.table().write_csv(outputs.csv());
  if (outputs.wants_plot()) outputs.draw(plot_estimates(record, {}));
  return automatic;
}

inline HelpText help_of(const Program& program) {
  const auto choices = [](const std::vector<Method>& methods) {
    return comma_list(method_names(methods)) + " [" + methods.front().name + "]";
  };
  return {program.about, choices(program.processes), choices(program.measures),
          "Parameters: " + describe(program.model.params, program.params)};
}

/// The exit status.
inline int run_program(const Program& program, int argc, const char* const* argv) {
  try {
    const std::optional<Flags> flags = FlagParser(help_of(program)).parse(argc, argv);
    if (!flags) return 0;
    const Job job(program, *flags);
    Outputs outputs(*flags, program.data_file.string());
    const std::string kept = same_file(flags->out, flags->params) ? spare_name(flags->params) : "";
    if (!kept.empty())
      job.warn(message("--out replaces the parameters in {}, so they are kept in {}; name another file to avoid that",
                       flags->params, kept));
    std::string spent_checkpoint;
    if (flags->command == "simulate") {
      simulate_command(job, outputs);
    } else if (flags->command == "pfilter") {
      pfilter_command(job, outputs);
    } else {
      spent_checkpoint = search_command(job, outputs);
    }
    if (!kept.empty()) std::filesystem::copy_file(flags->params, kept);
    outputs.commit();
    if (!spent_checkpoint.empty()) std::filesystem::remove(spent_checkpoint);
    return 0;
  } catch (const std::bad_alloc&) {
    note("error: out of memory; use fewer replicates or particles, or a smaller file");
    return 1;
  } catch (const std::exception& error) {
    note(message("error: {}", error.what()));
    return dynamic_cast<const InputError*>(&error) != nullptr ? 2 : 1;
  }
}

}  // namespace pomp::detail::inline POMP_ABI
