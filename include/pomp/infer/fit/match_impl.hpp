// The driver of `match`: Nelder and Mead's search on an objective without noise.
#pragma once

#include <algorithm>
#include <atomic>
#include <deque>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <pomp/engine/variants.hpp>
#include <pomp/infer/fit/match.hpp>
#include <pomp/infer/fit/match_profile.hpp>
#include <pomp/infer/fit/profile_points.hpp>
#include <pomp/infer/objective/replicates.hpp>
#include <pomp/infer/objective/verdicts.hpp>
#include <pomp/parallel/tasks.hpp>

namespace pomp::detail::inline POMP_ABI {

[[noreturn]] inline void refuse_chance() {
  refuse(
      "match needs a model without chance, but this one draws in its rinit, steps or events; use "
      "mif2, or the ODE{}",
      commands_only(" with " + setting::process.set_to("ode")));
}

/// Any will do, since nothing is drawn.
inline constexpr std::uint64_t seed_of_match = 1;

/// What a search maximises. It is -inf where the model fails.
inline double exact_height(const Objective& objective, const ParameterSpace& space,
                           const Point& point) {
  const std::vector<double> params = space.params_at(point);
  if (params.empty()) return -infinity;
  try {
    return total_loglik(evaluate(objective, params, seed_of_match)) + space.log_anchor(point);
  } catch (const RunError&) {
    return -infinity;
  }
}

/// What came of one start.
struct Match {
  void each_field(auto visit) { visit(row, point, intervals_hold); }

  EstimateRow row;
  Point point{};
  /// False if the likelihood does not fall as its Wald intervals say, or if stairs leave it none.
  bool intervals_hold = true;
};

/// The search from one start. It pauses for each likelihood that it needs.
class Matching {
 public:
  Matching(const Objective& objective, const std::vector<double>& start, const Names& estimated)
      : objective_(objective), row_{start}, space_(objective.study().params, estimated, start) {
    try {
      objective.study().params.check(start);
      const Point origin = space_.start();
      evaluate(objective, start, seed);
      ascent_.emplace(ascend(origin));
    } catch (const Error& error) {
      row_.failure = draft_of(error);
    }
  }

  bool waits() const { return ascent_ && !ascent_->done(); }

  SeededSet wanted() const {
    return {waits() ? space_.params_at(ascent_->peak().point) : Point(), seed};
  }

  /// Takes the log likelihood of that set, or NaN to find it.
  void go_on(double loglik) {
    if (!waits()) return;
    const Point& point = ascent_->peak().point;
    ascent_->tell(std::isnan(loglik) ? height(point) : loglik + space_.log_anchor(point));
  }

  Match result(bool with_intervals) {
    if (!ascent_) return {row_};
    const Peak& peak = ascent_->peak();
    if (peak.height > -infinity && space_.size() > 0) row_.params = space_.params_at(peak.point);
    const PartOutcomes outcomes = evaluate(objective_, row_.params, seed);
    combine_replicates(row_, outcomes, outcomes.size());
    row_.se = 0;
    if (total_loglik(evaluate(objective_, row_.params, seed + 1)) != row_.loglik) refuse_chance();
    if (!row_.failure.empty()) return {row_};
    row_.converged = peak.converged;
    if (!with_intervals) return {row_};
    const auto height_at = [this](const Point& point) { return height(point); };
    const std::vector<WaldAxis> axes = wald_axes(space_, height_at, peak);
    if (axes.empty()) return {row_, peak.point, !is_on_stair(space_, height_at, peak)};
    for (const WaldAxis& axis : axes) {
      row_.lower.push_back(axis.value_at(-axis.reach()));
      row_.upper.push_back(axis.value_at(axis.reach()));
    }
    return {row_, peak.point, falls_as_foretold(axes, height_at, peak)};
  }

 private:
  static constexpr std::uint64_t seed = seed_of_match;

  double height(const Point& point) const { return exact_height(objective_, space_, point); }

