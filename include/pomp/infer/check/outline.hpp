// What stands behind a Description: a model's flows at one state, and their diagram.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <pomp/engine/problem.hpp>
#include <pomp/infer/check/describe.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The flows and drifts at t0 or another `time`, with this state and these parameters; none for a
/// process of another kind.
inline std::vector<ListedFlow> changes_at(const Problem& problem, std::span<const double> state,
                                          std::span<const double> params,
                                          std::optional<double> time = {}) {
  std::vector<ListedFlow> flows;
  if (problem.model.process.list_flows == nullptr) return flows;
  const Schedule& schedule = problem.schedule;
  // A rate may read dt, but an interval has none if it is empty or is not taken in steps.
  double dt = schedule[0].dt;
  if (!(dt > 0)) dt = schedule[schedule.size() - 1].dt;
  if (!(dt > 0)) dt = 1;
  // A model without parameters reads none, but must still be given a valid address.
  const double* const param_values = params.empty() ? state.data() : params.data();
  const double* const at_start = schedule.covariates_at_start();
  std::vector<double> covariates(at_start, at_start + schedule.width() + 1);
  if (time) schedule.settings().covariates->at(*time, covariates.data());
  problem.model.process.list_flows({problem.model.object.get(), state.data(), param_values,
                                    covariates.data(), time.value_or(schedule[0].start), dt},
                                   flows);
  return flows;
}

/// The same without the drifts.
inline std::vector<ListedFlow> flows_at(const Problem& problem, std::span<const double> state,
                                        std::span<const double> params,
                                        std::optional<double> time = {}) {
  std::vector<ListedFlow> flows = changes_at(problem, state, params, time);
  std::erase_if(flows, [](const ListedFlow& flow) { return flow.drifting.has_value(); });
  return flows;
}

/// The field of each number in a list: S for S_1 and S_2.
inline Names field_of_each(const Layout& layout) {
  Names fields;
  for (std::size_t i = 0; i < layout.ends.size(); ++i) {
    fields.resize(layout.ends[i], layout.fields[i]);
  }
  return fields;
}

/// An arrow of the flow diagram, between two fields. An empty end is the outside.
struct Arrow {
  std::string from;
  std::string to;
  /// What its rate depends on.
  Names causes{};
  /// The accumulators that count it.
  Names tallies{};

  std::string label() const { return comma_list(causes); }
  std::string tally_label() const {
    return tallies.empty() ? "" : "counted in " + comma_list(tallies);
  }
};

/// A box of the flow diagram: a field of the state, which may be an array of `size` numbers.
struct Compartment {
  std::string name;
  std::size_t size;

  std::string label() const { return size == 1 ? name : message("{}[{}]", name, size); }
};

struct ModelOutline {
  SharedProblem problem;
  std::vector<double> params;
  std::vector<double> state;
  std::vector<ListedFlow> flows{};
  /// For each flow, the fields that its rate depends on.
  std::vector<Names> causes{};
  std::vector<Compartment> compartments{};
  std::vector<Arrow> arrows{};
  /// A second draw of the initial state; empty if the user gave the state.
  std::vector<double> other_start{};
  /// Whether a lone individual leaves in a step with probability 1 - exp(-rate * dt).
  bool lengthens_stays = false;
};

inline void require_flows(const ModelOutline& outline) {
  if (outline.arrows.empty()) {
    refuse("this process is not stated as flows, so it has no flow diagram");
  }
}

}  // namespace pomp::detail::inline POMP_ABI
