#pragma once

#include <cstddef>
#include <memory>
#include <pomp/model/concepts.hpp>
#include <pomp/model/inspection.hpp>
#include <pomp/model/ranges.hpp>
#include <pomp/process/contract.hpp>
#include <pomp/process/flow_list.hpp>
#include <span>
#include <string>
#include <utility>
#include <vector>

// What the drivers need to know of a model, without its type.
namespace pomp::detail::inline POMP_ABI {

struct ProcessFacts {
  Timing timing{};
  bool deterministic = false;
  bool whole = false;
  bool takes_copy = false;
  /// Whether its flows can read the time or a covariate.
  bool takes_now = false;
  /// Null unless the process is stated as flows.
  FlowLister list_flows = nullptr;
  bool tries_lanes = false;
};

struct ModelFacts;
struct Problem;
struct Block;
class Runner;

std::shared_ptr<const CovariateLookup> bind_covariates(const Covariates& covariates, const Names& wanted,
                                                       const Calendar& of_data);
void bind_streams(Problem& problem);
void restart_streams(const Problem& problem, double t, double slack, Lanes* state);
void hide_unreported(const Problem& problem, double t, double slack, Lanes* observed);
void check_stream_times(const Problem& problem, const Schedule& schedule);
void run_with_events(const Runner& runner, const Block& block, std::size_t k, bool at_start);
std::string doubt_inputs(const Problem& problem, std::span<const double> params);
void warn_of_misread_pulse(Problem& problem);
std::string doubt_arrays(const ModelFacts& model, std::span<const double> params);
std::string doubt_proportions(const ModelFacts& model, std::span<const double> params);

/// Drivers that only some models need. Each is null for the others, which so do not compile it.
struct ExtraDrivers {
  decltype(&detail::bind_covariates) bind_covariates = nullptr;
  decltype(&warn_of_misread_pulse) check_covariates = nullptr;
  decltype(&detail::doubt_arrays) doubt_arrays = nullptr;
  decltype(&detail::doubt_proportions) doubt_proportions = nullptr;
  decltype(&detail::doubt_inputs) doubt_inputs = nullptr;
  decltype(&detail::bind_streams) bind_streams = nullptr;
  decltype(&detail::restart_streams) restart_streams = nullptr;
  decltype(&detail::hide_unreported) hide_unreported = nullptr;
  decltype(&detail::check_stream_times) check_stream_times = nullptr;
  decltype(&detail::run_with_events) run_with_events = nullptr;
};

template <class Model>
constexpr ExtraDrivers extra_drivers() {
  ExtraDrivers extras;
  if constexpr (field_count<CovariatesOf<Model>> > 0) {
    extras.bind_covariates = bind_covariates;
    extras.check_covariates = warn_of_misread_pulse;
  }
  if constexpr (field_count<ParamsOf<Model>> > ParamsOf<Model>::pomp_declared) extras.doubt_arrays = doubt_arrays;
  if constexpr (requires { typename Model::ranges; }) extras.doubt_proportions = doubt_proportions;
  if constexpr (field_count<InputsOf<Model>> > 0) extras.doubt_inputs = doubt_inputs;
  if constexpr (HasStreams<Model> || HasLags<Model>) {
    extras.bind_streams = bind_streams;
    extras.restart_streams = restart_streams;
    extras.hide_unreported = hide_unreported;
    extras.check_stream_times = check_stream_times;
  }
  if constexpr (HasEvents<Model>) extras.run_with_events = run_with_events;
  return extras;
}

struct ModelFacts {
  /// The numbers that a replicate carries: `states`, and then which triggers are spent, if the model has events.
  std::size_t width() const { return states.size() + (extras.run_with_events != nullptr ? 1 : 0); }

