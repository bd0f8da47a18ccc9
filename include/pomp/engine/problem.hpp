// A problem is a model bound to its data and its options. Every method starts from one.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <pomp/base/doubt.hpp>
#include <pomp/data/covariates.hpp>
#include <pomp/data/series.hpp>
#include <pomp/engine/facts.hpp>
#include <pomp/engine/model_data.hpp>
#include <pomp/engine/options.hpp>
#include <pomp/engine/warnings.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Reports that fall on one day of the month, or on its last day if it is shorter.
struct MonthlyReports {
  Calendar calendar;
  /// The month of report 0, counted from the year 0.
  int first_month;
  int day;
  /// From one report to the next.
  int months;
};

/// A reporting stream: accumulators with a period of their own, and the variable that reports them.
struct ReportedStream {
  Extent states;
  std::size_t variable;
  /// It is reported at these times, and after the last at every `period`.
  std::vector<double> times;
  double period;
  /// How many intervals each of its arrays keeps.
  std::size_t lags = 1;
  /// If its period is a number of calendar months, the later reports follow those instead.
  std::optional<MonthlyReports> monthly{};
  /// A draw up to this time would cover only a part of its period.
  double partial_until = -infinity;
};

/// A model bound to its data and checked. Results share it.
struct Problem {
  /// Its warnings go to `sink`, whatever the options say.
  [[gnu::cold, gnu::noinline]] Problem(ModelFacts facts, const Table& table,
                                       const PompOptions& options, Warnings sink)
      : model(std::move(facts)),
        data(bind_series(model, table, options)),
        schedule(checked_settings(options), options.t0, data.times),
        warnings(std::move(sink)) {
    refuse_repeated_names();
    warnings.add(data.doubts);
    if (model.extras.check_indices != nullptr) {
      model.extras.check_indices(model.object.get(), schedule);
    }
    if (model.extras.bind_streams != nullptr) model.extras.bind_streams(*this);
    if (model.extras.bind_inputs != nullptr) model.extras.bind_inputs(*this);
    warn_of_copies();
    warn_of_long_first_interval(options.t0);
    warn_of_empty_first_interval(options.t0);
    warn_of_pulses();
  }

  /// States and outputs, then observed variables.
  Names variables() const {
    Names all = model.states;
    for (const std::string& name : model.observed) all.push_back(name);
    return all;
  }

  /// The observed variables at time k. NaN is missing.
  std::span<const double> observation(std::size_t k) const {
    return std::span(data.values).subspan(k * model.observed.size(), model.observed.size());
  }

  /// The observed variables that lack an input at time t, though their distributions look sound.
  std::span<const std::size_t> lacking_inputs(double t) const {
    if (hidden_needs.empty()) return {};
    const double slack = schedule.time_slack();
    const auto row = std::lower_bound(data.times.begin(), data.times.end(), t - slack);
    if (row == data.times.end() || *row > t + slack) return hidden_needs.back();
    return hidden_needs[static_cast<std::size_t>(row - data.times.begin())];
  }

  /// Refuses parameters that are out of range. `which` names their set in the message.
  void check(std::span<const double> params, std::string_view which = "") const {
    check_parameters(model.params, model.ranges, params, which);
  }

  ModelFacts model;
  Series data;
  Schedule schedule;
  Warnings warnings;
  std::vector<ReportedStream> streams;
  /// `lacking_inputs` for each observation, and then for any other time. Empty if there are none.
  std::vector<std::vector<std::size_t>> hidden_needs;
  /// For a unit of a panel, the column that names the units.
  std::string by;
  /// For a unit of a panel, its name.
  std::string label;

 private:
  [[gnu::cold]] TimeSettings checked_settings(const PompOptions& options) const {
    TimeSettings settings{.timing = model.process.timing,
                          .t0 = options.t0,
                          .dt = options.dt,
                          .nstep = options.nstep,
                          .rtol = options.rtol,
                          .atol = options.atol,
                          .max_events = options.max_events,
                          .covariates = covariates_of(options)};
    if (!model.inputs.empty()) {
      settings.inputs = std::make_shared<const ObservationInputs>(
          ObservationInputs{model.inputs.size(), data.times, data.inputs});
    }
    settings.check();
    if (options.t0 > data.times.front()) {
      refuse("t0 is {}, after the first observation time {}", options.t0, data.times.front());
    }
    return settings;
  }

