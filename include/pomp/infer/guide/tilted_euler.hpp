// Euler steps over a table of flows, with tilted draws. Given the draws, a step does just what
// process/euler.hpp and process/reversible_step.hpp do.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

#include <pomp/engine/facts.hpp>
#include <pomp/infer/guide/tilted_draws.hpp>
#include <pomp/process/euler.hpp>

namespace pomp::detail::inline POMP_ABI {

class TiltedEuler {
 public:
  TiltedEuler(const ModelFacts& model, const Kernels& own, const Coordinates& coordinates,
              const GuideInterval& guide)
      : model_(model),
        guide_(guide),
        flows_(own, model.process.whole),
        tilts_(coordinates),
        asked_(model.own_states),
        left_(model.own_states),
        shares_(model.own_states) {}

  /// The kernel whose `steering` is one of these.
  static void kernel(const KernelCall& call) {
    auto& self = *static_cast<TiltedEuler*>(call.steering);
    const Interval& interval = call.interval;
    for (std::size_t i = 0; i < interval.steps; ++i) {
      const double t = interval.step_time(i);
      stop_now_and_then(i);
      try {
        self.step(call, {t, t + interval.dt, t, interval.dt, 1,
                         call.schedule.covariates_at_step(interval, i)});
      } catch (Fault& fault) {
        locate(fault, t, call.block.state, self.model_.own_states);
        throw;
      }
    }
  }

 private:
  void step(const KernelCall& call, const Interval& step) {
    Lanes* const x = call.block.state;
    auto& slots = *reinterpret_cast<SteeringSlots*>(x + model_.width());
    const GuideStep& guide = guide_.step_at(step.start + step.dt / 2);
    flows_.noise_means.clear();
    if (!guide.links.empty()) {
      flows_.read_means(call, x, step);
      tilts_.steer_noises(guide, flows_, x, step.dt);
    }
    slots.log_ratio += flows_.read_drawn(call, step, slots.steered);
    tilts_.find(guide, flows_, x, step.dt);

    TiltedDraws draws(flows_.law(), *call.block.rng, slots);
    draw_moves(draws, x, step.dt);
    if (model_.process.whole) {
      move_individuals(x);
    } else {
      move_amounts(x);
    }
    settle_reactions(x, *call.block.rng);
    for (const auto& drift : flows_.table.drifts) {
      const Lanes sd = drift.sd_of_change(step.dt);
      x[drift.state] += drift.mean_change(x[drift.state], step.dt) +
                        sd * draws.standard_normal(tilts_.shift_of(drift.state, sd));
    }
  }

  void draw_moves(TiltedDraws& draws, const Lanes* x, double dt) {
    const FlowTable& table = flows_.table;
    moves_.resize(table.size());
    for (std::size_t c = 0; c < table.size();) {
      const bool is_exit = table[c].kind == Channel::Kind::exit;
      if (is_exit && model_.process.whole) {
        const std::size_t exits = table.end_of_group(c) - c;
        if (flows_.law() == FlowLaw::binomial) check_step_length(c, exits, dt);
        draws.leave(x[table.source(c)], {&table.rate(c), exits}, {&tilts_.factors[c], exits}, dt,
                    {&moves_[c], exits});
        c += exits;
        continue;
      }
      const Lanes mean = is_exit ? x[table.source(c)] * (table.rate(c) * dt) : table.rate(c) * dt;
      if (model_.process.whole && table[c].kind == Channel::Kind::arrival &&
          any(mean > largest_poisson_mean)) {
        check_inflow(*model_.state_fields, table.route(c), mean);
      }
      moves_[c] = draws.amount(mean, tilts_.factors[c]);
      ++c;
    }
  }

