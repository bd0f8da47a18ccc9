// The mean, the slope and the covariance of one step of a model's flows, at one state.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include <pomp/infer/guide/flow_source.hpp>
#include <pomp/infer/guide/guide.hpp>

namespace pomp::detail::inline POMP_ABI {

/// It works by finite differences, each in a column, which has a lane of its own.
class StepMoments {
 public:
  StepMoments(const Kernels& kernels, bool whole, const Coordinates& coordinates)
      : flows(kernels, whole),
        coordinates_(coordinates),
        n_(coordinates.size()),
        state_(n_),
        next_(n_),
        next_z_(n_),
        mean_(n_),
        mean_z_(n_) {}

  /// The stand-in for a step from x. Returns false if the flows draw more than gamma noise.
  bool find(const KernelCall& call, const Reals& x, const Interval& step, LinearStep& linear,
            GuideStep& of_flows) {
    for (std::size_t first = 0; first == 0 || first < columns(); first += lane_count) {
      if (!evaluate(call, x, step, first)) return false;
      if (first == 0) take_means(step.dt);
      const std::size_t last = std::min(columns(), first + lane_count);
      for (std::size_t column = std::max(first, +first_nudged); column < last; ++column) {
        const std::size_t nudged = column - first_nudged;
        if (nudged < n_) {
          take_slopes(nudged, column - first, linear.slope);
        } else {
          take_links(nudged - n_, column - first, of_flows.links);
        }
      }
    }
    add_noise(linear.noise, of_flows);
    lower_logs(linear.noise);
    linear.pass_through(z_of(coordinates_, x), mean_z_);
    return true;
  }

  /// The state that the last step was expected to reach.
  const Reals& mean() const { return mean_; }

  /// The same if it was tilted toward `aim`. The channels do the moving, so none runs backwards.
  Reals steered_mean(const Reals& x, const Quadratic& aim) const {
    // A move may grow by up to this many times itself, and by about one individual more.
    constexpr double most_growth = 3;
    const FlowTable& table = flows.table;
    const Reals gradient = aim.gradient_at(mean_z_);
    Reals steered = mean_;
    for (const auto& drift : table.drifts) {
      const double variance = drift_variances_[drift.state];
      const double furthest = most_drift_shift * std::sqrt(variance);
      const double shift = variance * gradient[drift.state];
      if (is_finite(shift)) steered[drift.state] += std::clamp(shift, -furthest, furthest);
    }
    for (std::size_t c = 0; c < table.size(); ++c) {
      double slope = 0;
      for (const auto& [i, count] : table.changes(c)) slope += gradient[i] * count / size_of(i);
      double shift = variances_[c] * slope;
      const double move = mean_moves_[c];
      // It can shrink to nothing, and grow until its source is empty.
      double room = shift < 0 ? move : most_growth * move + 1;
      if (shift > 0 && table[c].kind == Channel::Kind::exit) {
        room = std::min(room, x[table.source(c)] - move);
      }
      if (!(room > 0) || !is_finite(shift)) continue;
      shift /= 1 + std::abs(shift) / room;
      for (const auto& [i, count] : table.changes(c)) steered[i] += shift * count;
    }
    return steered;
  }

  FlowSource flows;

 private:
  /// Column 0 is the state itself. Those from `first_nudged` on nudge each state in turn, and then
  /// each gamma noise.
  static constexpr std::size_t first_nudged = 1;
  /// In z. A smaller nudge would be lost in rounding, and a larger one feel the curvature.
  static constexpr double nudge = 1e-5;

  std::size_t columns() const { return first_nudged + n_ + flows.noise_variances.size(); }
  double size_of(std::size_t i) const { return coordinates_[i].size_at(mean_[i]); }

  /// Steps the lane block of columns that begins at `first`.
  bool evaluate(const KernelCall& call, const Reals& x, const Interval& step, std::size_t first) {
    const auto put = [&](Lanes& values, std::size_t column, double value) {
      if (column - first < lane_count) set_lane(values, column - first, value);
    };
    for (std::size_t i = 0; i < n_; ++i) {
      state_[i] = x[i];
      put(state_[i], first_nudged + i, x[i] + nudge * coordinates_[i].size_at(x[i]));
    }
    // How many noises there are is known only afterwards.
    flows.noise_means.clear();
    for (std::size_t column = first_nudged + n_; column < first + lane_count; ++column) {
      put(flows.noise_means.emplace_back(1.0), column, 1 + nudge);
    }
    KernelCall in_all_lanes = call;
    in_all_lanes.block.live = lane_count;
    if (!flows.read_means(in_all_lanes, state_.data(), step)) return false;
    flows.expect(state_.data(), step.dt, moves_, next_);
    for (std::size_t i = 0; i < n_; ++i) next_z_[i] = coordinates_[i].z_of(next_[i]);
    return true;
  }

