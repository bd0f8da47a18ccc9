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
  bool takes_copy = false;
  /// Null unless the process is stated as flows.
  FlowLister list_flows = nullptr;
};

struct ModelFacts;
struct Problem;

std::shared_ptr<const CovariateLookup> bind_covariates(const Covariates& covariates, const Names& wanted);
void warn_of_misread_pulse(Problem& problem);
std::string doubt_arrays(const ModelFacts& model, std::span<const double> params);
std::string doubt_proportions(const ModelFacts& model, std::span<const double> params);

/// Drivers that only some models need. Each is null for the others, which so do not compile it.
struct ExtraDrivers {
  decltype(&detail::bind_covariates) bind_covariates = nullptr;
  decltype(&warn_of_misread_pulse) check_covariates = nullptr;
  decltype(&detail::doubt_arrays) doubt_arrays = nullptr;
  decltype(&detail::doubt_proportions) doubt_proportions = nullptr;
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
  return extras;
}

struct ModelFacts {
  std::shared_ptr<const void> object;
  Names states;
  Names params;
  Names observed;
  Names covariates;
  /// Where each field of the parameters ends.
  std::vector<std::size_t> param_ends;
  std::vector<std::size_t> accumulators;
  std::vector<Range> ranges;
  bool rinit_takes_copy;
  ProcessFacts process;
  /// Null unless the measurement is stated with `observe`.
  ObserveLister list_observed;
  ExtraDrivers extras;
};

template <class Model, class Policy>
constexpr ProcessFacts process_facts() {
  using T = NumberFor<Policy>;
  using X = StateOf<Model, T>;
  using Moment = Now<Model, T, Caller::random_step>;
  using P = const ParamsOf<Model>&;
  ProcessFacts facts{Policy::pomp_timing, Policy::pomp_deterministic};
  if constexpr (HasFlows<Policy>) {
    facts.list_flows = list_flows<Model, typename Policy::PompFlows>;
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
  return {
      std::make_shared<const Model>(std::move(model)),
      names_of<StateOf<Model>>(),
      names_of<ParamsOf<Model>>(),
      names_of<ObservedOf<Model>>(),
      names_of<CovariatesOf<Model>>(),
      ParamsOf<Model>::pomp_layout().ends,
      accumulators_of<Model>(),
      ranges_of<Model>(),
      takes_copy<typename Model::rinit, Now<Model, T, Caller::sampler>, StateOf<Model, T>, const ParamsOf<Model>&>(),
      process_facts<Model, typename Model::rprocess>(),
      observe_lister<Model>(),
      extra_drivers<Model>()};
}

}  // namespace pomp::detail::inline POMP_ABI
