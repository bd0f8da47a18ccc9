#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <pomp/commands/job.hpp>
#include <pomp/infer/filter/estimate_record.hpp>
#include <pomp/infer/fit/checkpoint.hpp>
#include <pomp/infer/fit/mcap.hpp>
#include <pomp/infer/fit/search.hpp>
#include <pomp/plot/results.hpp>
#include <string>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

inline Rows starts_of(const Job& job) {
  const ModelFacts& model = job.problem->model;
  Box box;
  for (const auto& [name, ends] : job.given.named_numbers(option::box, 2)) box[name] = {ends[0], ends[1]};
  const std::int64_t count = job.given.count(option::starts);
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

/// Without a seed, the job takes that of its checkpoint.
inline SearchOptions search_options(Job& job, CommandOutput& output) {
  job.require_likelihood();
  const Arguments& given = job.given;
  if (!given.has(option::seed)) job.seed = checkpoint_seed(given.text(option::checkpoint)).value_or(job.seed);
  const Names ivp = given.list(option::ivp);
  RandomWalk walk{.ivp = {ivp.begin(), ivp.end()},
                  .cooling_fraction = given.number(option::cooling),
                  .cooling = given.has(option::hyperbolic) ? Cooling::hyperbolic : Cooling::geometric};
  for (const auto& [name, sd] : given.named_numbers(option::rw_sd, 1)) walk.sd[name] = sd[0];
  return {.particles = given.count(option::particles),
          .iterations = given.count(option::iterations),
          .walk = walk,
          .reps = given.count(option::reps),
          .checkpoint = given.text(option::checkpoint),
          .seed = job.seed,
          .threads = job.threads,
          .progress = job.announcing_seed(output)};
}

inline void note_interval(const Job& job, const EstimateRecord& record, CommandOutput& output) {
  const Table table = record.table();
  ProfileInterval found;
  try {
    found = mcap(table.column(record.over), table.column("loglik"), {.warn = {}});
  } catch (const InputError& error) {
    return job.warn(message("no confidence interval: {}", error.what()));
  }
  for (const std::string& text : found.warnings) job.warn(text);
  output.note(message("{}: estimate {:.4}, 95% interval from {:.4}{} to {:.4}{}", record.over, found.mle, found.lower,
                      found.lower_open ? " or less" : "", found.upper, found.upper_open ? " or more" : ""));
}

inline void give_estimates(const Job& job, const UntypedEstimates& estimates, CommandOutput& output) {
  const EstimateRecord& record = record_of(estimates);
  if (!(best_of(record.rows).loglik > -infinity))
    throw FruitlessRun("every start failed; the first: " + record.rows.front().failure);
  if (record.is_profile) note_interval(job, record, output);
  output.table(estimates.table());
  if (output.wants_figure()) output.figure(plot_estimates(record, {}));
}

inline void mif2_command(Job& job, CommandOutput& output) {
  const SearchOptions options = search_options(job, output);
  give_estimates(job, run_search(job.problem, job.varying, job.fixed, starts_of(job), options), output);
}

/// The parameter of --over, and its values.
inline Arguments::NamedNumbers profile_points(const Arguments& given) {
  const auto [name, grid] = given.named_numbers(option::over, 3).front();
  const double points = grid[2];
  if (!(points >= 1 && points <= 1e6 && points == std::floor(points)))
    refuse("--over has {} points, but needs a whole number in [1, 1000000]", points);
  if (grid[0] > grid[1]) refuse("--over runs from {} to {}, but needs its ends in order", grid[0], grid[1]);
  std::vector<double> values(static_cast<std::size_t>(points));
  for (std::size_t i = 0; i < values.size(); ++i) {
    // To 15 digits, so that steps of 0.1 print as they were meant.
    values[i] = option_number(
        "--over", message("{:.15}", std::lerp(grid[0], grid[1], static_cast<double>(i) / std::max(points - 1, 1.0))));
  }
  return {name, values};
}

inline void profile_command(Job& job, CommandOutput& output) {
  const SearchOptions options = search_options(job, output);
  const auto [name, values] = profile_points(job.given);
  give_estimates(job, run_profile(job.problem, job.varying, job.fixed, starts_of(job), name, values, options), output);
}

}  // namespace pomp::detail::inline POMP_ABI
