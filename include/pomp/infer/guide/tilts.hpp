// How far to tilt each channel of a step toward the guide.
//
// A channel's draw is tilted by the slope of the look-ahead along its change to the state, taken
// where the step is expected to land. That is the best tilt if all is linear and normal.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

#include <pomp/infer/guide/flow_source.hpp>
#include <pomp/infer/guide/guide.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The two numbers that follow the model's own in each lane of a tilted process.
struct SteeringSlots {
  static constexpr std::size_t count = 2;

  /// The log ratio of the densities of the draws so far: the model's, over the tilted ones.
  Lanes log_ratio;
  /// 1 where the draws are tilted. Where it is 0 they are the model's own, but the ratio is still
  /// kept.
  Lanes steered;
};

/// Each function works from the flows as they were last read, for a step of the length `span`.
class Tilts {
 public:
  explicit Tilts(const Coordinates& coordinates)
      : coordinates_(coordinates),
        next_(coordinates.size()),
        z_(coordinates.size()),
        pull_(coordinates.size()) {}

  /// Sets the factors.
  void find(const GuideStep& step, const FlowSource& flows, const Lanes* state, const Lanes& span) {
    find_pull(step, flows, state, span);
    factors.resize(flows.table.size());
    for (std::size_t c = 0; c < factors.size(); ++c) factors[c] = factor_of(flows.table, c);
  }

  /// Sets the mean of each gamma noise. A noise that raises a channel is pulled as that channel is.
  void steer_noises(const GuideStep& step, FlowSource& flows, const Lanes* state,
                    const Lanes& span) {
    // Beyond these, the few draws that go against the tilt would get too much of the weight.
    constexpr double most_rise = 3;
    constexpr double most_fall = 5;
    find_pull(step, flows, state, span);
    std::vector<Lanes>& means = flows.noise_means;
    means.assign(flows.noise_variances.size(), 0.0);
    for (const auto& [j, c, elasticity] : step.links) {
      if (j >= means.size() || c >= expected_.size()) continue;
      means[j] += elasticity * expected_[c] * (factor_of(flows.table, c) - 1.0);
    }
    for (std::size_t j = 0; j < means.size(); ++j) {
      const Lanes shift = bounded(means[j] * flows.noise_variances[j], -most_fall, most_rise);
      means[j] = pomp::where(shift > 0.0, 1.0 + shift, 1.0 / (1.0 - shift));
    }
  }

  /// After `find`: by how many of its sds to shift the normal step of a drift.
  Lanes shift_of(std::size_t state, const Lanes& sd) const {
    return bounded(pull_[state] * sd, -most_drift_shift, most_drift_shift);
  }

  /// By channel: what multiplies its odds or its mean.
  std::vector<Lanes> factors;

 private:
  /// What is no number counts as 0.
  POMP_INLINE static Lanes bounded(const Lanes& x, double low, double high) {
    return pomp::where(is_finite(x), pomp::min(pomp::max(x, low), high), 0.0);
  }

  /// It is exp(slope) for a small slope. But a count's mean should rise only in proportion to a
  /// large one, since the look-ahead then levels off within a few events.
  POMP_INLINE Lanes factor_of(const FlowTable& table, std::size_t c) const {
    // This allows a factor of 20 either way.
    constexpr double steepest = 10;
    Lanes slope = 0.0;
    for (const auto& [i, count] : table.changes(c)) slope = multiply_add(pull_[i], count, slope);
    slope = bounded(slope, -steepest, steepest);
    return slope + pomp::sqrt(multiply_add(slope, slope, 1.0));
  }

  /// Sets the slope of the look-ahead in each state.
  void find_pull(const GuideStep& step, const FlowSource& flows, const Lanes* state,
                 const Lanes& span) {
    flows.expect(state, span, expected_, next_);
    for (Lanes& pull : pull_) pull = 0.0;
    for (const std::size_t i : step.relevant) z_[i] = coordinates_[i].z_of(next_[i]);
    for (const std::size_t i : step.relevant) {
      const std::span<const double> row = step.aim.w[i];
      Lanes gradient = step.aim.h[i];
      for (const std::size_t j : step.relevant) gradient = multiply_add(z_[j], -row[j], gradient);
      pull_[i] = gradient / coordinates_[i].size_at(next_[i]);
    }
  }

  const Coordinates& coordinates_;
  /// By channel.
  std::vector<Lanes> expected_;
  // By state.
  std::vector<Lanes> next_;
  std::vector<Lanes> z_;
  std::vector<Lanes> pull_;
};

}  // namespace pomp::detail::inline POMP_ABI
