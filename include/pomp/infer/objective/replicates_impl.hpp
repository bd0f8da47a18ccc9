// Sharing the evaluations of an objective among threads and ranks, and putting them together.
#pragma once

#include <algorithm>
#include <cmath>
#include <iterator>
#include <span>
#include <vector>

#include <pomp/infer/objective/logmeanexp.hpp>
#include <pomp/infer/objective/replicates.hpp>
#include <pomp/parallel/tasks.hpp>

namespace pomp::detail::inline POMP_ABI {

/// From the study's parameters and seed. The unit is named in whatever goes wrong.
inline PartOutcomes evaluate_in_unit(const Objective& objective, std::size_t unit,
                                     std::span<const double> params, std::uint64_t seed,
                                     const Progress& progress) {
  const Study& study = objective.study();
  const Units& units = *study.units;
  PartOutcomes outcomes = units.in_unit(unit, [&] {
    return objective.evaluate_unit(unit, study.params_of(unit, params), units.seed_of(unit, seed),
                                   progress);
  });
  for (PartOutcome& outcome : outcomes) {
    if (!outcome.failure.empty()) outcome.failure = units.located(unit, outcome.failure);
  }
  return outcomes;
}

/// The outcomes of `count` evaluations, one after another, with a task for each unit of each.
/// `evaluate_one(evaluation, unit, progress)` is that task.
inline PartOutcomes evaluate_units(
    const Units& units, std::size_t count, const Workers& workers,
    const std::function<PartOutcomes(std::size_t, std::size_t, const Progress&)>& evaluate_one) {
  std::vector<double> costs;
  for (std::size_t i = 0; i < count; ++i) {
    costs.insert(costs.end(), units.costs.begin(), units.costs.end());
  }
  const auto task = [&](std::size_t i, const Progress& progress) {
    return evaluate_one(i / units.size(), i % units.size(), progress);
  };
  PartOutcomes all;
  for (PartOutcomes& some : map_unequal_tasks<PartOutcomes>(costs, workers.team, workers.threads,
                                                            workers.progress, task)) {
    std::move(some.begin(), some.end(), std::back_inserter(all));
  }
  return all;
}

POMP_DRIVER PartOutcomes evaluate(const Objective& objective, std::span<const double> params,
                                  std::uint64_t seed, std::size_t threads,
                                  const Progress& progress) {
  const Units& units = *objective.study().units;
  if (units.size() == 1) return evaluate_in_unit(objective, 0, params, seed, progress);
  return evaluate_units(units, 1, {threads, {}, progress},
                        [&](std::size_t /*evaluation*/, std::size_t unit, const Progress& within) {
                          return evaluate_in_unit(objective, unit, params, seed, within);
                        });
}

/// Averaging within each part and then adding up is far less noisy than the reverse.
POMP_DRIVER void combine_replicates(EstimateRow& row, std::span<const PartOutcome> outcomes,
                                    std::size_t parts) {
  POMP_ASSERT(!outcomes.empty() && outcomes.size() % parts == 0);
  row.first_loglik = total_loglik(outcomes.first(parts));
  row.loglik = 0;
  row.part_logliks.clear();
  row.part_errors.clear();
  row.unguided_parts.clear();
  row.guidance = outcomes.front().health.guidance;
  double variance = 0;
  for (std::size_t part = 0; part < parts; ++part) {
    std::vector<double> logliks;
    std::size_t dropped = 0;
    for (std::size_t i = part; i < outcomes.size(); i += parts) {
      logliks.push_back(outcomes[i].loglik);
      if (outcomes[i].health.guidance == Guidance::dropped) ++dropped;
    }
    if (2 * dropped > logliks.size()) row.unguided_parts.push_back(part);
    const Likelihood own = logmeanexp(logliks);
    row.loglik += own.loglik;
    variance += own.se * own.se;
    row.part_logliks.push_back(own.loglik);
    row.part_errors.push_back(own.se);
    if (own.loglik == -infinity && row.failure.empty()) {
      row.failure = "the likelihood is 0: " + outcomes[part].failure;
    }
  }
  row.se = std::sqrt(variance);
}

POMP_DRIVER Doubts doubt_filters(const Study& study, std::span<const PartOutcome> outcomes) {
  const Names& labels = study.part_labels();
  std::optional<Doubt> first;
  std::size_t first_part = 0;
  std::size_t sick = 0;
  for (std::size_t part = 0; part < labels.size(); ++part) {
    std::vector<Replicate> replicates;
    for (std::size_t i = part; i < outcomes.size(); i += labels.size()) {
      replicates.push_back({outcomes[i].loglik, &outcomes[i].health});
    }
    const std::optional<Doubt> doubt =
        doubt_likelihood(study.problem(study.units->blocks ? 0 : part), replicates);
    if (!doubt) continue;
    ++sick;
    if (first) continue;
    first = doubt;
    first_part = part;
  }
  if (!first) return {};
  if (study.has_named_parts()) {
    const std::string more = sick > 1 ? message(" and {} more", sick - 1) : "";
    first->facts =
        message("{} {}{}: {}", study.part_kind(), labels[first_part], more, first->facts);
  }
  return {*first};
}

POMP_DRIVER void estimate_likelihoods(const Objective& objective, std::span<EstimateRow> rows,
                                      std::uint64_t seed, std::size_t reps,
                                      const Workers& workers) {
  const Study& study = objective.study();
  const std::size_t parts = study.part_labels().size();
  const std::size_t outcomes_per_row = reps * parts;
  require_memory(static_cast<double>(outcomes_per_row * 2 * sizeof(PartOutcome)),
                 "the replicated filters", "ask for fewer");
  // Rows go in batches, which bounds the memory and still leaves every worker enough to do.
  constexpr std::size_t outcomes_per_batch = 1 << 16;
  const std::size_t batch_size = std::max<std::size_t>(outcomes_per_batch / outcomes_per_row, 1);
  const std::size_t batches = (rows.size() + batch_size - 1) / batch_size;
  for (std::size_t b = 0; b < batches; ++b) {
    const std::size_t first = b * batch_size;
    const std::span<EstimateRow> batch =
        rows.subspan(first, std::min(batch_size, rows.size() - first));
    const PartOutcomes outcomes =
        evaluate_units(*study.units, batch.size() * reps,
                       {workers.threads, workers.team, part_of(workers.progress, b, batches)},
                       [&](std::size_t i, std::size_t unit, const Progress& progress) {
                         return evaluate_in_unit(objective, unit, batch[i / reps].params,
                                                 seed_of_filter(seed, i % reps), progress);
                       });
    for (std::size_t i = 0; i < batch.size(); ++i) {
      const auto own = std::span(outcomes).subspan(i * outcomes_per_row, outcomes_per_row);
      combine_replicates(batch[i], own, parts);
      batch[i].doubts = doubt_filters(study, own);
    }
  }
}

}  // namespace pomp::detail::inline POMP_ABI