  void take_means(double dt) {
    const FlowTable& table = flows.table;
    drift_variances_.assign(n_, 0);
    for (const auto& drift : table.drifts) {
      drift_variances_[drift.state] = std::pow(lane(drift.sd_of_change(dt), 0), 2);
    }
    for (std::size_t i = 0; i < n_; ++i) {
      mean_[i] = lane(next_[i], 0);
      mean_z_[i] = lane(next_z_[i], 0);
    }
    const FlowLaw law = flows.law();
    const bool is_binomial =
        law == FlowLaw::exp_binomial || law == FlowLaw::binomial || law == FlowLaw::gillespie;
    mean_moves_.resize(table.size());
    variances_.resize(table.size());
    for (std::size_t c = 0; c < table.size(); ++c) {
      const double move = lane(moves_[c], 0);
      mean_moves_[c] = move;
      variances_[c] = move;
      if (is_binomial && table[c].kind == Channel::Kind::exit && move > 0) {
        variances_[c] *= std::max(1 - move / lane(state_[table.source(c)], 0), 0.0);
      }
    }
  }

  void take_slopes(std::size_t nudged, std::size_t in_lane, Square& slopes) const {
    // A slope beyond this is a jump, as where a rate tests a state for equality.
    constexpr double steepest = 1e3;
    for (std::size_t i = 0; i < n_; ++i) {
      const double slope = (lane(next_z_[i], in_lane) - mean_z_[i]) / nudge;
      slopes[i][nudged] = std::abs(slope) < steepest ? slope : 0;
    }
  }

  void take_links(std::size_t noise, std::size_t in_lane, std::vector<NoiseLink>& links) const {
    // A noise also drains a source's other exits a little, which is of no account.
    constexpr double least_elasticity = 0.1;
    for (std::size_t c = 0; c < moves_.size(); ++c) {
      const double elasticity = (lane(moves_[c], in_lane) / mean_moves_[c] - 1) / nudge;
      if (std::abs(elasticity) > least_elasticity) links.push_back({noise, c, elasticity});
    }
  }

  /// The mean of a logarithm is below the logarithm of the mean. By the delta method the gap is
  /// half the variance, but the skew of small counts makes it far less. With this share, the guide
  /// favours as many susceptibles in small towns as their smoothed paths have.
  void lower_logs(const Square& noise) {
    constexpr double share_of_variance = 0.15;
    for (std::size_t i = 0; i < n_; ++i) {
      if (coordinates_[i].is_log()) mean_z_[i] -= share_of_variance * noise[i][i];
    }
  }

  /// Each draw is taken as independent of the others.
  void add_noise(Square& noise, const GuideStep& of_flows) {
    const FlowTable& table = flows.table;
    for (std::size_t i = 0; i < n_; ++i) noise[i][i] += drift_variances_[i];
    for (std::size_t c = 0; c < table.size(); ++c) {
      for (const auto& [i, by_i] : table.changes(c)) {
        for (const auto& [j, by_j] : table.changes(c)) {
          noise[i][j] += variances_[c] * by_i * by_j / (size_of(i) * size_of(j));
        }
      }
    }
    for (std::size_t j = 0; j < flows.noise_variances.size(); ++j) {
      const double variance = lane(flows.noise_variances[j], 0);
      Reals effect(n_);
      for (const NoiseLink& link : of_flows.links) {
        if (link.noise != j) continue;
        const double change = link.elasticity * mean_moves_[link.channel];
        variances_[link.channel] += variance * change * change;
        for (const auto& [i, count] : table.changes(link.channel)) {
          effect[i] += change * count / size_of(i);
        }
      }
      noise.add_outer(variance, effect);
    }
  }

  const Coordinates& coordinates_;
  std::size_t n_;
  // By state.
  std::vector<Lanes> state_;
  std::vector<Lanes> next_;
  std::vector<Lanes> next_z_;
  Reals mean_;
  Reals mean_z_;
  Reals drift_variances_;
  // By channel.
  std::vector<Lanes> moves_;
  Reals mean_moves_;

  Reals variances_;
};

}  // namespace pomp::detail::inline POMP_ABI
