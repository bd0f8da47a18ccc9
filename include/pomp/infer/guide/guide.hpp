// A guide says how well a state suits the data that are still to come.
//
// It is only ever a rough guess. The filter that follows it weighs its particles so that no result
// depends on the guide being right; a poor one costs precision and nothing else.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <pomp/infer/guide/coordinates.hpp>
#include <pomp/infer/guide/gaussian.hpp>

namespace pomp::detail::inline POMP_ABI {

/// A drift's step is steered by at most this many of its sds, which is about as far as the largest
/// tilt takes a count.
inline constexpr double most_drift_shift = 3;

/// How the rate of a channel follows one of a step's gamma noises: 1 if it is multiplied by it.
struct NoiseLink {
  std::size_t noise;
  std::size_t channel;
  double elasticity;
};

/// What the guide knows of one step of the flows.
struct GuideStep {
  double end = 0;
  /// The look-ahead, as a function of the state that the step is expected to reach.
  Quadratic aim{};
  /// The states that it depends on.
  std::vector<std::size_t> relevant{};
  std::vector<NoiseLink> links{};
};

/// The guide from one observation to the next.
struct GuideInterval {
  /// The step in which time t lies. There must be steps.
  const GuideStep& step_at(double t) const {
    const auto is_over = [t](const GuideStep& step) { return step.end <= t; };
    return *std::partition_point(steps.begin(), steps.end() - 1, is_over);
  }

  /// Empty unless the process can be tilted, and there are data to come.
  std::vector<GuideStep> steps{};
  /// The look-ahead at its end, to the observations after its own.
  Quadratic ahead{};
  std::vector<std::size_t> relevant{};
};

struct Guide {
  Coordinates coordinates;
  /// The look-ahead at t0.
  Quadratic at_start{};
  std::vector<GuideInterval> intervals{};
};

/// The stand-in for one interval, with the observation at its end.
struct LinearInterval {
  struct Stage {
    LinearStep linear;
    /// Where it is a step of the flows: all of its part of the guide, but the aim.
    std::optional<GuideStep> of_flows{};
  };

  std::vector<Stage> stages{};
  std::vector<Site> sites{};
};

/// A linear-Gaussian stand-in for a model and its data.
struct LinearModel {
  Coordinates coordinates;
  std::vector<LinearInterval> intervals{};
};

inline std::vector<std::size_t> relevant_states(const Quadratic& quadratic) {
  std::vector<std::size_t> states;
  for (std::size_t i = 0; i < quadratic.h.size(); ++i) {
    if (quadratic.h[i] != 0 || quadratic.w[i][i] != 0) states.push_back(i);
  }
  return states;
}

inline bool is_sound(const Quadratic& quadratic) {
  double total = 0;
  for (std::size_t i = 0; i < quadratic.h.size(); ++i) total += quadratic.h[i] + quadratic.w[i][i];
  return is_finite(total);
}

/// The backward pass. A `sharpness` below 1 softens the guide, as if the data said less.
inline Guide guide_of(const LinearModel& model, double sharpness) {
  const std::size_t n = model.coordinates.size();
  Guide guide{model.coordinates};
  guide.intervals.resize(model.intervals.size());
  Quadratic ahead(n);
  for (std::size_t k = model.intervals.size(); k-- > 0;) {
    const LinearInterval& linear = model.intervals[k];
    GuideInterval& interval = guide.intervals[k];
    interval.ahead = ahead;
    interval.relevant = relevant_states(ahead);
    for (const Site& site : linear.sites) ahead.add(site, sharpness);
    if (relevant_states(ahead).empty()) continue;
    for (auto stage = linear.stages.rbegin(); stage != linear.stages.rend(); ++stage) {
      Quadratic aim = ahead.blurred(stage->linear.noise);
      // Where the stand-in overflows, the guide looks no further than this.
      if (!is_sound(aim)) aim = Quadratic(n);
      ahead = aim.pulled_back(stage->linear);
      if (!is_sound(ahead)) ahead = Quadratic(n);
      if (!stage->of_flows) continue;
      GuideStep& step = interval.steps.emplace_back(*stage->of_flows);
      step.relevant = relevant_states(aim);
      step.aim = std::move(aim);
    }
    std::reverse(interval.steps.begin(), interval.steps.end());
  }
  guide.at_start = std::move(ahead);
  return guide;
}

/// The logarithm of the look-ahead of each lane, after the observation that ends an interval. `z`
/// is room for the states.
inline Lanes log_look_ahead(const Coordinates& coordinates, const GuideInterval& interval,
                            const Lanes* state, std::span<Lanes> z) {
  Lanes total = 0.0;
  for (const std::size_t i : interval.relevant) {
    z[i] = coordinates[i].z_of(state[i]);
    const std::span<const double> row = interval.ahead.w[i];
    Lanes slope = multiply_add(z[i], -row[i] / 2, interval.ahead.h[i]);
    for (const std::size_t j : interval.relevant) {
      if (j == i) break;
      slope = multiply_add(z[j], -row[j], slope);
    }
    total = multiply_add(slope, z[i], total);
  }
  return pomp::where(is_finite(total), total, -infinity);
}

}  // namespace pomp::detail::inline POMP_ABI
