// The commands that maximise a likelihood: `mif2`, `profile` and `match`.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include <pomp/commands/details.hpp>
#include <pomp/commands/filter.hpp>
#include <pomp/commands/job.hpp>
#include <pomp/infer/fit/checkpoint.hpp>
#include <pomp/infer/fit/match.hpp>
#include <pomp/infer/fit/profile_interval.hpp>
#include <pomp/infer/fit/search.hpp>
#include <pomp/infer/objective/estimate_record.hpp>
#include <pomp/plot/results.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Gives one draw to all the copies of a parameter that places share, where it was drawn at all.
inline void tie_copies(const Study& study, const std::vector<double>& base,
                       std::vector<double>& start) {
  for (const std::vector<std::size_t>& copies : study.tied()) {
    const double drawn = start[copies.front()];
    if (drawn == base[copies.front()]) continue;
    for (const std::size_t i : copies) start[i] = drawn;
  }
}

/// Warns of a box that passes a parameter's range. The search warns of any start outside it.
inline void warn_of_wide_box(const Job& job, const Box& box, const Rows& starts) {
  const ParameterList& params = job.inputs.study->params;
  for (const auto& [name, ends] : box) {
    for (const std::size_t i : params.indices(name)) {
      const Range& range = params.ranges[i];
      if (ends.low >= range.low && ends.high <= range.high) continue;
      const auto fits = [&](const std::vector<double>& start) { return range.contains(start[i]); };
      if (!std::all_of(starts.begin(), starts.end(), fits)) continue;
      const std::string facts =
          message("{} {} runs from {} to {}, but the parameter must be {}", option::box.name(),
                  name, ends.low, ends.high, range.text());
      warn(job, Doubt{DoubtKind::box_outside_range, facts, "narrow the box"}.about(name));
    }
  }
}

inline Box box_of(const Arguments& given) {
  Box box;
  for (const auto& [name, ends] : given[option::box]) box[name] = {ends[0], ends[1]};
  return box;
}

/// Some starts for each parameter set, with the parameters of the box drawn from it.
inline Rows starts_of(const Job& job) {
  const Box box = box_of(job.given);
  const std::int64_t count = job.given[option::starts];
  if (count < 1) refuse("{} is {}, but must be at least 1", option::starts.name(), count);

  const Study& study = *job.inputs.study;
  Rows starts;
  for (std::size_t set = 0; set < job.inputs.rows.size(); ++set) {
    const std::vector<double>& base = job.inputs.rows[set];
    for (auto& start : sample_rows(study.params.names, base, box, count, job.seed + set)) {
      tie_copies(study, base, start);
      starts.push_back(std::move(start));
    }
  }
  warn_of_wide_box(job, box, starts);
  return starts;
}

inline RandomWalk walk_of(const Arguments& given) {
  RandomWalk walk{.cooling_fraction = given[option::cooling]};
  if (given[option::hyperbolic]) walk.cooling = Cooling::hyperbolic;
  for (const auto& [name, sd] : given[option::rw_sd]) walk.sd[name] = sd[0];
  for (const std::string& text : given[option::ivp]) {
    const std::size_t colon = text.find(':');
    if (colon == text.npos) {
      walk.ivp.insert(text);
      continue;
    }
    std::int64_t& lag = walk.lag[text.substr(0, colon)];
    if (!read_whole(std::string_view(text).substr(colon + 1), lag)) refuse_form(option::ivp, text);
  }
  for (const auto& [name, times] : given[option::rw_during]) {
    walk.factor[name] = [from = times[0], to = times[1]](double t) {
      return t >= from && t <= to ? 1.0 : 0.0;
    };
  }
  return walk;
}

inline SearchOptions search_options(Job& job, CommandOutput& output) {
  const Arguments& given = job.given;
  require_likelihood(job);
  take_checkpoint_seed(job, checkpoint_seed);
  const RandomWalk walk = walk_of(given);
  return {.particles = given[option::particles],
          .iterations = given[option::iterations],
          .walk = walk,
          .reps = given[option::reps],
          .checkpoint = given[option::checkpoint],
          .seed = job.seed,
          .threads = job.threads,
          .progress = progress_announcing_seed(job, output),
          .team = job.team,
          .filter = asked_filter(given, option::filter).value_or(FilterKind::bootstrap)};
}

/// The parameter of a profile, and the values at which it is held.
struct ProfileGrid {
  std::string name;
  std::vector<double> values;
};

inline ProfileGrid profile_grid(const Arguments& given, const Option<NamedNumbers<3>>& over) {
  constexpr double most_points = 1e6;
  const auto [name, numbers] = given[over].front();
  const auto [low, high, points] = numbers;
  if (!(points >= 1 && points <= most_points && points == std::floor(points))) {
    refuse("{} has {} points, but needs a whole number in [1, {}]", over.name(), points,
           most_points);
  }
  if (low > high) {
    refuse("{} runs from {} to {}, but needs its ends in order", over.name(), low, high);
  }
  std::vector<double> values(static_cast<std::size_t>(points));
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double value = std::lerp(low, high, static_cast<double>(i) / std::max(points - 1, 1.0));
    // To 15 digits, so that steps of 0.1 print as they were meant.
    values[i] = option_number(over.name(), message("{:.15}", value));
  }
  return {name, values};
}

