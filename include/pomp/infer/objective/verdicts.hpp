// Doubts about likelihoods that cannot be taken at face value.
#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include <pomp/infer/filter/filter.hpp>
#include <pomp/infer/objective/estimate_record.hpp>

namespace pomp::detail::inline POMP_ABI {

/// "start 2: ", "start 2 and 3 more: ", or nothing if there is but one row in `all`. The `noun` is
/// what a row is called: set, start or point.
[[gnu::cold]] inline std::string which_rows(const char* noun, const std::vector<std::size_t>& rows,
                                            std::size_t all) {
  if (all == 1) return {};
  const std::string more = rows.size() > 1 ? message(" and {} more", rows.size() - 1) : "";
  return message("{} {}{}: ", noun, rows.front() + 1, more);
}

/// Rows that are `foreseen` to fail, in ascending order, have had their warning.
[[gnu::cold]] inline Doubts doubt_failures(const EstimateRecord& record, const char* noun,
                                           const std::vector<std::size_t>& foreseen = {}) {
  std::vector<std::size_t> broken;
  std::vector<std::size_t> impossible;
  for (std::size_t i = 0; i < record.rows.size(); ++i) {
    const EstimateRow& row = record.rows[i];
    if (row.failure.empty() || std::binary_search(foreseen.begin(), foreseen.end(), i)) continue;
    (row.broke_off() ? broken : impossible).push_back(i);
  }
  const auto first_of = [&](const std::vector<std::size_t>& rows) {
    return which_rows(noun, rows, record.rows.size()) + record.rows[rows.front()].failure;
  };
  Doubts doubts;
  if (!broken.empty()) {
    doubts.push_back(Doubt(DoubtKind::broken_run, first_of(broken), "mend that, and run again"));
  }
  if (!impossible.empty()) {
    doubts.push_back(
        zero_likelihood(first_of(impossible), record.rows[impossible.front()].guidance));
  }
  return doubts;
}

/// Tells the user if the guides that were asked for went unused at the best row.
[[gnu::cold]] inline void note_dropped_guides(EstimateRecord& record, const Team& team) {
  const std::vector<std::size_t>& parts = best_of(record.rows).unguided_parts;
  if (parts.empty()) return;
  const Study& study = *record.study;
  const std::string more = parts.size() > 1 ? message(" and {} more", parts.size() - 1) : "";
  const std::string where =
      message("{} {}{}: ", study.part_kind(), study.part_labels()[parts.front()], more);
  record.warnings.note(dropped_guide(study.has_named_parts() ? where : ""), team);
}

/// Passes on the doubts of the filters behind the rows that could be the best.
[[gnu::cold]] inline Doubts doubt_health(const EstimateRecord& record, const char* noun) {
  // A filter is sick at poor parameters by nature, and that misleads nobody.
  constexpr double contending = 10;
  const double best = best_of(record.rows).loglik;
  std::vector<std::size_t> sick;
  for (std::size_t i = 0; i < record.rows.size(); ++i) {
    const EstimateRow& row = record.rows[i];
    if (!row.doubts.empty() && row.failure.empty() && row.loglik + contending >= best) {
      sick.push_back(i);
    }
  }
  if (sick.empty()) return {};
  Doubts doubts = record.rows[sick.front()].doubts;
  for (Doubt& doubt : doubts) doubt.facts.insert(0, which_rows(noun, sick, record.rows.size()));
  return doubts;
}

/// A large standard error, or else a sick filter. Rows that are more than `margin` below the best
/// do not count.
[[gnu::cold]] inline Doubts doubt_noise(const EstimateRecord& record, const char* noun,
                                        double margin = infinity) {
  // An error of 2 swamps a 95% interval. But noise adds up over the observations, so a long series
  // is allowed more.
  constexpr double usual_limit = 2;
  constexpr double limit_per_value = 0.01;
  const Study& study = *record.study;
  const double limit =
      std::max(usual_limit, limit_per_value * static_cast<double>(study.data_cells()));
  const double best = best_of(record.rows).loglik;
  std::vector<std::size_t> noisy;
  for (std::size_t i = 0; i < record.rows.size(); ++i) {
    if (record.rows[i].se > limit && record.rows[i].loglik + margin >= best) noisy.push_back(i);
  }
  if (noisy.empty()) return doubt_health(record, noun);

  const EstimateRow& row = record.rows[noisy.front()];
  const std::string why = row.se == infinity ? "rests on one filter, as all the others failed"
                                             : message("has a standard error of {:.3}", row.se);
  Doubt doubt{DoubtKind::noisy_likelihood,
              message("{}the log likelihood, {:.5}, {}, so do not rely on it{}",
                      which_rows(noun, noisy, record.rows.size()), row.loglik, why,
                      record.over.empty() ? "" : ", or on an interval drawn through it"),
              "use more particles, or parameters nearer the data" + or_guide(row.guidance)};
  if (study.has_named_parts()) {
    const auto worst = std::max_element(row.part_errors.begin(), row.part_errors.end());
    const auto part = static_cast<std::size_t>(worst - row.part_errors.begin());
    doubt.detail = message("The noisiest {} is {}", study.part_kind(), study.part_labels()[part]);
  }
  return {doubt};
}

}  // namespace pomp::detail::inline POMP_ABI
