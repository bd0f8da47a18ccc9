// Paths of the states, one from each of many filters.
#pragma once

#include <cstdint>
#include <memory>
#include <numeric>
#include <vector>

#include <pomp/infer/filter/filter_record.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Systematic sampling: `count` indices in order, each as often as its share of the weights.
inline std::vector<std::size_t> by_shares(const std::vector<double>& weights, std::size_t count,
                                          double offset = 0.5) {
  const double step =
      std::accumulate(weights.begin(), weights.end(), 0.0) / static_cast<double>(count);
  std::vector<std::size_t> chosen;
  const auto next_point = [&] { return (static_cast<double>(chosen.size()) + offset) * step; };
  double reached = 0;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    reached += weights[i];
    while (chosen.size() < count && next_point() < reached) chosen.push_back(i);
  }
  POMP_ASSERT(!chosen.empty());
  // Rounding may have left the last point beyond the total.
  chosen.resize(count, chosen.back());
  return chosen;
}

/// One path by state and then time, and last its filter's log likelihood; nothing if that is -inf.
inline std::vector<double> one_path(const SharedProblem& quiet, const Kernels& fixed,
                                    const std::vector<double>& params,
                                    const FilterSettings& settings, std::uint64_t seed,
                                    std::size_t threads, FilterHealth* health = nullptr) {
  const auto record = run_filter(quiet, fixed, params, settings,
                                 {.paths = 1, .seed = seed, .threads = static_cast<int>(threads)});
  std::vector<double> path;
  if (!record->failures.empty()) return path;
  if (health != nullptr) *health = record->health;
  for (std::size_t cell = 0; cell < record->paths->shape.cells(); ++cell) {
    path.push_back(*record->paths->cell(cell));
  }
  path.push_back(record->loglik);
  return path;
}

/// Column i is paths[chosen[i]].
inline Simulations path_results(const SharedProblem& problem, const Rows& paths,
                                const std::vector<std::size_t>& chosen, std::uint64_t seed,
                                const Warnings& warnings) {
  const auto results = std::make_shared<Results>(
      shape_of_states(problem, chosen.size(), seed, warnings), chosen.size());
  for (std::size_t cell = 0; cell < results->shape.cells(); ++cell) {
    for (std::size_t i = 0; i < chosen.size(); ++i) results->cell(cell)[i] = paths[chosen[i]][cell];
  }
  return Simulations(results);
}

}  // namespace pomp::detail::inline POMP_ABI
