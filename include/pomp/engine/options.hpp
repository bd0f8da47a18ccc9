// The options with which a model is bound to its data.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include <pomp/base/warn.hpp>
#include <pomp/data/covariates.hpp>
#include <pomp/model/fields.hpp>
#include <pomp/parallel/progress.hpp>

namespace pomp {

struct PompOptions {
  /// The time of the initial state. Required.
  double t0 = detail::unset;
  /// The longest step. A stepped process needs this or `nstep`.
  std::optional<double> dt{};
  /// The number of steps in every interval.
  std::optional<std::int64_t> nstep{};
  /// The table of the covariates that the model declares.
  Covariates covariates{};
  /// Settles which columns of the data are meant.
  Binding binding{};
  /// Relative and absolute tolerance of Ode.
  double rtol = 1e-9;
  double atol = 1e-12;
  /// The most events that Gillespie may make in one replicate. The count starts again at each
  /// observation, and wherever a covariate jumps.
  std::int64_t max_events = 50'000'000;
  /// Takes each warning once, from this model and from its runs. Empty for silence.
  std::function<void(const std::string&)> warn = detail::print_warning;
  /// Throws each warning as an InputError.
  bool strict = false;
  /// The model's unit of time: "day", "week", "month" or "year". With it, dated data need no
  /// binding.
  std::string unit{};
};

}  // namespace pomp
