// A particle filter that follows a guide (Whiteley and Lee 2014; Guarniero, Johansen and Lee 2017).
//
// Each new particle comes from a mixture. Most take an ancestor by its weight times its look-ahead,
// and move by tilted draws. A fixed share is *defensive* (Hesterberg 1995), and does as in the
// bootstrap filter. The weight divides by the density of that mixture, so it is an ordinary
// filtering weight, with no look-ahead left in it. And however wrong the guide, it is at most one
// over that share times the bootstrap's.
#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>
#include <optional>
#include <vector>

#include <pomp/infer/filter/whole_filter.hpp>
#include <pomp/infer/guide/tilted_euler.hpp>
#include <pomp/infer/guide/tilted_gillespie.hpp>

namespace pomp::detail::inline POMP_ABI {

class TwistedFilter final : public WholeFilter {
 public:
  TwistedFilter(const Problem& problem, const Kernels& kernels, const FilterSettings& settings,
                std::size_t threads, const FilterExtras& extras)
      : WholeFilter(problem, kernels, settings, threads, extras, SteeringSlots::count),
        with_look_ahead_(settings.particles),
        chances_(settings.particles),
        prior_totals_(chances_.chunks()) {
    if (extras.prior_weights) found_.prior_weights.resize(settings.particles);
  }

  /// Call this before a pass. The guide must outlive that.
  void follow(const Guide& guide) { guide_ = &guide; }

  const FilterStep& step(std::size_t k, double cooling) override {
    if (k == 0) {
      chances_.make_equal();
      owed_ = 0;
      log_mean_mixture_ = 0;
    }
    const Move move = begin_step(k, cooling, chances_);
    for_each_chunk([&](std::size_t chunk) { move_chunk(move, chunk); });
    now_.weights.close();
    with_look_ahead_.close();
    if (extras_.means) {
      sums_.give_means(now_, std::accumulate(prior_totals_.begin(), prior_totals_.end(), 0.0),
                       found_.prediction_means, found_.filter_means);
    }
    const PartStep plain = judge_step(problem_, problem_.observation(k), now_.weights);
    const double log_mean = now_.weights.log_mean();
    found_.parts[0] = plain;
    end_step(k);
    set_chances(log_mean);
    if (log_mean > -infinity) judge(k, plain, log_mean);
    return found_;
  }

 private:
  /// Where the guide is right, these particles are wasted. From 0.07 to 0.25 it matters little.
  static constexpr double defensive_share = 0.15;

  /// Between steps, the first of a particle's own numbers says how far the guide favours it: its
  /// look-ahead over their mean.
  Lanes& favour_in(std::size_t index) const { return now_.block(index)[problem_.model.width()]; }

  static Lanes mixture(const Lanes& guided) {
    return multiply_add(guided, 1 - defensive_share, defensive_share);
  }

  /// Within this exp neither overflows nor underflows, even in a product of two.
  static constexpr double exp_bound = 300;

  static Lanes moderate_exp(const Lanes& x) {
    return exp_moderate(pomp::min(pomp::max(x, -exp_bound), exp_bound));
  }

  void move_chunk(const Move& move, std::size_t chunk) {
    if (move.inherits) inherit(move, chunk, chances_);
    const GuideInterval& guide = guide_->intervals[move.k];
    Kernels kernels = kernels_;
    std::optional<TiltedEuler> euler;
    std::optional<TiltedGillespie> gillespie;
    if (!guide.steps.empty() && kernels_.law == FlowLaw::gillespie) {
      kernels.steering = &gillespie.emplace(problem_.model, kernels_, guide_->coordinates, guide);
      kernels.rprocess = TiltedGillespie::kernel;
    } else if (!guide.steps.empty()) {
      kernels.steering = &euler.emplace(problem_.model, kernels_, guide_->coordinates, guide);
      kernels.rprocess = TiltedEuler::kernel;
    }
    kernels.carried = SteeringSlots::count;
    Runner runner(problem_, problem_.schedule, kernels);
    std::vector<Lanes> lane_params = room_for_params(1);
    std::vector<Lanes> z(problem_.model.own_states);

    ChunkValues prior;
    for (std::size_t b = 0; b < now_.weights.blocks_of(chunk); ++b) {
      const std::size_t index = chunk * blocks_per_chunk + b;
      const Block block = ready(move, index, lane_params.data());
      Lanes& log_weights = now_.weights.log_weights(index);
      const Lanes log_prior = move_and_weigh(move, index, runner, block, log_weights);
      log_weights += log_prior;
      if (extras_.means || extras_.prior_weights) prior[b] = pomp::exp(log_prior);
      favour_in(index) = log_look_ahead(guide_->coordinates, guide, block.state, z);
      with_look_ahead_.log_weights(index) = log_weights + favour_in(index);
    }
    close_chunk(chunk, prior);
  }

