// A smooth stand-in for the likelihood of a model with flows, at the cost of a few particles.
//
// It carries only the mean and the covariance of the state, as the linear noise approximation does
// (Fearnhead, Giagos and Sherlock 2014). It may be far wrong, so it only offers starts and axes.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include <pomp/engine/model_doubts.hpp>
#include <pomp/infer/guide/flow_source.hpp>
#include <pomp/infer/guide/gaussian.hpp>
#include <pomp/infer/guide/measurement_terms.hpp>
#include <pomp/infer/maximum/count_update.hpp>
#include <pomp/model/parameter_sets.hpp>

namespace pomp::detail::inline POMP_ABI {

class MomentFilter {
 public:
  static bool suits(const Problem& problem, const Kernels& fixed) {
    // Its work grows as the cube of the states.
    constexpr std::size_t most_states = 24;
    return fixed.rates != nullptr && fixed.events == nullptr &&
           problem.model.own_states <= most_states;
  }

  MomentFilter(const Problem& problem, const Kernels& fixed, std::span<const double> params)
      : problem_(problem),
        params_(fixed, params),
        runner_(problem, problem.schedule, fixed),
        probe_(problem, fixed, params_),
        flows_(fixed, problem.model.process.whole),
        terms_(terms_of(problem.model)),
        drifting_(drifting_states(problem, params)),
        n_(problem.model.own_states),
        state_(problem.model.width()),
        next_(n_),
        covariates_(problem.model.covariates.size() + 1),
        after_(n_),
        effects_(n_),
        product_(n_) {}

  /// The conditional log likelihoods. They are -inf from where the stand-in breaks down.
  Reals run() {
    Reals terms(problem_.schedule.size(), -infinity);
    try {
      start();
      for (std::size_t k = 0; k < terms.size(); ++k) {
        stop_if_asked();
        restart(k);
        if (!cross(k)) break;
        const double term = observe(k);
        if (!is_finite(term)) break;
        terms[k] = term;
      }
    } catch (const Fault&) {  // NOLINT(bugprone-empty-catch)
      // The model may refuse a state that is no count.
    }
    return terms;
  }

 private:
  /// The derivatives come from nudging a state by this share of itself, and of 1.
  static constexpr double nudge = 1e-6;

  void start() {
    // The fewest lanes that any processor has.
    constexpr std::size_t draws = 8;
    rng_ =
        block_streams(StreamFamily(1, Purpose::design), draws, [](std::size_t i) { return i + 1; });
    runner_.start({state_.data(), params_.data(), &rng_, draws});
    Rows samples(draws, Reals(n_));
    for (std::size_t i = 0; i < draws; ++i) {
      for (std::size_t j = 0; j < n_; ++j) samples[i][j] = lane(state_[j], i);
    }
    belief_ = belief_of(samples);
    for (const double x : belief_.mean) {
      coordinates_.push_back({.offset = x >= 0 ? offset_of_counts : 0,
                              .whole = problem_.model.process.whole && x >= 0,
                              .low = x >= 0 ? 0 : -largest_count});
    }
    for (const std::size_t i : drifting_) coordinates_[i] = {};
  }

  /// After a restart each state is 0 or a copy of one, so numbering them shows which.
  void restart(std::size_t k) {
    for (std::size_t i = 0; i < state_.size(); ++i) state_[i] = static_cast<double>(i + 1);
    runner_.restart_accumulators(state_.data(), k);
    const Belief old = belief_;
    const auto number = [&](std::size_t i) { return static_cast<std::size_t>(lane(state_[i], 0)); };
    for (std::size_t i = 0; i < n_; ++i) {
      belief_.mean[i] = number(i) > 0 ? old.mean[number(i) - 1] : 0;
      for (std::size_t j = 0; j < n_; ++j) {
        const bool is_kept = number(i) > 0 && number(j) > 0;
        belief_.covariance[i][j] = is_kept ? old.covariance[number(i) - 1][number(j) - 1] : 0;
      }
    }
  }

