// Gillespie's direct method over a table of flows, with tilted rates.
//
// The tilts are found afresh after each event and at each step of the guide, and are constant in
// between. So the tilted process is exact too, and Girsanov's formula gives the ratio of densities.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include <pomp/engine/facts.hpp>
#include <pomp/infer/guide/tilts.hpp>
#include <pomp/process/propensities.hpp>

namespace pomp::detail::inline POMP_ABI {

class TiltedGillespie {
 public:
  TiltedGillespie(const ModelFacts& model, const Kernels& own, const Coordinates& coordinates,
                  const GuideInterval& guide)
      : model_(model),
        untilted_(own.rprocess),
        guide_(guide),
        flows_(own, true),
        tilts_(coordinates),
        covariates_(model.covariates.size() + 1) {}

  /// The kernel whose `steering` is one of these. With events, `out` is as in ProcessRole, and the
  /// interval holds no jump of a covariate.
  static void kernel(const KernelCall& call) {
    auto& self = *static_cast<TiltedGillespie*>(call.steering);
    if (call.out != nullptr) {
      self.cross(call, call.interval.start, call.interval.end);
      return;
    }
    for (double start = call.interval.start; start < call.interval.end;) {
      const double end = call.schedule.next_knot(start, call.interval.end);
      self.cross(call, start, end);
      start = end;
    }
  }

 private:
  /// How far the lanes have got through a span.
  struct Clock {
    Lanes t;
    /// 1 where a trigger has stopped the lane.
    Lanes halted = 0.0;
    Lanes events = 0.0;
  };

  /// Crosses a span in which no covariate jumps.
  void cross(const KernelCall& call, double start, double end) {
    call.schedule.covariates_within(start, end, start, covariates_.data());
    const Interval span{start, end, start, 0, 0, covariates_.data()};
    flows_.table.spent = call.out;
    Clock clock{start};
    try {
      flows_.read_drawn(call, span, 0.0);
      if (flows_.table.varies) {
        untilted_({call.model, call.schedule, span, call.block, nullptr, call.out,
                   call.stop_request, nullptr});
        return;
      }
      for (double from = start; from < end;) {
        const GuideStep& step = guide_.step_at(from);
        const double to = step.end > from ? std::min(step.end, end) : end;
        run_until(call, span, step, to, clock);
        from = to;
      }
    } catch (Fault& fault) {
      locate(fault, lane(clock.t, fault.lane), call.block.state, model_.own_states);
      throw;
    }
    if (call.out != nullptr) *call.out = clock.t;
  }

  /// The flows must have been read at the present state, and are so again afterwards.
  void run_until(const KernelCall& call, const Interval& span, const GuideStep& step, double to,
                 Clock& clock) {
    Lanes* const x = call.block.state;
    auto& slots = *reinterpret_cast<SteeringSlots*>(x + model_.width());
    const std::int64_t most_events = call.schedule.settings().max_events;
    // The lanes need different numbers of uniforms.
    Stream<Lanes> rng = call.block.rng->fork();
    for (std::int64_t turn = 0;; ++turn) {
      stop_now_and_then(turn);
      const Lanes remaining = pomp::where(clock.halted > 0.0, 0.0, to - clock.t);
      tilts_.find(step, flows_, x, remaining);
      const Lanes excess = add_up_rates(x, slots.steered > 0.0);
      const Lanes total = sums_.empty() ? Lanes(0.0) : sums_.back();
      const Lanes wait = -log_normal_number(rng.uniform()) / total;
      const LaneMask fires = wait < remaining;
      slots.log_ratio += excess * pomp::min(wait, remaining);
      clock.t = pomp::where(fires, pomp::min(clock.t + wait, to),
                            pomp::where(clock.halted > 0.0, clock.t, to));
      if (!any(fires)) return;

      clock.events += pomp::where(fires, 1.0, 0.0);
      const LaneMask too_many = clock.events > static_cast<double>(most_events);
      if (any(too_many)) throw_too_many_events(most_events, lowest_lane(lane_bits(too_many)));
      slots.log_ratio -=
          log_normal_number(fire(x, pomp::where(fires, rng.uniform() * total, -1.0)));
      flows_.read_drawn(call, span, 0.0);
      clock.halted = pomp::where(fires, flows_.table.turned, clock.halted);
    }
  }

  /// Sets the running sums of the rates that are used. Returns how far the tilted rates exceed the
  /// model's, in all.
  Lanes add_up_rates(const Lanes* x, const LaneMask& steered) {
    const FlowTable& table = flows_.table;
    sums_.resize(table.size());
    Lanes total = 0.0;
    Lanes excess = 0.0;
    for (std::size_t c = 0; c < table.size(); ++c) {
      const bool is_exit = table[c].kind == Channel::Kind::exit;
      const Lanes rate = is_exit ? table.rate(c) * x[table.source(c)] : table.rate(c);
      total = multiply_add(rate, pomp::where(steered, tilts_.factors[c], 1.0), total);
      excess = multiply_add(rate, tilts_.factors[c] - 1.0, excess);
      sums_[c] = total;
    }
    return excess;
  }

  /// Fires the channel whose share of the running sum holds `pick`, or none where that is negative.
  /// Returns its factor, or 1.
  Lanes fire(Lanes* x, const Lanes& pick) const {
    Lanes factor = 1.0;
    LaneMask passed = pick < 0.0;
    for (std::size_t c = 0; c < sums_.size(); ++c) {
      const LaneMask chosen = !passed && pick < sums_[c];
      passed = passed || chosen;
      factor = pomp::where(chosen, tilts_.factors[c], factor);
      for (const auto& [i, count] : flows_.table.changes(c)) {
        x[i] += pomp::where(chosen, count, 0.0);
      }
    }
    return factor;
  }

  const ModelFacts& model_;
  Kernel untilted_;
  const GuideInterval& guide_;
  FlowSource flows_;
  Tilts tilts_;
  /// The extra element keeps it from being empty.
  std::vector<double> covariates_;
  std::vector<Lanes> sums_;
};

}  // namespace pomp::detail::inline POMP_ABI
