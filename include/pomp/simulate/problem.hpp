#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <pomp/data/covariates.hpp>
#include <pomp/data/series.hpp>
#include <pomp/process/pulses.hpp>
#include <pomp/simulate/facts.hpp>
#include <pomp/simulate/warnings.hpp>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace pomp::detail {

inline bool all_missing(std::span<const double> values) {
  return std::all_of(values.begin(), values.end(), [](double value) { return std::isnan(value); });
}

}  // namespace pomp::detail

namespace pomp {

struct PompOptions {
  /// The time of the initial state. Required.
  double t0 = detail::unset;
  /// The longest step. A stepped process needs this or `nstep`.
  std::optional<double> dt{};
  /// The number of steps in every interval.
  std::optional<std::int64_t> nstep{};
  Covariates covariates{};
  /// Settles which columns of the data are meant.
  Binding binding{};
  /// Relative and absolute tolerance of Ode.
  double rtol = 1e-9;
  double atol = 1e-12;
  /// The most events that Gillespie makes in one replicate between two observations, or jumps of a covariate.
  std::int64_t max_events = 50'000'000;
  /// Takes each warning once, from this model and from its runs. Empty for silence.
  std::function<void(const std::string&)> warn = detail::print_warning;
  /// Throws each warning as an InputError.
  bool strict = false;
};

}  // namespace pomp

namespace pomp::detail::inline POMP_ABI {

/// A model bound to its data and checked. Results share it.
struct Problem {
  [[gnu::cold, gnu::noinline]] Problem(ModelFacts facts, const Table& table, const PompOptions& options)
      : model(std::move(facts)),
        data(bind_observations(table, model.observed, counted_variables(model), options.binding)),
        schedule(checked_settings(options), options.t0, data.times),
        warnings(options.warn, options.strict) {
    Names columns = variables();
    columns.push_back(data.time_name);
    for (auto name = columns.begin(); name != columns.end(); ++name) {
      if (std::find(columns.begin(), name, *name) != name) {
        refuse("the name '{}' is used twice among the states, the observed variables and the time column", *name);
      }
    }
    warn_of_copies();
    warn_of_long_first_interval(options);
    if (model.process.timing == Timing::equal_steps) warn_of_misread_pulse();
  }

  /// States, then observed variables.
  Names variables() const {
    Names all = model.states;
    for (const std::string& name : model.observed) all.push_back(name);
    return all;
  }

  std::span<const double> observation(std::size_t k) const {
    return std::span(data.values).subspan(k * model.observed.size(), model.observed.size());
  }

  void check(std::span<const double> params, std::string_view which = "") const {
    check_parameters(model.params, model.ranges, params, which);
  }

  ModelFacts model;
  Series data;
  Schedule schedule;
  Warnings warnings;

 private:
  [[gnu::cold]] TimeSettings checked_settings(const PompOptions& options) const {
    TimeSettings settings{
        model.process.timing, options.t0,
        options.dt,           options.nstep,
        options.rtol,         options.atol,
        options.max_events,   std::make_shared<const CovariateLookup>(options.covariates, model.covariates)};
    settings.check();
    if (options.t0 > data.times.front())
      refuse("t0 is {}, after the first observation time {}", options.t0, data.times.front());
    return settings;
  }

  [[gnu::cold]] void warn_of_copies() {
    if (model.rinit_takes_copy)
      warnings.add("rinit takes the state by value, so it changes only a copy; write `auto& x`");
    if (model.process.takes_copy)
      warnings.add("rprocess takes its first argument by value, so it changes only a copy; write `auto& x`");
  }

  [[gnu::cold]] void warn_of_misread_pulse() {
    const std::optional<Pulse> pulse = misread_pulse(schedule, data.times);
    if (!pulse) return;
    warnings.add(message(
        "the covariate {} has a pulse from time {10} to {10}, which the steps give {3} times its true effect; use a dt "
        "of {3} or less, or Gillespie or the ODE, or add rows with missing values at those two times",
        model.covariates[pulse->covariate], pulse->start, pulse->end, pulse->felt, (pulse->end - pulse->start) / 10));
  }

  [[gnu::cold]] void warn_of_long_first_interval(const PompOptions& options) {
    if (model.accumulators.empty() || data.times.size() < 2) return;
    if (all_missing(observation(0)) && !all_missing(data.values)) return;
    double longest = 0;
    for (std::size_t k = 1; k < data.times.size(); ++k) longest = std::max(longest, data.times[k] - data.times[k - 1]);
    const double first = data.times.front() - options.t0;
    if (first <= 1.5 * longest) return;
    warnings.add(
        message("the first interval, from t0 = {} to {}, is {3} times as long as any other, and {} adds up over all "
                "of it; to start counting later, add a row with a missing value at that time",
                options.t0, data.times.front(), first / longest, model.states[model.accumulators.front()]));
  }
};

/// A model bound from the library, where no binding is a program's default that other files may need.
[[gnu::cold]] inline std::shared_ptr<const Problem> bind_problem(ModelFacts facts, const Table& table,
                                                                 const PompOptions& options) {
  auto problem = std::make_shared<Problem>(std::move(facts), table, options);
  const Binding& binding = options.binding;
  if (!problem->data.dated && !(binding.origin + binding.unit + binding.date_order).empty()) {
    problem->warnings.add(
        message("the binding's origin, unit and date order have no effect, since the times in {} are "
                "numbers, which are taken as they are; leave them out, or give dates",
                excerpt(problem->data.time_name)));
  }
  return problem;
}

}  // namespace pomp::detail::inline POMP_ABI
