// Working out a flow diagram from a model's flows: what each rate depends on, and the arrows.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

#include <pomp/infer/check/outline.hpp>

namespace pomp::detail::inline POMP_ABI {

inline void add_once(Names& names, const std::string& name) {
  if (std::find(names.begin(), names.end(), name) == names.end()) names.push_back(name);
}

/// Finds the fields that each rate depends on, by moving each number a little.
class CauseFinder {
 public:
  /// It works at stand-ins for the state and parameters, as a factor of 0 would hide the others.
  explicit CauseFinder(const ModelOutline& outline)
      : problem_(*outline.problem),
        state_(outline.state),
        params_(outline.params),
        causes_(outline.flows.size()) {
    // A reaction between two of a kind needs two.
    constexpr double least_state = 2;
    constexpr double in_place_of_zero = 0.01;
    // This takes a probability off 1, where its complement is 0.
    constexpr double just_below = 0.99;
    for (double& value : state_) value = std::abs(value) + least_state;
    for (double& value : params_) value = value == 0 ? in_place_of_zero : just_below * value;
  }

  /// For each flow, the parameters and then the states.
  std::vector<Names> find() && {
    try {
      usual_ = flows_at(problem_, state_, params_);
      const Names param_fields = field_of_each(*problem_.model.param_fields);
      for (std::size_t i = 0; i < param_fields.size(); ++i) {
        for (const std::size_t f : flows_that_feel(params_[i])) {
          add_once(causes_[f], param_fields[i]);
        }
      }
      const Names state_fields = field_of_each(*problem_.model.state_fields);
      for (std::size_t i = 0; i < state_fields.size(); ++i) {
        for (const std::size_t f : flows_that_feel(state_[i])) {
          // That a flow depends on its own source goes without saying.
          if (!draws_on(usual_[f], i)) add_once(causes_[f], state_fields[i]);
        }
      }
    } catch (const RunError&) {  // NOLINT(bugprone-empty-catch)
      // A model that refuses the stand-ins gets bare arrows.
    }
    return std::move(causes_);
  }

 private:
  static bool draws_on(const ListedFlow& flow, std::size_t state) {
    return std::any_of(flow.used.begin(), flow.used.end(),
                       [&](const Amount& used) { return used.state == state; });
  }

  /// `number` is one of the stand-ins. It is moved, and then put back.
  std::vector<std::size_t> flows_that_feel(double& number) {
    constexpr double nudge = 0.9;
    // A smaller relative change may be nothing but rounding.
    constexpr double least_change = 1e-13;
    const double kept = number;
    number = nudge * kept;
    const std::vector<ListedFlow> moved = flows_at(problem_, state_, params_);
    number = kept;

    // A model may state other flows at other values, and then they cannot be compared.
    if (moved.size() != causes_.size() || usual_.size() != causes_.size()) return {};
    std::vector<std::size_t> changed;
    for (std::size_t f = 0; f < moved.size(); ++f) {
      const double change = std::abs(moved[f].flux - usual_[f].flux);
      if (change > least_change * std::abs(usual_[f].flux)) changed.push_back(f);
    }
    return changed;
  }

  const Problem& problem_;
  std::vector<double> state_;
  std::vector<double> params_;
  std::vector<ListedFlow> usual_;
  std::vector<Names> causes_;
};

/// The fields on one side of a reaction.
struct ReactionSide {
  /// `fields` has the field of each state.
  ReactionSide(const std::vector<Amount>& side, const std::vector<Amount>& other_side,
               const Names& fields) {
    for (const Amount& amount : side) {
      const auto makes_up_for_it = [&](const Amount& other) {
        return other.state == amount.state && other.count >= amount.count;
      };
      const bool is_catalyst = std::any_of(other_side.begin(), other_side.end(), makes_up_for_it);
      add_once(is_catalyst ? catalysts : ends, fields[amount.state]);
    }
    if (ends.empty()) ends.emplace_back();
  }

  /// Where arrows begin or end. If no field does, it holds the empty name of the outside.
  Names ends;
  /// Those of which the other side has as much.
  Names catalysts;
};

/// The arrow between two fields, which is added if there is none yet.
inline Arrow& arrow_between(std::vector<Arrow>& arrows, const std::string& from,
                            const std::string& to) {
  for (Arrow& arrow : arrows) {
    if (arrow.from == from && arrow.to == to) return arrow;
  }
  arrows.push_back({from, to});
  return arrows.back();
}

/// All the flows between two fields make one arrow, even if the fields are arrays.
inline std::vector<Arrow> arrows_of(const ModelOutline& outline) {
  const Names fields = field_of_each(*outline.problem->model.state_fields);
  std::vector<Arrow> arrows;
  for (std::size_t f = 0; f < outline.flows.size(); ++f) {
    const ListedFlow& flow = outline.flows[f];
    const ReactionSide sources(flow.used, flow.made, fields);
    const ReactionSide targets(flow.made, flow.used, fields);
    for (const std::string& from : sources.ends) {
      for (const std::string& to : targets.ends) {
        if (from.empty() && to.empty()) continue;
        Arrow& arrow = arrow_between(arrows, from, to);
        for (const std::string& cause : outline.causes[f]) add_once(arrow.causes, cause);
        // What a reaction gives back only sets its rate.
        for (const std::string& catalyst : sources.catalysts) add_once(arrow.causes, catalyst);
        for (const std::size_t tally : flow.tallies) add_once(arrow.tallies, fields[tally]);
      }
    }
  }
  return arrows;
}

/// One for each field of the state that an arrow touches.
inline std::vector<Compartment> compartments_of(const Layout& state_fields,
                                                const std::vector<Arrow>& arrows) {
  const Names fields = field_of_each(state_fields);
  std::vector<Compartment> compartments;
  for (const std::string& field : state_fields.fields) {
    const auto touches = [&](const Arrow& arrow) {
      return arrow.from == field || arrow.to == field;
    };
    if (std::none_of(arrows.begin(), arrows.end(), touches)) continue;
    const auto size = static_cast<std::size_t>(std::count(fields.begin(), fields.end(), field));
    compartments.push_back({field, size});
  }
  return compartments;
}

}  // namespace pomp::detail::inline POMP_ABI
