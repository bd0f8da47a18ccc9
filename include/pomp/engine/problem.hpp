#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <pomp/data/covariates.hpp>
#include <pomp/data/series.hpp>
#include <pomp/engine/facts.hpp>
#include <pomp/engine/model_data.hpp>
#include <pomp/engine/options.hpp>
#include <pomp/engine/warnings.hpp>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

/// When an accumulator with a period of its own is reported.
struct ReportedStream {
  Extent states;
  std::size_t variable;
  /// It is reported at these times, and after the last at every `period`.
  std::vector<double> times;
  double period;
  /// How many intervals each of its arrays keeps.
  std::size_t lags = 1;
};

class Parts;

/// A model bound to its data and checked. Results share it.
struct Problem {
  [[gnu::cold, gnu::noinline]] Problem(ModelFacts facts, const Table& table, const PompOptions& options)
      : model(std::move(facts)),
        data(bind_series(model, table, options)),
        schedule(checked_settings(options), options.t0, data.times),
        warnings(options.warn, options.strict) {
    Names columns = variables();
    columns.push_back(data.time_name);
    for (auto name = columns.begin(); name != columns.end(); ++name) {
      if (std::find(columns.begin(), name, *name) != name) {
        refuse("the name '{}' is used twice among the states, the outputs, the observed variables and the time column",
               *name);
      }
    }
    for (const std::string& doubt : data.doubts) warnings.add(doubt);
    if (model.extras.bind_streams != nullptr) model.extras.bind_streams(*this);
    warn_of_copies();
    warn_of_long_first_interval(options);
    warn_of_empty_first_interval(options);
    if (model.extras.check_covariates != nullptr) model.extras.check_covariates(*this);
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
  std::vector<ReportedStream> streams;
  /// For a unit of a panel: the column that names the units, and this one's name.
  std::string by, label;
  /// Null unless this stands for a whole panel, or is filtered in blocks.
  std::shared_ptr<const Parts> parts;

 private:
  [[gnu::cold]] TimeSettings checked_settings(const PompOptions& options) const {
    TimeSettings settings{model.process.timing, options.t0,   options.dt,         options.nstep,
                          options.rtol,         options.atol, options.max_events, covariates_of(options)};
    if (!model.inputs.empty())
      settings.inputs =
          std::make_shared<const ObservationInputs>(ObservationInputs{model.inputs.size(), data.times, data.inputs});
    settings.check();
    if (options.t0 > data.times.front())
      refuse("t0 is {}, after the first observation time {}", options.t0, data.times.front());
    return settings;
  }

  [[gnu::cold]] std::shared_ptr<const CovariateLookup> covariates_of(const PompOptions& options) const {
    if (model.extras.bind_covariates != nullptr)
      return model.extras.bind_covariates(options.covariates, model.covariates, data.calendar);
    const TableContents& given = contents_of(source_of(options.covariates));
    if (!given.columns.empty()) refuse("{} was given as covariates, but the model declares none", given.title());
    return std::make_shared<const CovariateLookup>();
  }

  [[gnu::cold]] void warn_of_copies() {
    if (model.rinit_takes_copy)
      warnings.add("rinit takes the state by value, so it changes only a copy; write `auto& x`");
    if (model.process.takes_copy)
      warnings.add("rprocess takes its first argument by value, so it changes only a copy; write `auto& x`");
  }

  [[gnu::cold]] void warn_of_empty_first_interval(const PompOptions& options) {
    if (model.roles.accumulators.empty() || data.times.front() > options.t0) return;
    const std::span<const double> first = observation(0);
    if (std::none_of(first.begin(), first.end(), [](double value) { return value > 0; })) return;
    warnings.add(
        message("the first row is at t0, when {} has had no time to add up, so it cannot explain a count; start an "
                "interval earlier, with {}",
                model.states[model.roles.accumulators.front()],
                data.calendar.exists() && options.t0 == 0 ? "no --origin or with --origin " + data.when(-data.step)
                                                          : message("--t0 {:.10}", options.t0 - data.step)));
  }

  [[gnu::cold]] void warn_of_long_first_interval(const PompOptions& options) {
    if (model.roles.accumulators.empty() || data.times.size() < 2) return;
    if (all_missing(observation(0)) && !all_missing(data.values)) return;
    double longest = 0;
    for (std::size_t k = 1; k < data.times.size(); ++k) longest = std::max(longest, data.times[k] - data.times[k - 1]);
    const double first = data.times.front() - options.t0;
    if (first <= 1.5 * longest) return;
    warnings.add(
        message("the first interval, from t0 = {} to {}, is {:.3} times as long as any other, and {} adds up over all "
                "of it; to start counting later, add a row with a missing value at that time",
                options.t0, data.times.front(), first / longest, model.states[model.roles.accumulators.front()]));
  }
};

}  // namespace pomp::detail::inline POMP_ABI
