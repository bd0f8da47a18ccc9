// Climbs that go side by side, of which the laggards drop out.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <vector>

#include <pomp/infer/maximum/plan.hpp>
#include <pomp/infer/maximum/starts.hpp>

namespace pomp::detail::inline POMP_ABI {

/// A start that has been taken on to climb.
struct Climber : Climb {
  /// Adds where it is to its trace.
  void trace_in(std::vector<EstimateRow>& traces) const {
    traces[id].params = params();
    traces[id].extend_trace(height);
  }

  // As in Start.
  std::size_t id;
  std::size_t count = 1;
  bool has_dropped_out = false;
};

/// About the fall in log likelihood that a 95% interval allows.
inline constexpr double like_height = 2;
/// A maximum that is lower than the best by more than this is of no interest.
inline constexpr double rival_height = 5;

struct Field {
  const Climber& leader() const { return climbers.front(); }

  /// Whether a climber is within `margin` of the leader, as far as their noise lets one tell.
  bool is_near_leader(const Climber& climber, double margin) const {
    const double doubt = std::min(climber.noise(), 2 * leader().noise() + 1) + leader().noise();
    return climber.height + margin + doubt >= leader().height;
  }

  /// The starts that have reached the leader's height.
  std::size_t agreeing() const {
    std::size_t count = 0;
    for (const Climber& climber : climbers) {
      if (is_near_leader(climber, like_height)) count += climber.count;
    }
    return count;
  }

  /// Until each has had so many calm rounds, or cannot get within `margin` of the leader.
  void climb(std::size_t calm_rounds, double margin, const std::function<void()>& after_round) {
    for (std::size_t round = 0; round < plan.rounds_for(workshop); ++round) {
      std::vector<Climber*> active;
      for (Climber& climber : climbers) {
        if (climber.calm < calm_rounds && !climber.has_dropped_out) active.push_back(&climber);
      }
      if (active.empty()) return;
      workshop.tools.side_by_side(active.size(), [&](std::size_t i) { active[i]->round(); });
      for (const Climber* climber : active) climber->trace_in(traces);
      sort_best_first(climbers);
      drop_laggards(margin);
      after_round();
    }
  }

  /// A climber goes on while it might catch up at its recent pace.
  void drop_laggards(double margin) {
    constexpr double rounds_of_hope = 3;
    for (Climber& climber : climbers) {
      if (climber.has_dropped_out) continue;
      if (climber.height > -infinity) {
        const double hope = rounds_of_hope * std::max(climber.recent_gain, 0.0);
        climber.has_dropped_out = !is_near_leader(climber, margin + hope);
      } else if (!workshop.is_noisy() || climber.level > plan.top_level) {
        climber.has_dropped_out = true;
      } else {
        // Some filter has lost every particle, which a larger one may not.
        climber.raise_level();
      }
    }
  }

  const Workshop& workshop;
  const FitPlan& plan;
  /// By start.
  std::vector<EstimateRow>& traces;
  /// The highest first.
  std::vector<Climber> climbers{};
};

}  // namespace pomp::detail::inline POMP_ABI