  /// Returns false if the flows draw more than gamma noise.
  bool cross(std::size_t k) {
    constexpr std::size_t steps_under_gillespie = 24;
    const Schedule& schedule = problem_.schedule;
    const Interval& interval = schedule[k];
    const KernelCall call{problem_.model.object.get(),
                          schedule,
                          interval,
                          {state_.data(), params_.data(), &rng_, lane_count},
                          nullptr,
                          nullptr,
                          stop_request,
                          nullptr};
    if (flows_.law() != FlowLaw::gillespie) {
      for (std::size_t i = 0; i < interval.steps; ++i) {
        const double t = interval.step_time(i);
        if (!step(call, {t, t + interval.dt, t, interval.dt, 1,
                         schedule.covariates_at_step(interval, i)}))
          return false;
      }
      return true;
    }
    const double dt = (interval.end - interval.start) / steps_under_gillespie;
    for (std::size_t i = 0; i < steps_under_gillespie && dt > 0; ++i) {
      const double t = interval.start + static_cast<double>(i) * dt;
      schedule.covariates_within(t, t + dt, t, covariates_.data());
      if (!step(call, {t, t + dt, t, dt, 1, covariates_.data()})) return false;
    }
    return true;
  }

  /// Column 0 is the mean. The next nudge each state in turn, and then each gamma noise.
  bool step(const KernelCall& call, const Interval& step) {
    noise_ = zeros_;
    for (std::size_t first = 0; first == 0 || first <= n_ + flows_.noise_variances.size();
         first += lane_count) {
      set_columns(first);
      if (!flows_.read_means(call, state_.data(), step)) return false;
      flows_.expect(state_.data(), step.dt, moves_, next_);
      if (first == 0) take_moves(step.dt);
      const std::size_t end = std::min(first + lane_count, 1 + n_ + flows_.noise_variances.size());
      for (std::size_t column = std::max<std::size_t>(first, 1); column < end; ++column) {
        take_column(column - 1, column - first);
      }
    }
    carry_covariance();
    for (std::size_t i = 0; i < n_; ++i) belief_.mean[i] = std::max(after_[i], coordinates_[i].low);
    return true;
  }

  void set_columns(std::size_t first) {
    for (std::size_t i = 0; i < n_; ++i) {
      const double x = belief_.mean[i];
      state_[i] = x;
      if (1 + i - first < lane_count) {
        set_lane(state_[i], 1 + i - first, x + nudge * (1 + std::abs(x)));
      }
    }
    // How many noises there are is known only after a first reading.
    const std::size_t noises = is_first_reading_ ? lane_count : flows_.noise_variances.size();
    is_first_reading_ = false;
    flows_.noise_means.assign(noises, 1.0);
    for (std::size_t j = 0; j < noises; ++j) {
      const std::size_t in_lane = 1 + n_ + j - first;
      if (in_lane < lane_count) set_lane(flows_.noise_means[j], in_lane, 1 + nudge);
    }
  }

  void take_moves(double dt) {
    const FlowTable& table = flows_.table;
    for (const auto& drift : table.drifts) {
      noise_[drift.state][drift.state] += std::pow(lane(drift.sd_of_change(dt), 0), 2);
    }
    const FlowLaw law = flows_.law();
    const bool is_binomial =
        law == FlowLaw::exp_binomial || law == FlowLaw::binomial || law == FlowLaw::gillespie;
    for (std::size_t i = 0; i < n_; ++i) after_[i] = lane(next_[i], 0);
    for (std::size_t c = 0; c < table.size(); ++c) {
      double variance = lane(moves_[c], 0);
      if (is_binomial && table[c].kind == Channel::Kind::exit && variance > 0) {
        variance *= std::max(1 - variance / belief_.mean[table.source(c)], 0.0);
      }
      for (const auto& [i, by_i] : table.changes(c)) {
        for (const auto& [j, by_j] : table.changes(c)) noise_[i][j] += variance * by_i * by_j;
      }
    }
  }

  void take_column(std::size_t nudged, std::size_t in_lane) {
    const bool is_state = nudged < n_;
    const double per_nudge = 1 / (nudge * (is_state ? 1 + std::abs(belief_.mean[nudged]) : 1));
    const std::span<double> effect = is_state ? effects_[nudged] : product_[0];
    for (std::size_t i = 0; i < n_; ++i) {
      effect[i] = (lane(next_[i], in_lane) - after_[i]) * per_nudge;
    }
    if (!is_state) noise_.add_outer(lane(flows_.noise_variances[nudged - n_], 0), effect);
  }