  void check_step_length(std::size_t first, std::size_t exits, double dt) const {
    const FlowTable& table = flows_.table;
    Lanes total = 0.0;
    for (std::size_t c = first; c < first + exits; ++c) total += table.rate(c);
    const LaneMask too_long = total * dt > largest_share;
    if (!any(too_long)) return;
    std::vector<Route> routes;
    for (std::size_t c = first; c < first + exits; ++c) routes.push_back(table.route(c));
    const std::size_t faulty = lowest_lane(lane_bits(too_long));
    throw_step_too_long(*model_.state_fields, routes, lane(total, faulty), dt, faulty);
  }

  // These two carry out all but the reactions, and set what is left for those.

  void move_individuals(Lanes* x) {
    const FlowTable& table = flows_.table;
    std::copy_n(x, left_.size(), left_.begin());
    for (std::size_t c = 0; c < table.size(); ++c) {
      if (table[c].kind == Channel::Kind::reaction) continue;
      if (table[c].kind == Channel::Kind::exit) left_[table.source(c)] -= moves_[c];
      for (const auto& [i, count] : table.changes(c)) x[i] = multiply_add(moves_[c], count, x[i]);
    }
  }

  /// A state that is asked for more than it holds gives each its share. A negative move runs from
  /// the target back to the source.
  void move_amounts(Lanes* x) {
    const FlowTable& table = flows_.table;
    const auto for_each_flow = [&](auto visit) {
      for (std::size_t c = 0; c < table.size(); ++c) {
        if (table[c].kind == Channel::Kind::reaction) continue;
        visit(c, table.route(c), pomp::max(moves_[c], 0.0), pomp::max(-moves_[c], 0.0));
      }
    };
    std::fill(asked_.begin(), asked_.end(), Lanes(0.0));
    for_each_flow([&](std::size_t /*c*/, Route route, const Lanes& forth, const Lanes& back) {
      if (route.from != Route::outside) asked_[route.from] += forth;
      if (route.to != Route::outside) asked_[route.to] += back;
    });
    for (std::size_t i = 0; i < left_.size(); ++i) {
      const Lanes held = pomp::max(x[i], 0.0);
      shares_[i] = pomp::where(asked_[i] > held, held / asked_[i], 1.0);
      x[i] -= pomp::min(asked_[i], held);
      left_[i] = x[i];
    }
    for_each_flow([&](std::size_t c, Route route, Lanes forth, Lanes back) {
      if (route.from != Route::outside) forth *= shares_[route.from];
      if (route.to != Route::outside) back *= shares_[route.to];
      if (route.from != Route::outside) x[route.from] += back;
      if (route.to != Route::outside) x[route.to] += forth;
      for (const Amount& tally : table.between(table[c].tallies, table[c].last)) {
        x[tally.state] += forth - back;
      }
    });
  }

  void settle_reactions(Lanes* x, const Stream<Lanes>& rng) {
    const FlowTable& table = flows_.table;
    ReactionQueue<Lanes>* queue = nullptr;
    for (std::size_t c = 0; c < table.size(); ++c) {
      const Channel& channel = table[c];
      if (channel.kind != Channel::Kind::reaction) continue;
      if (queue == nullptr) queue = &ReactionQueue<Lanes>::fresh();
      tallies_.clear();
      for (const Amount& tally : table.between(channel.tallies, channel.last)) {
        tallies_.push_back(tally.state);
      }
      // What it uses is already negative, so it can go in among what it makes.
      queue->add(moves_[c], {}, table.between(channel.first, channel.tallies), tallies_);
    }
    if (queue == nullptr) return;
    const auto settle = model_.process.whole ? ReactionQueue<Lanes>::settle<true>
                                             : ReactionQueue<Lanes>::settle<false>;
    settle(*queue, left_, {x, left_.size()}, rng.words[0]);
  }

  const ModelFacts& model_;
  const GuideInterval& guide_;
  FlowSource flows_;
  Tilts tilts_;
  /// By channel.
  std::vector<Lanes> moves_;
  // By state.
  std::vector<Lanes> asked_;
  std::vector<Lanes> left_;
  std::vector<Lanes> shares_;
  std::vector<std::size_t> tallies_;
};

}  // namespace pomp::detail::inline POMP_ABI
