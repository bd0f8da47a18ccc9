#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <pomp/model/concepts.hpp>
#include <pomp/process/context.hpp>
#include <pomp/process/flows.hpp>
#include <pomp/random/binomial.hpp>

// Timed and triggered events, as a model states them. engine/event_runner.hpp decides when they happen.
namespace pomp::detail::inline POMP_ABI {

/// What the engine asks of the events at one time. They are numbered in the order in which the policy states them.
struct EventQuery {
  static constexpr double none = -1;

  double t = 0;
  /// Times within this of each other are the same.
  double slack = 0;
  /// Timed events from this number on can be due; triggers always can.
  double first_timed = infinity;
  /// The event to carry out, if any.
  double chosen = none;
  /// Whether a share of a state is a binomial count.
  bool whole = false;
};

/// What the events say, for each lane.
template <class T>
struct EventReport {
  /// Bit j is set if trigger j has fired and cannot yet fire again. The engine gives it, and takes it back changed.
  T spent = 0.0;
  /// The first event that is due.
  T due = infinity;
  /// When a timed event is next due.
  T next = infinity;
  T triggers = 0.0;
  /// Changes whenever the time or period of any event does.
  T timing = 0.0;
};

inline constexpr unsigned most_triggers = 52;

/// What an events policy gets as `event`. Each question is answered yes only for the event being carried out.
template <class T>
class EventHandle {
 public:
  POMP_INLINE EventHandle(const EventQuery& query, const T& spent, Stream<T>* rng) : query_(query), rng_(rng) {
    report.spent = spent;
  }

  template <Number Time>
  POMP_INLINE bool at(const Time& time) {
    require(real(time) == real(time), "event.at: the time must be a number", time);
    report.timing += pomp::min(pomp::abs(time), 1e9);
    return timed(pomp::abs(time - query_.t) <= query_.slack,
                 pomp::where(time > query_.t + query_.slack, time, infinity));
  }

  /// At first, first + period, and so on, until `last`.
  template <Number Period, Number First, Number Last = double>
  POMP_INLINE bool every(const Period& period, const First& first, const Last& last = infinity) {
    require(period > 4 * query_.slack && is_finite(period), "event.every: the period must be finite and > 0", period);
    require(is_finite(first), "event.every: the first time must be finite", first);
    require(real(last) == real(last), "event.every: the last time must be a number", last);
    report.timing += period + pomp::abs(first) + pomp::min(pomp::abs(last), 1e9);
    const auto passed = pomp::max(pomp::floor((query_.t + query_.slack - first) / period), -1.0);
    const auto latest = multiply_add(passed, period, first);
    const auto coming = multiply_add(passed + 1.0, period, first);
    return timed(passed >= 0.0 && latest >= query_.t - query_.slack && latest <= last + query_.slack,
                 pomp::where(coming <= last + query_.slack, coming, infinity));
  }

  /// Each time that the condition turns true.
  POMP_INLINE bool when(const Condition auto& condition) { return triggered(condition, true); }
  /// The first time that it is true.
  POMP_INLINE bool once(const Condition auto& condition) { return triggered(condition, false); }

  /// Moves a share of one state to another, or to the outside, and returns how many that was.
  template <class Target, Number Share>
    requires std::same_as<Target, T> || std::same_as<Target, const Outside>
  T move(T& from, Target& to, const Share& share) {
    require(real(share) >= 0.0 && real(share) <= 1.0, "event.move: the share must be in [0, 1]", share);
    T moved = from * share;
    if (query_.whole && rng_ != nullptr) {
      require(is_count(from), "event.move: this process moves individuals, so the source must hold a whole number",
              from);
      moved = pomp::binomial(from, share).draw(*rng_);
    }
    from -= moved;
    if constexpr (std::same_as<Target, T>) to += moved;
    return moved;
  }

  EventReport<T> report;

 private:
  POMP_INLINE bool timed(const auto& is_now, const auto& next) {
    report.next = pomp::min(report.next, next);
    return noted(is_now && number_ >= query_.first_timed);
  }

  POMP_INLINE bool triggered(const auto& condition, bool again) {
    if (triggers_ == most_triggers) throw Fault("a model can have at most 52 triggered events", 0);
    const auto bit = static_cast<double>(std::uint64_t{1} << triggers_++);
    const T higher = pomp::floor(report.spent / bit);
    const auto spent = higher != 2.0 * pomp::floor(0.5 * higher);
    report.triggers = triggers_;
    if (again && query_.chosen == EventQuery::none) report.spent -= pomp::where(spent && !condition, bit, 0.0);
    if (number_ == query_.chosen) report.spent += bit;
    return noted(condition && !spent);
  }

  POMP_INLINE bool noted(const auto& is_due) {
    report.due = pomp::min(report.due, pomp::where(is_due, number_, infinity));
    return number_++ == query_.chosen;
  }

  const EventQuery& query_;
  Stream<T>* rng_;
  double number_ = 0;
  unsigned triggers_ = 0;
};

/// Whether a process that runs in continuous time must halt here, because a trigger is due or can fire again.
template <class Model, class X, class P, class T>
POMP_INLINE auto trigger_turns(const X& x, const P& p, const Context<Model, T>& context, double t,
                               const double* covariates, const T& spent) {
  using Events = typename Model::events;
  if constexpr (IsPlain<Events> && AnyLanes<T>) {
    T turns = 0.0;
    Stream<double> unused{};
    for (std::size_t i = 0; i < context.live; ++i) {
      const bool own = trigger_turns(in_lane<StateOf<Model>>(x, i), in_lane<ParamsOf<Model>>(p, i),
                                     context.for_lane(unused), t, covariates, lane(spent, i));
      set_lane(turns, i, own ? 1 : 0);
    }
    for (std::size_t i = context.live; i < lane_count; ++i) set_lane(turns, i, lane(turns, 0));
    return turns > 0.0;
  } else {
    const EventQuery query{t};
    EventHandle<T> event(query, spent, nullptr);
    X copy = x;
    const auto now = context.template now<Caller::watch>(t, covariates);
    call_policy<Events>(now, event, copy, p);
    if (now.time_was_read() && context.schedule.settings().timing == Timing::events) {
      throw Fault(
          "under Gillespie, the events can read now.t only in what they do, not in when they happen; let event.at set "
          "a state, and test that",
          0);
    }
    return event.report.due < infinity || event.report.spent != spent;
  }
}

}  // namespace pomp::detail::inline POMP_ABI
