// Watches the triggers that the passing of time can turn while the state stands still, which are
// those that read the time or a linear covariate.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <optional>
#include <type_traits>

#include <pomp/parallel/stop.hpp>
#include <pomp/process/events.hpp>

namespace pomp::detail::inline POMP_ABI {

/// A trigger is located to this share of the size of the times. That is finer than
/// Schedule::time_slack, within which two times count as one.
inline constexpr double trigger_precision = 1e-13;

template <class Model>
concept EventsTakeNow =
    HasEvents<Model> &&
    std::is_invocable_v<typename Model::events, EventHandle<double>&, StateOf<Model>&,
                        const ParamsOf<Model>&, const Now<Model, double, Caller::watch>&>;

/// Follows one replicate across a span in which no covariate jumps. A condition may hold for only a
/// part of the span, so this looks at evenly spaced times, and not only where the process stops.
template <class Model>
class TriggerWatch {
 public:
  using X = StateOf<Model>;

  /// `spent` is as in EventReport.
  TriggerWatch(const X& x, const ParamsOf<Model>& p, const Context<Model, double>& context,
               double start, double end, double spent)
      : p_(p),
        context_(context),
        start_(start),
        end_(end),
        spent_(spent),
        spacing_(std::min((end - start) / looks, settings().dt.value_or(infinity))),
        is_needed_(time_can_turn_any(x)) {}

  bool is_needed() const { return is_needed_; }

  /// The next of the evenly spaced times before `until` at which a trigger has turned in state x.
  std::optional<double> next_sighting(const X& x, double until) {
    while (is_needed_) {
      const double t = start_ + static_cast<double>(looked_ + 1) * spacing_;
      if (t >= until || t == start_) break;
      ++looked_;
      stop_if_asked();
      if (turns(x, t)) return t;
    }
    return {};
  }

  /// When a trigger first turns, if the state is x from `from` to `until`.
  std::optional<double> first_turn(const X& x, double from, double until) {
    if (!is_needed_) return {};
    const std::optional<double> sighted = next_sighting(x, until);
    if (!sighted && !turns(x, until)) return {};
    double after = sighted.value_or(until);
    double before = std::max(from, after - spacing_);
    while (after - before > trigger_precision * (end_ - start_ + std::abs(start_))) {
      const double middle = (before + after) / 2;
      (turns(x, middle) ? after : before) = middle;
    }
    return after;
  }

  bool turns(const X& x, double t) {
    return trigger_turns(x, p_, context_, t, covariates_at(t), spent_);
  }

 private:
  /// The looks in a span, unless dt asks for more. docs/methods.md tells users of this number.
  static constexpr double looks = 32;

  const TimeSettings& settings() const { return context_.schedule.settings(); }

  const double* covariates_at(double t) {
    context_.schedule.covariates_within(start_, end_, t, covariates_.data());
    return covariates_.data();
  }

  bool time_can_turn_any([[maybe_unused]] const X& x) {
    if constexpr (EventsTakeNow<Model>) {
      const EventQuery query{start_};
      EventHandle<double> event(query, spent_, nullptr);
      X copy = x;
      const auto now = context_.template now<Caller::watch>(start_, covariates_at(start_));
      call_policy<typename Model::events>(now, event, copy, p_);
      return event.report.triggers > 0 &&
             (now.time_was_read() || context_.schedule.covariates_drift());
    } else {
      return false;
    }
  }

  const ParamsOf<Model>& p_;
  const Context<Model, double>& context_;
  double start_;
  double end_;
  double spent_;
  double spacing_;
  std::int64_t looked_ = 0;
  /// The extra element keeps it from being empty.
  std::array<double, field_count<CovariatesOf<Model>> + 1> covariates_{};
  bool is_needed_;
};

/// Stands in for a TriggerWatch where time alone can turn no trigger.
struct NoWatch {
  explicit NoWatch(const auto&... /*unused*/) {}
  static constexpr bool is_needed() { return false; }
  static std::optional<double> next_sighting(const auto&... /*unused*/) { return {}; }
  static std::optional<double> first_turn(const auto&... /*unused*/) { return {}; }
};

}  // namespace pomp::detail::inline POMP_ABI
