// Finds the observed variables that need a missing input, though their distributions look sound.
//
// A missing input is NaN, and arithmetic passes that on. But a comparison with NaN is simply false,
// so `where`, `min` and `max` take it for some number. The measurement is therefore tried with
// numbers in its place. A variable needs the input if its distribution changes with them, and NaN
// acts as one of them. If NaN acts as none, the model has a rule of its own for a missing input.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include <pomp/engine/problem.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The calls to `observe` with every state at one level and every parameter at another. There are
/// none if the measurement fails.
[[gnu::cold]] inline std::vector<ObserveCall> calls_at(const ModelFacts& model, double t,
                                                       const std::vector<double>& row,
                                                       std::pair<double, double> levels) {
  const std::vector<double> state(model.states.size(), levels.first);
  const std::vector<double> params(model.params.size() + 1, levels.second);
  std::vector<ObserveCall> calls;
  try {
    model.list_observed({model.object.get(), state.data(), params.data(), row.data(), t, 1}, calls);
  } catch (...) {
    calls.clear();
  }
  return calls;
}

/// Marks the variables that take NaN for a number, in the places `varied` of a row of covariates
/// and inputs.
[[gnu::cold]] inline void mark_hidden_needs(const ModelFacts& model, double t,
                                            const std::vector<double>& row,
                                            const std::vector<std::size_t>& varied,
                                            std::vector<bool>& needs) {
  // Between them, these make most arguments valid, and few probabilities 0 or 1.
  constexpr std::array<std::pair<double, double>, 4> all_levels{
      {{1, 1}, {1, 0.37}, {1, 100}, {100, 0.37}}};
  // Flags are often 0 or 1, but so is what a model puts for a missing input. So those two only show
  // a change.
  constexpr std::array<double, 6> trials{-1e12, 1e12, 0.37, 13, 0, 1};
  std::vector<bool> changes(needs.size());
  std::vector<bool> has_own_rule(needs.size());
  for (const std::pair<double, double>& levels : all_levels) {
    const std::vector<ObserveCall> given = calls_at(model, t, row, levels);
    std::vector<bool> acts_as_number(given.size());
    for (const double trial : trials) {
      std::vector<double> filled = row;
      for (std::size_t i = 0; i < varied.size(); ++i) {
        filled[varied[i]] = trial * static_cast<double>(i + 1);
      }
      for (const ObserveCall& call : calls_at(model, t, filled, levels)) {
        for (std::size_t c = 0; c < given.size(); ++c) {
          if (given[c].variable != call.variable) continue;
          const bool same = std::equal(
              call.signature.begin(), call.signature.end(), given[c].signature.begin(),
              [](double a, double b) { return a == b || (std::isnan(a) && std::isnan(b)); });
          if (!same) changes[call.variable] = true;
          if (same && trial != 0 && trial != 1) acts_as_number[c] = true;
        }
      }
    }
    for (std::size_t c = 0; c < given.size(); ++c) {
      if (given[c].unknown || !acts_as_number[c]) has_own_rule[given[c].variable] = true;
    }
  }
  for (std::size_t i = 0; i < needs.size(); ++i) {
    if (changes[i] && !has_own_rule[i]) needs[i] = true;
  }
}

/// The variables with a hidden need at observation k, or at one like it that has no inputs at all.
[[gnu::cold]] inline std::vector<std::size_t> hidden_needs(const Problem& problem, std::size_t k,
                                                           bool without_inputs = false) {
  const ModelFacts& model = problem.model;
  const double* const first = problem.schedule.covariates_at_end(problem.schedule[k]);
  std::vector<double> row(first, first + problem.schedule.width());
  std::vector<std::size_t> missing;
  for (std::size_t i = model.covariates.size(); i < row.size(); ++i) {
    if (without_inputs) row[i] = missing_value;
    if (std::isnan(row[i])) missing.push_back(i);
  }
  std::vector<bool> needs(model.observed.size());
  const double t = problem.data.times[k];
  for (const std::size_t i : missing) mark_hidden_needs(model, t, row, {i}, needs);
  if (missing.size() > 1) mark_hidden_needs(model, t, row, missing, needs);
  std::vector<std::size_t> variables;
  for (std::size_t i = 0; i < needs.size(); ++i) {
    if (needs[i]) variables.push_back(i);
  }
  return variables;
}

}  // namespace pomp::detail::inline POMP_ABI
