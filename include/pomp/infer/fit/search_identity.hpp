#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <pomp/infer/fit/checkpoint_format.hpp>
#include <pomp/infer/fit/search_plan.hpp>
#include <span>
#include <string>
#include <vector>

// Whether saved starts belong to this search and this model. A change to what goes in here needs a new format.
namespace pomp::detail::inline POMP_ABI {

[[gnu::cold]] inline Fingerprint fingerprint_of_settings(const SearchPlan& plan) {
  Fingerprint print;
  const RandomWalk& walk = plan.options.walk;
  print.add(message("{} {} {} {} {} {}", plan.settings.particles, plan.iterations, plan.reps, walk.cooling_fraction,
                    static_cast<int>(walk.cooling), comma_list(plan.problem->model.params)));
  for (const auto& [name, sd] : walk.sd) print.add(message("{} {} {}", name, sd, walk.ivp.count(name)));
  for (const std::string& name : walk.ivp) {
    if (!walk.sd.contains(name)) print.add(name);  // an array whose elements have the sds, or the reverse
  }
  for (const Range& range : plan.problem->model.ranges)
    print.add(message("{} {} {}", static_cast<int>(range.transform), range.low, range.high));
  print.add(plan.walk.factors());
  if (plan.problem->parts) plan.problem->parts->identify(plan, print);
  print.add(plan.problem->data.times);
  print.add(plan.problem->data.values);
  for (const auto& start : plan.starts) print.add(start);
  return print;
}

/// What goes in the header of a new checkpoint.
[[gnu::cold]] inline std::uint64_t settings_hash(const SearchPlan& plan) {
  Fingerprint print = fingerprint_of_settings(plan);
  const Schedule& schedule = plan.problem->schedule;
  for (std::size_t k = 0; k < schedule.size(); ++k) print.add(message("{} {}", schedule[k].start, schedule[k].steps));
  return print.value();
}

/// One number from a small filter, which feels the measurement and every state. NaN if the filter cannot run.
[[gnu::cold]] inline double small_probe(const SearchPlan& plan, std::span<const double> params) {
  const Problem& problem = *plan.problem;
  try {
    problem.check(params);
    const FilterSettings small(64, 1);
    double total = 0;
    if (problem.parts) {
      for (const PartOutcome& part : problem.parts->filter(
               params, {.kernels = plan.fixed, .settings = small, .seeds = {1}, .keeps_terms = true})) {
        for (const double term : part.terms) total += std::max(term, -1e3);
      }
      return total;
    }
    ParticleFilter filter(problem, plan.fixed, small, 1, {.means = true});
    filter.restart(params, 1);
    for (std::size_t k = 0; k < problem.schedule.size(); ++k) {
      total += std::max(filter.step(k), -1e3);
      for (std::size_t j = 0; j < problem.model.own_states; ++j) total += std::asinh(filter.prediction_mean(j));
    }
    return total;
  } catch (const Error&) {
    return not_a_number;
  }
}

/// Format 1 also hashed a small filter at the first start where one ran. Which that was depends on limits that may
/// have been raised since.
[[gnu::cold]] inline bool has_settings_of(const SearchPlan& plan, const CheckpointHeader& header) {
  if (header.format >= 2) return header.settings == settings_hash(plan);
  const Fingerprint settings = fingerprint_of_settings(plan);
  const auto matches = [&](const std::string& behaviour) {
    Fingerprint print = settings;
    print.add(behaviour);
    return print.value() == header.settings;
  };
  return matches("") || std::any_of(plan.starts.begin(), plan.starts.end(), [&](const auto& start) {
           return matches(message("{:.9}", small_probe(plan, start)));
         });
}

/// Adds small filters at five places from the start to its end.
[[gnu::cold]] inline void probe_trace(const SearchPlan& plan, EstimateRow& row) {
  const std::size_t width = row.params.size() + 1;
  const std::size_t last = row.trace.size() / width - 1;
  for (std::size_t quarter = 0; quarter <= (last == 0 ? 0 : 4); ++quarter)
    row.probes.push_back(small_probe(plan, std::span(row.trace).subspan(last * quarter / 4 * width + 1, width - 1)));
}

/// The probes that a saved start has under the present model; none if those differ from its own. Format 1 has no
/// probes, so its likelihood is found again.
[[gnu::cold]] inline std::vector<double> confirmed_probes(const SearchPlan& plan, const SavedStart& saved) {
  // What broke off on a limit before says nothing of the model.
  const auto agree = [](double old, double now) {
    return std::isnan(old) || old == now || (std::isfinite(old) && std::abs(old - now) <= 1e-10 * (1 + std::abs(old)));
  };
  EstimateRow row = saved.row;
  if (row.trace.empty()) return {};
  try {
    if (row.probes.empty()) {
      plan.evaluate(saved.index, row, {});
    } else {
      row.probes = {FilterPool(*plan.problem, plan.fixed, plan.settings, plan.threads)
                        .run(row.params, plan.seed_of(saved.index))
                        .loglik};
    }
  } catch (const Error&) {
    return {};
  }
  probe_trace(plan, row);
  const std::vector<double>& old = saved.row.probes;
  const bool same = old.empty() ? agree(saved.row.loglik, row.loglik)
                                : std::equal(old.begin(), old.end(), row.probes.begin(), row.probes.end(), agree);
  return same ? row.probes : std::vector<double>();
}

}  // namespace pomp::detail::inline POMP_ABI
