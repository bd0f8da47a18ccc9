// A model's flows at one time as functions of its state, and the state in which they come to rest.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include <pomp/base/linear_system.hpp>
#include <pomp/infer/check/outline.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The flows of an outline, with the time and the covariates held.
class HeldFlows {
 public:
  /// At t0.
  explicit HeldFlows(const ModelOutline& outline) : outline_(&outline) {
    for (const ListedFlow& flow : outline.flows) {
      std::vector<double> change(outline.state.size());
      for (const auto& [state, count] : flow.used) change[state] -= count;
      for (const auto& [state, count] : flow.made) change[state] += count;
      std::vector<Amount>& net = changes_.emplace_back();
      for (std::size_t i = 0; i < change.size(); ++i) {
        if (change[i] != 0) net.push_back({i, change[i]});
      }
    }
  }

  HeldFlows at_time(double t) const {
    HeldFlows later = *this;
    later.time_ = t;
    return later;
  }

  std::size_t size() const { return changes_.size(); }

  /// What one event of a flow adds to each state that it changes.
  const std::vector<Amount>& changes(std::size_t flow) const { return changes_[flow]; }

  std::vector<double> fluxes(const std::vector<double>& state) const {
    std::vector<double> found;
    for (const ListedFlow& flow : flows_at(*outline_->problem, state, outline_->params, time_)) {
      found.push_back(flow.flux);
    }
    if (found.size() != size()) {
      refuse("R0 needs the same flows to be stated at all times, with and without infection");
    }
    return found;
  }

  /// The change in each flux, from `usual`, for each unit of a step in one state.
  std::vector<double> secants(std::vector<double> state, const std::vector<double>& usual,
                              std::size_t moved, double step) const {
    state[moved] += step;
    std::vector<double> found = fluxes(state);
    for (std::size_t f = 0; f < size(); ++f) found[f] = (found[f] - usual[f]) / step;
    return found;
  }

 private:
  const ModelOutline* outline_;
  std::vector<std::vector<Amount>> changes_;
  std::optional<double> time_;
};

/// Follows the flows that touch no infected state, such as births, deaths and waning. It takes
/// linearly implicit Euler steps of growing length, which keep every total that the flows keep.
class Settling {
 public:
  struct End {
    std::vector<double> state;
    bool at_rest;
  };

  Settling(const HeldFlows& flows, const std::vector<bool>& is_infected) : flows_(flows) {
    for (std::size_t f = 0; f < flows.size(); ++f) {
      const auto infected = [&](const Amount& change) { return is_infected[change.state]; };
      if (std::none_of(flows.changes(f).begin(), flows.changes(f).end(), infected)) {
        followed_.push_back(f);
      }
    }
  }

  End from(std::vector<double> state) const {
    // Steps double, so these reach far past the slowest rate of any model.
    constexpr int most_steps = 100;
    // A step this many times the shortest stay would show any movement that is left.
    constexpr double long_step = 1e4;
    constexpr double first_step = 0.1;
    if (is_balanced(state)) return {std::move(state), true};
    double in_stays = first_step;
    for (int count = 0; count < most_steps; ++count) {
      const std::optional<End> next = step_from(state, in_stays);
      if (!next) {
        in_stays /= 4;
        continue;
      }
      if (next->at_rest && in_stays > long_step) return *next;
      state = next->state;
      in_stays *= 2;
    }
    return {std::move(state), false};
  }

 private:
  bool is_balanced(const std::vector<double>& state) const {
    constexpr double rounding = 1e-12;
    const std::vector<double> fluxes = flows_.fluxes(state);
    std::vector<double> net(state.size());
    std::vector<double> gross(state.size());
    for (const std::size_t f : followed_) {
      for (const auto& [i, count] : flows_.changes(f)) {
        net[i] += count * fluxes[f];
        gross[i] += std::abs(count * fluxes[f]);
      }
    }
    for (std::size_t i = 0; i < state.size(); ++i) {
      if (std::abs(net[i]) > rounding * gross[i]) return false;
    }
    return true;
  }

  /// One step, whose length is given in the shortest stays. Nothing if it is too long.
  std::optional<End> step_from(const std::vector<double>& state, double in_stays) const {
    constexpr double nudge = 1e-7;
    constexpr double least_move = 1e-7;
    const std::size_t n = state.size();
    const std::vector<double> fluxes = flows_.fluxes(state);
    std::vector<double> matrix(n * n);
    // A state that no flux reads, such as the dead, may grow without end.
    std::vector<bool> is_read(n);
    double fastest = 0;
    for (std::size_t j = 0; j < n; ++j) {
      const auto slopes = flows_.secants(state, fluxes, j, nudge * (std::abs(state[j]) + 1));
      is_read[j] = std::any_of(slopes.begin(), slopes.end(), [](double s) { return s != 0; });
      for (const std::size_t f : followed_) {
        for (const auto& [i, count] : flows_.changes(f)) matrix[i * n + j] -= count * slopes[f];
      }
      fastest = std::max(fastest, std::abs(matrix[j * n + j]));
    }
    const double dt = in_stays / (fastest > 0 ? fastest : 1);
    for (std::size_t i = 0; i < n; ++i) matrix[i * n + i] += 1 / dt;
    std::vector<double> move(n);
    for (const std::size_t f : followed_) {
      for (const auto& [i, count] : flows_.changes(f)) move[i] += count * fluxes[f];
    }
    LinearSystem(std::move(matrix), n).solve(move.data());

    End next{state, true};
    for (std::size_t i = 0; i < n; ++i) {
      const double slack = least_move * (std::abs(state[i]) + least_move);
      next.state[i] += move[i];
      if (!std::isfinite(move[i]) || (state[i] >= 0 && next.state[i] < -slack)) return {};
      if (state[i] >= 0) next.state[i] = std::max(next.state[i], 0.0);
      if (is_read[i] && std::abs(move[i]) > slack) next.at_rest = false;
    }
    return next;
  }

  const HeldFlows& flows_;
  std::vector<std::size_t> followed_;
};

}  // namespace pomp::detail::inline POMP_ABI
