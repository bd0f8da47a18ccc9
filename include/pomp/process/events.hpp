// Timed and triggered events, as a model states them.
//
// engine/event_runner.hpp decides when they happen. It calls the model's events policy once to
// learn which event is due, and once more for each that it carries out.
#pragma once

#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <vector>

#include <pomp/model/concepts.hpp>
#include <pomp/process/context.hpp>
#include <pomp/process/flows.hpp>
#include <pomp/random/binomial.hpp>

namespace pomp::detail::inline POMP_ABI {

/// One event as a policy states it.
struct ListedEvent {
  enum class Kind : std::uint8_t { at, every, when, once };

  bool is_timed() const { return kind == Kind::at || kind == Kind::every; }
  bool has_times_of(const ListedEvent& other) const {
    return first == other.first && last == other.last && period == other.period;
  }

  Kind kind;
  /// Whether this is one of its times, or its condition is true.
  bool holds;
  /// These are 0 for a trigger.
  double first = 0;
  double last = 0;
  double period = 0;
};

/// What the engine asks of the events at one time. They are numbered in the order in which the
/// policy states them.
struct EventQuery {
  static constexpr double none = -1;

  double t = 0;
  /// Times within this of each other are the same.
  double slack = 0;
  /// Timed events from this number on can be due; triggers always can.
  double first_timed = infinity;
  /// The event to carry out, if any.
  double chosen = none;
  /// Whether states are counts, so that a share of one is a binomial draw.
  bool whole = false;
  /// Unless it is null, this gets every event, as the first lane has it.
  std::vector<ListedEvent>* list = nullptr;
};

/// What the events say, for each lane.
template <class T>
struct EventReport {
  /// A whole number whose bit j is set if trigger j has fired and cannot yet fire again. The engine
  /// passes it in, and keeps it as the events leave it.
  T spent = 0.0;
  /// The number of the first event that is due.
  T due = infinity;
  /// When a timed event is next due.
  T next = infinity;
  /// How many triggered events the policy states.
  T triggers = 0.0;
};

/// Each trigger takes one bit of EventReport::spent, which a double must hold exactly.
inline constexpr unsigned most_triggers = 52;

/// What an events policy gets as `event`. Each question is answered yes only for the event being
/// carried out.
template <class T>
class EventHandle {
 public:
  POMP_INLINE EventHandle(const EventQuery& query, const T& spent, Stream<T>* rng)
      : query_(query), rng_(rng) {
    report.spent = spent;
  }

  /// At one time.
  template <Number Time>
  POMP_INLINE bool at(const Time& time) {
    require(real(time) == real(time), "event.at: the time must be a number", time);
    const auto is_now = pomp::abs(time - query_.t) <= query_.slack;
    list(ListedEvent::Kind::at, is_now, time, time, 0.0);
    return timed(is_now, pomp::where(time > query_.t + query_.slack, time, infinity));
  }

  /// At first, first + period, and so on, until `last`.
  template <Number Period, Number First, Number Last = double>
  POMP_INLINE bool every(const Period& period, const First& first, const Last& last = infinity) {
    require(period > fewest_slacks_in_period * query_.slack && is_finite(period),
            "event.every: the period must be finite and > 0", period);
    require(is_finite(first), "event.every: the first time must be finite", first);
    require(real(last) == real(last), "event.every: the last time must be a number", last);
    // The whole periods since `first`, or -1 before it.
    const auto passed = pomp::max(pomp::floor((query_.t + query_.slack - first) / period), -1.0);
    const auto latest = multiply_add(passed, period, first);
    const auto coming = multiply_add(passed + 1.0, period, first);
    const auto is_now =
        passed >= 0.0 && latest >= query_.t - query_.slack && latest <= last + query_.slack;
    list(ListedEvent::Kind::every, is_now, first, last, period);
    return timed(is_now, pomp::where(coming <= last + query_.slack, coming, infinity));
  }

  /// Each time that the condition turns true.
  POMP_INLINE bool when(const Condition auto& condition) { return triggered(condition, true); }

  /// The first time that it is true.
  POMP_INLINE bool once(const Condition auto& condition) { return triggered(condition, false); }

