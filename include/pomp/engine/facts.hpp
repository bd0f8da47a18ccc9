// What the drivers need to know of a model, without its type.
#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include <pomp/engine/extra_drivers.hpp>
#include <pomp/engine/kernels.hpp>
#include <pomp/model/concepts.hpp>
#include <pomp/model/inspection.hpp>
#include <pomp/model/ranges.hpp>
#include <pomp/process/contract.hpp>
#include <pomp/process/flow_list.hpp>

namespace pomp::detail::inline POMP_ABI {

/// What is known of an rprocess. process/contract.hpp has the traits that these come from.
struct ProcessFacts {
  Timing timing{};
  bool deterministic = false;
  /// Whether its states are counts.
  bool whole = false;
  /// Whether it takes by value what it should change, which is a mistake.
  bool takes_copy = false;
  /// Whether its flows can read the time or a covariate.
  bool takes_now = false;
  /// Null unless the process is stated as flows.
  FlowLister list_flows = nullptr;
  /// Whether, though written on plain doubles, it can advance many replicates at once.
  bool tries_lanes = false;
  /// As ProcessDefaults::pomp_paced.
  bool paced = false;
};

/// All that is known of a model before it meets its data, apart from the kernels that run it.
struct ModelFacts {
  /// The numbers that a replicate carries: `states`, and then which triggers are spent, if the
  /// model has events.
  std::size_t width() const { return states.size() + (extras.run_with_events != nullptr ? 1 : 0); }

  /// The user's model, which policies see as now.model.
  std::shared_ptr<const void> object;
  /// The model's own states, and after them its outputs.
  Names states;
  /// How many of `states` are not outputs.
  std::size_t own_states;
  const Layout* state_fields;
  Names params;
  Names observed;
  Names covariates;
  Names inputs;
  const Layout* param_fields;
  StateRoles roles;
  /// One for each parameter.
  std::vector<Range> ranges;
  bool rinit_takes_copy;
  ProcessFacts process;
  /// Null unless the measurement is stated with `observe`.
  ObserveLister list_observed;
  ExtraDrivers extras;
  /// The text of POMP_PLACES, if the model has it.
  const char* places;
  const Layout* observed_fields;
  /// For a look at the events: their kernel and that of rinit. Both are null without events.
  Kernels event_kernels{};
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
  facts.paced = Policy::pomp_paced;
  facts.tries_lanes = TriesLanes<Policy, Model>;
  if constexpr (HasFlows<Policy>) {
    facts.list_flows = list_flows<Model, typename Policy::PompFlows>;
    facts.takes_now =
        std::is_invocable_v<typename Policy::PompFlows, FlowHandle<FlowListing<StateOf<Model>>>&,
                            const StateOf<Model>&, P,
                            const Now<Model, double, Caller::inspection>&>;
  } else if constexpr (std::is_class_v<typename Policy::PompUpdate>) {
    facts.takes_copy = takes_copy<typename Policy::PompUpdate, Moment, X, P>();
  } else {
    facts.takes_copy = takes_copy<typename Policy::PompChange, Moment, X, const X&, P>();
  }
  return facts;
}

/// What lists the calls to `observe`, or null if the measurement is written out by hand. `Source`
/// names a dmeasure, an rmeasure, both or neither.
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

/// Some compilers have no macro that tells of options which reorder arithmetic, so this tries it.
/// Adding 2^52 rounds a fraction away, unless the compiler cancels it against the subtraction.
inline void require_ieee_arithmetic() {
  const volatile double given = 0.25;
  if ((given + 0x1p52) - 0x1p52 == 0) return;
  refuse(
      "pomp needs IEEE arithmetic: compile without -ffast-math, -Ofast and "
      "-funsafe-math-optimizations");
}

template <class Model>
[[gnu::cold]] ModelFacts facts_of(Model&& model) {
  static_assert(!std::is_reference_v<Model>);
  using T = NumberFor<typename Model::rinit>;
  require_ieee_arithmetic();
  Names states = names_of<StateOf<Model>>();
  if constexpr (field_count<OutputsOf<Model>> > 0) {
    for (const std::string& name : names_of<OutputsOf<Model>>()) states.push_back(name);
  }
  return {.object = std::make_shared<const Model>(std::forward<Model>(model)),
          .states = std::move(states),
          .own_states = field_count<StateOf<Model>>,
          .state_fields = &StateOf<Model>::pomp_layout(),
          .params = names_of<ParamsOf<Model>>(),
          .observed = names_of<ObservedOf<Model>>(),
          .covariates = names_of<CovariatesOf<Model>>(),
          .inputs = names_of<InputsOf<Model>>(),
          .param_fields = &ParamsOf<Model>::pomp_layout(),
          .roles = roles_of<Model>(),
          .ranges = ranges_of<Model>(),
          .rinit_takes_copy = takes_copy<typename Model::rinit, Now<Model, T, Caller::sampler>,
                                         StateOf<Model, T>, const ParamsOf<Model>&>(),
          .process = process_facts<Model, typename Model::rprocess>(),
          .list_observed = observe_lister<Model>(),
          .extras = extra_drivers<Model>(),
          .places = places_of<Model>(),
          .observed_fields = &ObservedOf<Model>::pomp_layout(),
          .event_kernels = event_kernels<Model>()};
}

}  // namespace pomp::detail::inline POMP_ABI
