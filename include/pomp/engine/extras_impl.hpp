#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <pomp/engine/doubts.hpp>
#include <pomp/process/pulses.hpp>
#include <span>
#include <string>

namespace pomp::detail::inline POMP_ABI {

[[gnu::cold]] POMP_DRIVER std::shared_ptr<const CovariateLookup> bind_covariates(const Covariates& covariates,
                                                                                 const Names& wanted,
                                                                                 const Calendar& of_data) {
  return std::make_shared<const CovariateLookup>(covariates, wanted, of_data);
}

[[gnu::cold]] POMP_DRIVER void warn_of_misread_pulse(Problem& problem) {
  if (problem.model.process.timing != Timing::equal_steps) return;
  const std::optional<Pulse> pulse = misread_pulse(problem.schedule, problem.data.times);
  if (!pulse) return;
  problem.warnings.add(message(
      "the covariate {} has a pulse from time {:.10} to {:.10}, which the steps give {:.3} times its true effect; "
      "use a dt "
      "of {:.3} or less, or Gillespie or the ODE, or add rows with missing values at those two times",
      problem.model.covariates[pulse->covariate], pulse->start, pulse->end, pulse->felt,
      (pulse->end - pulse->start) / 10));
}

[[gnu::cold]] POMP_DRIVER std::string doubt_inputs(const Problem& problem, std::span<const double> params) {
  std::vector<ObserveCall> calls;
  for (std::size_t k = 0; problem.model.list_observed != nullptr && k < problem.schedule.size(); ++k) {
    list_at(problem.model.list_observed, problem, params, k, 1, calls);
    for (const ObserveCall& call : calls) {
      if (!call.unknown || std::isnan(problem.observation(k)[call.variable])) continue;
      return message(
          "at time {}, {} has a value but an input that it needs is missing, so each such value is left out; "
          "give the input, or write NA for both",
          problem.data.times[k], problem.model.observed[call.variable]);
    }
  }
  return {};
}

/// Whether an array looks as C++ leaves it after {x}. Zeros that C++ fills in are never negative.
inline bool has_only_its_first(std::span<const double> values) {
  return values.size() > 1 && values[0] != 0 &&
         std::all_of(values.begin() + 1, values.end(), [](double x) { return x == 0 && !std::signbit(x); });
}

[[gnu::cold]] POMP_DRIVER std::string doubt_arrays(const ModelFacts& model, std::span<const double> params) {
  std::size_t first = 0;
  for (const std::size_t end : model.param_fields->ends) {
    if (has_only_its_first(params.subspan(first, end - first)) && model.ranges[first].group == 0) {
      return message(
          "parameter {} is {} and the rest of its array is 0, as C++ leaves an array that is given one value; "
          "give every element, and if the zeros are meant, write one as -0.0",
          model.params[first], params[first]);
    }
    first = end;
  }
  return {};
}

[[gnu::cold]] POMP_DRIVER std::string doubt_proportions(const ModelFacts& model, std::span<const double> params) {
  for (std::size_t group = 1;; ++group) {
    double total = 0;
    bool found = false;
    for (std::size_t i = 0; i < params.size(); ++i) {
      found = found || model.ranges[i].group == group;
      if (model.ranges[i].group == group) total += params[i];
    }
    if (!found) return {};
    // Published proportions are rounded.
    if (!(std::abs(total - 1) > 0.01)) continue;
    Names parts;
    for (std::size_t i = 0; i < params.size(); ++i) {
      if (model.ranges[i].group == group) parts.push_back(model.params[i]);
    }
    return message(
        "the proportions {} add up to {:.4}; a simulation or filter takes them as they are, but mif2 scales them "
        "to a sum of 1, so divide them by their sum",
        comma_list(parts), total);
  }
}

}  // namespace pomp::detail::inline POMP_ABI
