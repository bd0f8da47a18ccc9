#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <pomp/commands/filter.hpp>
#include <pomp/commands/job.hpp>
#include <pomp/infer/filter/estimate_record.hpp>
#include <pomp/infer/fit/checkpoint.hpp>
#include <pomp/infer/fit/match.hpp>
#include <pomp/infer/fit/profile_interval.hpp>
#include <pomp/infer/fit/search.hpp>
#include <pomp/plot/results.hpp>
#include <string>
#include <tuple>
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
  // The copies of a parameter that places share get one draw.
  for (const auto& copies : job.problem->parts ? job.problem->parts->tied : std::vector<std::vector<std::size_t>>()) {
    for (std::size_t s = 0; s < starts.size(); ++s) {
      const double drawn = starts[s][copies.front()];
      for (const std::size_t i : copies)
        starts[s][i] = drawn != job.sets[s / static_cast<std::size_t>(count)][copies.front()] ? drawn : starts[s][i];
    }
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

inline SearchOptions search_options(Job& job, CommandOutput& output) {
  job.require_likelihood();
  const Arguments& given = job.given;
  job.take_seed(checkpoint_seed);
  RandomWalk walk{.cooling_fraction = given.number(option::cooling),
                  .cooling = given.has(option::hyperbolic) ? Cooling::hyperbolic : Cooling::geometric};
  for (const auto& [name, sd] : given.named_numbers(option::rw_sd, 1)) walk.sd[name] = sd[0];
  for (const std::string& text : given.list(option::ivp)) {
    const std::size_t colon = text.find(':');
    if (colon == text.npos) walk.ivp.insert(text);
    if (colon != text.npos && !read_whole(std::string_view(text).substr(colon + 1), walk.lag[text.substr(0, colon)]))
      Arguments::refuse_form(option::ivp, text);
  }
  for (const auto& each : given.named_numbers(option::rw_during, 2))
    walk.factor[each.first] = [ends = each.second](double t) { return t >= ends[0] && t <= ends[1] ? 1.0 : 0.0; };
  return {.particles = given.count(option::particles),
          .iterations = given.count(option::iterations),
          .walk = walk,
          .reps = given.count(option::reps),
          .checkpoint = given.text(option::checkpoint),
          .seed = job.seed,
          .threads = job.threads,
          .progress = job.announcing_seed(output),
          .team = job.team};
}

inline void note_interval(const Job& job, const EstimateRecord& record, CommandOutput& output) {
  ProfileInterval found;
  try {
    found = interval_of(record);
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
  if (const std::size_t agreeing = estimates.agreeing(); record.over.empty() && estimates.size() > 1) {
    output.note(agreeing > 1
                    ? message("{} of {} starts agree with the best, to within 2 log units", agreeing, estimates.size())
                    : "no other start comes near the best, so it may not be the top; search again from around it");
  }
  note_total(job, record, output);
  output.table(estimates.table());
  if (output.wants_figure() && (!record.exact || !record.over.empty())) output.figure(plot_estimates(record, {}));
}

inline void mif2_command(Job& job, CommandOutput& output) {
  const SearchOptions options = search_options(job, output);
  give_estimates(job, run_search(job.problem, job.varying, job.fixed, starts_of(job), options), output);
}

/// The parameter of --over, and its values.
inline Arguments::NamedNumbers profile_points(const Arguments& given, const Option& over = option::over) {
  const auto [name, grid] = given.named_numbers(over, 3).front();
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

inline void match_command(Job& job, CommandOutput& output) {
  job.require_likelihood();
  const Arguments& given = job.given;
  MatchOptions options{.estimate = given.list(option::estimate),
                       .threads = job.threads,
                       .progress = given.has(option::box) ? job.announcing_seed(output) : output.progress(false),
                       .team = job.team};
  if (given.has(option::match_over)) std::tie(options.over, options.values) = profile_points(given, option::match_over);
  const UntypedEstimates estimates =
      run_match(job.problem, job.problem->model.process, job.fixed, starts_of(job), options);
  give_estimates(job, estimates, output);
  if (!output.wants_figure() || !options.over.empty()) return;
  job.require_rmeasure();
  const SimulationCall call{job.problem,
                            job.fixed,
                            {best_of(record_of(estimates).rows).params},
                            {.nsim = 500, .seed = 1, .threads = job.threads}};
  output.figure(plot(call.run(), {.title = "The best match, with the noise of its measurement"}));
}

}  // namespace pomp::detail::inline POMP_ABI
