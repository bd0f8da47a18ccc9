#pragma once

#include <cmath>
#include <cstddef>
#include <deque>
#include <pomp/base/cholesky.hpp>
#include <pomp/engine/doubts.hpp>
#include <pomp/engine/variants.hpp>
#include <pomp/infer/filter/across_sets.hpp>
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

/// The search from one start.
class Matching {
 public:
  Matching(const Problem& problem, ParticleFilter& filter, const std::vector<double>& start, const Names& estimated)
      : filter_(filter), row_{start}, space_(problem.model, estimated, start) {
    try {
      problem.check(start);
      const Point origin = space_.start();
      filter.run(start, 1);
      ascent_.emplace(ascend(origin));
    } catch (const Error& error) {
      row_.failure = error.what();
    }
  }

  bool waits() const { return ascent_ && !ascent_->done(); }
  SeededSet wanted() const { return {waits() ? space_.params_at(ascent_->peak().point) : Point(), 1}; }

  /// Takes the log likelihood of that set, or NaN to find it.
  void go_on(double loglik) {
    if (!waits()) return;
    const Point& point = ascent_->peak().point;
    ascent_->tell(std::isnan(loglik) ? height(point) : loglik + space_.log_anchor(point));
  }

  EstimateRow result(bool intervals) {
    if (!ascent_) return row_;
    const Peak& peak = ascent_->peak();
    if (peak.height > -infinity && space_.size() > 0) row_.params = space_.params_at(peak.point);
    const FilterOutcome outcome = filter_.run(row_.params, 1);
    if (filter_.run(row_.params, 2).loglik != outcome.loglik) refuse_chance();
    row_.loglik = outcome.loglik, row_.se = 0;
    if (!outcome.failure.empty()) return row_.failure = "the likelihood is 0: " + outcome.failure, row_;
    row_.probes = {peak.converged ? 1.0 : 0.0};
    if (intervals)
      row_.extras = wald_intervals(
          space_, [this](const Point& point) { return height(point); }, peak);
    return row_;
  }

 private:
  double height(const Point& point) const {
    const std::vector<double> params = space_.params_at(point);
    try {
      return params.empty() ? -infinity : filter_.run(params, 1).loglik + space_.log_anchor(point);
    } catch (const RunError&) {
      return -infinity;
    }
  }

  ParticleFilter& filter_;
  EstimateRow row_;
  ParameterSpace space_;
  std::optional<Ascent> ascent_;
};

/// The starts keep step, so that lanes can hold one each.
inline std::vector<EstimateRow> match_starts(const Problem& problem, const Kernels& fixed,
                                             std::span<const std::vector<double>> starts, const Names& estimated,
                                             bool intervals, const Progress& progress) {
  ParticleFilter filter(problem, fixed, {1, 1}, 1, {});
  std::deque<Matching> searches;
  for (const std::vector<double>& start : starts) searches.emplace_back(problem, filter, start, estimated);
  while (std::any_of(searches.begin(), searches.end(), std::mem_fn(&Matching::waits))) {
    progress(0);
    std::vector<SeededSet> sets;
    for (const Matching& each : searches) sets.push_back(each.wanted());
    const std::vector<double> logliks = logliks_across_sets(problem, fixed, sets);
    for (std::size_t i = 0; i < sets.size(); ++i) searches[i].go_on(logliks[i]);
  }
  std::vector<EstimateRow> rows;
  for (Matching& each : searches) rows.push_back(each.result(intervals));
  return rows;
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
  const std::size_t threads = thread_count(options.threads), workers = threads * options.team.size();
  const std::size_t share = std::min((all.size() + workers - 1) / workers, lane_count);
  const std::size_t width = fixed.across_sets != nullptr && share >= fewest_for_lanes ? share : 1;
  const auto match_some = [&](std::size_t task, const Progress& progress) {
    return match_starts(*problem, fixed,
                        std::span(all).subspan(task * width, std::min(width, all.size() - task * width)), estimated,
                        !profiles, progress);
  };
  for (const auto& rows : map_tasks<std::vector<EstimateRow>>((all.size() + width - 1) / width, options.team, threads,
                                                              options.progress, match_some))
    record.rows.insert(record.rows.end(), rows.begin(), rows.end());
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
