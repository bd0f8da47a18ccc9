// The random walk that particles' parameters take under iterated filtering.
#pragma once

#include <cmath>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <pomp/engine/event_probe.hpp>
#include <pomp/engine/runner.hpp>
#include <pomp/infer/filter/random_walk.hpp>
#include <pomp/infer/study/estimation_scale.hpp>
#include <pomp/random/standard_normal.hpp>
#include <pomp/random/stream.hpp>

namespace pomp::detail::inline POMP_ABI {

/// What multiplies the sd at observation k of `times` in an iteration; both count from 0. The
/// schedules are those of R's pomp.
inline double cooling_factor(const RandomWalk& walk, std::size_t iteration, std::size_t k,
                             std::size_t times) {
  const double fraction = walk.cooling_fraction;
  if (fraction == 1) return 1;
  const auto steps = static_cast<double>(iteration * times + k + 1);
  const auto fifty_iterations = static_cast<double>(50 * times);
  if (walk.cooling == Cooling::geometric) return pomp::pow(fraction, steps / fifty_iterations);
  const double offset = (fifty_iterations * fraction - 1) / (1 - fraction);
  return (1 + offset) / (offset + steps);
}

/// Which parameters walk, and how far at each step.
class Perturbation {
 public:
  /// The parameter at `held`, if there is one, stays fixed whatever the options say.
  [[gnu::cold]] Perturbation(const ParameterList& params, const RandomWalk& options,
                             std::optional<std::size_t> held = {})
      : sds_(sds_of(params, options, held)),
        only_at_start_(sds_.size()),
        scale_(params, free_parameters(params, held)),
        varies_in_time_(!options.factor.empty() || !options.lag.empty()) {
    if (!(options.cooling_fraction > 0 && options.cooling_fraction <= 1)) {
      refuse("the cooling fraction is {}, but must be in (0, 1]", options.cooling_fraction);
    }
    for (const std::string& name : options.ivp) {
      for (const std::size_t i : params.indices(name)) {
        if (std::isnan(sds_[i])) {
          refuse("the initial-value parameter {} needs a random-walk sd too", params.names[i]);
        }
        only_at_start_[i] = true;
      }
    }
  }

  /// Lets a parameter that sets the time of an event step only at t0. Otherwise the time could step
  /// across the present, and the event happen twice or never.
  [[gnu::cold]] void steady_event_times(const Problem& problem, const Kernels& walking,
                                        std::span<const double> params) {
    if (walking.events == nullptr) return;
    for (std::size_t j = 0; j < size(); ++j) {
      const std::size_t i = scale_.parameter(j);
      if (sets_a_time(problem, params, i)) only_at_start_[i] = true;
    }
  }

  /// Works out the factors and lags for each observation.
  [[gnu::cold]] void follow_time(const Problem& problem, const RandomWalk& options) {
    if (!varies_in_time_) return;
    const std::vector<double>& times = problem.data.times;
    factors_.assign(times.size() * sds_.size(), 1);
    for (const auto& each : options.factor) {
      scale_by(problem, each.first, [&](std::size_t k) { return each.second(times[k]); });
    }
    for (const auto& each : options.lag) {
      scale_by(problem, each.first, [&](std::size_t k) {
        return static_cast<std::int64_t>(k) + 1 == each.second ? 1.0 : 0.0;
      });
    }
  }

  const std::vector<double>& factors() const { return factors_; }
  const EstimationScale& scale() const { return scale_; }
  std::size_t size() const { return scale_.size(); }

  /// The members, in groups that each give one estimate: a group of `tied` parameters, or one
  /// other.
  std::vector<std::vector<std::size_t>> members_by_estimate(
      std::span<const std::vector<std::size_t>> tied) const {
    std::vector<std::optional<std::size_t>> tie_of(sds_.size());
    for (std::size_t tie = 0; tie < tied.size(); ++tie) {
      for (const std::size_t i : tied[tie]) tie_of[i] = tie;
    }
    std::vector<std::vector<std::size_t>> groups(tied.size());
    for (std::size_t j = 0; j < size(); ++j) {
      const std::optional<std::size_t> tie = tie_of[scale_.parameter(j)];
      (tie ? groups[*tie] : groups.emplace_back()).push_back(j);
    }
    std::erase_if(groups, [](const auto& group) { return group.empty(); });
    return groups;
  }

  /// Where a walk from `params` begins, on the estimation scale. A proportion of 0 that takes no
  /// steps stays 0.
  [[gnu::cold]] std::vector<double> origin(std::span<const double> params) const {
    std::vector<double> point = scale_.to_estimation(params);
    for (std::size_t j = 0; j < size(); ++j) {
      if (is_finite(point[j]) || !steps(j)) continue;
      refuse(
          "parameter {} starts at {}, but walks on the {} scale, which never reaches it; start it "
          "inside its range",
          scale_.name(j), params[scale_.parameter(j)], scale_.scale_name(j));
    }
    return point;
  }

