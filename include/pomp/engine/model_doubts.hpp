// Likely mistakes in a model and its parameters, which are looked for before each run.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include <pomp/base/doubt.hpp>
#include <pomp/engine/problem.hpp>
#include <pomp/model/parameter_sets.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Lists the flows at the start of interval k, or the calls to `observe` at its end, with every
/// state at `level`. Returns false if the model failed.
template <class Item>
[[gnu::cold]] bool list_at(void (*lister)(const Snapshot&, std::vector<Item>&),
                           const Problem& problem, std::span<const double> params, std::size_t k,
                           double level, std::vector<Item>& items) {
  constexpr bool at_end = std::is_same_v<Item, ObserveCall>;
  const Interval& interval = problem.schedule[k];
  const std::vector<double> state(problem.model.states.size(), level);
  // A model without parameters still needs an address for them.
  const double* const values = params.empty() ? state.data() : params.data();
  const double time = at_end ? interval.end : interval.start;
  const double dt = interval.dt > 0 ? interval.dt : 1;
  items.clear();
  try {
    lister({problem.model.object.get(), state.data(), values,
            problem.schedule.covariates_at_step(interval, at_end ? interval.steps : 0), time, dt},
           items);
  } catch (...) {
    // The state is made up. A real fault will recur in the run, with its time and state.
    return false;
  }
  return true;
}

/// Whether a state is among what a flow uses, or among what it makes.
inline bool has_state(const std::vector<Amount>& amounts, std::size_t state) {
  return std::any_of(amounts.begin(), amounts.end(),
                     [&](const Amount& amount) { return amount.state == state; });
}

/// The first flow that takes from an accumulator.
[[gnu::cold]] inline std::optional<Doubt> doubt_sources(const ModelFacts& model,
                                                        const std::vector<ListedFlow>& flows) {
  for (const ListedFlow& flow : flows) {
    for (const std::size_t state : model.roles.accumulators) {
      if (!has_state(flow.used, state)) continue;
      return Doubt{DoubtKind::drained_accumulator,
                   message("flow {}: its source is an accumulator, so whoever is in it vanishes "
                           "at each observation",
                           reaction_name(model.states, flow.used, flow.made)),
                   message("take {} out of POMP_ACCUMULATORS, and count a flow with .tally in a "
                           "state of its own",
                           model.states[state])}
          .about(model.states[state]);
    }
  }
  return {};
}

/// The first flow that is tallied in one of its own ends, or twice in one state.
[[gnu::cold]] inline std::optional<Doubt> doubt_tallies(const ModelFacts& model,
                                                        const std::vector<ListedFlow>& flows) {
  for (const ListedFlow& flow : flows) {
    for (const std::size_t tally : flow.tallies) {
      const bool is_end = has_state(flow.used, tally) || has_state(flow.made, tally);
      const bool is_repeated = std::count(flow.tallies.begin(), flow.tallies.end(), tally) > 1;
      if (!is_end && !is_repeated) continue;
      return Doubt{DoubtKind::miscounted_tally,
                   message("flow {}: {} is {}, so individuals appear from nowhere",
                           reaction_name(model.states, flow.used, flow.made), model.states[tally],
                           is_end ? "both its tally and one of its ends" : "tallied twice"),
                   "tally once, in a state of its own"}
          .about(model.states[tally]);
    }
  }
  return {};
}

[[gnu::cold]] inline void keep_doubt(Doubts& doubts, std::optional<Doubt> doubt) {
  if (doubt) doubts.push_back(std::move(*doubt));
}

/// Refuses a drift that the process cannot follow, or whose state is changed in another way too.
[[gnu::cold]] inline void check_drift(const ModelFacts& model, const std::vector<ListedFlow>& flows,
                                      const ListedFlow& drift) {
  const std::size_t state = *drift.drifting;
  const std::string& name = model.states[state];
  if (model.process.timing == Timing::events) refuse_drift_between_events(name);
  const auto is_among = [&](const std::vector<std::size_t>& states) {
    return std::count(states.begin(), states.end(), state) > 0;
  };
  if (is_among(model.roles.accumulators)) {
    refuse("{} drifts, so it cannot be an accumulator too; give the drift a state of its own",
           name);
  }
  for (const ListedFlow& flow : flows) {
    if (flow.drifting == state && &flow != &drift) {
      refuse("{} drifts twice; give each drift a state of its own, and add them in the rate", name);
    }
    if (has_state(flow.used, state) || has_state(flow.made, state) || is_among(flow.tallies)) {
      refuse("{} drifts, so the flow {} cannot change it too; give the drift a state of its own",
             name, reaction_name(model.states, flow.used, flow.made));
    }
  }
}

/// The states that drift. Their values may be negative, and need not be whole.
[[gnu::cold]] inline std::vector<std::size_t> drifting_states(const Problem& problem,
                                                              std::span<const double> params) {
  std::vector<ListedFlow> flows;
  list_at(problem.model.process.list_flows, problem, params, 0, 1, flows);
  std::vector<std::size_t> states;
  for (const ListedFlow& flow : flows) {
    if (flow.drifting) states.push_back(*flow.drifting);
  }
  return states;
}

