// A likelihood with its Monte Carlo error, from replicated evaluations of an objective.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include <pomp/infer/objective/estimates.hpp>
#include <pomp/infer/objective/objective.hpp>

namespace pomp::detail::inline POMP_ABI {

inline std::size_t checked_reps(std::int64_t reps) {
  constexpr std::int64_t most_reps = 10'000'000;
  return checked_count("reps", reps, most_reps);
}

/// Replicate 0 has the seed itself, so it is what pfilter gives.
inline std::uint64_t seed_of_filter(std::uint64_t seed, std::size_t rep) {
  return rep == 0 ? seed : derive_seed(derive_seed(seed, Purpose::filter), rep);
}

/// Sets the likelihood of each row from `reps` evaluations at its parameters. Every row gets the
/// same seeds, which smooths their differences.
void estimate_likelihoods(const Objective& objective, std::span<EstimateRow> rows,
                          std::uint64_t seed, std::size_t reps, const Workers& workers);

/// Sets a row's likelihood from outcomes that are by replicate, and then by each of `parts`.
void combine_replicates(EstimateRow& row, std::span<const PartOutcome> outcomes, std::size_t parts);

/// The doubts of such outcomes' filters. One that several parts have is given once.
Doubts doubt_filters(const Study& study, std::span<const PartOutcome> outcomes);

/// Each of `bases` with each of `values` for one parameter; the bases vary fastest.
inline Rows vary(const ParameterList& params, const Rows& bases, const std::string& name,
                 std::span<const double> values) {
  const std::size_t index = params.index(name);
  if (values.empty()) refuse("there are no values of {} to run over", name);
  const auto bytes_per_row = static_cast<double>(8 * params.size() + 64);
  require_memory(static_cast<double>(values.size() * bases.size()) * bytes_per_row, "the points",
                 "ask for fewer");
  Rows rows;
  for (const double value : values) {
    for (const auto& base : bases) rows.emplace_back(base)[index] = value;
  }
  return rows;
}

}  // namespace pomp::detail::inline POMP_ABI
