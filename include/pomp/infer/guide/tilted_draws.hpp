// The draws of an Euler step, tilted. Each stays in its own family, so the model's exact samplers
// serve, and the ratio of its densities has a closed form.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include <pomp/infer/guide/tilts.hpp>
#include <pomp/process/increments.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Each function draws as process/increments.hpp does, but with its mean or its odds multiplied by
/// a factor in the lanes that are steered. It adds to the log ratio in all lanes.
class TiltedDraws {
 public:
  TiltedDraws(FlowLaw law, Stream<Lanes>& rng, SteeringSlots& slots)
      : law_(law), rng_(rng), log_ratio_(slots.log_ratio), steered_(slots.steered > 0.0) {}

  /// An amount of this mean.
  Lanes amount(const Lanes& mean, const Lanes& factor) {
    if (law_ == FlowLaw::normal) return normal(mean, factor);
    if (law_ == FlowLaw::gamma) return gamma(mean, factor);
    const Lanes safe = within_poisson_range(mean, factor);
    Lanes count = WholeIncrement::draw(rng_, mean * used(safe));
    log_ratio_ += mean * (safe - 1.0) - count * log_normal_number(safe);
    return count;
  }

  /// A standard normal, whose mean is shifted.
  Lanes standard_normal(const Lanes& shift) {
    Lanes z = normal_quantile(rng_.uniform()) + pomp::where(steered_, shift, 0.0);
    log_ratio_ += shift * (0.5 * shift - z);
    return z;
  }

  /// How many of n individuals leave within dt by each exit, given its rate and its factor.
  void leave(const Lanes& n, std::span<const Lanes> rates, std::span<const Lanes> factors,
             double dt, std::span<Lanes> moves) {
    Lanes total = 0.0;
    Lanes tilted_total = 0.0;
    for (std::size_t i = 0; i < rates.size(); ++i) {
      total += rates[i];
      tilted_total = multiply_add(rates[i], factors[i], tilted_total);
    }
    const Lanes mean_factor = pomp::where(total > 0.0, tilted_total / total, 1.0);
    const Lanes leavers = law_ == FlowLaw::poisson ? poisson_leavers(n, total * dt, mean_factor)
                                                   : binomial_leavers(n, total * dt, mean_factor);
    share_out(leavers, rates, factors, moves);
  }

 private:
  Lanes used(const Lanes& factor) const { return pomp::where(steered_, factor, 1.0); }

  /// A mean that is near the end of the sampler's range is left alone.
  static Lanes within_poisson_range(const Lanes& mean, const Lanes& factor) {
    return pomp::where(mean * pomp::max(factor, 1.0) <= largest_poisson_mean, factor, 1.0);
  }

  Lanes normal(const Lanes& mean, const Lanes& factor) {
    const Lanes sd = pomp::sqrt(mean);
    return multiply_add(sd, standard_normal(sd * (factor - 1.0)), mean);
  }

  Lanes gamma(const Lanes& mean, const Lanes& factor) {
    Lanes drawn = GammaIncrement::draw(rng_, mean) * used(factor);
    log_ratio_ += mean * log_normal_number(factor) - drawn * (1.0 - 1.0 / factor);
    return drawn;
  }

  // These two leave it to share_out to divide the ratio by the factor of each one who leaves.

  Lanes binomial_leavers(const Lanes& n, const Lanes& rate_by_dt, const Lanes& factor) {
    const bool is_linear = law_ == FlowLaw::binomial;
    const Lanes chance = is_linear ? pomp::min(rate_by_dt, 1.0) : -pomp::expm1(-rate_by_dt);
    const Lanes hazard = is_linear ? -pomp::log1p(-chance) : rate_by_dt;
    // The tilted chances are divided by this, so the tilted hazard is greater by its logarithm.
    const Lanes log_scale = pomp::log1p(chance * (factor - 1.0));
    log_ratio_ = multiply_add(n, log_scale, log_ratio_);
    const Lanes tilted = pomp::max(hazard + pomp::where(steered_, log_scale, 0.0), 0.0);
    const Lanes u = rng_.uniform();
    return any(n * chance > 0.0) ? binomial_quantile_of_hazard(u, n, tilted) : Lanes(0.0);
  }

  Lanes poisson_leavers(const Lanes& n, const Lanes& rate_by_dt, const Lanes& factor) {
    const Lanes mean = n * rate_by_dt;
    const Lanes safe = within_poisson_range(mean, factor);
    const Lanes wanted = PoissonIncrement::draw_of_any_mean<Lanes>(rng_, mean * used(safe));
    Lanes leavers = pomp::min(wanted, n);
    log_ratio_ += mean * (safe - 1.0) - wanted * log_normal_number(safe) +
                  leavers * log_normal_number(factor);
    return leavers;
  }

  void share_out(Lanes leavers, std::span<const Lanes> rates, std::span<const Lanes> factors,
                 std::span<Lanes> moves) {
    constexpr double least_double = 0x1p-1074;  // Keeps rates that are all 0 from giving 0 / 0.
    // Until it is drawn, each move holds the sum of the rates after its own.
    const std::size_t last = rates.size() - 1;
    moves[last] = 0.0;
    for (std::size_t i = last; i > 0; --i) moves[i - 1] = moves[i] + rates[i] * used(factors[i]);
    for (std::size_t i = 0; i < last; ++i) {
      const Lanes own = rates[i] * used(factors[i]);
      const Lanes total = pomp::max(own + moves[i], least_double);
      const Lanes later = pomp::where(own > 0.0, moves[i] / total, 1.0);
      moves[i] = binomial_quantile<Lanes, Lanes>(rng_.uniform(), leavers, own / total, later);
      leavers -= moves[i];
    }
    moves[last] = leavers;
    for (std::size_t i = 0; i <= last; ++i) {
      if (any(moves[i] > 0.0)) log_ratio_ -= moves[i] * log_normal_number(factors[i]);
    }
  }

  FlowLaw law_;
  Stream<Lanes>& rng_;
  Lanes& log_ratio_;
  LaneMask steered_;
};

}  // namespace pomp::detail::inline POMP_ABI