  /// Returns the log weight that each particle has before the observation.
  Lanes move_and_weigh(const Move& move, std::size_t index, Runner& runner, const Block& block,
                       Lanes& log_density) const {
    const Lanes favour = move.k > 0 ? favour_in(index) : Lanes(1.0);
    auto& slots = *reinterpret_cast<SteeringSlots*>(block.state + problem_.model.width());
    // Given its ancestor, this is the chance that a particle is a defensive one.
    const Lanes defensive = defensive_share / mixture(favour);
    slots = {0.0, pomp::where(block.rng->uniform() < defensive, 0.0, 1.0)};
    move_block(move.k, index, runner, block, false, log_density);
    // The tilted density may be too many times the model's for a double to hold.
    const Lanes beyond = pomp::max(-slots.log_ratio - exp_bound, 0.0);
    Lanes log_weight =
        -log_normal_number(mixture(favour * moderate_exp(-slots.log_ratio))) - beyond;
    if (!move.inherits) return log_weight;
    if (move.resamples) return log_weight + log_mean_mixture_;
    return log_weight + log_normal_number(mixture(favour)) +
           (before_.weights.log_weights(index) - move.old_log_mean);
  }

  void close_chunk(std::size_t chunk, ChunkValues& prior) {
    ChunkValues relative;
    with_look_ahead_.close_chunk(chunk, relative);
    now_.weights.close_chunk(chunk, relative);
    const double* const first = doubles(prior.data());
    const std::size_t size = now_.weights.size_of(chunk);
    if (extras_.prior_weights) std::copy_n(first, size, &found_.prior_weights[chunk * chunk_size]);
    if (!extras_.means) return;
    prior_totals_[chunk] = std::accumulate(first, first + size, 0.0);
    sums_.add_up(now_, chunk, prior, relative);
  }

  /// Sets the chances of being an ancestor. `log_mean` is that of the weights.
  void set_chances(double log_mean) {
    const double log_mean_look_ahead = with_look_ahead_.log_mean() - log_mean;
    const bool looks_ahead = is_finite(log_mean_look_ahead);
    for_each_chunk([&](std::size_t chunk) {
      for (std::size_t b = 0; b < chances_.blocks_of(chunk); ++b) {
        const std::size_t index = chunk * blocks_per_chunk + b;
        Lanes& favour = favour_in(index);
        favour = looks_ahead ? moderate_exp(favour - log_mean_look_ahead) : Lanes(1.0);
        chances_.log_weights(index) =
            now_.weights.log_weights(index) + log_normal_number(mixture(favour));
      }
      ChunkValues relative;
      chances_.close_chunk(chunk, relative);
    });
    chances_.close();
    log_mean_mixture_ = chances_.log_mean() - now_.weights.log_mean();
  }

  /// The noise of the likelihood comes from the chances, and that of the filtered state from the
  /// `plain` weights.
  void judge(std::size_t k, const PartStep& plain, double log_mean) {
    PartStep& found = found_.parts[0];
    const double lineages = found.lineages;
    found = judge_step(problem_, problem_.observation(k), chances_);
    found.lineages = lineages;
    found.astray = plain.astray || (plain.collapsed && extras_.means);
    // The weights have a mean of 1 only on average. A missing observation must still have a
    // conditional log likelihood of 0, so what it finds is owed to the next.
    owed_ += log_mean;
    found.cond_loglik = found.observed ? std::exchange(owed_, 0) : 0;
  }

  const Guide* guide_ = nullptr;
  /// The weights times the look-ahead.
  Weights with_look_ahead_;
  Weights chances_;
  std::vector<double> prior_totals_;
  double owed_ = 0;
  /// It would be 0, but for the bounds on the favour.
  double log_mean_mixture_ = 0;
};

}  // namespace pomp::detail::inline POMP_ABI