  const Objective& objective_;
  EstimateRow row_;
  ParameterSpace space_;
  std::optional<Ascent> ascent_;
};

/// The starts keep step, so that lanes can hold one each.
inline std::vector<Match> match_together(const Objective& objective,
                                         std::span<const std::vector<double>> starts,
                                         const Names& estimated, bool with_intervals,
                                         const Progress& progress) {
  std::deque<Matching> searches;
  for (const std::vector<double>& start : starts) {
    searches.emplace_back(objective, start, estimated);
  }
  while (std::any_of(searches.begin(), searches.end(), std::mem_fn(&Matching::waits))) {
    progress(0);
    std::vector<SeededSet> sets;
    for (const Matching& each : searches) sets.push_back(each.wanted());
    const std::vector<double> logliks = objective.logliks_together(sets);
    for (std::size_t i = 0; i < sets.size(); ++i) searches[i].go_on(logliks[i]);
  }
  std::vector<Match> rows;
  for (Matching& each : searches) rows.push_back(each.result(with_intervals));
  return rows;
}

inline std::vector<Match> match_all(const Objective& objective, const Rows& starts,
                                    const Names& estimated, const MatchOptions& options) {
  const std::size_t threads = thread_count(options.threads);
  const std::size_t workers = threads * options.team.size();
  const std::size_t share = std::min((starts.size() + workers - 1) / workers, lane_count);
  const std::size_t width = objective.gains_from_lanes() && share >= fewest_for_lanes ? share : 1;
  const auto match_some = [&](std::size_t task, const Progress& progress) {
    const std::size_t first = task * width;
    const auto some = std::span(starts).subspan(first, std::min(width, starts.size() - first));
    return match_together(objective, some, estimated, options.over.empty(), progress);
  };
  const std::size_t tasks = (starts.size() + width - 1) / width;
  std::vector<Match> rows;
  for (const auto& some :
       map_tasks<std::vector<Match>>(tasks, options.team, threads, options.progress, match_some)) {
    rows.insert(rows.end(), some.begin(), some.end());
  }
  return rows;
}

/// The lower and then the upper end for each member, from its profile.
inline std::vector<ProfileEnd> profile_ends(const Objective& objective, const ParameterSpace& space,
                                            const Point& top, FirstReach first,
                                            const MatchOptions& options) {
  const auto height = [&](const Point& point) { return exact_height(objective, space, point); };
  const Peak peak{top, height(top)};
  const std::vector<WaldAxis> axes =
      first == FirstReach::slice ? slice_axes(space, height, peak) : wald_axes(space, height, peak);
  // One end that is lost voids them all, so the rest are not looked for.
  std::atomic<bool> is_lost = false;
  const auto find_end = [&](std::size_t i, const Progress& progress) {
    if (is_lost) return ProfileEnd{};
    const auto watched = [&](const Point& point) {
      progress(0);
      return height(point);
    };
    ProfileEnd end = profile_end(axes[i / 2], watched, peak, i % 2 == 0 ? -1 : 1, first);
    if (std::isnan(end.value)) is_lost = true;
    return end;
  };
  return map_tasks<ProfileEnd>(2 * axes.size(), options.team, thread_count(options.threads), {},
                               find_end);
}

[[gnu::cold]] inline Doubts doubt_higher_point(const std::vector<ProfileEnd>& ends,
                                               const ParameterSpace& space, double loglik) {
  // A top that is higher by less moves the ends of an interval by under 5%.
  constexpr double least_gain = 0.2;
  const auto is_lower = [](const auto& a, const auto& b) { return a.highest < b.highest; };
  const ProfileEnd& best = *std::max_element(ends.begin(), ends.end(), is_lower);
  if (!(best.highest > loglik + least_gain)) return {};
  const std::vector<double> params = space.params_at(best.highest_point);
  Names values;
  for (std::size_t j = 0; j < space.size(); ++j) {
    values.push_back(
        message("{} = {:.8}", space.scale().name(j), params[space.scale().parameter(j)]));
  }
  return {{DoubtKind::rough_likelihood,
           message("the search stopped on a lesser peak: a point nearby is higher by {:.3}",
                   best.highest - loglik),
           "start again from " + comma_list(values)}};
}

/// Where the best start's Wald intervals do not hold, its profiles give others. That costs many
/// searches, so other such starts share them if they lie within them, and otherwise have none.
inline Doubts mend_intervals(EstimateRecord& record, const std::vector<Match>& matches,
                             const Objective& objective, const Names& estimated,
                             const MatchOptions& options) {
  const auto index = static_cast<std::size_t>(&best_of(record.rows) - record.rows.data());
  const Match& best = matches[index];
  if (best.intervals_hold) return {};
  const ParameterSpace space(record.study->params, estimated, best.row.params);
  const FirstReach first = best.row.lower.empty() ? FirstReach::slice : FirstReach::curvature;
  const std::vector<ProfileEnd> ends = profile_ends(objective, space, best.point, first, options);
  const auto is_lost = [](const ProfileEnd& end) { return std::isnan(end.value); };
  if (ends.empty() || std::any_of(ends.begin(), ends.end(), is_lost)) return {};
  const auto agrees = [](const ProfileEnd& end) { return suits_end(end.fall_at_wald); };
  if (first == FirstReach::curvature && std::all_of(ends.begin(), ends.end(), agrees)) return {};

  for (std::size_t i = 0; i < matches.size(); ++i) {
    if (matches[i].intervals_hold) continue;
    EstimateRow& row = record.rows[i];
    row.lower.resize(space.size());
    row.upper.resize(space.size());
    bool is_within = root_of_fall(best.row.loglik - row.loglik) < z_95;
    for (std::size_t k = 0; k < row.params.size(); ++k) {
      // Starts may also differ in what they hold.
      bool is_held = true;
      for (std::size_t j = 0; j < space.size(); ++j) is_held &= space.scale().parameter(j) != k;
      if (is_held && row.params[k] != best.row.params[k]) is_within = false;
    }
    for (std::size_t j = 0; j < space.size(); ++j) {
      row.lower[j] = ends[2 * j].value;
      row.upper[j] = ends[2 * j + 1].value;
      const double value = row.params[space.scale().parameter(j)];
      if (value < row.lower[j] || value > row.upper[j]) is_within = false;
    }
    if (is_within || i == index) continue;
    row.lower.clear();
    row.upper.clear();
  }
  return doubt_higher_point(ends, space, best.row.loglik);
}

/// Returns the parameters to estimate, one by one and without that of a profile.
inline Names checked_match(const Study& study, const Rows& starts, const MatchOptions& options) {
  const ProcessFacts& process = study.model().process;
  if (process.list_flows != nullptr && !process.deterministic) refuse_chance();
  if (starts.empty()) refuse("there are no starts to match from");
  if (options.estimate.empty()) {
    refuse("there is nothing to estimate; name a parameter with {}{}",
           setting::estimate_by_match.set_like("NAME"),
           command_line_only(", or MatchOptions::estimate"));
  }
  if (options.over.empty() && !options.values.empty()) {
    refuse("MatchOptions has values, but no parameter in `over`");
  }
  if (!study.has_observations()) refuse("there are no observations to fit");
  Names estimated;
  for (const std::string& name : options.estimate) {
    for (const std::size_t i : study.params.indices(name)) {
      if (study.params.names[i] != options.over) estimated.push_back(study.params.names[i]);
    }
  }
  return estimated;
}

POMP_DRIVER SharedProblem with_process(const Problem& problem, const ProcessFacts& process) {
  TimeSettings settings = problem.schedule.settings();
  settings.timing = process.timing;
  const std::shared_ptr<Problem> changed = with_time_settings(problem, settings);
  changed->model.process = process;
  return changed;
}

POMP_DRIVER UntypedEstimates run_match(const SharedStudy& study, const Kernels& fixed,
                                       const Rows& starts, const MatchOptions& options) {
  const ParameterList& params = study->params;
  const Names estimated = checked_match(*study, starts, options);
  const bool profiles = !options.over.empty();
  Rows all = profiles ? vary(params, starts, options.over, options.values) : starts;
  if (profiles) make_room_for(params.index(options.over), params, all);
  if (all.size() == 1) params.check(all.front());

  EstimateRecord record{study, 0, warnings_before_run(*study, all, options.team)};
  record.exact = true;
  const std::unique_ptr<Objective> objective = filter_objective(study, fixed, {*study, 1}, 1);
  const std::vector<Match> matches = match_all(*objective, all, estimated, options);
  for (const Match& each : matches) record.rows.push_back(each.row);
  record.warnings.add(doubt_failures(record, "start"), options.team);
  const EstimateRow best = best_of(record.rows);
  if (!best.converged) {
    record.warnings.add(
        {DoubtKind::still_climbing, "the best start was still climbing when it was stopped",
         "run again from the result, or estimate fewer parameters"},
        options.team);
  }
  if (profiles) {
    keep_best_of_each(record, starts.size(), options.over);
    record.is_profile = !estimated.empty() || params.size() == 1;
    return UntypedEstimates(std::move(record));
  }

  const ParameterSpace space(params, estimated, starts.front());
  for (std::size_t j = 0; j < space.size(); ++j) {
    record.with_intervals.push_back(space.scale().name(j));
  }
  record.warnings.add(mend_intervals(record, matches, *objective, estimated, options),
                      options.team);
  if (best.loglik > -infinity && best_of(record.rows).lower.empty()) {
    record.warnings.add(
        {DoubtKind::flat_likelihood,
         "the likelihood is flat in some direction at the best estimate, or it lies at the end of "
         "a range, so there are no intervals",
         "hold one of the parameters, or profile it with " + setting::over.name()},
        options.team);
  }
  return UntypedEstimates(std::move(record));
}

}  // namespace pomp::detail::inline POMP_ABI
