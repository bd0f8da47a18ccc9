#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <pomp/engine/runner.hpp>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

/// Takes a block across an interval, and stops each lane at its own events. Kernels have one time for all their lanes,
/// so lanes that are at the same time and bound for the same stop go together, and the others wait.
class EventRunner {
 public:
  EventRunner(const Runner& runner, const Block& block, const Interval& interval)
      : runner_(runner),
        schedule_(runner.schedule()),
        block_(block),
        interval_(interval),
        slack_(schedule_.time_slack()),
        everyone_(static_cast<std::uint32_t>((std::uint64_t{1} << block.live) - 1)),
        row_(2 * schedule_.width() + 1, missing_value) {
    times_.fill(interval.start);
  }

  /// Those at the start have happened, at the end of the last interval or straight after rinit.
  void start() { settle(everyone_, interval_.start, true); }

  void cross() {
    // Restarted accumulators, or a step of the parameters, may have turned a trigger.
    settle(everyone_, interval_.start, false);
    std::array<std::int64_t, lane_count> halts{};
    for (;;) {
      const std::size_t lead = static_cast<std::size_t>(
          std::min_element(times_.begin(), times_.begin() + std::ptrdiff_t(block_.live)) - times_.begin());
      const double from = times_[lead];
      if (from >= interval_.end) return;
      const double to = stop_of(lead);
      std::uint32_t moving = those(everyone_, [&](std::size_t i) { return times_[i] == from && stop_of(i) == to; });
      for (advance(moving, from, to); moving != 0;) {
        const std::size_t first = lowest_lane(moving);
        const double t = times_[first];
        const std::uint32_t group = those(moving, [&](std::size_t i) { return times_[i] == t; });
        settle(group, t, t == to);
        moving &= ~group;
        if (t != to && ++halts[first] > most_halts) throw_chatter(first);
      }
    }
  }

 private:
  static constexpr std::int64_t most_halts = 100'000;

  [[noreturn]] static void throw_chatter(std::size_t lane) {
    throw Fault(
        "triggered events keep setting each other off; leave a gap between the thresholds that turn a measure on and "
        "off",
        lane);
  }

  static std::uint32_t those(std::uint32_t among, auto holds) {
    std::uint32_t chosen = 0;
    for (; among != 0; among &= among - 1) chosen |= holds(lowest_lane(among)) ? among & -among : 0;
    return chosen;
  }

  bool stepped() const {
    return schedule_.settings().timing == Timing::equal_steps || schedule_.settings().timing == Timing::fixed_grid;
  }

  /// The steps that are over by time t.
  std::size_t steps_by(double t) const {
    if (t >= interval_.end) return interval_.steps;
    return static_cast<std::size_t>(std::clamp(std::floor((t - interval_.first_step) / interval_.dt + 1e-7), 0.0,
                                               static_cast<double>(interval_.steps)));
  }

  double stop_of(std::size_t i) const {
    double stop = interval_.end;
    if (!stepped()) stop = schedule_.next_knot(times_[i] + slack_, stop);
    if (stepped() && has_triggers_) stop = std::min(stop, interval_.step_time(steps_by(times_[i]) + 1));
    if (next_[i] < stop - slack_) stop = next_[i];
    return stop >= interval_.end - slack_ ? interval_.end : stop;
  }

