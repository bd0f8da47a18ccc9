#pragma once

#include <cstdint>
#include <numeric>
#include <optional>
#include <pomp/infer/fit/search_plan.hpp>
#include <pomp/infer/places/panel_data.hpp>
#include <string>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

/// A unit's part of a search's walk: what is said of NAME[UNIT] holds for that unit alone.
inline Perturbation unit_walk(const SearchPlan& plan, std::size_t unit) {
  const Parts& parts = *plan.problem->parts;
  const Problem& problem = *parts.series[unit];
  const std::string suffix = '[' + parts.labels[unit] + ']';
  const RandomWalk& all = plan.options.walk;
  RandomWalk own{.cooling_fraction = all.cooling_fraction, .cooling = all.cooling};
  const auto name_here = [&](const std::string& name) {
    return name.ends_with(suffix) ? name.substr(0, name.find('[')) : name.ends_with(']') ? "" : name;
  };
  const auto carry = [&](const auto& from, auto& to) {
    for (const auto& [name, value] : from) to[name_here(name)] = value;
    to.erase("");
  };
  carry(all.sd, own.sd), carry(all.factor, own.factor), carry(all.lag, own.lag);
  for (const std::string& name : all.ivp) own.ivp.insert(name_here(name));
  own.ivp.erase("");
  std::optional<std::size_t> held;
  for (std::size_t i = 0; i < parts.positions[unit].size(); ++i)
    held = parts.positions[unit][i] == plan.held ? i : held;
  Perturbation walk(problem.model, own, held);
  walk.follow_time(problem, own);
  return walk;
}

/// Panel iterated filtering (Breto, Ionides and King 2020), and its marginalised variant (Wheeler, Abkemeier and
/// Ionides 2025). The swarm passes through the units in turn.
class PanelIteration {
 public:
  PanelIteration(const PanelData& panel, const SearchPlan& plan, std::size_t start)
      : panel_(panel),
        plan_(plan),
        parts_(*plan.problem->parts),
        seed_(plan.seed_of(start)),
        row_{plan.starts[start]},
        swarm_(row_.params.size()),
        origins_(panel.units.size()) {
    for (std::size_t u = 0; u < panel.units.size(); ++u) {
      const std::vector<double> params = parts_.params_of(u, row_.params);
      Perturbation& walk = walks_.emplace_back(unit_walk(plan, u));
      walk.steady_event_times(*panel.units[u], plan.walking, params);
      const std::vector<double> point = walk.origin(params);
      for (std::size_t j = 0; j < point.size(); ++j) {
        values(u, j).assign(plan.settings.particles, point[j]);
        shares_ = shares_ || !is_specific(u, j);
      }
    }
  }

  EstimateRow run(const Progress& progress) {
    extend_trace(row_, not_a_number);
    // Units that share nothing need not wait for each other.
    const bool apart = !shares_ && !panel_.joint;
    const std::vector<double> costs = apart ? panel_.costs : std::vector<double>(walks_.size());
    for (std::size_t m = 0; m < plan_.iterations && plan_.walk.size() > 0; ++m) {
      descent_ = identity();
      const auto logliks = map_unequal_tasks<double>(
          costs, {}, apart ? plan_.threads : 1, part_of(progress, m, plan_.iterations),
          [&](std::size_t u, const Progress& within) { return panel_.in_unit(u, [&] { return pass(u, m, within); }); });
      if (panel_.joint) catch_up();
      for (std::size_t u = 0; u < walks_.size(); ++u) estimate(u);
      extend_trace(row_, std::accumulate(logliks.begin(), logliks.end(), 0.0));
    }
    return row_;
  }

 private:
  using Indices = std::vector<std::uint32_t>;

  /// After its parameters, each particle carries its place in the swarm at the start of the pass.
  struct WithOrigin final : CarriedParameters {
    explicit WithOrigin(const Perturbation& given) : walk(given) {}
    std::size_t size() const override { return walk.size() + 1; }
    void move(Lanes* carried, Lanes* params, Stream<Lanes>& rng, double cooling, std::size_t k) const override {
      walk.move(carried, params, rng, cooling, k);
    }
    const Perturbation& walk;
  };