  /// As Belief::advance, which would take longer to get its memory than to do its sums.
  void carry_covariance() {
    product_ = zeros_;
    for (std::size_t k = 0; k < n_; ++k) {
      for (std::size_t i = 0; i < n_; ++i) {
        if (effects_[k][i] != 0) add_multiple(product_[i], effects_[k][i], belief_.covariance[k]);
      }
    }
    for (std::size_t i = 0; i < n_; ++i) {
      for (std::size_t j = 0; j <= i; ++j) {
        double total = noise_[i][j];
        for (std::size_t k = 0; k < n_; ++k) total += product_[i][k] * effects_[k][j];
        belief_.covariance[i][j] = total;
        belief_.covariance[j][i] = total;
      }
    }
  }

  double observe(std::size_t k) {
    double total = 0;
    for (MeasurementTerm& term : terms_) {
      const Reals data = term.own_data(problem_.observation(k));
      if (all_missing(data)) continue;
      Reals shown = belief_.mean;
      for (std::size_t i = 0; i < n_; ++i) {
        if (coordinates_[i].whole && shown[i] > 1) shown[i] = pomp::round(shown[i]);
      }
      term.explore(probe_, coordinates_, k, data, shown);
      // `take_in` needs counts, which it can add up.
      const bool reads_drift =
          std::find_first_of(term.support.begin(), term.support.end(), drifting_.begin(),
                             drifting_.end()) != term.support.end();
      if (!term.anchors.empty() || reads_drift) return -infinity;
      total += term.support.empty()
                   ? probe_.log_densities(k, data, shown, 1, [](std::size_t, auto) {}).front()
                   : take_in(k, data, shown, term.support);
    }
    return total;
  }

  /// A value is taken to depend on its states through their sum, in which they keep their shares.
  double take_in(std::size_t k, const Reals& data, const Reals& shown,
                 std::span<const std::size_t> support) {
    // It keeps the shares and the ratios of states that are empty from being 0 / 0.
    constexpr double trace = 1e-6;
    double mean = 0;
    Reals link(n_);
    for (const std::size_t i : support) {
      mean += belief_.mean[i];
      add_multiple(link, 1, belief_.covariance[i]);
    }
    double variance = 0;
    for (const std::size_t i : support) variance += link[i];
    if (!is_finite(mean + variance)) return -infinity;
    const bool whole = problem_.model.process.whole;
    const auto density = [&](const Reals& sums) {
      return probe_.log_densities(k, data, shown, sums.size(), [&](std::size_t p, auto set) {
        for (const std::size_t i : support) {
          const double x = sums[p] * (belief_.mean[i] + trace) /
                           (mean + trace * static_cast<double>(support.size()));
          set(i, whole ? pomp::round(x) : x);
        }
      });
    };
    const CountUpdate update(density, mean, variance, whole);
    if (!(variance > 0)) return update.log_density;

    // The other states follow by regression. What that leaves unexplained grows with each state, as
    // the variance of a count does.
    Reals growth(n_, 1);
    for (std::size_t i = 0; i < n_; ++i) {
      const double old = belief_.mean[i];
      belief_.mean[i] =
          std::max(old + link[i] / variance * (update.mean - mean), coordinates_[i].low);
      if (coordinates_[i].is_log()) {
        growth[i] = std::sqrt((belief_.mean[i] + least_size) / (old + least_size));
      }
    }
    for (std::size_t i = 0; i < n_; ++i) {
      for (std::size_t j = 0; j < n_; ++j) {
        double& covariance = belief_.covariance[i][j];
        const double explained = link[i] * link[j] / variance;
        covariance = (covariance - explained) * growth[i] * growth[j] +
                     explained * update.variance / variance;
      }
    }
    return update.log_density;
  }

  static constexpr double least_size = 0.01;

  const Problem& problem_;
  KernelParams params_;
  Runner runner_;
  DensityProbe probe_;
  FlowSource flows_;
  std::vector<MeasurementTerm> terms_;
  std::vector<std::size_t> drifting_;
  std::size_t n_;
  Coordinates coordinates_;
  Belief belief_;
  bool is_first_reading_ = true;

  // Room for one step.
  std::vector<Lanes> state_;
  std::vector<Lanes> next_;
  std::vector<Lanes> moves_;
  Stream<Lanes> rng_{};
  /// The extra element keeps it from being empty.
  Reals covariates_;
  Reals after_;
  /// Row k is what a change in state k does to each state.
  Square effects_;
  Square product_;
  Square noise_;
  Square zeros_{n_};
};

}  // namespace pomp::detail::inline POMP_ABI
