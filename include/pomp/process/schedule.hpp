#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <pomp/base/memory.hpp>
#include <pomp/data/covariates.hpp>
#include <utility>
#include <vector>

namespace pomp::detail {

/// How a process crosses an interval.
enum class Timing : std::uint8_t { equal_steps, fixed_grid, ode, events };

inline constexpr double most_steps_per_interval = 1e8;
inline constexpr int most_ode_steps = 10'000'000;

/// The known inputs of each observation: a row for each time.
struct ObservationInputs {
  std::size_t count = 0;
  std::vector<double> times{};
  std::vector<double> values{};
};

/// The checked options that govern time.
struct TimeSettings {
  Timing timing;
  double t0;
  std::optional<double> dt;
  std::optional<std::int64_t> nstep;
  double rtol;
  double atol;
  std::int64_t max_events;
  std::shared_ptr<const CovariateLookup> covariates;
  std::shared_ptr<const ObservationInputs> inputs{};

  [[gnu::cold]] void check() const {
    if (std::isnan(t0))
      refuse(
          "t0, the time of the initial state, is not set; give it with --t0 or PompOptions::t0. For dated data, 0 is "
          "one interval before the first row");
    if (std::isinf(t0)) refuse("t0 is {}, but must be finite", t0);
    if (dt && !(*dt > 0 && std::isfinite(*dt))) refuse("dt is {}, but must be finite and > 0", *dt);
    if (nstep && (*nstep < 1 || static_cast<double>(*nstep) > most_steps_per_interval)) {
      refuse("nstep is {}, but must be in [1, {}]", *nstep, most_steps_per_interval);
    }
    if (dt && nstep) refuse("dt and nstep are both set; choose one");
    if (timing == Timing::equal_steps && !dt && !nstep) refuse("this process takes steps: set dt, or nstep");
    if (timing == Timing::fixed_grid && !dt) refuse("a discrete-time map needs dt, the length of its step");
    if (!(rtol >= 1e-14 && rtol < 1)) refuse("rtol is {}, but must be in [1e-14, 1)", rtol);
    if (!(atol > 0 && std::isfinite(atol))) refuse("atol is {}, but must be finite and > 0", atol);
    if (max_events < 1) refuse("max_events is {}, but must be at least 1", max_events);
  }
};

/// From one observation time to the next.
struct Interval {
  double start;
  double end;
  double first_step = start;
  double dt = 0;
  std::size_t steps = 0;
  /// For each step and then for the end: the covariates, and after them the inputs.
  const double* rows = nullptr;

  double step_time(std::size_t step) const { return std::fma(static_cast<double>(step), dt, first_step); }
};

/// Every step of a run with its covariates, worked out once for all replicates.
class Schedule {
 public:
  /// `times` are increasing, and none is before `start`.
  [[gnu::cold]] Schedule(TimeSettings settings, double start, const std::vector<double>& times)
      : settings_(std::move(settings)) {
    const CovariateLookup& lookup = *settings_.covariates;
    lookup.require_span(start, times.back());
    intervals_.reserve(times.size());
    std::size_t rows = 0;
    for (const double end : times) {
      Interval interval = divide(intervals_.empty() ? start : intervals_.back().end, end);
      rows += interval.steps + 1;
      intervals_.push_back(interval);
    }
    width_ = lookup.size() + (settings_.inputs ? settings_.inputs->count : 0);
    require_memory(8.0 * static_cast<double>(rows) * static_cast<double>(width_), "the covariates of every step",
                   "use a larger dt");
    rows_ = std::make_shared<std::vector<double>>((rows + 1) * width_ + 1, missing_value);
    double* row = rows_->data();
    lookup.at(start, row);
    for (Interval& interval : intervals_) {
      interval.rows = row + width_;
      for (std::size_t i = 0; width_ > 0 && i <= interval.steps; ++i)
        lookup.at(i < interval.steps ? interval.step_time(i) + slack_of(interval) : interval.end, row += width_);
      if (settings_.inputs) copy_inputs(interval.end, row + lookup.size());
    }
  }

  /// Rounding may leave a step's time just short of the jump that it starts on.
  double slack_of(const Interval& interval) const {
    return settings_.covariates->interpolation() == Interpolation::stepwise ? 1e-6 * interval.dt : 0;
  }

  /// Times within this of each other are taken for the same, since files and sums round them.
  double time_slack() const { return 1e-12 * std::max(std::abs(settings_.t0), std::abs(intervals_.back().end)); }

  /// The numbers in a row of covariates and inputs.
  std::size_t width() const { return width_; }
  const TimeSettings& settings() const { return settings_; }
  std::size_t size() const { return intervals_.size(); }
  const Interval& operator[](std::size_t k) const { return intervals_[k]; }

  const double* covariates_at_start() const { return rows_->data(); }
  const double* covariates_at_step(const Interval& interval, std::size_t step) const {
    return interval.rows + step * width_;
  }
  const double* covariates_at_end(const Interval& interval) const {
    return covariates_at_step(interval, interval.steps);
  }

  /// Where the covariates next jump or bend after `t`, or `end` if that comes first.
  double next_knot(double t, double end) const {
    const std::vector<double>& knots = settings_.covariates->times();
    const auto next = std::upper_bound(knots.begin(), knots.end(), t);
    return next == knots.end() ? end : std::min(*next, end);
  }

 private:
  /// At a time that the data lack, the inputs stay missing.
  void copy_inputs(double t, double* out) const {
    const auto& [count, times, values] = *settings_.inputs;
    const auto found = std::lower_bound(times.begin(), times.end(), t - time_slack());
    if (found == times.end() || *found > t + time_slack()) return;
    std::copy_n(&values[static_cast<std::size_t>(found - times.begin()) * count], count, out);
  }

  Interval divide(double start, double end) const {
    constexpr double root_epsilon = 0x1p-26;
    Interval interval{start, end};
    const double dt = settings_.dt.value_or(1);
    double steps = 0;
    if (settings_.timing == Timing::equal_steps && end > start) {
      steps = settings_.nstep ? static_cast<double>(*settings_.nstep)
                              : std::max(1.0, std::ceil((end - start) / dt / (1 + root_epsilon)));
      interval.dt = (end - start) / steps;
    } else if (settings_.timing == Timing::fixed_grid) {
      // The grid runs on from t0, so that no part of a step is lost between observations.
      const auto steps_until = [&](double t) { return std::floor((t - settings_.t0) / dt + 1e-6); };
      steps = steps_until(end) - steps_until(start);
      interval.first_step = std::fma(steps_until(start), dt, settings_.t0);
      interval.dt = dt;
    }
    const bool capped_ode = settings_.timing == Timing::ode && settings_.dt;
    const double fewest = capped_ode ? (end - start) / dt : steps;
    const double limit = capped_ode ? most_ode_steps : most_steps_per_interval;
    if (!(fewest <= limit)) {
      refuse("dt = {} would take {:.3} steps from time {} to {}, over the limit of {} per interval; use a larger dt",
             dt, fewest, start, end, limit);
    }
    interval.steps = static_cast<std::size_t>(steps);
    return interval;
  }

  TimeSettings settings_;
  std::vector<Interval> intervals_;
  std::size_t width_ = 0;
  std::shared_ptr<std::vector<double>> rows_;  // shared, since copies of the intervals point into it
};

}  // namespace pomp::detail
