// Which states of a model carry its infection, and which of their gains are new cases.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include <pomp/infer/check/held_flows.hpp>

namespace pomp::detail::inline POMP_ABI {

/// For each state, those that it leads to.
using StateGraph = std::vector<std::vector<std::size_t>>;

/// The marked states, and all that they lead to.
inline std::vector<bool> reached_from(std::vector<bool> marked, const StateGraph& graph) {
  std::vector<std::size_t> waiting;
  for (std::size_t i = 0; i < marked.size(); ++i) {
    if (marked[i]) waiting.push_back(i);
  }
  while (!waiting.empty()) {
    const std::size_t from = waiting.back();
    waiting.pop_back();
    for (const std::size_t to : graph[from]) {
      if (!marked[to]) waiting.push_back(to);
      marked[to] = true;
    }
  }
  return marked;
}

inline StateGraph reversed(const StateGraph& graph) {
  StateGraph back(graph.size());
  for (std::size_t from = 0; from < graph.size(); ++from) {
    for (const std::size_t to : graph[from]) back[to].push_back(from);
  }
  return back;
}

/// The infected states are those that the model names, and any that lie on a route from those back
/// to them. Of these, *hosts* hold cases. The others, such as germs in water, only pass it on.
class InfectionRoutes {
 public:
  InfectionRoutes(const ModelOutline& outline, const HeldFlows& flows)
      : flows_(flows), is_named_(outline.state.size()) {
    for (const std::size_t i : outline.problem->model.roles.infected) is_named_[i] = true;
    find_infected(outline);
    find_hosts();
  }

  const std::vector<std::size_t>& infected() const { return infected_; }
  const std::vector<bool>& is_infected() const { return is_infected_; }
  bool is_named(std::size_t state) const { return is_named_[state]; }

  /// Whether what a flow adds to an infected state are new cases.
  bool makes_cases(std::size_t flow, std::size_t state) const {
    const Effect effect = effect_of(flow);
    // Without susceptibles, as in a branching process, every birth is a case.
    if (!has_hosts_) return effect.gained > effect.lost;
    return is_host_[state] && !effect.takes_host;
  }

 private:
  /// What one event of a flow does.
  struct Effect {
    /// Numbers of infected.
    double gained = 0;
    double lost = 0;
    bool takes_susceptible = false;
    bool takes_host = false;
  };

  Effect effect_of(std::size_t flow) const {
    Effect effect;
    for (const auto& [state, count] : flows_.changes(flow)) {
      if (is_infected_[state]) (count > 0 ? effect.gained : effect.lost) += std::abs(count);
      if (count < 0 && !is_infected_[state]) effect.takes_susceptible = true;
      if (count < 0 && is_host_[state]) effect.takes_host = true;
    }
    return effect;
  }

  /// For each state, the flows that speed up when it grows.
  StateGraph flows_driven_at(const std::vector<double>& state) const {
    constexpr double step = 0x1p-10;
    // A smaller relative change may be nothing but rounding.
    constexpr double least_change = 1e-13;
    const std::vector<double> usual = flows_.fluxes(state);
    StateGraph driven(state.size());
    for (std::size_t j = 0; j < state.size(); ++j) {
      const std::vector<double> slopes = flows_.secants(state, usual, j, step);
      for (std::size_t f = 0; f < slopes.size(); ++f) {
        if (slopes[f] * step > least_change * usual[f]) driven[j].push_back(f);
      }
    }
    return driven;
  }

  /// A state leads to those that its flows fill or count in.
  StateGraph graph_of(const ModelOutline& outline, const StateGraph& driven) const {
    StateGraph graph(driven.size());
    for (std::size_t j = 0; j < driven.size(); ++j) {
      for (const std::size_t f : driven[j]) {
        for (const auto& [state, count] : flows_.changes(f)) {
          if (count > 0) graph[j].push_back(state);
        }
        const std::vector<std::size_t>& tallies = outline.flows[f].tallies;
        graph[j].insert(graph[j].end(), tallies.begin(), tallies.end());
      }
    }
    for (const Extent& lags : outline.problem->model.roles.lagged) {
      for (std::size_t lag = 1; lag < lags.size; ++lag) {
        graph[lags.first].push_back(lags.first + lag);
      }
    }
    return graph;
  }

  void find_infected(const ModelOutline& outline) {
    std::vector<double> start = outline.state;
    for (const std::size_t i : outline.problem->model.roles.infected) start[i] = 0;
    StateGraph driven = flows_driven_at(start);
    drop_susceptibles(outline, start, driven);
    const StateGraph graph = graph_of(outline, driven);
    const std::vector<bool> after = reached_from(is_named_, graph);
    const std::vector<bool> before = reached_from(is_named_, reversed(graph));
    for (std::size_t i = 0; i < start.size(); ++i) {
      is_infected_.push_back(after[i] && before[i]);
      if (is_infected_[i]) infected_.push_back(i);
    }
  }

  /// Imported cases make the susceptibles seem to lead to infection, and recovery may lead back to
  /// them. They are known by a flow that takes them at a rate which grows with the infection.
  void drop_susceptibles(const ModelOutline& outline, const std::vector<double>& start,
                         StateGraph& driven) const {
    const std::vector<bool> after = reached_from(is_named_, graph_of(outline, driven));
    // A factor of 0 would hide the others.
    std::vector<double> filled = start;
    for (double& value : filled) value += value == 0 ? 0x1p-10 : 0;
    const StateGraph driven_when_filled = flows_driven_at(filled);
    for (std::size_t driver = 0; driver < start.size(); ++driver) {
      if (!after[driver]) continue;
      for (const std::size_t f : driven_when_filled[driver]) {
        if (outline.flows[f].made.empty()) continue;
        for (const auto& [state, count] : flows_.changes(f)) {
          if (count > 0 || state == driver || is_named_[state]) continue;
          std::erase(driven[state], f);
          if (start[state] > 0) driven[state].clear();
        }
      }
    }
  }

  /// A host is made of a susceptible, keeps being one individual, and is named at some stage.
  void find_hosts() {
    is_host_.resize(is_infected_.size());
    StateGraph becomes(is_host_.size());
    for (std::size_t f = 0; f < flows_.size(); ++f) {
      const Effect effect = effect_of(f);
      if (effect.gained != 1 || effect.lost != 1) continue;
      for (const Amount& from : flows_.changes(f)) {
        for (const Amount& to : flows_.changes(f)) {
          if (from.count < 0 && to.count > 0 && is_infected_[from.state] &&
              is_infected_[to.state]) {
            becomes[from.state].push_back(to.state);
          }
        }
      }
    }
    const std::vector<bool> gets_named = reached_from(is_named_, reversed(becomes));
    for (std::size_t f = 0; f < flows_.size(); ++f) {
      if (!effect_of(f).takes_susceptible) continue;
      for (const auto& [state, count] : flows_.changes(f)) {
        if (count > 0 && gets_named[state]) is_host_[state] = true;
      }
    }
    is_host_ = reached_from(is_host_, becomes);
    has_hosts_ = std::find(is_host_.begin(), is_host_.end(), true) != is_host_.end();
  }

  const HeldFlows& flows_;
  std::vector<bool> is_named_;
  std::vector<bool> is_infected_;
  std::vector<bool> is_host_;
  std::vector<std::size_t> infected_;
  bool has_hosts_ = false;
};

}  // namespace pomp::detail::inline POMP_ABI
