// Iterated filtering, IF2 (Ionides, Nguyen, Atchade, Stoev and King 2015), for any study and
// filter.
//
// A swarm of parameters passes through each unit in turn, again and again, while its steps shrink.
// With several units this is panel iterated filtering (Breto, Ionides and King 2020), or by default
// its marginalised variant (Wheeler, Abkemeier and Ionides 2025).
#pragma once

#include <cstdint>
#include <memory>
#include <numeric>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <pomp/infer/filter/filter.hpp>
#include <pomp/infer/fit/study_walk.hpp>
#include <pomp/infer/objective/estimates.hpp>
#include <pomp/parallel/tasks.hpp>

namespace pomp::detail::inline POMP_ABI {

inline std::size_t checked_iterations(std::int64_t iterations) {
  constexpr std::int64_t most_iterations = 1'000'000;
  return checked_count("iterations", iterations, most_iterations);
}

/// A run of iterated filtering, with all that it needs to go on.
class IteratedFilter {
 public:
  IteratedFilter(SharedStudy study, const Kernels& walking, std::vector<double> start,
                 FilterSettings settings, StudyWalk walk, std::uint64_t seed)
      : study_(std::move(study)),
        kernels_(walking),
        settings_(std::move(settings)),
        walk_(std::move(walk)),
        seed_(seed),
        row_{std::move(start)},
        swarm_(row_.params.size()),
        origins_(units().size()) {
    study_->params.check(row_.params);
    steady_event_times();
    const std::vector<double> point = walk_.whole.origin(row_.params);
    for (std::size_t j = 0; j < point.size(); ++j) {
      swarm_[walk_.whole.scale().parameter(j)].assign(settings_.particles, point[j]);
    }
    row_.extend_trace(not_a_number);
  }

  void run(std::size_t iterations, std::size_t threads, const Progress& progress) {
    if (walk_.whole.size() == 0) return;
    // Units that share nothing need not wait for each other. The others go in order.
    const bool apart = !shares_parameters() && !units().joint;
    const std::vector<double> costs = apart ? units().costs : std::vector<double>(units().size());
    // A lone unit keeps its filter. Those of a panel might not all fit in memory.
    const std::unique_ptr<Filter> kept = units().size() == 1 ? filter_of(0, threads) : nullptr;
    const auto pass_unit = [&](std::size_t u, const Progress& within) {
      return units().in_unit(u, [&] {
        const std::unique_ptr<Filter> own = kept ? nullptr : filter_of(u, threads);
        return pass(kept ? *kept : *own, u, within);
      });
    };

    for (std::size_t m = 0; m < iterations; ++m) {
      if (units().joint) descent_ = in_place();
      const PartOutcomes outcomes = map_unequal_tasks<PartOutcome>(
          costs, {}, apart ? threads : 1, part_of(progress, m, iterations), pass_unit);
      if (units().joint) catch_up();
      estimate();
      row_.extend_trace(total_loglik(outcomes));
      failure_.clear();
      for (const PartOutcome& outcome : outcomes) {
        if (failure_.empty()) failure_ = outcome.failure;
      }
      ++done_;
    }
  }

  /// Carries the swarm over to other settings. Its particles are taken evenly.
  void retune(FilterSettings settings, StudyWalk walk) {
    // The first logit that rounds to the end of its range.
    constexpr double largest_logit = 37;
    walk.whole.origin(row_.params);
    const EstimationScale& from = walk_.whole.scale();
    const EstimationScale& to = walk.whole.scale();
    Rows swarm(row_.params.size());
    std::vector<double> point(from.size());
    std::vector<double> params = row_.params;
    for (std::size_t i = 0; i < settings.particles; ++i) {
      const std::size_t source = i * settings_.particles / settings.particles;
      for (std::size_t j = 0; j < from.size(); ++j) point[j] = swarm_[from.parameter(j)][source];
      from.to_natural(point.data(), params.data());
      const std::vector<double> moved = to.to_estimation(params);
      for (std::size_t j = 0; j < to.size(); ++j) {
        swarm[to.parameter(j)].push_back(moved[j] == infinity ? largest_logit : moved[j]);
      }
    }
    swarm_ = std::move(swarm);
    settings_ = std::move(settings);
    walk_ = std::move(walk);
    steady_event_times();
  }

  const EstimateRow& row() const { return row_; }
  std::uint64_t seed() const { return seed_; }
  const SharedStudy& study() const { return study_; }
  /// Why the last iteration had likelihood 0, if it had.
  const std::string& failure() const { return failure_; }

 private:
  /// Places in the swarm, as doubles so that a filter can carry them.
  using Places = std::vector<double>;

  const Units& units() const { return *study_->units; }

  /// The swarm's values of a member of one unit's walk.
  std::vector<double>& values(std::size_t u, std::size_t member) {
    return swarm_[study_->positions[u][walk_.of_unit[u].scale().parameter(member)]];
  }