/// Adds what is doubtful about the flows, as they are at the start with every state at 1.
[[gnu::cold]] inline void doubt_flows(const Problem& problem, std::span<const double> params,
                                      Doubts& doubts) {
  std::vector<ListedFlow> flows;
  if (!list_at(problem.model.process.list_flows, problem, params, 0, 1, flows)) return;
  for (const ListedFlow& flow : flows) {
    if (flow.drifting) check_drift(problem.model, flows, flow);
  }
  keep_doubt(doubts, doubt_sources(problem.model, flows));
  keep_doubt(doubts, doubt_tallies(problem.model, flows));
}

/// For each variable, the most times that one call of the measurement observes it; or nothing, if
/// the measurement failed. A measurement may choose by the time or the state, so this tries each
/// time with small, empty and large states, until it has seen every variable.
[[gnu::cold]] inline std::optional<std::vector<std::size_t>> most_times_observed(
    const Problem& problem, std::span<const double> params) {
  std::vector<std::size_t> most(problem.model.observed.size());
  std::vector<std::size_t> in_this_call;
  std::vector<ObserveCall> calls;
  for (std::size_t k = 0; k < problem.schedule.size(); ++k) {
    for (const double level : {1.0, 0.0, 1e6}) {
      if (std::count(most.begin(), most.end(), 0U) == 0) return most;
      if (!list_at(problem.model.list_observed, problem, params, k, level, calls)) return {};
      in_this_call.assign(most.size(), 0);
      for (const ObserveCall& call : calls) {
        ++in_this_call[call.variable];
        most[call.variable] = std::max(most[call.variable], in_this_call[call.variable]);
      }
    }
  }
  return most;
}

/// Whether an observed variable has any value that is not missing.
inline bool has_any_value(const Problem& problem, std::size_t variable) {
  for (std::size_t k = 0; k < problem.schedule.size(); ++k) {
    if (!std::isnan(problem.observation(k)[variable])) return true;
  }
  return false;
}

/// Adds a doubt for the variables that are observed twice, and one for those that never are.
[[gnu::cold]] inline void doubt_measurement(const Problem& problem, std::span<const double> params,
                                            Doubts& doubts) {
  const std::optional<std::vector<std::size_t>> most = most_times_observed(problem, params);
  if (!most) return;
  const Names& names = problem.model.observed;
  Names twice;
  Names never;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if ((*most)[i] > 1) twice.push_back(names[i]);
    if ((*most)[i] == 0 && has_any_value(problem, i)) never.push_back(names[i]);
  }
  if (!twice.empty()) {
    const std::string list = comma_list(twice);
    doubts.push_back(Doubt{DoubtKind::observed_twice,
                           message("the measurement observes {} more than once, "
                                   "so those data count twice",
                                   list),
                           "call observe once for each variable"}
                         .about(list));
  }
  if (!never.empty()) {
    const std::string list = comma_list(never);
    doubts.push_back(
        Doubt{DoubtKind::never_observed,
              message("the measurement never observes {}, so those data are ignored", list),
              "call observe for each variable, or take it out of POMP_OBSERVED"}
            .about(list));
  }
}

/// What an extra driver, which may be null, says of the first parameter set that it doubts.
[[gnu::cold]] inline std::optional<Doubt> doubt_of_any_set(
    std::optional<Doubt> (*driver)(const ModelFacts&, std::span<const double>),
    const ModelFacts& model, const Rows& sets) {
  if (driver == nullptr) return {};
  for (const std::vector<double>& params : sets) {
    std::optional<Doubt> doubt = driver(model, params);
    if (doubt) return doubt;
  }
  return {};
}

/// What is doubtful about running the model on these parameter sets. The model's own code is tried
/// with the first set alone.
[[gnu::cold]] inline Doubts doubts_before_run(const Problem& problem, const Rows& sets) {
  const ModelFacts& model = problem.model;
  Doubts doubts;
  if (model.process.list_flows != nullptr) doubt_flows(problem, sets.front(), doubts);
  if (model.list_observed != nullptr) doubt_measurement(problem, sets.front(), doubts);
  keep_doubt(doubts, doubt_of_any_set(model.extras.doubt_arrays, model, sets));
  keep_doubt(doubts, doubt_of_any_set(model.extras.doubt_proportions, model, sets));
  if (model.extras.doubt_inputs != nullptr) {
    keep_doubt(doubts, model.extras.doubt_inputs(problem, sets.front()));
  }
  if (model.extras.doubt_event_times != nullptr) {
    keep_doubt(doubts, model.extras.doubt_event_times(problem, sets.front()));
  }
  return doubts;
}

/// The warnings with which a run on these parameter sets begins.
[[gnu::cold]] inline Warnings warnings_before_run(const Problem& problem, const Rows& sets,
                                                  const Team& team = {}) {
  Warnings warnings = problem.warnings;
  warnings.add(doubts_before_run(problem, sets), team);
  return warnings;
}

}  // namespace pomp::detail::inline POMP_ABI
