// Decides when a model's timed and triggered events happen. process/events.hpp has how a model
// states them.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <vector>

#include <pomp/engine/event_probe.hpp>
#include <pomp/engine/runner.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Takes a lane block across an interval, and stops each lane at its own events. Kernels have one
/// time for all their lanes, so lanes that are at the same time and bound for the same stop go
/// together, and the others wait.
class EventRunner {
 public:
  EventRunner(const Runner& runner, const Block& block, const Interval& interval)
      : runner_(runner),
        schedule_(runner.schedule()),
        block_(block),
        interval_(interval),
        slack_(schedule_.time_slack()),
        everyone_(static_cast<LaneSet>((std::uint64_t{1} << block.live) - 1)),
        row_(2 * schedule_.width() + 1, missing_value) {
    times_.fill(interval.start);
  }

  /// Carries out the events that are due straight after rinit.
  void start() {
    const std::vector<WaitingEvent> waiting = waiting_at_start();
    // Their states are marked for this instant, to see whether an earlier event sets them.
    for (const WaitingEvent& each : waiting) block_.state[each.state] = EventProbe::untouched;
    const auto still_waits = [&](std::size_t i, std::size_t event) {
      return std::any_of(waiting.begin(), waiting.end(), [&](const WaitingEvent& each) {
        return each.event == event && EventProbe::is_untouched(lane(block_.state[each.state], i));
      });
    };
    settle(everyone_, interval_.start, true, still_waits);
    // Adding 0 clears the mark, and changes nothing else.
    for (const WaitingEvent& each : waiting) block_.state[each.state] += 0.0;
  }

  /// Carries out the timed events at the start that the `past` run, which ended there, did not.
  void resume(const EventProbe& scenario, const EventProbe& past) {
    std::array<std::vector<std::size_t>, lane_count> left;
    for (std::size_t i = 0; i < block_.live; ++i) {
      left[i] = events_left_at(interval_.start, state_in(i), scenario, past);
    }
    const LaneSet lanes = those(everyone_, [&](std::size_t i) { return !left[i].empty(); });
    if (lanes == 0) return;
    const EventList events = scenario.list(state_in(lowest_lane(lanes)), interval_.start);
    settle(lanes, interval_.start, true, [&](std::size_t i, std::size_t event) {
      return event < events.size() && events[event].is_timed() &&
             std::count(left[i].begin(), left[i].end(), event) == 0;
    });
  }

  /// Takes every lane to the end of the interval, always moving those that are furthest behind.
  void cross() {
    // Timed events at the start have happened, at the end of the last interval or after rinit. But
    // restarted accumulators, or a step of the parameters, may have turned a trigger since.
    settle(everyone_, interval_.start, false);
    std::array<std::int64_t, lane_count> halts{};
    while (true) {
      stop_if_asked();
      const auto hindmost = static_cast<std::size_t>(
          std::min_element(times_.begin(), times_.begin() + std::ptrdiff_t(block_.live)) -
          times_.begin());
      const double from = times_[hindmost];
      if (from >= interval_.end) return;
      const double to = stop_of(hindmost);
      LaneSet moving =
          those(everyone_, [&](std::size_t i) { return times_[i] == from && stop_of(i) == to; });
      advance(moving, from, to);
      // A trigger may have halted some of them short of the stop, each at a time of its own.
      while (moving != 0) {
        const std::size_t first = lowest_lane(moving);
        const double t = times_[first];
        const LaneSet group = those(moving, [&](std::size_t i) { return times_[i] == t; });
        settle(group, t, t == to);
        moving &= ~group;
        if (t == to) continue;
        ++halts[first];
        if (halts[first] > most_halts) throw_chatter(first);
      }
    }
  }

 private:
  /// Bit i stands for lane i. `set &= set - 1` drops the lowest, and `set & -set` keeps it alone.
  using LaneSet = std::uint32_t;
  static_assert(lane_count <= 32);

  /// A number for each lane.
  using PerLane = std::array<double, lane_count>;

  /// Whether a lane must pass over a timed event that is due, given the numbers of both.
  using Veto = std::function<bool(std::size_t, std::size_t)>;

  /// A lane that halts more often in one interval, or has more events at one time, is taken to be
  /// caught in a loop.
  static constexpr std::int64_t most_halts = 100'000;

  /// A time within this fraction of a step from a step's end differs from it only by rounding.
  static constexpr double step_tolerance = 1e-7;

  [[noreturn]] static void throw_chatter(std::size_t lane) {
    throw Fault(
        "triggered events keep setting each other off; leave a gap between the thresholds that "
        "turn a measure on and off",
        lane);
  }

  /// The lanes i, among those given, for which holds(i) is true.
  static LaneSet those(LaneSet among, auto holds) {
    LaneSet chosen = 0;
    for (; among != 0; among &= among - 1) chosen |= holds(lowest_lane(among)) ? among & -among : 0;
    return chosen;
  }

