#pragma once

#include <cmath>
#include <cstddef>
#include <pomp/base/cholesky.hpp>
#include <pomp/engine/doubts.hpp>
#include <pomp/engine/variants.hpp>
#include <pomp/infer/filter/replicated_filters.hpp>
#include <pomp/infer/filter/verdicts.hpp>
#include <pomp/infer/fit/match.hpp>
#include <pomp/infer/fit/parameter_space.hpp>
#include <pomp/infer/fit/search_impl.hpp>
#include <pomp/infer/fit/simplex.hpp>
#include <utility>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

/// The ends of a 95% Wald interval for each parameter, on its log or logit scale. Nothing if the peak is flat some way.
inline std::vector<double> wald_intervals(const ParameterSpace& space, const Objective& height, const Peak& peak) {
  const Cholesky information(curvature(height, peak), space.size());
  std::vector<double> ends;
  for (std::size_t j = 0; j < space.size() && information.definite(); ++j) {
    const Range& range = space.range(j);
    Point slope(space.size());
    slope[j] = 1;
    // A proportion's logit depends on all of its whole.
    const std::vector<double> params = space.params_at(peak.point);
    const double value = params[space.scale().parameter(j)];
    double others = 0;
    const auto shares_whole = [&](std::size_t i) {
      return i != j && range.group != 0 && space.range(i).group == range.group;
    };
    for (std::size_t i = 0; i < space.size(); ++i) others += shares_whole(i) ? params[space.scale().parameter(i)] : 0;
    for (std::size_t i = 0; i < space.size(); ++i)
      slope[i] -= shares_whole(i) ? params[space.scale().parameter(i)] / others : 0;
    const double reach = 1.959963984540054 * std::sqrt(information.squared_distance(slope));
    if (range.transform != Transform::identity && !(reach < 20)) return {};
    for (const double side : {-reach, reach}) {
      Point moved = peak.point;
      moved[j] += side;
      std::vector<double> there = params;
      space.scale().to_natural(moved.data(), there.data());
      ends.push_back(others > 0 ? (value + others) / (1 + others / value * pomp::exp(-side))
                                : there[space.scale().parameter(j)]);
    }
  }
  return ends;
}

[[noreturn]] inline void refuse_chance() {
  refuse(
      "match needs a model without chance, but this one draws in its rinit, steps or events; use mif2, or the ODE with "
      "--process ode");
}

inline EstimateRow match_start(const Problem& problem, const Kernels& fixed, const std::vector<double>& start,
                               const Names& estimated, bool intervals, const Progress& progress) {
  EstimateRow row{start};
  const ParameterSpace space(problem.model, estimated, start);
  ParticleFilter filter(problem, fixed, {1, 1}, 1, {});
  Point origin;
  try {
    problem.check(start);
    origin = space.start();
    filter.run(start, 1);
  } catch (const Error& error) {
    return row.failure = error.what(), row;
  }
  const Objective height = [&](const Point& point) {
    progress(0);
    const std::vector<double> params = space.params_at(point);
    try {
      return params.empty() ? -infinity : filter.run(params, 1).loglik + space.log_anchor(point);
    } catch (const RunError&) {
      return -infinity;
    }
  };
  const Peak peak = maximize(height, origin);
  if (peak.height > -infinity && space.size() > 0) row.params = space.params_at(peak.point);
  const FilterOutcome outcome = filter.run(row.params, 1);
  if (filter.run(row.params, 2).loglik != outcome.loglik) refuse_chance();
  row.loglik = outcome.loglik, row.se = 0;
  if (!outcome.failure.empty()) return row.failure = "the likelihood is 0: " + outcome.failure, row;
  row.probes = {peak.converged ? 1.0 : 0.0};
  if (intervals) row.extras = wald_intervals(space, height, peak);
  return row;
}

POMP_DRIVER UntypedEstimates run_match(const SharedProblem& given, const ProcessFacts& process, const Kernels& fixed,
                                       const Rows& starts, const MatchOptions& options) {
  TimeSettings settings = given->schedule.settings();
  settings.timing = process.timing;
  const std::shared_ptr<Problem> problem = with_time_settings(*given, settings);
  problem->model.process = process;
  const ModelFacts& model = problem->model;
  if (process.list_flows != nullptr && !process.deterministic) refuse_chance();
  if (starts.empty()) refuse("there are no starts to match from");
  if (options.estimate.empty())
    refuse("there is nothing to estimate; name a parameter with --estimate NAME, or MatchOptions::estimate");
  if (options.over.empty() && !options.values.empty()) refuse("MatchOptions has values, but no parameter in `over`");
  if (all_missing(problem->data.values)) refuse("there are no observations to fit");
  Names estimated;
  for (const std::string& name : options.estimate) {
    for (const std::size_t i : indices_of("parameter", name, model.params)) {
      if (model.params[i] != options.over) estimated.push_back(model.params[i]);
    }
  }
  const bool profiles = !options.over.empty();
  Rows all = profiles ? vary(model.params, starts, options.over, options.values) : starts;
  if (const std::size_t held = profiles ? index_of("parameter", options.over, model.params) : 0;
      profiles && model.ranges[held].group != 0) {
    for (auto& start : all) make_room_for(held, model.ranges, start);
  }
  if (all.size() == 1) problem->check(all.front());
  EstimateRecord record{problem, 0, warnings_before_run(*problem, all, options.team)};
  record.exact = true;
  record.rows = map_tasks<EstimateRow>(all.size(), options.team, thread_count(options.threads), options.progress,
                                       [&](std::size_t i, const Progress& progress) {
                                         return match_start(*problem, fixed, all[i], estimated, !profiles, progress);
                                       });
  warn_of_failures(record, "start", options.team);
  const EstimateRow best = best_of(record.rows);
  if (best.probes == std::vector<double>{0})
    record.warnings.add(
        "the best start was still climbing when it was stopped; run again from the result, or estimate fewer "
        "parameters",
        options.team);
  if (profiles) {
    keep_best_of_each(record, starts.size(), options.over);
    record.is_profile = !estimated.empty() || model.params.size() == 1;
    return UntypedEstimates(std::move(record));
  }
  const ParameterSpace space(model, estimated, starts.front());
  for (std::size_t j = 0; j < 2 * space.size(); ++j)
    record.extra_names.push_back(space.scale().name(j / 2) + (j % 2 == 0 ? ".lower" : ".upper"));
  if (best.loglik > -infinity && best.extras.empty()) {
    record.warnings.add(
        "the likelihood is flat in some direction at the best estimate, or it lies at the end of a range, so there are "
        "no intervals; hold one of the parameters, or profile it with --over",
        options.team);
  }
  return UntypedEstimates(std::move(record));
}

}  // namespace pomp::detail::inline POMP_ABI
