#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <pomp/engine/estimation_scale.hpp>
#include <pomp/engine/problem.hpp>
#include <pomp/infer/filter/particle_filter.hpp>
#include <pomp/infer/fit/random_walk.hpp>
#include <pomp/random/standard_normal.hpp>
#include <pomp/random/stream.hpp>
#include <span>
#include <string>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

/// What multiplies the sd at observation k of `times` in an iteration; both count from 0. As in R's pomp.
inline double cooling_factor(const RandomWalk& walk, std::size_t iteration, std::size_t k, std::size_t times) {
  const double fraction = walk.cooling_fraction;
  if (fraction == 1) return 1;
  const auto steps = static_cast<double>(iteration * times + k + 1);
  const auto fifty_iterations = static_cast<double>(50 * times);
  if (walk.cooling == Cooling::geometric) return pomp::pow(fraction, steps / fifty_iterations);
  const double offset = (fifty_iterations * fraction - 1) / (1 - fraction);
  return (1 + offset) / (offset + steps);
}

/// Which parameters walk, and how far at each step.
class Perturbation final : public CarriedParameters {
 public:
  /// `profiled`, if it is a parameter's position, stays fixed.
  [[gnu::cold]] Perturbation(const ModelFacts& model, const RandomWalk& options,
                             std::optional<std::size_t> profiled = {})
      : sds_(sds_of(model, options, profiled)), initial_(sds_.size()), scale_(model, free_parameters(model, profiled)) {
    if (!(options.cooling_fraction > 0 && options.cooling_fraction <= 1)) {
      refuse("the cooling fraction is {}, but must be in (0, 1]", options.cooling_fraction);
    }
    for (const std::string& name : options.ivp) {
      for (const std::size_t i : indices_of("parameter", name, model.params)) {
        if (std::isnan(sds_[i])) refuse("the initial-value parameter {} needs a random-walk sd too", model.params[i]);
        initial_[i] = true;
      }
    }
  }

  /// Lets a parameter that sets the time of an event step only at t0. Otherwise the time could step across the
  /// present, and the event happen twice or never.
  [[gnu::cold]] void steady_event_times(const Problem& problem, const Kernels& walking,
                                        std::span<const double> params) {
    if (walking.events == nullptr) return;
    const Runner runner(problem, problem.schedule, walking);
    const double t0 = problem.schedule[0].start;
    const EventQuery query{t0};
    for (std::size_t j = 0; j < size(); ++j) {
      // Lane 1 has this parameter moved a little. States of 1 let a time that depends on them show too.
      const std::size_t i = scale_.parameter(j);
      std::vector<Lanes> state(problem.model.width(), Lanes(1.0)), lane_params(params.begin(), params.end());
      set_lane(lane_params[i], 1, params[i] * 0.999 + 1e-3 * (params[i] == 0 ? 1 : 0));
      Stream<Lanes> rng{};
      EventReport<Lanes> report;
      try {
        runner.call(walking.events, {state.data(), lane_params.data(), &rng, 2},
                    {t0, t0, t0, 0, 0, problem.schedule.covariates_at_start()}, &query, &report.spent);
      } catch (const Fault&) {
        continue;  // it recurs in the run, with its time and state
      }
      if (lane(report.timing, 0) != lane(report.timing, 1)) initial_[i] = true;
    }
  }

  /// Works out the factors and lags for each observation.
  [[gnu::cold]] void follow_time(const Problem& problem, const RandomWalk& options) {
    if (options.factor.empty() && options.lag.empty()) return;
    const std::vector<double>& times = problem.data.times;
    factors_.assign(times.size() * sds_.size(), 1);
    const auto scale_by = [&](const std::string& name, const std::function<double(std::size_t)>& factor_at) {
      for (const std::size_t i : indices_of("parameter", name, problem.model.params)) {
        if (std::isnan(sds_[i])) refuse("parameter {} has a factor or a lag, so it needs a random-walk sd too", name);
        double total = 0;
        for (std::size_t k = 0; k < (initial_[i] ? 1 : times.size()); ++k) {
          const double factor = factor_at(k);
          if (!is_non_negative(factor))
            refuse("the factor of {} at time {} is {}, but must be finite and >= 0", name, times[k], factor);
          total += factors_[k * sds_.size() + i] *= factor;
        }
        if (total == 0)
          refuse("parameter {} would never step: its factor or lag leaves out {}", name,
                 initial_[i] ? "the start, where alone an initial value steps" : "every observation");
      }
    };
    for (const auto& each : options.factor) scale_by(each.first, [&](std::size_t k) { return each.second(times[k]); });
    for (const auto& each : options.lag)
      scale_by(each.first, [&](std::size_t k) { return static_cast<std::int64_t>(k) + 1 == each.second ? 1.0 : 0.0; });
  }

