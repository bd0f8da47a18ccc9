#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <pomp/engine/problem.hpp>
#include <pomp/model/parameter_sets.hpp>
#include <span>
#include <string>
#include <vector>

// Likely mistakes in a model and its parameters, which are looked for before each run.
namespace pomp::detail::inline POMP_ABI {

/// Calls a lister in interval k, with every state at `level`: flows at its start, and a measurement at its end.
template <class Item>
[[gnu::cold]] bool list_at(void (*lister)(const Snapshot&, std::vector<Item>&), const Problem& problem,
                           std::span<const double> params, std::size_t k, double level, std::vector<Item>& items) {
  const Interval& interval = problem.schedule[k];
  const std::vector<double> state(problem.model.states.size(), level);
  constexpr bool at_end = std::is_same_v<Item, ObserveCall>;
  items.clear();
  try {
    lister({problem.model.object.get(), state.data(), params.empty() ? state.data() : params.data(),
            problem.schedule.covariates_at_step(interval, at_end ? interval.steps : 0),
            at_end ? interval.end : interval.start, interval.dt > 0 ? interval.dt : 1},
           items);
  } catch (...) {
    return false;  // a real fault recurs in the run, with its time and state
  }
  return true;
}

[[gnu::cold]] inline void doubt_flows(const Problem& problem, std::span<const double> params, Names& doubts) {
  const ModelFacts& model = problem.model;
  std::vector<ListedFlow> flows;
  if (!list_at(model.process.list_flows, problem, params, 0, 1, flows)) return;
  std::string drained, miscounted;
  const std::vector<std::size_t>& accumulators = model.roles.accumulators;
  for (const ListedFlow& flow : flows) {
    const auto count_in = [](const std::vector<Amount>& amounts, std::size_t state) {
      return std::count_if(amounts.begin(), amounts.end(), [&](const Amount& amount) { return amount.state == state; });
    };
    for (const std::size_t state : accumulators) {
      if (!drained.empty() || count_in(flow.used, state) == 0) continue;
      drained = message(
          "flow {}: its source is an accumulator, so whoever is in it vanishes at each observation; take {} "
          "out of POMP_ACCUMULATORS, and count a flow with .tally in a state of its own",
          reaction_name(model.states, flow.used, flow.made), model.states[state]);
    }
    for (const std::size_t tally : flow.tallies) {
      const bool is_end = count_in(flow.used, tally) + count_in(flow.made, tally) > 0;
      if (!miscounted.empty() || (!is_end && std::count(flow.tallies.begin(), flow.tallies.end(), tally) == 1))
        continue;
      miscounted = message("flow {}: {} is {}, so individuals appear from nowhere; tally once, in a state of its own",
                           reaction_name(model.states, flow.used, flow.made), model.states[tally],
                           is_end ? "both its tally and one of its ends" : "tallied twice");
    }
  }
  doubts.push_back(drained);
  doubts.push_back(miscounted);
}

/// A measurement may choose by the time or the state, so a variable counts as unobserved only if it is so throughout.
[[gnu::cold]] inline void doubt_measurement(const Problem& problem, std::span<const double> params, Names& doubts) {
  const Names& names = problem.model.observed;
  std::vector<std::size_t> most(names.size()), times_observed;
  std::vector<bool> has_data(names.size());
  std::vector<ObserveCall> calls;
  for (std::size_t k = 0; k < problem.schedule.size() && std::count(most.begin(), most.end(), 0U) > 0; ++k) {
    for (const double level : {1.0, 0.0, 1e6}) {
      if (std::count(most.begin(), most.end(), 0U) == 0) break;
      if (!list_at(problem.model.list_observed, problem, params, k, level, calls)) return;
      times_observed.assign(names.size(), 0);
      for (const ObserveCall& call : calls)
        most[call.variable] = std::max(most[call.variable], ++times_observed[call.variable]);
    }
    for (std::size_t i = 0; i < names.size(); ++i) has_data[i] = has_data[i] || !std::isnan(problem.observation(k)[i]);
  }
  Names twice, never;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (most[i] > 1) twice.push_back(names[i]);
    if (most[i] == 0 && has_data[i]) never.push_back(names[i]);
  }
  if (!twice.empty()) {
    doubts.push_back(
        message("the measurement observes {} more than once, so those data count twice; call observe once "
                "for each variable",
                comma_list(twice)));
  }
  if (!never.empty()) {
    doubts.push_back(
        message("the measurement never observes {}, so those data are ignored; call observe for each "
                "variable, or take it out of POMP_OBSERVED",
                comma_list(never)));
  }
}

/// The warnings with which a run on these parameter sets begins.
[[gnu::cold]] inline Warnings warnings_before_run(const Problem& problem, const Rows& sets, const Team& team = {}) {
  Names doubts;
  if (problem.model.process.list_flows != nullptr) doubt_flows(problem, sets.front(), doubts);
  if (problem.model.list_observed != nullptr) doubt_measurement(problem, sets.front(), doubts);
  for (const auto doubt : {problem.model.extras.doubt_arrays, problem.model.extras.doubt_proportions}) {
    std::string first;
    for (std::size_t i = 0; doubt != nullptr && i < sets.size() && first.empty(); ++i)
      first = doubt(problem.model, sets[i]);
    doubts.push_back(first);
  }
  if (problem.model.extras.doubt_inputs != nullptr)
    doubts.push_back(problem.model.extras.doubt_inputs(problem, sets.front()));
  Warnings warnings = problem.warnings;
  for (const std::string& doubt : doubts) {
    if (!doubt.empty()) warnings.add(doubt, team);
  }
  return warnings;
}

}  // namespace pomp::detail::inline POMP_ABI