  std::vector<double> state_in(std::size_t i) const {
    std::vector<double> state(runner_.model().own_states);
    for (std::size_t j = 0; j < state.size(); ++j) state[j] = lane(block_.state[j], i);
    return state;
  }

  /// The events that seem due at a t0 of 0, only because nothing has set their times.
  std::vector<WaitingEvent> waiting_at_start() {
    if (interval_.start != 0) return {};
    PerLane due;
    ask(everyone_, {0, slack_, 0}, due);
    if (those(everyone_, [&](std::size_t i) { return due[i] < infinity; }) == 0) return {};
    const std::vector<double> params = runner_.params_in(block_, 0);
    return waiting_events(EventProbe(runner_.problem(), params));
  }

  /// Whether the process takes the schedule's steps, rather than running in continuous time.
  bool stepped() const {
    return schedule_.settings().timing == Timing::equal_steps ||
           schedule_.settings().timing == Timing::fixed_grid;
  }

  /// The number of steps that are over by time t.
  std::size_t steps_by(double t) const {
    if (t >= interval_.end) return interval_.steps;
    const double steps = std::floor((t - interval_.first_step) / interval_.dt + step_tolerance);
    return static_cast<std::size_t>(std::clamp(steps, 0.0, static_cast<double>(interval_.steps)));
  }

  /// Where lane i must next stop: at a timed event or at the end of the interval. A continuous
  /// process also stops at the covariates' knots, and a stepped one with triggers after each step.
  double stop_of(std::size_t i) const {
    double stop = interval_.end;
    if (!stepped()) {
      stop = schedule_.next_knot(times_[i] + slack_, stop);
    } else if (has_triggers_) {
      stop = std::min(stop, interval_.step_time(steps_by(times_[i]) + 1));
    }
    if (next_timed_[i] < stop - slack_) stop = next_timed_[i];
    return stop >= interval_.end - slack_ ? interval_.end : stop;
  }

  /// Calls action(block, members) with these lanes as a lane block of their own, in which lane j is
  /// members[j].
  void with_lanes(LaneSet lanes, auto action) {
    std::array<std::size_t, lane_count> members;
    std::size_t live = 0;
    for (LaneSet rest = lanes; rest != 0; rest &= rest - 1) {
      members[live] = lowest_lane(rest);
      ++live;
    }
    if (lanes == everyone_) {
      action(block_, members);
      return;
    }

    // Copy out their states, parameters and random streams, padded with the first member's.
    const ModelFacts& model = runner_.model();
    const std::size_t width = model.width() + runner_.kernels().carried;
    const std::size_t params = runner_.kernels().lane_params ? model.params.size() : 0;
    own_.resize(width + params);
    Stream<Lanes> rng{};
    for (std::size_t j = 0; j < lane_count; ++j) {
      const std::size_t i = members[j < live ? j : 0];
      for (std::size_t n = 0; n < width; ++n) set_lane(own_[n], j, lane(block_.state[n], i));
      for (std::size_t n = 0; n < params; ++n) {
        set_lane(own_[width + n], j, lane(static_cast<const Lanes*>(block_.params)[n], i));
      }
      set_lane(rng, j, lane_stream(*block_.rng, i));
    }

    try {
      action(Block{own_.data(), params > 0 ? &own_[width] : block_.params, &rng, live}, members);
    } catch (Fault& fault) {
      fault.lane = members[fault.lane < live ? fault.lane : 0];
      throw;
    }

    const auto put_back = [&](std::size_t j, std::size_t i) {
      for (std::size_t n = 0; n < width; ++n) set_lane(block_.state[n], i, lane(own_[n], j));
      set_lane(*block_.rng, i, lane_stream(rng, j));
    };
    for (std::size_t j = 0; j < live; ++j) put_back(j, members[j]);
    // The unused lanes must stay copies of lane 0.
    if (members[0] == 0) {
      for (std::size_t padding = block_.live; padding < lane_count; ++padding) put_back(0, padding);
    }
  }

  /// Runs the process in these lanes toward `to`, and notes the time that each one reached.
  void advance(LaneSet lanes, double from, double to) {
    with_lanes(lanes, [&](const Block& block, const auto& members) {
      // A continuous process reads the spent triggers from this, and writes the times over them.
      Lanes reached = stepped() ? Lanes(to) : block.state[runner_.model().states.size()];
      runner_.run(block, to, [&] {
        if (stepped()) {
          take_steps(block, from, to);
        } else {
          runner_.call(runner_.kernels().rprocess, block, {from, to}, nullptr, &reached);
        }
        Runner::require_finite(block.state, runner_.own_states(), "after rprocess, ");
      });
      for (std::size_t j = 0; j < block.live; ++j) {
        times_[members[j]] = lane(reached, j) >= to - slack_ ? to : lane(reached, j);
      }
    });
  }

