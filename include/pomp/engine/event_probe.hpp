// Looks at a model's events outside any run, to learn what their times depend on.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <pomp/base/doubt.hpp>
#include <pomp/engine/runner.hpp>
#include <pomp/model/parameter_sets.hpp>

namespace pomp::detail::inline POMP_ABI {

using EventList = std::vector<ListedEvent>;

/// Calls rinit and the events of a model for one replicate. Its states are made up, so a fault
/// gives an empty answer: a real one recurs in the run, which reports it.
class EventProbe {
 public:
  EventProbe(const Problem& problem, std::vector<double> params)
      : problem_(problem), params_(std::move(params)) {}

  const Problem& problem() const { return problem_; }
  const std::vector<double>& params() const { return params_; }
  double t0() const { return problem_.schedule.settings().t0; }

  /// Stands for a state that nothing has set. It acts as 0, and any 0 that is assigned differs.
  static constexpr double untouched = -0.0;
  static bool is_untouched(double value) { return value == 0 && std::signbit(value); }

  /// What rinit makes of a state that is all `untouched`.
  std::vector<double> initial_state() const {
    std::vector<double> state(problem_.model.own_states, untouched);
    call(problem_.model.event_kernels.rinit, state, {t0()});
    return state;
  }

  EventList list(std::vector<double> state, double t) const {
    EventList events;
    if (problem_.model.event_kernels.events == nullptr) return events;
    const EventQuery query{.t = t, .slack = problem_.schedule.time_slack(), .list = &events};
    if (!call(problem_.model.event_kernels.events, state, query)) events.clear();
    return events;
  }

  /// The state after one event, whether or not it is due.
  std::vector<double> after(std::vector<double> state, std::size_t event, double t) const {
    call(problem_.model.event_kernels.events, state,
         {.t = t, .chosen = static_cast<double>(event)});
    return state;
  }

 private:
  /// Returns false, and leaves the state alone, if the model fails.
  bool call(Kernel kernel, std::vector<double>& state, const EventQuery& query) const {
    const Schedule& schedule = problem_.schedule;
    std::vector<double> row(schedule.width() + 1, missing_value);
    schedule.settings().covariates->at(query.t, row.data());
    std::vector<Lanes> lanes(state.begin(), state.end());
    lanes.resize(problem_.model.width(), Lanes(0.0));
    Stream<Lanes> rng =
        block_streams(StreamFamily(1, Purpose::check), 1, [](std::size_t i) { return i + 1; });
    EventReport<Lanes> report;
    try {
      Runner(problem_, schedule, problem_.model.event_kernels)
          .call(kernel, {lanes.data(), params_.data(), &rng, 1},
                {query.t, query.t, query.t, 0, 0, row.data()}, &query, &report.spent);
    } catch (const Fault&) {
      return false;
    }
    for (std::size_t j = 0; j < state.size(); ++j) state[j] = lane(lanes[j], 0);
    return true;
  }

