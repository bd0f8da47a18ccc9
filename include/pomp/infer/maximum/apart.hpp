// The fit of a panel whose units share nothing that is estimated. Each is fitted as a series of its
// own, so that each gets its own best start.
#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include <pomp/infer/maximum/joint_fit.hpp>

namespace pomp::detail::inline POMP_ABI {

inline bool units_are_apart(const Study& study, const FitRequest& request) {
  if (study.units->size() == 1) return false;
  for (std::size_t i = 0; i < study.positions.front().size(); ++i) {
    const auto is_estimated = [&](const auto& own) { return request.estimated[own[i]]; };
    if (std::none_of(study.positions.begin(), study.positions.end(), is_estimated)) continue;
    const bool is_shared = study.positions[0][i] == study.positions[1][i];
    // A unit with nothing to estimate has no fit of its own.
    if (is_shared || !std::all_of(study.positions.begin(), study.positions.end(), is_estimated)) {
      return false;
    }
  }
  return true;
}

/// Puts one unit's values where they belong in the study's row.
inline void place_values(const Study& study, std::size_t unit, std::span<const double> own,
                         Reals& row) {
  if (!own.empty()) row.resize(study.params.size(), not_a_number);
  for (std::size_t i = 0; i < own.size(); ++i) row[study.positions[unit][i]] = own[i];
}

/// The panel's trace follows each unit's longest, and stays at its end once that is over.
inline EstimateRow joined_trace(const Study& study, const std::vector<FitOutcome>& outcomes) {
  const auto is_shorter = [](const auto& a, const auto& b) {
    return a.trace.size() < b.trace.size();
  };
  std::vector<const EstimateRow*> longest;
  std::size_t length = 0;
  for (const FitOutcome& own : outcomes) {
    longest.push_back(&*std::max_element(own.traces.begin(), own.traces.end(), is_shorter));
    length = std::max(length, longest.back()->trace_length());
  }
  EstimateRow joined;
  for (std::size_t m = 0; m < length; ++m) {
    double loglik = 0;
    for (std::size_t u = 0; u < longest.size(); ++u) {
      const auto entry = longest[u]->trace_at(std::min(m, longest[u]->trace_length() - 1));
      loglik += entry.front();
      place_values(study, u, entry.subspan(1), joined.params);
    }
    joined.extend_trace(loglik);
  }
  return joined;
}

/// The best of each unit, as one set. A unit's other maxima are only noted.
inline FitOutcome joined_outcome(const Study& study, const std::vector<FitOutcome>& outcomes) {
  FitOutcome all{{EstimateRow{.loglik = 0, .se = 0}}, true};
  EstimateRow& row = all.maxima.front();
  all.profiles.resize(study.params.size());
  for (std::size_t u = 0; u < outcomes.size(); ++u) {
    const FitOutcome& own = outcomes[u];
    const EstimateRow& best = own.maxima.front();
    place_values(study, u, best.params, row.params);
    place_values(study, u, best.lower, row.lower);
    place_values(study, u, best.upper, row.upper);
    row.loglik += best.loglik;
    row.se = std::hypot(row.se, best.se);
    row.part_logliks.push_back(best.loglik);
    row.part_errors.push_back(best.se);
    if (row.failure.empty() && !best.failure.empty()) {
      row.failure = study.units->located(u, best.failure);
    }
    all.is_exact = all.is_exact && own.is_exact;
    for (const std::string& note : own.notes) all.notes.push_back(study.units->located(u, note));
    for (std::size_t i = 0; i < own.profiles.size(); ++i) {
      all.profiles[study.positions[u][i]] = own.profiles[i];
    }
  }
  all.traces = {joined_trace(study, outcomes)};
  return all;
}

/// `doubts` gains those of each unit.
inline FitOutcome fit_apart(const Study& study, const FitTools& tools, const FitRequest& request,
                            const FitOptions& options, std::uint64_t seed,
                            std::vector<Doubts>& doubts) {
  const Units& units = *study.units;
  std::vector<FitOutcome> outcomes(units.size());
  tools.side_by_side(units.size(), [&](std::size_t u) {
    const auto announce = [&](const std::string& stage, double best, double fraction) {
      const double done = (static_cast<double>(u) + fraction) / static_cast<double>(units.size());
      tools.reporter.announce(units.located(u, stage), best, done);
    };
    outcomes[u] = units.in_unit(u, [&] {
      return JointFit(study_of(units.problems[u]), tools, request.of_unit(study, u), options,
                      units.seed_of(u, seed), announce)
          .run();
    });
  });
  for (const FitOutcome& own : outcomes) {
    Doubts& of_unit = doubts.emplace_back(own.doubts);
    const Doubts& of_filters = own.maxima.front().doubts;
    of_unit.insert(of_unit.end(), of_filters.begin(), of_filters.end());
  }
  return joined_outcome(study, outcomes);
}

}  // namespace pomp::detail::inline POMP_ABI
