#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <pomp/engine/doubts.hpp>
#include <pomp/infer/check/next_generation.hpp>
#include <string>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

inline void add_once(Names& names, const std::string& name) {
  if (std::find(names.begin(), names.end(), name) == names.end()) names.push_back(name);
}

/// Moves each field a little, to see which rates feel it. No state or parameter is left at 0, which could hide another.
inline std::vector<Names> causes_of(const ModelOutline& outline) {
  const ModelFacts& model = outline.problem->model;
  std::vector<double> state = outline.state, params = outline.params;
  for (double& value : state) value = std::abs(value) + 2;
  for (double& value : params) value = value == 0 ? 0.01 : 0.99 * value;
  std::vector<Names> causes(outline.flows.size());
  try {
    const std::vector<ListedFlow> usual = flows_at(*outline.problem, state, params);
    for (const auto& [values, layout] :
         {std::pair(&params, model.param_fields), std::pair(&state, model.state_fields)}) {
      const Names fields = field_of_each(*layout);
      for (std::size_t i = 0; i < fields.size(); ++i) {
        const double kept = std::exchange((*values)[i], 0.9 * (*values)[i]);
        const std::vector<ListedFlow> moved = flows_at(*outline.problem, state, params);
        (*values)[i] = kept;
        for (std::size_t f = 0; f < causes.size() && moved.size() == causes.size() && usual.size() == causes.size();
             ++f) {
          const bool of_state = values == &state;
          const auto is_source = [&](const Amount& used) { return of_state && used.state == i; };
          if (std::any_of(usual[f].used.begin(), usual[f].used.end(), is_source)) continue;
          if (std::abs(moved[f].flux - usual[f].flux) > 1e-13 * std::abs(usual[f].flux)) add_once(causes[f], fields[i]);
        }
      }
    }
  } catch (const RunError&) {  // NOLINT(bugprone-empty-catch): a model that refuses these stand-ins gets bare arrows
  }
  return causes;
}

/// Folds each array into one compartment, and the flows between two of them into one arrow.
inline void fold(ModelOutline& outline) {
  const Layout& layout = *outline.problem->model.state_fields;
  const Names fields = field_of_each(layout);
  Names touched;
  for (std::size_t f = 0; f < outline.flows.size(); ++f) {
    const ListedFlow& flow = outline.flows[f];
    // What a reaction gives back only sets its rate.
    const auto net = [&](const std::vector<Amount>& side, const std::vector<Amount>& other, Names& causes) {
      Names ends;
      for (const Amount& amount : side) {
        const auto covers = [&](const Amount& back) {
          return back.state == amount.state && back.count >= amount.count;
        };
        add_once(std::any_of(other.begin(), other.end(), covers) ? causes : ends, fields[amount.state]);
      }
      return ends.empty() ? Names(1) : ends;
    };
    Names causes = outline.causes[f], unused;
    const Names sources = net(flow.used, flow.made, causes), targets = net(flow.made, flow.used, unused);
    for (const std::string& from : sources) {
      for (const std::string& to : targets) {
        if (from.empty() && to.empty()) continue;
        auto arrow = std::find_if(outline.arrows.begin(), outline.arrows.end(),
                                  [&](const Arrow& a) { return a.from == from && a.to == to; });
        if (arrow == outline.arrows.end()) arrow = outline.arrows.insert(arrow, {from, to});
        for (const std::string& cause : causes) add_once(arrow->causes, cause);
        for (const std::size_t tally : flow.tallies) add_once(arrow->tallies, fields[tally]);
        touched.insert(touched.end(), {from, to});
      }
    }
  }
  for (const std::string& field : layout.fields) {
    if (std::find(touched.begin(), touched.end(), field) == touched.end()) continue;
    outline.compartments.push_back({field, static_cast<std::size_t>(std::count(fields.begin(), fields.end(), field))});
  }
}