  const Problem& problem_;
  std::vector<double> params_;
};

/// A time for state j that tells which state it came from. No model is likely to state it, or to
/// reach it by adding to another.
inline double telltale_time(std::size_t j) {
  constexpr double late = 1e6;
  return late + std::sqrt(static_cast<double>(j) + std::numbers::pi);
}

inline std::vector<double> with_telltale_times(std::vector<double> state) {
  for (std::size_t j = 0; j < state.size(); ++j) {
    if (EventProbe::is_untouched(state[j])) state[j] = telltale_time(j);
  }
  return state;
}

/// An event whose time is a state that rinit leaves alone. That state's 0 is no time.
struct WaitingEvent {
  std::size_t event;
  std::size_t state;
};

/// An event that sets its own next time is not among them, since it must start by itself.
[[gnu::cold]] inline std::vector<WaitingEvent> waiting_events(const EventProbe& probe) {
  // Models write a time this late for "never".
  constexpr double never = 1e6;
  const std::vector<double> start = probe.initial_state();
  const EventList events = probe.list(with_telltale_times(start), 0);
  std::vector<WaitingEvent> waiting;
  for (std::size_t event = 0; event < events.size(); ++event) {
    if (events[event].kind != ListedEvent::Kind::at) continue;
    std::size_t state = 0;
    while (state < start.size() && telltale_time(state) != events[event].first) ++state;
    if (state == start.size() || !EventProbe::is_untouched(start[state])) continue;
    const double next = probe.after(start, event, 0)[state];
    if (next <= 0 || next >= never) waiting.push_back({event, state});
  }
  return waiting;
}

/// The events whose times differ between two lists.
inline std::vector<std::size_t> moved_events(const EventList& before, const EventList& after) {
  std::vector<std::size_t> moved;
  for (std::size_t event = 0; event < std::min(before.size(), after.size()); ++event) {
    if (!before[event].has_times_of(after[event])) moved.push_back(event);
  }
  return moved;
}

/// For each `when` whose condition changes with the time alone, at how many of some evenly spaced
/// times it holds. Any other event gets 0.
[[gnu::cold]] inline std::vector<int> spans_of_triggers(const EventProbe& probe,
                                                        const std::vector<double>& state) {
  constexpr int looks = 16;
  const double length = probe.problem().data.times.back() - probe.t0();
  std::vector<int> spans;
  for (int look = 0; look < looks; ++look) {
    const EventList events = probe.list(state, probe.t0() + length * look / (looks - 1));
    spans.resize(std::max(spans.size(), events.size()));
    bool has_any = false;
    for (std::size_t event = 0; event < events.size(); ++event) {
      if (events[event].kind != ListedEvent::Kind::when) continue;
      has_any = true;
      if (events[event].holds) spans[event] = (spans[event] + 1) % looks;
    }
    if (!has_any) break;
  }
  return spans;
}

/// Whether parameter i sets the time of an event. The time may be rounded or capped, or depend on a
/// product with a 0 in it, so this tries small and large moves, from two sets of parameters.
[[gnu::cold]] inline bool sets_a_time(const Problem& problem, std::span<const double> params,
                                      std::size_t i) {
  // States of 1 let a time that depends on them show too.
  const std::vector<double> state(problem.model.own_states, 1.0);
  std::vector<double> nonzero(params.begin(), params.end());
  std::replace(nonzero.begin(), nonzero.end(), 0.0, 0.5);
  Rows bases{{params.begin(), params.end()}};
  if (nonzero != bases.front()) bases.push_back(nonzero);
  const double length = problem.data.times.back() - problem.schedule[0].start;
  for (const std::vector<double>& base : bases) {
    const EventProbe probe(problem, base);
    const EventList events = probe.list(state, probe.t0());
    const std::vector<int> spans = spans_of_triggers(probe, state);
    for (const double move : {-1e-3 * base[i], -base[i] / 2, base[i], 1.0, length, -length}) {
      std::vector<double> moved = base;
      moved[i] += move;
      const EventProbe other(problem, moved);
      const EventList others = other.list(state, probe.t0());
      if (others.size() != events.size()) continue;
      if (!moved_events(events, others).empty()) return true;
      if (spans != spans_of_triggers(other, state)) return true;
    }
  }
  return false;
}

inline bool have_same_kinds(const EventList& some, const EventList& others) {
  return std::equal(some.begin(), some.end(), others.begin(), others.end(),
                    [](const ListedEvent& a, const ListedEvent& b) { return a.kind == b.kind; });
}

/// The timed events of a scenario that are due at time t, and that the run which led to this state
/// has not carried out then.
inline std::vector<std::size_t> events_left_at(double t, const std::vector<double>& state,
                                               const EventProbe& scenario, const EventProbe& past) {
  const auto due_in = [](const EventList& events) {
    std::vector<std::size_t> due;
    for (std::size_t event = 0; event < events.size(); ++event) {
      if (events[event].is_timed() && events[event].holds) due.push_back(event);
    }
    return due;
  };
  const EventList planned = scenario.list(state, t);
  std::vector<std::size_t> left = due_in(planned);
  if (left.empty()) return left;
  const EventList earlier = past.list(state, t);
  const std::vector<std::size_t> done = due_in(earlier);
  if (done.empty() || have_same_kinds(planned, earlier)) {
    for (const std::size_t event : done) std::erase(left, event);
    return left;
  }
  if (left.size() <= done.size()) return {};
  refuse(
      "forecast: the scenario and the filter's model have different events at the last "
      "observation, time {:.10}, so it is not clear which have happened; put the new ones a moment "
      "later",
      t);
}

/// Doubts a scenario that has more events before time t than the run which led to this state had.
[[gnu::cold]] inline std::optional<Doubt> doubt_past_events(double t,
                                                            const std::vector<double>& state,
                                                            const EventProbe& scenario,
                                                            const EventProbe& past) {
  // Times that follow the state are the run's own doing, and are left out.
  const auto first_times = [&](const EventProbe& probe, double latest) {
    std::vector<double> telltale(state.size(), EventProbe::untouched);
    const EventList events = probe.list(state, t);
    const EventList others = probe.list(with_telltale_times(telltale), t);
    std::vector<double> times;
    for (std::size_t event = 0; event < std::min(events.size(), others.size()); ++event) {
      const ListedEvent& listed = events[event];
      if (!listed.is_timed() || !listed.has_times_of(others[event])) continue;
      if (listed.last >= past.t0() && listed.first < latest) times.push_back(listed.first);
    }
    return times;
  };
  const double slack = past.problem().schedule.time_slack();
  std::vector<double> planned = first_times(scenario, t - slack);
  const std::vector<double> done = first_times(past, t + slack);
  if (planned.size() <= done.size()) return {};
  const auto is_new = [&](double time) { return std::count(done.begin(), done.end(), time) == 0; };
  const auto fresh = std::find_if(planned.begin(), planned.end(), is_new);
  const Series& data = past.problem().data;
  return Doubt{DoubtKind::past_event,
               message("the scenario has an event at {} that the filter did not have, and it is "
                       "left out, since the forecast starts at {}",
                       data.when(fresh != planned.end() ? *fresh : planned.back()), data.when(t)),
               "move it to that time or later, or run the filter with it"}
      .about("scenario");
}

}  // namespace pomp::detail::inline POMP_ABI