  [[gnu::cold]] std::shared_ptr<const CovariateLookup> covariates_of(
      const PompOptions& options) const {
    if (model.extras.bind_covariates != nullptr) {
      return model.extras.bind_covariates(options.covariates, model.covariates, data.calendar);
    }
    const TableContents& given = contents_of(source_of(options.covariates));
    if (!given.columns.empty()) {
      refuse("{} was given as covariates, but the model declares none", given.title());
    }
    return std::make_shared<const CovariateLookup>();
  }

  /// The variables and the time become the columns of one table.
  [[gnu::cold]] void refuse_repeated_names() const {
    Names columns = variables();
    columns.push_back(data.time_name);
    for (auto name = columns.begin(); name != columns.end(); ++name) {
      if (std::find(columns.begin(), name, *name) == name) continue;
      refuse(
          "the name '{}' is used twice among the states, the outputs, the observed variables and "
          "the time column",
          *name);
    }
  }

  [[gnu::cold]] void warn_of_copies() {
    const auto warn = [this](const char* component, const char* taken) {
      warnings.add(
          Doubt{DoubtKind::state_by_value,
                message("{} takes {} by value, so it changes only a copy", component, taken),
                "write `auto& x`"}
              .about(component));
    };
    if (model.rinit_takes_copy) warn("rinit", "the state");
    if (model.process.takes_copy) warn("rprocess", "its first argument");
  }

  [[gnu::cold]] void warn_of_long_first_interval(double t0) {
    // This is halfway between an ordinary interval and one that covers a missing row too.
    constexpr double most_ratio = 1.5;
    if (model.roles.accumulators.empty() || data.times.size() < 2) return;
    // A first row of missing values is the remedy, unless there are no values at all.
    if (all_missing(observation(0)) && !all_missing(data.values)) return;
    double longest = 0;
    for (std::size_t k = 1; k < data.times.size(); ++k) {
      longest = std::max(longest, data.times[k] - data.times[k - 1]);
    }
    const double first = data.times.front() - t0;
    if (first <= most_ratio * longest) return;
    warnings.add(Doubt{DoubtKind::long_first_interval,
                       message("the first interval, from t0 = {} to {}, is {:.3} times as long as "
                               "any other, and {} adds up over all of it",
                               t0, data.times.front(), first / longest, first_accumulator()),
                       "to start counting later, add a row with a missing value at that time"});
  }

  [[gnu::cold]] void warn_of_empty_first_interval(double t0) {
    if (model.roles.accumulators.empty() || data.times.front() > t0) return;
    const std::span<const double> first = observation(0);
    if (std::none_of(first.begin(), first.end(), [](double value) { return value > 0; })) return;
    warnings.add(Doubt{DoubtKind::first_row_at_t0,
                       message("the first row is at t0, when {} has had no time to add up, so it "
                               "cannot explain a count",
                               first_accumulator()),
                       "start an interval earlier, with " + earlier_start(t0)});
  }

  [[gnu::cold]] void warn_of_pulses() {
    if (model.extras.doubt_pulses == nullptr) return;
    const std::optional<Doubt> doubt = model.extras.doubt_pulses(*this);
    if (doubt) warnings.add(*doubt);
  }

  /// The setting that would start the run one interval before t0, as a draft.
  [[gnu::cold]] std::string earlier_start(double t0) const {
    if (data.calendar.exists() && t0 == 0) {
      return message("no {} or with {}", setting::origin.name(),
                     setting::origin.set_to(data.when(-data.step)));
    }
    return setting::t0.set_to(message("{:.10}", t0 - data.step));
  }

  const std::string& first_accumulator() const {
    return model.states[model.roles.accumulators.front()];
  }
};

}  // namespace pomp::detail::inline POMP_ABI
