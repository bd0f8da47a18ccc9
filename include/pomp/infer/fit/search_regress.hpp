// Whether a search has ended clearly below where it began.
//
// One filter at each start points to the likeliest loss, and a few more confirm it. The rows of the
// search are only read.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <pomp/infer/fit/search_plan.hpp>
#include <pomp/infer/objective/estimate_record.hpp>
#include <pomp/infer/objective/logmeanexp.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Parameters that a search has left, and that its result should therefore match or beat.
struct Rival {
  std::size_t start;
  /// The row of the result that it is compared with.
  std::size_t end;
  EstimateRow row;
  /// Whether it has the result's shared parameters, so that no unit has a reason to lose.
  bool compares_units = false;
};

/// How far the result is below a rival, in all or in one unit.
struct Loss {
  std::size_t rival;
  std::optional<std::size_t> unit;
  double size;
};

/// The result's shared parameters, with the specific ones of its start.
[[gnu::cold]] inline std::vector<double> with_specific_of(const Study& study,
                                                          const std::vector<double>& start,
                                                          std::vector<double> end) {
  for (const auto& positions : study.positions) {
    for (std::size_t i = 0; i < positions.size(); ++i) {
      if (study.units->specific[i]) end[positions[i]] = start[positions[i]];
    }
  }
  return end;
}

/// The best of each `group` of rows is a result, and each start of that group is its rival.
[[gnu::cold]] inline std::vector<Rival> rivals_of(const SearchPlan& plan,
                                                  std::span<const EstimateRow> rows,
                                                  std::size_t group) {
  std::vector<Rival> rivals;
  for (std::size_t first = 0; first < rows.size(); first += group) {
    const EstimateRow& best = best_of(rows.subspan(first, group));
    if (!std::isfinite(best.loglik)) continue;
    const auto end = static_cast<std::size_t>(&best - rows.data());
    const auto add = [&](std::size_t start, const std::vector<double>& params, bool by_unit) {
      const bool repeats =
          !rivals.empty() && rivals.back().end == end && rivals.back().row.params == params;
      if (!repeats && params != best.params) rivals.push_back({start, end, {params}, by_unit});
    };
    // In a panel, the gains of some units can hide the loss of another.
    if (plan.study->units->is_panel()) {
      add(end, with_specific_of(*plan.study, plan.starts[end], best.params), true);
    }
    for (std::size_t i = first; i < first + group; ++i) {
      if (!rows[i].broke_off()) add(i, plan.starts[i], false);
    }
  }
  return rivals;
}

/// Each row with its likelihood, or with NaN if the model fails there. Every rank gets them all.
[[gnu::cold]] inline std::vector<EstimateRow> evaluated_rows(const SearchPlan& plan,
                                                             const Rows& sets, std::uint64_t seed,
                                                             std::size_t reps) {
  const auto evaluate_one = [&](std::size_t i, const Progress& /*progress*/) {
    EstimateRow row{sets[i]};
    try {
      plan.evaluate(row, seed, reps, {});
    } catch (const Error&) {
      return EstimateRow{sets[i]};
    }
    return row;
  };
  return map_tasks<EstimateRow>(sets.size(), plan.options.team, plan.threads, {}, evaluate_one);
}

inline Likelihood likelihood_in(const EstimateRow& row, std::optional<std::size_t> unit) {
  if (!unit || row.broke_off()) return {row.loglik, row.se};
  return {row.part_logliks[*unit], row.part_errors[*unit]};
}

/// A sound search from the very top ends a little below it, and more so on a long series.
inline double tolerated_loss(const Study& study, std::optional<std::size_t> unit) {
  constexpr double usual = 5;
  constexpr double per_value = 0.01;
  const std::size_t values = study.data_cells() / (unit ? study.units->size() : 1);
  return std::max(usual, per_value * static_cast<double>(values));
}

/// The largest of the losses that are not tolerated.
[[gnu::cold]] inline std::optional<Loss> largest_loss(const Study& study,
                                                      const std::vector<Rival>& rivals,
                                                      std::span<const EstimateRow> rows) {
  std::optional<Loss> largest;
  const auto consider = [&](std::size_t r, std::optional<std::size_t> unit) {
    const double size =
        likelihood_in(rivals[r].row, unit).loglik - likelihood_in(rows[rivals[r].end], unit).loglik;
    if (size > (largest ? largest->size : 0) && size > tolerated_loss(study, unit)) {
      largest = {r, unit, size};
    }
  };
  for (std::size_t r = 0; r < rivals.size(); ++r) {
    if (rivals[r].compares_units) {
      for (std::size_t u = 0; u < study.units->size(); ++u) consider(r, u);
    }
    consider(r, {});
  }
  return largest;
}

/// A search has one `group` of starts. A profile has one for each point, which is `held`.
[[gnu::cold]] inline Doubts doubt_lost_ground(const SearchPlan& plan,
                                              std::span<const EstimateRow> rows, std::size_t group,
                                              std::optional<std::size_t> held = {}) {
  // The fewest filters that give a usable standard error, and how many of those a loss must pass.
  constexpr std::size_t confirming_reps = 4;
  constexpr double errors = 3;
  const Study& study = *plan.study;
  std::vector<Rival> rivals = rivals_of(plan, rows, group);
  Rows sets;
  for (const Rival& rival : rivals) sets.push_back(rival.row.params);
  // These two seeds follow those of the starts.
  std::vector<EstimateRow> screened = evaluated_rows(plan, sets, plan.seed_of(rows.size()), 1);
  for (std::size_t r = 0; r < rivals.size(); ++r) rivals[r].row = std::move(screened[r]);
  const std::optional<Loss> loss = largest_loss(study, rivals, rows);
  if (!loss) return {};

  const Rival& rival = rivals[loss->rival];
  const EstimateRow& end = rows[rival.end];
  sets = {rival.row.params};
  if (plan.reps < confirming_reps) sets.push_back(end.params);
  const auto again = evaluated_rows(plan, sets, plan.seed_of(rows.size() + 1), confirming_reps);
  const Likelihood before = likelihood_in(again.front(), loss->unit);
  const Likelihood after = likelihood_in(again.size() > 1 ? again.back() : end, loss->unit);
  const double noise = errors * std::hypot(before.se, after.se);
  if (!(before.loglik - after.loglik > tolerated_loss(study, loss->unit) + noise)) return {};
  // The warning quotes the result's own estimate, so that must show the loss too.
  const double reported = likelihood_in(end, loss->unit).loglik;
  if (!(before.loglik - reported > tolerated_loss(study, loss->unit))) return {};

  std::string facts = message(
      "the search ended at a log likelihood of {:.6}, below the {:.6} of {}", reported,
      before.loglik, group == 1 ? "its start" : message("start {}", rival.start % group + 1));
  if (loss->unit) facts = study.units->located(*loss->unit, facts);
  if (held) facts = message("at {} = {}, {}", study.params.names[*held], end.params[*held], facts);
  return {{DoubtKind::lost_ground, facts,
           message("make each sd of {} a tenth as large", setting::rw_sd.name()),
           "Large steps let a parameter follow the data through time, which a fixed one cannot"}};
}

}  // namespace pomp::detail::inline POMP_ABI
