// Whether saved starts belong to this search and this model.
//
// The settings and data are hashed. A model's code cannot be, so each saved start has *witnesses*:
// what some seeded filters gave, which the present model must give again. All of this is part of
// the checkpoint's format, so a change to what goes in needs a new one.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <string>
#include <vector>

#include <pomp/infer/fit/checkpoint_format.hpp>
#include <pomp/infer/fit/search_plan.hpp>
#include <pomp/infer/study/fingerprint.hpp>

namespace pomp::detail::inline POMP_ABI {

[[gnu::cold]] inline Fingerprint fingerprint_of_settings(const SearchPlan& plan) {
  const Study& study = *plan.study;
  const Units& units = *study.units;
  const RandomWalk& walk = plan.options.walk;
  Fingerprint print;
  print.add(message("{} {} {} {} {} {}", plan.settings.particles, plan.iterations, plan.reps,
                    walk.cooling_fraction, static_cast<int>(walk.cooling),
                    comma_list(study.params.names)));
  for (const auto& [name, sd] : walk.sd) {
    print.add(message("{} {} {}", name, sd, walk.ivp.count(name)));
  }
  // Such a name is an array whose elements have the sds, or the reverse.
  for (const std::string& name : walk.ivp) {
    if (!walk.sd.contains(name)) print.add(name);
  }
  for (const Range& range : study.params.ranges) {
    print.add(message("{} {} {}", static_cast<int>(range.transform), range.low, range.high));
  }
  if (units.is_panel()) {
    print.add(message("{} {}", units.joint ? "joint" : "marginal", comma_list(units.labels)));
  }
  for (const Perturbation& own : plan.walk.of_unit) print.add(own.factors());
  if (units.blocks) print.add(comma_list(units.blocks->labels));
  for (const auto& copies : study.tied()) print.add(study.params.names[copies.front()]);
  if (plan.settings.kind == FilterKind::guided) print.add(std::string("guided"));
  study.add_data_to(print);
  for (const auto& start : plan.starts) print.add(start);
  return print;
}

/// What goes in the header of a new checkpoint.
[[gnu::cold]] inline std::uint64_t settings_hash(const SearchPlan& plan) {
  Fingerprint print = fingerprint_of_settings(plan);
  const Schedule& schedule = plan.study->problem(0).schedule;
  for (std::size_t k = 0; k < schedule.size(); ++k) {
    print.add(message("{} {}", schedule[k].start, schedule[k].steps));
  }
  return print.value();
}

/// One number from a small filter; NaN if that cannot run. It feels the measurement, and in a
/// series every state too.
[[gnu::cold]] inline double small_witness(const SearchPlan& plan, std::span<const double> params) {
  constexpr std::int64_t particles = 64;
  constexpr std::uint64_t seed = 1;
  // So that one impossible observation does not hide the others.
  constexpr double least_term = -1e3;
  const Study& study = *plan.study;
  const FilterSettings small(study, particles);
  double total = 0;
  try {
    study.params.check(params);
    if (study.has_named_parts()) {
      const auto objective =
          filter_objective(plan.study, plan.fixed, small, 1, PassDetail::each_observation);
      for (const PartOutcome& part : evaluate(*objective, params, seed)) {
        for (const double term : part.cond_loglik) total += std::max(term, +least_term);
      }
      return total;
    }
    const Problem& problem = study.problem(0);
    const auto filter = make_filter(problem, plan.fixed, small, 1, {.means = true});
    filter->restart(params, seed);
    for (std::size_t k = 0; k < problem.schedule.size(); ++k) {
      const FilterStep& step = filter->step(k, 0);
      total += std::max(step.parts[0].cond_loglik, +least_term);
      for (std::size_t j = 0; j < problem.model.own_states; ++j) {
        total += std::asinh(step.prediction_means[j]);
      }
    }
    return total;
  } catch (const Error&) {
    return not_a_number;
  }
}

/// Format 1 also hashed a small filter at the first start where one ran. Which that was depends on
/// limits that may have been raised since, so any will do.
[[gnu::cold]] inline bool has_settings_of(const SearchPlan& plan, const CheckpointHeader& header) {
  if (header.format >= 2) return header.settings == settings_hash(plan);
  const Fingerprint settings = fingerprint_of_settings(plan);
  const auto matches = [&](const std::string& behaviour) {
    Fingerprint print = settings;
    print.add(behaviour);
    return print.value() == header.settings;
  };
  return matches("") || std::any_of(plan.starts.begin(), plan.starts.end(), [&](const auto& start) {
           return matches(message("{:.9}", small_witness(plan, start)));
         });
}

/// The first fresh filter of a finished start, and then small ones at five places along its trace.
[[gnu::cold]] inline std::vector<double> witnesses_of(const SearchPlan& plan,
                                                      const EstimateRow& row) {
  std::vector<double> witnesses{row.first_loglik};
  const std::size_t last = row.trace_length() - 1;
  const std::size_t places = last == 0 ? 1 : 5;
  for (std::size_t quarter = 0; quarter < places; ++quarter) {
    witnesses.push_back(small_witness(plan, row.trace_at(last * quarter / 4).subspan(1)));
  }
  return witnesses;
}

/// The witnesses that a saved start has under the present model; none if those differ from its own.
/// Format 1 has none, so its whole likelihood is found again and compared.
[[gnu::cold]] inline std::vector<double> confirmed_witnesses(const SearchPlan& plan,
                                                             const SavedStart& saved) {
  const auto agree = [](double old, double now) {
    // Processors without fused multiply-adds round differently.
    constexpr double rounding = 1e-10;
    // What broke off on a limit before says nothing of the model.
    if (std::isnan(old) || old == now) return true;
    return std::isfinite(old) && std::abs(old - now) <= rounding * (1 + std::abs(old));
  };
  const std::vector<double>& old = saved.witnesses;
  EstimateRow row = saved.row;
  if (row.trace.empty()) return {};
  try {
    if (old.empty()) {
      plan.evaluate(saved.index, row, {});
    } else {
      const auto objective = filter_objective(plan.study, plan.fixed, plan.settings, plan.threads);
      row.first_loglik =
          total_loglik(evaluate(*objective, row.params, plan.seed_of(saved.index), plan.threads));
    }
  } catch (const Error&) {
    return {};
  }
  std::vector<double> now = witnesses_of(plan, row);
  const bool same = old.empty() ? agree(saved.row.loglik, row.loglik)
                                : std::equal(old.begin(), old.end(), now.begin(), now.end(), agree);
  if (!same) now.clear();
  return now;
}

}  // namespace pomp::detail::inline POMP_ABI
