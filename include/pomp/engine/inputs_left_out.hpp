// The observed values that are left out, because an input that they need is missing.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include <pomp/engine/model_doubts.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The variables that have a value at observation k, but lack an input there.
[[gnu::cold]] inline std::vector<std::size_t> left_out_at(const Problem& problem,
                                                          std::span<const double> params,
                                                          std::size_t k) {
  if (problem.model.list_observed == nullptr) return {};
  std::vector<ObserveCall> calls;
  // The state is made up, so the measurement may fail at some levels.
  for (const double level : {1.0, 0.0, 1e6}) {
    if (list_at(problem.model.list_observed, problem, params, k, level, calls)) break;
  }
  const std::span<const std::size_t> lacking = problem.lacking_inputs(problem.data.times[k]);
  std::vector<std::size_t> variables;
  for (const ObserveCall& call : calls) {
    const bool lacks =
        call.unknown || std::count(lacking.begin(), lacking.end(), call.variable) > 0;
    if (lacks && !std::isnan(problem.observation(k)[call.variable])) {
      variables.push_back(call.variable);
    }
  }
  return variables;
}

/// The problem with those values missing. It is for methods that read the data themselves, rather
/// than through the measurement.
[[gnu::cold]] inline std::shared_ptr<const Problem> with_usable_data(
    const std::shared_ptr<const Problem>& problem, std::span<const double> params) {
  if (problem->model.inputs.empty()) return problem;
  const auto copy = std::make_shared<Problem>(*problem);
  for (std::size_t k = 0; k < problem->schedule.size(); ++k) {
    for (const std::size_t variable : left_out_at(*problem, params, k)) {
      copy->data.values[k * problem->model.observed.size() + variable] = missing_value;
    }
  }
  return copy;
}

}  // namespace pomp::detail::inline POMP_ABI