inline void note_interval(const Job& job, const EstimateRecord& record, CommandOutput& output) {
  ProfileInterval found;
  Doubts doubts;
  try {
    found = interval_of(record, &doubts);
  } catch (const InputError& error) {
    warn(job, {DoubtKind::no_interval, "no confidence interval: " + draft_of(error), ""});
    return;
  }
  for (const Doubt& doubt : doubts) warn(job, doubt);
  Table interval;
  interval.add_text("parameter", {record.over});
  for (const Column& column : std::vector<Column>{{"estimate", {found.mle}},
                                                  {"lower", {found.lower}},
                                                  {"upper", {found.upper}},
                                                  {"lower.open", {found.lower_open ? 1.0 : 0.0}},
                                                  {"upper.open", {found.upper_open ? 1.0 : 0.0}}}) {
    interval.add(column.name, column.values);
  }
  output.detail("interval", interval);
  output.note(message("{}: estimate {:.4}, 95% interval from {:.4}{} to {:.4}{}", record.over,
                      found.mle, found.lower, found.lower_open ? " or less" : "", found.upper,
                      found.upper_open ? " or more" : ""));
}

inline void note_agreement(const UntypedEstimates& estimates, CommandOutput& output) {
  const std::size_t agreeing = estimates.agreeing();
  if (agreeing > 1) {
    output.note(message("{} of {} starts agree with the best, to within 2 log units", agreeing,
                        estimates.size()));
  } else {
    output.note(
        "no other start comes near the best, so it may not be the top; search again from around "
        "it");
  }
}

inline void give_estimates(const Job& job, const UntypedEstimates& estimates,
                           CommandOutput& output) {
  const EstimateRecord& record = record_of(estimates);
  if (!(best_of(record.rows).loglik > -infinity)) {
    throw FruitlessRun("every start failed; the first: " + record.rows.front().failure);
  }
  if (record.is_profile) note_interval(job, record, output);
  if (record.over.empty() && estimates.size() > 1) note_agreement(estimates, output);
  note_total(record, output);
  output.table(estimates.table());
  const bool has_traces_or_curve = !record.exact || !record.over.empty();
  if (has_traces_or_curve) output.draw([&] { return plot_estimates(record, {}); });
  Names estimated = job.given[option::estimate];
  if (!record.over.empty()) estimated.push_back(record.over);
  for (const auto& [name, sd] : job.given[option::rw_sd]) {
    if (sd[0] > 0) estimated.push_back(name);
  }
  give_estimate_details(record, estimated, output);
}

inline void mif2_command(Job& job, CommandOutput& output) {
  const SearchOptions options = search_options(job, output);
  const UntypedEstimates estimates =
      run_search(job.inputs.study, job.model.varying, job.model.fixed, starts_of(job), options);
  give_estimates(job, estimates, output);
}

inline void profile_command(Job& job, CommandOutput& output) {
  const SearchOptions options = search_options(job, output);
  const ProfileGrid grid = profile_grid(job.given, option::over);
  const UntypedEstimates estimates =
      run_profile(job.inputs.study, job.model.varying, job.model.fixed, starts_of(job), grid.name,
                  grid.values, options);
  give_estimates(job, estimates, output);
}

/// A match has no traces, so its figure is of simulations at its best parameters.
inline Figure plot_best_match(const Job& job, const EstimateRecord& record) {
  require_rmeasure(job);
  // More than `most_lines`, so that they are drawn as bands.
  constexpr std::int64_t replicates = 500;
  // A match needs no seed, so a fixed one keeps its figure the same from run to run.
  const SimulateOptions options{.nsim = replicates, .seed = 1, .threads = job.threads};
  const SimulationCall call{
      job.inputs.lone_problem(), job.model.fixed, {best_of(record.rows).params}, options};
  return plot(call.run(), {.title = "The best match, with the noise of its measurement"});
}

inline void match_command(Job& job, CommandOutput& output) {
  const Arguments& given = job.given;
  require_likelihood(job);
  MatchOptions options{
      .estimate = given[option::estimate], .threads = job.threads, .team = job.team};
  // The seed serves only to draw starts from a box.
  options.progress =
      given.has(option::box) ? progress_announcing_seed(job, output) : output.progress(false);
  if (given.has(option::match_over)) {
    const ProfileGrid grid = profile_grid(given, option::match_over);
    options.over = grid.name;
    options.values = grid.values;
  }
  const UntypedEstimates estimates =
      run_match(job.inputs.study, job.model.fixed, starts_of(job), options);
  give_estimates(job, estimates, output);
  if (options.over.empty()) output.draw([&] { return plot_best_match(job, record_of(estimates)); });
}

}  // namespace pomp::detail::inline POMP_ABI