  /// Steps a lane block's `point` on the way to observation k, and sets the parameters that it
  /// stands for.
  void move(Lanes* point, Lanes* params, Stream<Lanes>& rng, double cooling, std::size_t k) const {
    for (std::size_t j = 0; j < size(); ++j) {
      const std::size_t i = scale_.parameter(j);
      if (!steps(j) || (only_at_start_[i] && k > 0)) continue;
      const double factor = factors_.empty() ? 1 : factors_[k * sds_.size() + i];
      point[j] = multiply_add(normal_quantile(rng.uniform()), cooling * sds_[i] * factor, point[j]);
    }
    scale_.to_natural(point, params);
  }

  /// An sd this large on a log or logit scale was likely meant on the parameter's own.
  [[gnu::cold]] Doubts doubts() const {
    constexpr double widest_at_every_step = 0.5;
    constexpr double widest_at_few_steps = 2;
    for (std::size_t j = 0; j < size(); ++j) {
      const std::size_t i = scale_.parameter(j);
      const bool steps_seldom = only_at_start_[i] || varies_in_time_;
      const bool is_wide = sds_[i] > (steps_seldom ? widest_at_few_steps : widest_at_every_step);
      if (!is_wide || scale_.transform(j) == Transform::identity) continue;
      return {{DoubtKind::wide_steps,
               message("the random-walk sd of {} is {}, but it is on the {} scale, where 0.02 is a "
                       "step of about 2%",
                       scale_.name(j), sds_[i], scale_.scale_name(j)),
               "use about 0.02, or 0.1 for an initial value"}};
    }
    return {};
  }

 private:
  bool steps(std::size_t member) const { return sds_[scale_.parameter(member)] > 0; }

  [[gnu::cold]] static std::vector<double> sds_of(const ParameterList& params,
                                                  const RandomWalk& options,
                                                  std::optional<std::size_t> held) {
    // In the map's order an array comes before its elements, so they can differ from it.
    std::vector<double> sds(params.size(), unset);
    for (const auto& [name, sd] : options.sd) {
      if (!is_non_negative(sd)) {
        refuse("the random-walk sd of {} is {}, but must be finite and >= 0", name, sd);
      }
      for (const std::size_t i : params.indices(name)) sds[i] = sd;
    }
    if (held) sds[*held] = 0;
    return sds;
  }

  /// A proportion moves when another of its whole steps. An sd of 0 holds it, unless that leaves
  /// the one that steps nothing to trade with.
  [[gnu::cold]] std::vector<bool> free_parameters(const ParameterList& params,
                                                  std::optional<std::size_t> held) const {
    struct Counts {
      std::size_t stepping = 0;
      std::size_t unheld = 0;
    };
    std::map<std::size_t, Counts> wholes;
    for (std::size_t i = 0; i < sds_.size(); ++i) {
      Counts& whole = wholes[params.ranges[i].group];
      if (sds_[i] > 0) ++whole.stepping;
      if (sds_[i] != 0) ++whole.unheld;
    }
    std::vector<bool> is_free(sds_.size());
    for (std::size_t i = 0; i < sds_.size(); ++i) {
      const Counts& whole = wholes[params.ranges[i].group];
      const bool may_follow = params.is_proportion(i) && whole.stepping > 0 && i != held;
      is_free[i] = sds_[i] > 0 || (may_follow && (sds_[i] != 0 || whole.unheld < 2));
    }
    return is_free;
  }

  [[gnu::cold]] void scale_by(const Problem& problem, const std::string& name,
                              const std::function<double(std::size_t)>& factor_at) {
    const std::vector<double>& times = problem.data.times;
    for (const std::size_t i : indices_of("parameter", name, problem.model.params)) {
      if (std::isnan(sds_[i])) {
        refuse("parameter {} has a factor or a lag, so it needs a random-walk sd too", name);
      }
      double total = 0;
      for (std::size_t k = 0; k < (only_at_start_[i] ? 1 : times.size()); ++k) {
        const double factor = factor_at(k);
        if (!is_non_negative(factor)) {
          refuse("the factor of {} at time {} is {}, but must be finite and >= 0", name, times[k],
                 factor);
        }
        factors_[k * sds_.size() + i] *= factor;
        total += factors_[k * sds_.size() + i];
      }
      if (total == 0) {
        refuse("parameter {} would never step: its factor or lag leaves out {}", name,
               only_at_start_[i] ? "the start, where alone an initial value steps"
                                 : "every observation");
      }
    }
  }

  /// By parameter; NaN where none is given.
  std::vector<double> sds_;
  std::vector<bool> only_at_start_;
  EstimationScale scale_;
  bool varies_in_time_;
  /// By observation and parameter; empty if all are 1.
  std::vector<double> factors_;
};

}  // namespace pomp::detail::inline POMP_ABI
