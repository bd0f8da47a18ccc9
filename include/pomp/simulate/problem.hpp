#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <functional>
#include <memory>
#include <optional>
#include <pomp/data/covariates.hpp>
#include <pomp/data/series.hpp>
#include <pomp/model/concepts.hpp>
#include <pomp/model/ranges.hpp>
#include <pomp/process/schedule.hpp>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace pomp::detail {

inline void print_warning(const std::string& text) { std::fprintf(stderr, "warning: %s\n", text.c_str()); }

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
  /// Empty for silence.
  std::function<void(const std::string&)> warn = detail::print_warning;
};

}  // namespace pomp

namespace pomp::detail::inline POMP_ABI {

/// What the drivers need to know of a model, without its type.
struct ModelFacts {
  std::shared_ptr<const void> object;
  Names states;
  Names params;
  Names observed;
  Names covariates;
  std::vector<std::size_t> accumulators;
  std::vector<Range> ranges;
  std::vector<bool> is_count;
  Timing timing;
};

/// Which observed variables this measurement policy takes for counts. It is called once on placeholder values.
template <class Policy, class Model>
[[gnu::cold]] std::vector<bool> counts_of(const Model& model) {
  std::vector<bool> is_count(field_count<ObservedOf<Model>>);
  if constexpr (requires { requires Policy::pomp_finds_counts; }) {
    ParamsOf<Model> p;
    std::fill(flat(p).begin(), flat(p).end(), 1.0);
    const std::vector<double> covariates(field_count<CovariatesOf<Model>> + 1, 1.0);
    try {
      Policy::pomp_find_counts(is_count, ObservedOf<Model>{}, StateOf<Model>{}, p,
                               Now<Model, double, Caller::density>(0, 0, covariates.data(), model, nullptr));
    } catch (const Fault&) {  // NOLINT(bugprone-empty-catch): a real fault recurs in the run, with its time and state
    }
  }
  return is_count;
}

template <class Model>
[[gnu::cold]] ModelFacts facts_of(Model model) {
  std::vector<bool> is_count;
  if constexpr (requires { typename Model::rmeasure; }) is_count = counts_of<typename Model::rmeasure>(model);
  if constexpr (requires { requires Model::dmeasure::pomp_finds_counts; })
    is_count = counts_of<typename Model::dmeasure>(model);
  return {std::make_shared<const Model>(std::move(model)),
          names_of<StateOf<Model>>(),
          names_of<ParamsOf<Model>>(),
          names_of<ObservedOf<Model>>(),
          names_of<CovariatesOf<Model>>(),
          accumulators_of<Model>(),
          ranges_of<Model>(),
          is_count,
          Model::rprocess::pomp_timing};
}

/// A model bound to its data and checked. Results share it.
struct Problem {
  [[gnu::cold, gnu::noinline]] Problem(ModelFacts facts, const Table& table, const PompOptions& options)
      : model(std::move(facts)),
        data(bind_observations(table, model.observed, model.is_count, options.binding)),
        schedule(checked_settings(options), options.t0, data.times) {
    Names columns = variables();
    columns.push_back(data.time_name);
    for (auto name = columns.begin(); name != columns.end(); ++name) {
      if (std::find(columns.begin(), name, *name) != name) {
        refuse("the name '{}' is used twice among the states, the observed variables and the time column", *name);
      }
    }
    if (options.warn) warn_of_long_first_interval(options);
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

 private:
  [[gnu::cold]] TimeSettings checked_settings(const PompOptions& options) const {
    TimeSettings settings{
        model.timing,       options.t0,
        options.dt,         options.nstep,
        options.rtol,       options.atol,
        options.max_events, std::make_shared<const CovariateLookup>(options.covariates, model.covariates)};
    settings.check();
    if (options.t0 > data.times.front())
      refuse("t0 is {}, after the first observation time {}", options.t0, data.times.front());
    return settings;
  }

  [[gnu::cold]] void warn_of_long_first_interval(const PompOptions& options) const {
    if (model.accumulators.empty() || data.times.size() < 2) return;
    if (all_missing(observation(0)) && !all_missing(data.values)) return;
    double longest = 0;
    for (std::size_t k = 1; k < data.times.size(); ++k) longest = std::max(longest, data.times[k] - data.times[k - 1]);
    const double first = data.times.front() - options.t0;
    if (first <= 1.5 * longest) return;
    options.warn(
        message("the first interval, from t0 = {} to {}, is {3} times as long as any other, and {} adds up over all "
                "of it; to start counting later, add a row with a missing value at that time",
                options.t0, data.times.front(), first / longest, model.states[model.accumulators.front()]));
  }
};

}  // namespace pomp::detail::inline POMP_ABI
