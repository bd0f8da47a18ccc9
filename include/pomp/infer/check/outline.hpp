#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <pomp/engine/problem.hpp>
#include <pomp/infer/check/describe.hpp>
#include <span>
#include <string>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

/// The flows at t0, with this state and these parameters.
inline std::vector<ListedFlow> flows_at(const Problem& problem, std::span<const double> state,
                                        std::span<const double> params) {
  std::vector<ListedFlow> flows;
  const Interval& interval = problem.schedule[problem.schedule[0].dt > 0 ? 0 : problem.schedule.size() - 1];
  if (problem.model.process.list_flows == nullptr) return flows;
  problem.model.process.list_flows(
      {problem.model.object.get(), state.data(), params.empty() ? state.data() : params.data(),
       problem.schedule.covariates_at_start(), problem.schedule[0].start, interval.dt > 0 ? interval.dt : 1},
      flows);
  return flows;
}

/// The field of each number in a list: S for S_1 and S_2.
inline Names field_of_each(const Layout& layout) {
  Names fields;
  for (std::size_t i = 0; i < layout.ends.size(); ++i) fields.resize(layout.ends[i], layout.fields[i]);
  return fields;
}

/// An arrow of the flow diagram, between two fields. An empty end is the outside.
struct Arrow {
  std::string from;
  std::string to;
  /// What its rate depends on.
  Names causes{};
  Names tallies{};

  std::string label() const { return comma_list(causes); }
  std::string tally_label() const { return tallies.empty() ? "" : "counted in " + comma_list(tallies); }
};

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
};

inline void require_flows(const ModelOutline& outline) {
  if (outline.arrows.empty()) refuse("this process is not stated as flows, so it has no flow diagram");
}

}  // namespace pomp::detail::inline POMP_ABI