  bool is_specific(std::size_t u, std::size_t member) const {
    return panel_.specific[walks_[u].scale().parameter(member)];
  }
  std::vector<double>& values(std::size_t u, std::size_t member) {
    return swarm_[parts_.positions[u][walks_[u].scale().parameter(member)]];
  }

  Indices identity() const {
    Indices same(plan_.settings.particles);
    std::iota(same.begin(), same.end(), 0);
    return same;
  }

  template <class T>
  static std::vector<T> taken(const std::vector<T>& from, const Indices& indices) {
    std::vector<T> chosen;
    for (const std::uint32_t i : indices) chosen.push_back(from[i]);
    return chosen;
  }

  void reorder_specific(std::size_t u, const Indices& indices) {
    for (std::size_t j = 0; j < walks_[u].size(); ++j) {
      if (is_specific(u, j)) values(u, j) = taken(values(u, j), indices);
    }
  }

  double pass(std::size_t u, std::size_t m, const Progress& progress) {
    const Problem& unit = *panel_.units[u];
    const WithOrigin carried(walks_[u]);
    const std::size_t first = unit.model.width(), members = walks_[u].size(), times = unit.schedule.size();
    const std::uint64_t seed = panel_.seed_of(u, seed_of_iteration(seed_, m));
    ParticleFilter filter(unit, plan_.walking, plan_.settings, plan_.threads, {.carried = &carried});
    if (panel_.joint) reorder_specific(u, descent_);
    for (std::size_t i = 0; i < plan_.settings.particles; ++i) {
      for (std::size_t j = 0; j < members; ++j) filter.particles().set(i, first + j, values(u, j)[i]);
      filter.particles().set(i, first + members, static_cast<double>(i));
    }
    filter.particles().weights.make_equal();
    filter.restart(parts_.params_of(u, row_.params), seed);
    double loglik = 0;
    for (std::size_t k = 0; k < times; ++k) {
      loglik += filter.step(k, cooling_factor(plan_.options.walk, m, k, times));
      report(progress, k + 1, times);
    }
    const Indices ancestors = last_ancestors(filter.particles(), seed);
    origins_[u].clear();
    for (std::size_t i = 0; i < ancestors.size(); ++i) {
      for (std::size_t j = 0; j < members; ++j) values(u, j)[i] = filter.particles().at(ancestors[i], first + j);
      if (panel_.joint)
        origins_[u].push_back(static_cast<std::uint32_t>(filter.particles().at(ancestors[i], first + members)));
    }
    if (panel_.joint) descent_ = taken(descent_, origins_[u]);
    return loglik;
  }

  /// Applies to each unit's parameters the resampling of the units after it. Done at every step, that would cost the
  /// square of their number.
  void catch_up() {
    Indices later = identity();
    for (std::size_t u = walks_.size(); u-- > 0; later = taken(origins_[u], later)) reorder_specific(u, later);
  }

  void estimate(std::size_t u) {
    std::vector<double> mean, params = parts_.params_of(u, row_.params);
    for (std::size_t j = 0; j < walks_[u].size(); ++j)
      mean.push_back(std::accumulate(values(u, j).begin(), values(u, j).end(), 0.0) /
                     static_cast<double>(plan_.settings.particles));
    walks_[u].scale().to_natural<double>(mean.data(), params.data());
    for (std::size_t i = 0; i < params.size(); ++i) row_.params[parts_.positions[u][i]] = params[i];
  }

  const PanelData& panel_;
  const SearchPlan& plan_;
  const Parts& parts_;
  std::uint64_t seed_;
  EstimateRow row_;
  std::vector<Perturbation> walks_;
  bool shares_ = false;
  /// By flat parameter and particle, on the estimation scale; empty for one that is fixed.
  Rows swarm_;
  /// Whom each particle descends from at the start of the iteration, and at the start of each unit's pass.
  Indices descent_;
  std::vector<Indices> origins_;
};

}  // namespace pomp::detail::inline POMP_ABI