  std::shared_ptr<const void> object;
  /// The model's own states, and after them its outputs.
  Names states;
  std::size_t own_states;
  const Layout* state_fields;
  Names params;
  Names observed;
  Names covariates;
  Names inputs;
  const Layout* param_fields;
  StateRoles roles;
  std::vector<Range> ranges;
  bool rinit_takes_copy;
  ProcessFacts process;
  /// Null unless the measurement is stated with `observe`.
  ObserveLister list_observed;
  ExtraDrivers extras;
  /// The text of POMP_PLACES, if the model has it.
  const char* places;
  const Layout* observed_fields;
};

template <class Model>
constexpr const char* places_of() {
  if constexpr (requires { Model::pomp_places; }) return Model::pomp_places;
  return nullptr;
}

template <class Model, class Policy>
constexpr ProcessFacts process_facts() {
  using T = NumberFor<Policy>;
  using X = StateOf<Model, T>;
  using Moment = Now<Model, T, Caller::random_step>;
  using P = const ParamsOf<Model>&;
  ProcessFacts facts{Policy::pomp_timing, Policy::pomp_deterministic, Policy::pomp_whole};
  facts.tries_lanes = TriesLanes<Policy, Model>;
  if constexpr (HasFlows<Policy>) {
    facts.list_flows = list_flows<Model, typename Policy::PompFlows>;
    facts.takes_now = std::is_invocable_v<typename Policy::PompFlows, FlowHandle<FlowListing<StateOf<Model>>>&,
                                          const StateOf<Model>&, P, const Now<Model, double, Caller::inspection>&>;
  } else if constexpr (std::is_class_v<typename Policy::PompUpdate>) {
    facts.takes_copy = takes_copy<typename Policy::PompUpdate, Moment, X, P>();
  } else {
    facts.takes_copy = takes_copy<typename Policy::PompChange, Moment, X, const X&, P>();
  }
  return facts;
}

/// `Source` names a dmeasure, an rmeasure, both or neither.
template <class Model, class Source = Model>
constexpr ObserveLister observe_lister() {
  if constexpr (requires { &Source::dmeasure::template pomp_list_observed<Model>; }) {
    return &Source::dmeasure::template pomp_list_observed<Model>;
  } else if constexpr (requires { &Source::rmeasure::template pomp_list_observed<Model>; }) {
    return &Source::rmeasure::template pomp_list_observed<Model>;
  } else {
    return nullptr;
  }
}

/// Some compilers have no macro that tells of options which reorder arithmetic.
inline void require_ieee_arithmetic() {
  const volatile double given = 0.25;
  if ((given + 0x1p52) - 0x1p52 == 0) return;
  refuse("pomp needs IEEE arithmetic: compile without -ffast-math, -Ofast and -funsafe-math-optimizations");
}

template <class Model>
[[gnu::cold]] ModelFacts facts_of(Model model) {
  using T = NumberFor<typename Model::rinit>;
  require_ieee_arithmetic();
  Names states = names_of<StateOf<Model>>();
  if constexpr (field_count<OutputsOf<Model>> > 0) {
    for (const std::string& name : names_of<OutputsOf<Model>>()) states.push_back(name);
  }
  return {
      std::make_shared<const Model>(std::move(model)),
      std::move(states),
      field_count<StateOf<Model>>,
      &StateOf<Model>::pomp_layout(),
      names_of<ParamsOf<Model>>(),
      names_of<ObservedOf<Model>>(),
      names_of<CovariatesOf<Model>>(),
      names_of<InputsOf<Model>>(),
      &ParamsOf<Model>::pomp_layout(),
      roles_of<Model>(),
      ranges_of<Model>(),
      takes_copy<typename Model::rinit, Now<Model, T, Caller::sampler>, StateOf<Model, T>, const ParamsOf<Model>&>(),
      process_facts<Model, typename Model::rprocess>(),
      observe_lister<Model>(),
      extra_drivers<Model>(),
      places_of<Model>(),
      &ObservedOf<Model>::pomp_layout()};
}

}  // namespace pomp::detail::inline POMP_ABI
