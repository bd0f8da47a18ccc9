#pragma once

#include <algorithm>
#include <cstddef>
#include <pomp/infer/filter/estimate_record.hpp>
#include <pomp/infer/filter/particle_filter.hpp>
#include <string>
#include <vector>

// Warnings about likelihoods that cannot be taken at face value. `unit` is what a row is called: set, start or point.
namespace pomp::detail::inline POMP_ABI {

/// "start 2: ", "start 2 and 3 more: ", or nothing if there is but one row.
[[gnu::cold]] inline std::string which_rows(const char* unit, const std::vector<std::size_t>& rows, std::size_t all) {
  if (all == 1) return {};
  return message("{} {}{}: ", unit, rows.front() + 1, rows.size() > 1 ? message(" and {} more", rows.size() - 1) : "");
}

/// Rows that are `foreseen` to fail have had their warning.
[[gnu::cold]] inline void warn_of_failures(EstimateRecord& record, const char* unit, const Team& team,
                                           const std::vector<std::size_t>& foreseen = {}) {
  std::vector<std::size_t> broken, impossible;
  for (std::size_t i = 0; i < record.rows.size(); ++i) {
    if (record.rows[i].failure.empty() || std::binary_search(foreseen.begin(), foreseen.end(), i)) continue;
    (record.rows[i].broke_off() ? broken : impossible).push_back(i);
  }
  const auto first_of = [&](const std::vector<std::size_t>& rows) {
    return which_rows(unit, rows, record.rows.size()) + record.rows[rows.front()].failure;
  };
  if (!broken.empty()) record.warnings.add(first_of(broken) + "; mend that, and run again", team);
  if (!impossible.empty()) record.warnings.add(with_remedy_for_zero(first_of(impossible)), team);
}

/// Noise adds up over the observations, so a long series is allowed more. Rows that are surely more than `margin`
/// below the best do not count.
[[gnu::cold]] inline void warn_of_noise(EstimateRecord& record, const char* unit, const Team& team,
                                        double margin = infinity) {
  const double most = std::max(2.0, 0.01 * static_cast<double>(record.problem->data.values.size()));
  const double best = best_of(record.rows).loglik;
  std::vector<std::size_t> noisy;
  for (std::size_t i = 0; i < record.rows.size(); ++i) {
    if (record.rows[i].se > most && record.rows[i].loglik + margin >= best) noisy.push_back(i);
  }
  if (noisy.empty()) return;
  const EstimateRow& row = record.rows[noisy.front()];
  std::string noisiest;
  if (const Parts* const parts = record.problem->parts.get()) {
    std::size_t worst = 0;
    for (std::size_t part = 0; part < parts->labels.size(); ++part)
      worst = row.extras[2 * part + 1] > row.extras[2 * worst + 1] ? part : worst;
    noisiest = message(". The noisiest {} is {}", parts->kind, parts->labels[worst]);
  }
  record.warnings.add(message("{}the log likelihood, {:.5}, {}, so do not rely on it{}; use more particles, or "
                              "parameters nearer the data{}",
                              which_rows(unit, noisy, record.rows.size()), row.loglik,
                              row.se == infinity ? "rests on one filter, as all the others failed"
                                                 : message("has a standard error of {:.3}", row.se),
                              record.over.empty() ? "" : ", or on an interval drawn through it", noisiest),
                      team);
}

}  // namespace pomp::detail::inline POMP_ABI