  bool is_specific(std::size_t u, std::size_t member) const {
    return units().specific[walk_.of_unit[u].scale().parameter(member)];
  }

  bool shares_parameters() const {
    for (std::size_t u = 0; u < units().size(); ++u) {
      for (std::size_t j = 0; j < walk_.of_unit[u].size(); ++j) {
        if (!is_specific(u, j)) return true;
      }
    }
    return false;
  }

  void steady_event_times() {
    for (std::size_t u = 0; u < units().size(); ++u) {
      walk_.of_unit[u].steady_event_times(study_->problem(u), kernels_,
                                          study_->params_of(u, row_.params));
    }
  }

  std::unique_ptr<Filter> filter_of(std::size_t u, std::size_t threads) const {
    return make_filter(study_->problem(u), kernels_, settings_, threads,
                       {.walk = &walk_.of_unit[u], .passengers = units().joint ? 1U : 0U});
  }

  /// Takes the swarm through one unit's data.
  PartOutcome pass(Filter& filter, std::size_t u, const Progress& progress) {
    const std::size_t members = walk_.of_unit[u].size();
    if (units().joint) reorder_specific(u, descent_);
    Swarm swarm;
    for (std::size_t j = 0; j < members; ++j) swarm.push_back(std::move(values(u, j)));
    if (units().joint) swarm.push_back(in_place());
    filter.load_swarm(swarm);

    const std::uint64_t seed = derive_seed(derive_seed(seed_, Purpose::perturbation), done_ + 1);
    filter.restart(study_->params_of(u, row_.params), units().seed_of(u, seed));
    const std::size_t times = study_->problem(u).schedule.size();
    PartOutcomes parts;
    for (std::size_t k = 0; k < times; ++k) {
      add_step(parts, filter, k, filter.step(k, cooling_factor(walk_.options, done_, k, times)));
      report(progress, k + 1, times);
    }

    swarm = filter.take_swarm();
    for (std::size_t j = 0; j < members; ++j) values(u, j) = std::move(swarm[j]);
    if (units().joint) {
      origins_[u] = std::move(swarm.back());
      descent_ = taken(descent_, origins_[u]);
    }
    return {total_loglik(parts), parts.front().failure};
  }

  /// The estimate is the swarm's mean on the estimation scale, over all copies of a parameter.
  void estimate() {
    const EstimationScale& scale = walk_.whole.scale();
    const std::size_t particles = settings_.particles;
    std::vector<double> point(scale.size());
    for (const auto& members : walk_.whole.members_by_estimate(study_->tied())) {
      std::vector<double> of_copies;
      for (const std::size_t j : members) {
        const std::span<const double> all = swarm_[scale.parameter(j)];
        POMP_ASSERT(!all.empty() && all.size() % particles == 0);
        for (std::size_t first = 0; first < all.size(); first += particles) {
          of_copies.push_back(mean(all.subspan(first, particles)));
        }
      }
      for (const std::size_t j : members) point[j] = mean(of_copies);
    }
    scale.to_natural<double>(point.data(), row_.params.data());
  }

  static double mean(std::span<const double> values) {
    return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
  }

  // The rest is for the joint variant, in which resampling one unit takes along the specific
  // parameters of all. To do that at every step would cost the square of their number, so each
  // particle carries its place in the swarm instead, and a unit is reordered when it is needed.

  Places in_place() const {
    Places places(settings_.particles);
    std::iota(places.begin(), places.end(), 0.0);
    return places;
  }

  static std::vector<double> taken(const std::vector<double>& from, const Places& places) {
    std::vector<double> chosen;
    chosen.reserve(places.size());
    for (const double place : places) chosen.push_back(from[static_cast<std::size_t>(place)]);
    return chosen;
  }

  void reorder_specific(std::size_t u, const Places& places) {
    for (std::size_t j = 0; j < walk_.of_unit[u].size(); ++j) {
      if (is_specific(u, j)) values(u, j) = taken(values(u, j), places);
    }
  }

  /// Applies to each unit's parameters the resampling of the units after it.
  void catch_up() {
    Places later = in_place();
    for (std::size_t u = units().size(); u-- > 0;) {
      reorder_specific(u, later);
      later = taken(origins_[u], later);
    }
  }

  SharedStudy study_;
  Kernels kernels_;
  FilterSettings settings_;
  StudyWalk walk_;
  std::uint64_t seed_;
  std::size_t done_ = 0;
  EstimateRow row_;
  std::string failure_;
  /// A row of a Swarm for each of the study's parameters; empty for one that is fixed.
  Rows swarm_;
  /// Whom each particle descends from: at the start of the iteration, and of each unit's pass.
  Places descent_;
  std::vector<Places> origins_;
};

}  // namespace pomp::detail::inline POMP_ABI