  const std::vector<double>& factors() const { return factors_; }
  const EstimationScale& scale() const { return scale_; }
  std::size_t size() const override { return scale_.size(); }

  /// Where a walk from `params` begins, on the estimation scale. A proportion of 0 that takes no steps stays 0.
  [[gnu::cold]] std::vector<double> origin(std::span<const double> params) const {
    std::vector<double> point = scale_.to_estimation(params);
    for (std::size_t j = 0; j < size(); ++j) {
      if (is_finite(point[j]) || !steps(j)) continue;
      refuse("parameter {} starts at {}, but walks on the {} scale, which never reaches it; start it inside its range",
             scale_.name(j), params[scale_.parameter(j)], scale_.scale_name(j));
    }
    return point;
  }

  void move(Lanes* point, Lanes* params, Stream<Lanes>& rng, double cooling, std::size_t k) const override {
    for (std::size_t j = 0; j < size(); ++j) {
      const std::size_t i = scale_.parameter(j);
      if (!steps(j) || (initial_[i] && k > 0)) continue;
      const double factor = factors_.empty() ? 1 : factors_[k * sds_.size() + i];
      point[j] = multiply_add(normal_quantile(rng.uniform()), cooling * sds_[i] * factor, point[j]);
    }
    scale_.to_natural(point, params);
  }

  [[gnu::cold]] void warn_of_wide_steps(Warnings& warnings, const Team& team = {}) const {
    for (std::size_t j = 0; j < size(); ++j) {
      const std::size_t i = scale_.parameter(j);
      if (scale_.transform(j) == Transform::identity || !(sds_[i] > (initial_[i] || !factors_.empty() ? 2 : 0.5)))
        continue;
      return warnings.add(
          message("the random-walk sd of {} is {}, but it is on the {} scale, where 0.02 is a step of about "
                  "2%; use about 0.02, or 0.1 for an initial value",
                  scale_.name(j), sds_[i], scale_.scale_name(j)),
          team);
    }
  }

 private:
  bool steps(std::size_t member) const { return sds_[scale_.parameter(member)] > 0; }

  [[gnu::cold]] static std::vector<double> sds_of(const ModelFacts& model, const RandomWalk& options,
                                                  std::optional<std::size_t> profiled) {
    // In the map's order an array comes before its elements, so they can differ from it.
    std::vector<double> sds(model.params.size(), unset);
    for (const auto& [name, sd] : options.sd) {
      if (!is_non_negative(sd)) refuse("the random-walk sd of {} is {}, but must be finite and >= 0", name, sd);
      for (const std::size_t i : indices_of("parameter", name, model.params)) sds[i] = sd;
    }
    if (profiled) sds[*profiled] = 0;
    return sds;
  }

  /// A proportion moves when another of its whole steps. An sd of 0 holds it, unless that leaves nothing to trade with.
  [[gnu::cold]] std::vector<bool> free_parameters(const ModelFacts& model, std::optional<std::size_t> profiled) const {
    std::vector<bool> is_free(sds_.size());
    std::map<std::size_t, std::size_t> stepping, unheld;  // by whole
    for (std::size_t i = 0; i < sds_.size(); ++i) {
      stepping[model.ranges[i].group] += sds_[i] > 0 ? 1U : 0U;
      unheld[model.ranges[i].group] += sds_[i] != 0 ? 1U : 0U;
    }
    for (std::size_t i = 0; i < sds_.size(); ++i) {
      const std::size_t group = model.ranges[i].group;
      is_free[i] =
          sds_[i] > 0 || (group != 0 && stepping[group] > 0 && i != profiled && (sds_[i] != 0 || unheld[group] < 2));
    }
    return is_free;
  }

  std::vector<double> sds_;  // by parameter; NaN where none is given
  std::vector<bool> initial_;
  EstimationScale scale_;
  std::vector<double> factors_;  // by observation and parameter; empty if all are 1
};

}  // namespace pomp::detail::inline POMP_ABI
