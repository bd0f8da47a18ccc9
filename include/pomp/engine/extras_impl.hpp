// The extra drivers of models with covariates, inputs, arrays of parameters or proportions.
// engine/extra_drivers.hpp declares them, and says what each one does.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <pomp/base/doubt.hpp>
#include <pomp/engine/hidden_inputs.hpp>
#include <pomp/engine/inputs_left_out.hpp>
#include <pomp/engine/model_doubts.hpp>
#include <pomp/process/pulses.hpp>

namespace pomp::detail::inline POMP_ABI {

[[gnu::cold]] POMP_DRIVER std::shared_ptr<const CovariateLookup> bind_covariates(
    const Covariates& covariates, const Names& wanted, const Calendar& of_data) {
  return std::make_shared<const CovariateLookup>(covariates, wanted, of_data);
}

[[gnu::cold]] POMP_DRIVER std::optional<Doubt> doubt_pulses(const Problem& problem) {
  // With this many steps in a pulse, one more or fewer changes its effect by only a tenth.
  constexpr double advised_steps = 10;
  if (problem.model.process.timing != Timing::equal_steps) return {};
  const std::optional<Pulse> pulse = misread_pulse(problem.schedule, problem.data.times);
  if (!pulse) return {};
  const std::string& name = problem.model.covariates[pulse->covariate];
  return Doubt{DoubtKind::misread_pulse,
               message("the covariate {} has a pulse from time {:.10} to {:.10}, which the steps "
                       "give {:.3} times its true effect",
                       name, pulse->start, pulse->end, pulse->felt),
               message("use a dt of {:.3} or less, or Gillespie or the ODE, or add rows with "
                       "missing values at those two times",
                       (pulse->end - pulse->start) / advised_steps)}
      .about(name);
}

[[gnu::cold]] POMP_DRIVER void bind_inputs(Problem& problem) {
  if (problem.model.list_observed == nullptr) return;
  const std::size_t count = problem.data.times.size();
  const std::size_t width = problem.model.inputs.size();
  std::vector<std::size_t> incomplete;
  for (std::size_t k = 0; k < count; ++k) {
    const auto inputs = std::span(
        problem.schedule.covariates_at_end(problem.schedule[k]) + problem.model.covariates.size(),
        width);
    const auto is_missing = [](double input) { return std::isnan(input); };
    if (std::any_of(inputs.begin(), inputs.end(), is_missing)) incomplete.push_back(k);
  }
  // Trying a row is slow, and most measurements hide nothing. So a few rows speak for the rest.
  const std::vector<std::size_t> beyond = hidden_needs(problem, count - 1, true);
  const auto hides = [&](std::size_t k) { return !hidden_needs(problem, k).empty(); };
  if (beyond.empty() &&
      (incomplete.empty() || !(hides(incomplete.front()) || hides(incomplete.back())))) {
    return;
  }
  problem.hidden_needs.resize(count);
  for (const std::size_t k : incomplete) problem.hidden_needs[k] = hidden_needs(problem, k);
  problem.hidden_needs.push_back(beyond);
}

[[gnu::cold]] POMP_DRIVER std::optional<Doubt> doubt_inputs(const Problem& problem,
                                                            std::span<const double> params) {
  for (std::size_t k = 0; k < problem.schedule.size(); ++k) {
    const std::vector<std::size_t> left_out = left_out_at(problem, params, k);
    if (left_out.empty()) continue;
    const std::string& name = problem.model.observed[left_out.front()];
    return Doubt{DoubtKind::missing_input,
                 message("at time {}, {} has a value but an input that it needs is missing, so "
                         "each such value is left out",
                         problem.data.times[k], name),
                 "give the input, or write NA for both"}
        .about(name);
  }
  return {};
}

/// Whether an array looks as C++ leaves it after {x}. Zeros that C++ fills in are never negative.
inline bool has_only_its_first(std::span<const double> values) {
  return values.size() > 1 && values[0] != 0 &&
         std::all_of(values.begin() + 1, values.end(),
                     [](double x) { return x == 0 && !std::signbit(x); });
}

[[gnu::cold]] POMP_DRIVER std::optional<Doubt> doubt_arrays(const ModelFacts& model,
                                                            std::span<const double> params) {
  std::size_t first = 0;
  for (const std::size_t end : model.param_fields->ends) {
    // Proportions, which have a group, may well be 1, 0, 0.
    if (has_only_its_first(params.subspan(first, end - first)) && model.ranges[first].group == 0) {
      return Doubt{DoubtKind::half_filled_array,
                   message("parameter {} is {} and the rest of its array is 0, as C++ leaves an "
                           "array that is given one value",
                           model.params[first], params[first]),
                   "give every element, and if the zeros are meant, write one as -0.0"}
          .about(model.params[first]);
    }
    first = end;
  }
  return {};
}

[[gnu::cold]] POMP_DRIVER std::optional<Doubt> doubt_proportions(const ModelFacts& model,
                                                                 std::span<const double> params) {
  // Published proportions are rounded, so their sum may miss 1 by this much.
  constexpr double rounding = 0.01;
  // The groups of proportions are numbered from 1, without gaps.
  for (std::size_t group = 1;; ++group) {
    double total = 0;
    bool found = false;
    for (std::size_t i = 0; i < params.size(); ++i) {
      if (model.ranges[i].group != group) continue;
      found = true;
      total += params[i];
    }
    if (!found) return {};
    if (!(std::abs(total - 1) > rounding)) continue;
    Names members;
    for (std::size_t i = 0; i < params.size(); ++i) {
      if (model.ranges[i].group == group) members.push_back(model.params[i]);
    }
    const std::string names = comma_list(members);
    return Doubt{
        DoubtKind::proportions_off, message("the proportions {} add up to {:.4}", names, total),
        "a simulation or filter takes them as they are, but a search scales them to a sum of "
        "1, so divide them by their sum"}
        .about(names);
  }
}

}  // namespace pomp::detail::inline POMP_ABI