  /// Moves a share of one state to another, or to the outside, and returns how many that was.
  template <class Target, Number Share>
    requires std::same_as<Target, T> || std::same_as<Target, const Outside>
  T move(T& from, Target& to, const Share& share) {
    require(real(share) >= 0.0 && real(share) <= 1.0, "event.move: the share must be in [0, 1]",
            share);
    T moved = from * share;
    if (query_.whole && rng_ != nullptr) {
      require(is_count(from),
              "event.move: this process moves individuals, so the source must hold a whole number",
              from);
      moved = pomp::binomial(from, share).draw(*rng_);
    }
    from -= moved;
    if constexpr (std::same_as<Target, T>) to += moved;
    return moved;
  }

  EventReport<T> report;

 private:
  /// With a shorter period, two occurrences could be taken for the same time.
  static constexpr double fewest_slacks_in_period = 4;

  POMP_INLINE void list(ListedEvent::Kind kind, const auto& holds, const auto& first,
                        const auto& last, const auto& period) const {
    if (query_.list == nullptr) [[likely]] {
      return;
    }
    const auto own = [](const auto& value) { return lane(real(value), 0); };
    query_.list->push_back(
        {kind, own(pomp::where(holds, 1.0, 0.0)) > 0, own(first), own(last), own(period)});
  }

  /// Reports a timed event, which will next happen at `next`.
  POMP_INLINE bool timed(const auto& is_now, const auto& next) {
    report.next = pomp::min(report.next, next);
    return noted(is_now && number_ >= query_.first_timed);
  }

  /// Reports a triggered event. If it `repeats`, it can fire again once its condition has failed.
  POMP_INLINE bool triggered(const auto& condition, bool repeats) {
    if (triggers_ == most_triggers) throw Fault("a model can have at most 52 triggered events", 0);
    const auto bit = static_cast<double>(std::uint64_t{1} << triggers_);
    ++triggers_;
    list(repeats ? ListedEvent::Kind::when : ListedEvent::Kind::once, condition, 0.0, 0.0, 0.0);
    // The bits are held in doubles, so this one is read by shifting it down and testing for odd.
    const T shifted = pomp::floor(report.spent / bit);
    const auto spent = shifted != 2.0 * pomp::floor(0.5 * shifted);
    report.triggers = triggers_;
    if (repeats && query_.chosen == EventQuery::none) {
      report.spent -= pomp::where(spent && !condition, bit, 0.0);
    }
    if (number_ == query_.chosen) report.spent += bit;
    return noted(condition && !spent);
  }

  /// Reports whether this event is due and moves on to the next. True if it is to be carried out.
  POMP_INLINE bool noted(const auto& is_due) {
    report.due = pomp::min(report.due, pomp::where(is_due, number_, infinity));
    const bool is_chosen = number_ == query_.chosen;
    ++number_;
    return is_chosen;
  }

  const EventQuery& query_;
  /// Null while the events are only watched.
  Stream<T>* rng_;
  /// How many events the policy has stated so far, and how many of those are triggered.
  double number_ = 0;
  unsigned triggers_ = 0;
};

/// Whether a process that runs in continuous time must halt here, because a trigger is due or can
/// fire again.
template <class Model, class X, class P, class T>
POMP_INLINE auto trigger_turns(const X& x, const P& p, const Context<Model, T>& context, double t,
                               const double* covariates, const T& spent) {
  using Events = typename Model::events;
  if constexpr (IsPlain<Events> && AnyLanes<T>) {
    // Events that are written on plain doubles are asked one lane at a time.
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
    // The policy takes a state that it may change.
    X copy = x;
    const auto now = context.template now<Caller::watch>(t, covariates);
    call_policy<Events>(now, event, copy, p);
    if (now.time_was_read() && context.schedule.settings().timing == Timing::events) {
      throw Fault(
          "under Gillespie, the events can read now.t only in what they do, not in when they "
          "happen; let event.at set a state, and test that",
          0);
    }
    return event.report.due < infinity || event.report.spent != spent;
  }
}

}  // namespace pomp::detail::inline POMP_ABI