POMP_DRIVER std::shared_ptr<const ModelOutline> outline_of(const SharedProblem& problem, const Kernels& kernels,
                                                           std::span<const double> params,
                                                           std::span<const double> state) {
  problem->check(params);
  ModelOutline outline{problem, {params.begin(), params.end()}, {state.begin(), state.end()}};
  warnings_before_run(*problem, {outline.params});
  if (state.empty()) {
    Rng rng(1);
    outline.state.resize(problem->model.own_states);
    ComponentCall{*problem, kernels, params}.rinit(outline.state, rng);
  }
  outline.flows = flows_at(*problem, outline.state, params);
  outline.causes = causes_of(outline);
  fold(outline);
  return std::make_shared<const ModelOutline>(std::move(outline));
}

inline std::string role_of_state(const Problem& problem, std::size_t i) {
  const StateRoles& roles = problem.model.roles;
  const auto has = [&](const std::vector<std::size_t>& list) { return std::count(list.begin(), list.end(), i) > 0; };
  for (const ReportedStream& stream : problem.streams) {
    if (i - stream.states.first < stream.states.size)
      return "adds up until " + problem.model.observed[stream.variable] + " is reported";
  }
  for (const Extent lags : roles.lagged) {
    if (i - lags.first < lags.size) return message("lag {}", i - lags.first);
  }
  return has(roles.accumulators) ? "accumulator" : has(roles.infected) ? "infected" : "";
}

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

POMP_DRIVER double Description::r0() const { return detail::reproduction_number(*outline_); }

POMP_DRIVER Table Description::table() const {
  const detail::ModelOutline& outline = *outline_;
  const detail::ModelFacts& model = outline.problem->model;
  detail::Names kinds, names, details;
  std::vector<double> values;
  const auto add = [&](const char* kind, const std::string& name, double value, const std::string& more) {
    kinds.emplace_back(kind), names.push_back(name), values.push_back(value), details.push_back(more);
  };
  for (std::size_t i = 0; i < model.own_states; ++i)
    add("state", model.states[i], outline.state[i], detail::role_of_state(*outline.problem, i));
  for (std::size_t i = model.own_states; i < model.states.size(); ++i)
    add("output", model.states[i], detail::unset, "");
  for (std::size_t i = 0; i < model.params.size(); ++i)
    add("parameter", model.params[i], outline.params[i], model.ranges[i].text());
  for (std::size_t i = 0; i < model.covariates.size(); ++i)
    add("covariate", model.covariates[i], outline.problem->schedule.covariates_at_start()[i], "");
  for (const std::string& name : model.inputs) add("input", name, detail::unset, "");
  for (const std::string& name : model.observed) add("observed", name, detail::unset, "");
  for (std::size_t f = 0; f < outline.flows.size(); ++f) {
    const detail::ListedFlow& flow = outline.flows[f];
    std::string more = outline.causes[f].empty() ? "constant" : "depends on " + detail::comma_list(outline.causes[f]);
    for (const std::size_t tally : flow.tallies) more += "; counted in " + model.states[tally];
    add("flow", detail::reaction_name(model.states, flow.used, flow.made), flow.flux, more);
  }
  if (!model.roles.infected.empty() && !outline.flows.empty())
    add("R0", "R0", r0(), "among the susceptibles of the state above, which need not be everyone");
  Table table;
  table.add_text("kind", kinds);
  table.add_text("name", names);
  table.add("value", values);
  table.add_text("detail", details);
  return table;
}

POMP_DRIVER std::string Description::graphviz() const {
  detail::require_flows(*outline_);
  std::string text = "digraph flows {\n  rankdir=LR;\n  node [shape=box, style=rounded];\n";
  for (const detail::Compartment& box : outline_->compartments)
    text += detail::message("  \"{}\" [label=\"{}\"];\n", box.name, box.label());
  for (const detail::Arrow& arrow : outline_->arrows) {
    const std::string from = arrow.from.empty() ? "into " + arrow.to : arrow.from,
                      to = arrow.to.empty() ? "out of " + arrow.from : arrow.to;
    if (arrow.from.empty() || arrow.to.empty())
      text += detail::message("  \"{}\" [shape=point];\n", arrow.from.empty() ? from : to);
    text += detail::message("  \"{}\" -> \"{}\" [label=\"{}{}{}\"];\n", from, to, arrow.label(),
                            arrow.tallies.empty() ? "" : "\\n", arrow.tally_label());
  }
  return text + "}\n";
}

}  // namespace pomp::inline POMP_ABI
