// The intervals of a run, the steps that divide them, and the covariates at every step.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include <pomp/data/covariates.hpp>
#include <pomp/platform/memory.hpp>
#include <pomp/process/time_settings.hpp>

namespace pomp::detail {

/// From one observation time to the next.
struct Interval {
  double start;
  double end;
  /// When the first step begins. On a fixed grid, that may be before `start`.
  double first_step = start;
  double dt = 0;
  std::size_t steps = 0;
  /// For each step and then for the end: the covariates, and after them the inputs.
  const double* rows = nullptr;

  double step_time(std::size_t step) const {
    return std::fma(static_cast<double>(step), dt, first_step);
  }
};

/// Every step of a run with its covariates, worked out once for all replicates.
class Schedule {
 public:
  /// Rounding may leave a time just short of the step or the jump that it is meant to be on. This
  /// share of a step makes up for that.
  static constexpr double step_slack = 1e-6;

  /// `times` are increasing, and none is before `start`.
  [[gnu::cold]] Schedule(TimeSettings settings, double start, const std::vector<double>& times)
      : settings_(std::move(settings)) {
    settings_.covariates->require_span(start, times.back());
    intervals_.reserve(times.size());
    for (const double end : times) {
      const double from = intervals_.empty() ? start : intervals_.back().end;
      intervals_.push_back(divide(from, end));
    }
    allocate_rows();
    fill_rows(start);
  }

  /// How long after its start a step looks up the covariates, so as not to miss a jump there.
  double slack_of(const Interval& interval) const {
    const bool stepwise = settings_.covariates->interpolation() == Interpolation::stepwise;
    return stepwise ? step_slack * interval.dt : 0;
  }

  /// Times within this of each other are taken for the same, since files and sums round them.
  double time_slack() const {
    constexpr double relative_slack = 1e-12;
    return relative_slack * std::max(std::abs(settings_.t0), std::abs(intervals_.back().end));
  }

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

  /// Whether the covariates change between their rows.
  bool covariates_drift() const {
    return settings_.covariates->size() > 0 &&
           settings_.covariates->interpolation() == Interpolation::linear;
  }

  /// The covariates at time t of a span in which they do not jump. Rounding may leave a jump just
  /// inside either end, so stepwise ones are read in the middle.
  void covariates_within(double start, double end, double t, double* out) const {
    settings_.covariates->at(covariates_drift() ? t : (start + end) / 2, out);
  }

  /// Where the covariates next jump or bend after `t`, or `end` if that comes first.
  double next_knot(double t, double end) const {
    const std::vector<double>& knots = settings_.covariates->times();
    const auto next = std::upper_bound(knots.begin(), knots.end(), t);
    return next == knots.end() ? end : std::min(*next, end);
  }

 private:
  /// Makes room for a row at the start of the run, at each step, and at the end of each interval.
  [[gnu::cold]] void allocate_rows() {
    std::size_t rows = 0;
    for (const Interval& interval : intervals_) rows += interval.steps + 1;
    width_ = settings_.covariates->size() + (settings_.inputs ? settings_.inputs->count : 0);
    require_memory(double{sizeof(double)} * static_cast<double>(rows) * static_cast<double>(width_),
                   "the covariates of every step", "use a larger dt");
    // The extra number gives rows of no width something to point to.
    rows_ = std::make_shared<std::vector<double>>((rows + 1) * width_ + 1, missing_value);
  }

  /// Looks up every row, and points each interval to its own.
  [[gnu::cold]] void fill_rows(double start) {
    const CovariateLookup& lookup = *settings_.covariates;
    double* row = rows_->data();
    lookup.at(start, row);
    for (Interval& interval : intervals_) {
      interval.rows = row + width_;
      if (width_ == 0) continue;
      for (std::size_t i = 0; i < interval.steps; ++i) {
        row += width_;
        lookup.at(interval.step_time(i) + slack_of(interval), row);
      }
      row += width_;
      lookup.at(interval.end, row);
      if (settings_.inputs) copy_inputs(interval.end, row + lookup.size());
    }
  }

  /// Copies the inputs of the observation at time t. If the data have none, they stay missing.
  void copy_inputs(double t, double* out) const {
    const auto& [count, times, values] = *settings_.inputs;
    const auto found = std::lower_bound(times.begin(), times.end(), t - time_slack());
    if (found == times.end() || *found > t + time_slack()) return;
    const auto observation = static_cast<std::size_t>(found - times.begin());
    std::copy_n(&values[observation * count], count, out);
  }

  /// The interval with its steps. Refuses one that would take too many.
  Interval divide(double start, double end) const {
    // As in R's pomp, a step may pass dt by this share, so that rounding does not add a step.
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
      const auto steps_until = [&](double t) {
        return std::floor((t - settings_.t0) / dt + step_slack);
      };
      steps = steps_until(end) - steps_until(start);
      interval.first_step = std::fma(steps_until(start), dt, settings_.t0);
      interval.dt = dt;
    }
    // An ODE solver chooses its own steps, but none is longer than dt.
    const bool capped_ode = settings_.timing == Timing::ode && settings_.dt;
    const double fewest = capped_ode ? (end - start) / dt : steps;
    const double limit = capped_ode ? most_ode_steps : most_steps_per_interval;
    if (!(fewest <= limit)) {
      refuse(
          "dt = {} would take {:.3} steps from time {} to {}, over the limit of {} per interval; "
          "use a larger dt",
          dt, fewest, start, end, limit);
    }
    interval.steps = static_cast<std::size_t>(steps);
    return interval;
  }

  TimeSettings settings_;
  std::vector<Interval> intervals_;
  std::size_t width_ = 0;
  /// Copies of a schedule share the rows, since their intervals point into them.
  std::shared_ptr<std::vector<double>> rows_;
};

}  // namespace pomp::detail