  /// Calls action(block, members) with these lanes as a block of their own, in which lane j is members[j].
  void with_lanes(std::uint32_t lanes, auto action) {
    std::array<std::size_t, lane_count> members;
    std::size_t live = 0;
    for (std::uint32_t rest = lanes; rest != 0; rest &= rest - 1) members[live++] = lowest_lane(rest);
    if (lanes == everyone_) return action(block_, members);
    const ModelFacts& model = runner_.model();
    const std::size_t width = model.width(), params = runner_.kernels().lane_params ? model.params.size() : 0;
    own_.resize(width + params);
    Stream<Lanes> rng{};
    for (std::size_t j = 0; j < lane_count; ++j) {
      const std::size_t i = members[j < live ? j : 0];
      for (std::size_t n = 0; n < width; ++n) set_lane(own_[n], j, lane(block_.state[n], i));
      for (std::size_t n = 0; n < params; ++n)
        set_lane(own_[width + n], j, lane(static_cast<const Lanes*>(block_.params)[n], i));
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
    for (std::size_t padding = block_.live; members[0] == 0 && padding < lane_count; ++padding) put_back(0, padding);
  }

  void advance(std::uint32_t lanes, double from, double to) {
    with_lanes(lanes, [&](const Block& block, const auto& members) {
      Lanes reached = stepped() ? Lanes(to) : block.state[runner_.model().states.size()];
      runner_.run(block, to, [&] {
        if (stepped()) {
          take_steps(block, from, to);
        } else {
          runner_.call(runner_.kernels().rprocess, block, {from, to}, nullptr, &reached);
        }
        Runner::require_finite(block.state, runner_.own_states(), "after rprocess, ");
      });
      for (std::size_t j = 0; j < block.live; ++j)
        times_[members[j]] = lane(reached, j) >= to - slack_ ? to : lane(reached, j);
    });
  }

  /// The interval's own steps, of which one that holds a stop is cut in two. A map's steps are never cut.
  void take_steps(const Block& block, double from, double to) {
    const auto part_step = [&](double start, double end) {
      schedule_.settings().covariates->at(start + schedule_.slack_of(interval_), row_.data());
      runner_.call(runner_.kernels().rprocess, block, {start, end, start, end - start, 1, row_.data()});
    };
    const auto cuts = [&](double t, std::size_t done) {
      return schedule_.settings().timing == Timing::equal_steps &&
             t - interval_.step_time(done) > 1e-7 * interval_.dt && t < interval_.end;
    };
    std::size_t first = steps_by(from);
    const std::size_t last = steps_by(to);
    if (cuts(from, first)) {
      if (first == last) return part_step(from, to);
      part_step(from, interval_.step_time(++first));
    }
    if (last > first) {
      runner_.call(runner_.kernels().rprocess, block,
                   {interval_.step_time(first), interval_.step_time(last), interval_.step_time(first), interval_.dt,
                    last - first, schedule_.covariates_at_step(interval_, first)});
    }
    if (cuts(to, last)) part_step(interval_.step_time(last), to);
  }

  /// Carries out what is due at time t, in the order in which it is stated, until nothing is.
  void settle(std::uint32_t lanes, double t, bool timed) {
    std::array<double, lane_count> first_timed, due;
    first_timed.fill(timed ? 0 : infinity);
    for (std::int64_t rounds = 0; lanes != 0; ++rounds) {
      const std::size_t lead = lowest_lane(lanes);
      if (rounds > most_halts) throw_chatter(lead);
      const double from = first_timed[lead];
      std::uint32_t group = those(lanes, [&](std::size_t i) { return first_timed[i] == from; });
      ask(group, {t, slack_, from}, due);
      lanes &= ~those(group, [&](std::size_t i) { return due[i] == infinity; });
      for (group &= lanes; group != 0;) {
        const double chosen = due[lowest_lane(group)];
        const std::uint32_t firing = those(group, [&](std::size_t i) { return due[i] == chosen; });
        ask(firing, {t, slack_, from, chosen, runner_.model().process.whole}, due);
        for (std::uint32_t rest = firing; rest != 0; rest &= rest - 1)
          first_timed[lowest_lane(rest)] = std::max(from, chosen + 1);
        group &= ~firing;
      }
    }
  }

  void ask(std::uint32_t lanes, const EventQuery& query, std::array<double, lane_count>& due) {
    schedule_.settings().covariates->at(
        query.t + (schedule_.settings().covariates->interpolation() == Interpolation::stepwise ? slack_ : 0),
        row_.data());
    with_lanes(lanes, [&](const Block& block, const auto& members) {
      Lanes& spent = block.state[runner_.model().states.size()];
      EventReport<Lanes> report{spent};
      runner_.run(block, query.t, [&] {
        runner_.call(runner_.kernels().events, block, {query.t, query.t, query.t, 0, 0, row_.data()}, &query,
                     &report.spent);
        Runner::require_finite(block.state, runner_.own_states(), "after an event, ");
      });
      spent = report.spent;
      if (query.chosen != EventQuery::none) return;
      has_triggers_ = has_triggers_ || any(report.triggers > 0.0);
      for (std::size_t j = 0; j < block.live; ++j) {
        due[members[j]] = lane(report.due, j);
        next_[members[j]] = lane(report.next, j);
      }
    });
  }

  const Runner& runner_;
  const Schedule& schedule_;
  const Block& block_;
  const Interval& interval_;
  double slack_;
  std::uint32_t everyone_;
  std::vector<double> row_;
  std::vector<Lanes> own_;
  std::array<double, lane_count> times_;
  std::array<double, lane_count> next_{};
  bool has_triggers_ = false;
};

POMP_DRIVER void run_with_events(const Runner& runner, const Block& block, std::size_t k, bool at_start) {
  EventRunner events(runner, block, runner.schedule()[k]);
  at_start ? events.start() : events.cross();
}

}  // namespace pomp::detail::inline POMP_ABI
