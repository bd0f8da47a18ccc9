// A model without its type, with the methods that it is offered under.
#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <pomp/commands/constant_slots.hpp>
#include <pomp/engine/bound_model.hpp>
#include <pomp/model/measurement.hpp>

namespace pomp::detail::inline POMP_ABI {

/// One choice of --process or --measure, compiled for parameters as doubles and in lanes.
struct Method {
  std::string name;
  Kernels fixed;
  Kernels varying;
  ProcessFacts process{};
  ObserveLister list_observed = nullptr;
};

/// All that a program knows before its options. The first of each list of methods is the default.
struct Program {
  std::string about;
  ModelFacts model;
  std::vector<double> params;
  PompOptions options;
  std::vector<Method> processes{};
  std::vector<Method> measures{};
  /// The data when none are given: this file, or without one this table.
  std::filesystem::path data_file{};
  Table data{};
  /// How long before the first observation to start, when no t0 is given.
  std::optional<double> lead_in{};
  /// The default of the option `completeness`.
  Names completeness{};
  ConstantSlots constants{};
  /// The log density of a prior on a row of parameters. It may be empty.
  std::function<double(std::span<const double>)> log_prior{};
};

/// The two policies of a measurement, under the names that a model gives them.
template <class Reports>
struct Measured {
  using dmeasure = Density<Reports>;
  using rmeasure = Draw<Reports>;
};

/// The measurement kernels of `Source`, which is the model or a Measured. Naming try_measure makes
/// the compiler check each policy, with the library's own messages.
template <class Model, class Source, class P>
constexpr Kernels measure_kernels() {
  Kernels kernels;
  if constexpr (requires { typename Source::rmeasure; }) {
    static_cast<void>(&try_measure<Model, P, typename Source::rmeasure, true>);
    kernels.rmeasure = kernel<DrawRole, Model, typename Source::rmeasure, P>();
  }
  if constexpr (requires { typename Source::dmeasure; }) {
    static_cast<void>(&try_measure<Model, P, typename Source::dmeasure, false>);
    kernels.dmeasure = kernel<DensityRole, Model, typename Source::dmeasure, P>();
  }
  return kernels;
}

template <class Model, class Policy>
Method process_method(std::string name) {
  return {std::move(name), guidable_kernels<Model, double, Policy>(),
          guidable_kernels<Model, Lanes, Policy>(), process_facts<Model, Policy>()};
}

template <class Model, class Source>
Method measure_method(std::string name) {
  return {.name = std::move(name),
          .fixed = measure_kernels<Model, Source, double>(),
          .varying = measure_kernels<Model, Source, Lanes>(),
          .list_observed = observe_lister<Model, Source>()};
}

/// The model's own policy, which comes first, takes the name if it is the one offered.
inline void offer(std::vector<Method>& methods, Method method, bool is_own) {
  if (is_own) {
    methods.front() = std::move(method);
  } else {
    methods.push_back(std::move(method));
  }
}

}  // namespace pomp::detail::inline POMP_ABI
