// The drivers of `describe`: a model's outline, as a table and in Graphviz's language.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <pomp/engine/bound_model.hpp>
#include <pomp/engine/model_doubts.hpp>
#include <pomp/infer/check/flow_diagram.hpp>
#include <pomp/infer/check/reproduction_number.hpp>

namespace pomp::detail::inline POMP_ABI {

POMP_DRIVER std::shared_ptr<const ModelOutline> outline_of(const SharedProblem& problem,
                                                           const Kernels& kernels,
                                                           std::span<const double> params,
                                                           std::span<const double> state) {
  problem->check(params);
  ModelOutline outline{problem, {params.begin(), params.end()}, {state.begin(), state.end()}};
  // The user hears these warnings, though a description does not keep them.
  warnings_before_run(*problem, {outline.params});
  if (state.empty()) {
    // A fixed seed gives a model with a random start the same description every time.
    Rng rng(1);
    outline.state.resize(problem->model.own_states);
    ComponentCall{*problem, kernels, params}.rinit(outline.state, rng);
    outline.other_start.resize(outline.state.size());
    ComponentCall{*problem, kernels, params}.rinit(outline.other_start, rng);
  }
  const ProcessFacts& process = problem->model.process;
  // Of the steps that move individuals, only those that take rate * dt as a chance keep the mean
  // stay.
  outline.lengthens_stays = process.paced && process.timing == Timing::equal_steps;
  outline.flows = flows_at(*problem, outline.state, params);
  outline.causes = CauseFinder(outline).find();
  outline.arrows = arrows_of(outline);
  outline.compartments = compartments_of(*problem->model.state_fields, outline.arrows);
  return std::make_shared<const ModelOutline>(std::move(outline));
}

/// What the table says of a state; nothing for an ordinary one.
inline std::string role_of_state(const Problem& problem, std::size_t i) {
  const StateRoles& roles = problem.model.roles;
  const auto is_within = [&](const Extent& states) {
    return i >= states.first && i < states.first + states.size;
  };
  const auto is_among = [&](const std::vector<std::size_t>& states) {
    return std::find(states.begin(), states.end(), i) != states.end();
  };
  for (const ReportedStream& stream : problem.streams) {
    if (!is_within(stream.states)) continue;
    return "adds up until " + problem.model.observed[stream.variable] + " is reported";
  }
  for (const Extent& lags : roles.lagged) {
    if (is_within(lags)) return message("lag {}", i - lags.first);
  }
  if (is_among(roles.accumulators)) return "accumulator";
  if (is_among(roles.infected)) return "infected";
  return "";
}

/// The table of a description, a row at a time.
class DescriptionRows {
 public:
  void add(const char* kind, const std::string& name, double value = unset,
           const std::string& detail = "") {
    kinds_.emplace_back(kind);
    names_.push_back(name);
    values_.push_back(value);
    details_.push_back(detail);
  }

  void add_fields(const ModelOutline& outline) {
    const Problem& problem = *outline.problem;
    const ModelFacts& model = problem.model;
    for (std::size_t i = 0; i < model.own_states; ++i) {
      add("state", model.states[i], outline.state[i], role_of_state(problem, i));
    }
    for (std::size_t i = model.own_states; i < model.states.size(); ++i) {
      add("output", model.states[i]);
    }
    for (std::size_t i = 0; i < model.params.size(); ++i) {
      add("parameter", model.params[i], outline.params[i], model.ranges[i].text());
    }
    for (std::size_t i = 0; i < model.covariates.size(); ++i) {
      add("covariate", model.covariates[i], problem.schedule.covariates_at_start()[i]);
    }
    for (const std::string& name : model.inputs) add("input", name);
    for (const std::string& name : model.observed) add("observed", name);
  }

  void add_flows(const ModelOutline& outline) {
    const Names& states = outline.problem->model.states;
    for (std::size_t f = 0; f < outline.flows.size(); ++f) {
      const ListedFlow& flow = outline.flows[f];
      const Names& causes = outline.causes[f];
      std::string detail = causes.empty() ? "constant" : "depends on " + comma_list(causes);
      for (const std::size_t tally : flow.tallies) detail += "; counted in " + states[tally];
      add("flow", reaction_name(states, flow.used, flow.made), flow.flux, detail);
    }
    for (const ListedFlow& change : changes_at(*outline.problem, outline.state, outline.params)) {
      if (change.drifting) add("drift", states[*change.drifting], change.flux, "its sd");
    }
  }

  Table table() const {
    Table made;
    made.add_text("kind", kinds_);
    made.add_text("name", names_);
    made.add("value", values_);
    made.add_text("detail", details_);
    return made;
  }

 private:
  Names kinds_;
  Names names_;
  std::vector<double> values_;
  Names details_;
};

/// An end that is the outside gets a node of its own, which is drawn as a point.
inline std::string arrow_in_graphviz(const Arrow& arrow) {
  const std::string from = arrow.from.empty() ? "into " + arrow.to : arrow.from;
  const std::string to = arrow.to.empty() ? "out of " + arrow.from : arrow.to;
  std::string text;
  if (arrow.from.empty() || arrow.to.empty()) {
    text = message("  \"{}\" [shape=point];\n", arrow.from.empty() ? from : to);
  }
  return text + message("  \"{}\" -> \"{}\" [label=\"{}{}{}\"];\n", from, to, arrow.label(),
                        arrow.tallies.empty() ? "" : "\\n", arrow.tally_label());
}

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

POMP_DRIVER double Description::r0() const { return detail::reproduction_number(*outline_).value; }

POMP_DRIVER Table Description::table() const {
  detail::DescriptionRows rows;
  rows.add_fields(*outline_);
  rows.add_flows(*outline_);
  if (!outline_->problem->model.roles.infected.empty() && !outline_->flows.empty()) {
    const detail::ReproductionNumber found = detail::reproduction_number(*outline_);
    rows.add("R0", "R0", found.value, found.detail);
  }
  return rows.table();
}

POMP_DRIVER std::string Description::graphviz() const {
  detail::require_flows(*outline_);
  std::string text = "digraph flows {\n  rankdir=LR;\n  node [shape=box, style=rounded];\n";
  for (const detail::Compartment& box : outline_->compartments) {
    text += detail::message("  \"{}\" [label=\"{}\"];\n", box.name, box.label());
  }
  for (const detail::Arrow& arrow : outline_->arrows) text += detail::arrow_in_graphviz(arrow);
  return text + "}\n";
}

}  // namespace pomp::inline POMP_ABI