  /// Takes the interval's own steps, of which one that holds a stop is cut in two. A map's steps
  /// are never cut.
  void take_steps(const Block& block, double from, double to) {
    const auto part_step = [&](double start, double end) {
      schedule_.settings().covariates->at(start + schedule_.slack_of(interval_), row_.data());
      runner_.call(runner_.kernels().rprocess, block,
                   {start, end, start, end - start, 1, row_.data()});
    };
    // Whether t lies inside the step that follows the `done` whole ones.
    const auto cuts = [&](double t, std::size_t done) {
      return schedule_.settings().timing == Timing::equal_steps &&
             t - interval_.step_time(done) > step_tolerance * interval_.dt && t < interval_.end;
    };
    std::size_t first = steps_by(from);
    const std::size_t last = steps_by(to);
    if (cuts(from, first)) {
      if (first == last) {
        part_step(from, to);
        return;
      }
      ++first;
      part_step(from, interval_.step_time(first));
    }
    if (last > first) {
      runner_.call(
          runner_.kernels().rprocess, block,
          {interval_.step_time(first), interval_.step_time(last), interval_.step_time(first),
           interval_.dt, last - first, schedule_.covariates_at_step(interval_, first)});
    }
    if (cuts(to, last)) part_step(interval_.step_time(last), to);
  }

  /// Carries out what is due at time t, in the order in which it is stated, until nothing is.
  /// Unless `timed`, only triggers can be due.
  void settle(LaneSet lanes, double t, bool timed, const Veto& veto = {}) {
    // Events are numbered. In each lane, timed ones below `first_timed` have had their turn.
    PerLane first_timed;
    PerLane due;
    first_timed.fill(timed ? 0 : infinity);
    for (std::int64_t rounds = 0; lanes != 0; ++rounds) {
      const std::size_t lead = lowest_lane(lanes);
      if (rounds > most_halts) throw_chatter(lead);
      const double from = first_timed[lead];
      LaneSet group = those(lanes, [&](std::size_t i) { return first_timed[i] == from; });
      ask(group, {t, slack_, from}, due);
      lanes &= ~those(group, [&](std::size_t i) { return due[i] == infinity; });
      group &= lanes;
      // Lanes in which the same event is due carry it out together.
      while (group != 0) {
        const double chosen = due[lowest_lane(group)];
        const LaneSet firing = those(group, [&](std::size_t i) { return due[i] == chosen; });
        const LaneSet allowed = those(firing, [&](std::size_t i) {
          return !veto || !veto(i, static_cast<std::size_t>(chosen));
        });
        if (allowed != 0) {
          ask(allowed, {t, slack_, from, chosen, runner_.model().process.whole}, due);
        }
        for (LaneSet rest = firing; rest != 0; rest &= rest - 1) {
          first_timed[lowest_lane(rest)] = std::max(from, chosen + 1);
        }
        group &= ~firing;
      }
    }
  }

  /// Calls the model's events in these lanes. A query that has chosen an event carries it out. Any
  /// other finds the first event that is `due` in each lane, and the time of the next timed one.
  void ask(LaneSet lanes, const EventQuery& query, PerLane& due) {
    // A covariate that jumps at this very time is read after its jump.
    const CovariateLookup& covariates = *schedule_.settings().covariates;
    const double lead = covariates.interpolation() == Interpolation::stepwise ? slack_ : 0;
    covariates.at(query.t + lead, row_.data());
    with_lanes(lanes, [&](const Block& block, const auto& members) {
      Lanes& spent = block.state[runner_.model().states.size()];
      EventReport<Lanes> report{spent};
      runner_.run(block, query.t, [&] {
        runner_.call(runner_.kernels().events, block,
                     {query.t, query.t, query.t, 0, 0, row_.data()}, &query, &report.spent);
        Runner::require_finite(block.state, runner_.own_states(), "after an event, ");
      });
      spent = report.spent;
      if (query.chosen != EventQuery::none) return;
      has_triggers_ = has_triggers_ || any(report.triggers > 0.0);
      for (std::size_t j = 0; j < block.live; ++j) {
        due[members[j]] = lane(report.due, j);
        next_timed_[members[j]] = lane(report.next, j);
      }
    });
  }

  const Runner& runner_;
  const Schedule& schedule_;
  const Block& block_;
  const Interval& interval_;
  /// Times within this of each other are the same.
  double slack_;
  LaneSet everyone_;
  /// Room for the covariates at a time that is not in the schedule.
  std::vector<double> row_;
  /// Room for the states and parameters of the lanes that go without the others.
  std::vector<Lanes> own_;
  /// How far each lane has got.
  PerLane times_;
  /// When each lane's next timed event is due.
  PerLane next_timed_{};
  bool has_triggers_ = false;
};

}  // namespace pomp::detail::inline POMP_ABI
