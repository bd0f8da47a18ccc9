// The guided filter: it works out a guide for each pass, tries it, and follows it if it helps.
//
// The guide depends on the parameters, and on pilots that have random numbers of their own. So the
// pass that follows is unbiased, whatever the pilots have found.
#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <utility>

#include <pomp/infer/filter/guided_work.hpp>
#include <pomp/infer/filter/pilot_model.hpp>
#include <pomp/infer/filter/twisted_filter.hpp>
#include <pomp/infer/guide/mean_path.hpp>

namespace pomp::detail::inline POMP_ABI {

/// From the model's flows if they can be read, and otherwise from a pilot of so many particles.
inline LinearModel linear_model_of(const Problem& problem, const Kernels& kernels,
                                   const KernelParams& params, std::size_t particles,
                                   std::uint64_t seed) {
  std::optional<LinearModel> model;
  if (kernels.rates != nullptr) model = linear_model_of_flows(problem, kernels, params);
  return model ? std::move(*model)
               : linear_model_of_pilot(problem, kernels, params, particles, seed);
}

/// How a small filter has fared.
struct Trial {
  Trial(Filter& filter, std::size_t times, std::span<const double> params, std::uint64_t seed) {
    // What an impossible observation counts as, so that two failures can still be compared.
    constexpr double least_term = -1e3;
    filter.restart(params, seed);
    const auto particles = static_cast<double>(filter.particles().count);
    for (std::size_t k = 0; k < times; ++k) {
      const PartStep& found = filter.step(k, 0).parts.front();
      loglik += found.cond_loglik > -infinity ? found.cond_loglik : least_term;
      variance += (found.ess > 0 ? found.spread : particles) / particles;
    }
  }

  /// A noisy filter's log likelihood is too low on average, so a clear lead settles it. Otherwise
  /// this one must not have much the more uneven weights.
  bool holds_against(const Trial& other) const {
    constexpr double sds_of_a_lead = 4;
    constexpr double least_lead = 1;
    constexpr double most_unevenness = 1.5;
    constexpr double negligible_variance = 0.02;
    const double lead = least_lead + sds_of_a_lead * std::sqrt(variance + other.variance);
    if (std::abs(loglik - other.loglik) > lead) return loglik > other.loglik;
    return variance <= most_unevenness * other.variance + negligible_variance;
  }

  double loglik = 0;
  /// That of the log likelihood, as the weights foretell it.
  double variance = 0;
};

class GuidedFilter final : public Filter {
 public:
  GuidedFilter(const Problem& problem, const Kernels& kernels, FilterSettings settings,
               std::size_t threads, const FilterExtras& extras)
      : problem_(problem),
        kernels_(kernels),
        settings_(std::move(settings)),
        threads_(threads),
        extras_(extras) {}

  void restart(std::span<const double> params, std::uint64_t seed) override {
    guide_ = find_guide(params, derive_seed(seed, Purpose::guide));
    // Only one of the two is held at a time, since either may fill the memory.
    if (guide_) {
      bootstrap_.reset();
      if (!twisted_) twisted_.emplace(problem_, kernels_, settings_, threads_, extras_);
      twisted_->follow(*guide_);
      chosen_ = &*twisted_;
    } else {
      twisted_.reset();
      if (!bootstrap_) bootstrap_.emplace(problem_, kernels_, settings_, threads_, extras_);
      chosen_ = &*bootstrap_;
    }
    if (extras_.walk != nullptr) chosen_->load_swarm(std::exchange(swarm_, {}));
    chosen_->restart(params, seed);
  }

  const FilterStep& step(std::size_t k, double cooling) override {
    found_ = chosen_->step(k, cooling);
    found_.parts.front().guidance = guide_ ? Guidance::followed : Guidance::dropped;
    return found_;
  }

  std::string failure(std::size_t part, std::size_t k) const override {
    return chosen_->failure(part, k);
  }
  Particles& particles() override { return chosen_->particles(); }
  void load_swarm(const Swarm& swarm) override { swarm_ = swarm; }
  Swarm take_swarm() const override { return chosen_->take_swarm(); }

 private:
  std::optional<Guide> find_guide(std::span<const double> params, std::uint64_t seed) const {
    if (!GuidedWork(problem_, kernels_, settings_.particles).may_pay(settings_.particles)) {
      return {};
    }
    try {
      const KernelParams held(kernels_, params);
      const LinearModel model = linear_model_of(
          problem_, kernels_, held, pilot_particles(problem_, settings_.particles), seed);
      if (settings_.trusts_guide) return guide_of(model, 1);
      return tried_guide(model, params, derive_seed(seed, 1));
    } catch (const RunError&) {
      // If the model fails where it really goes, the pass itself will say so.
      return {};
    }
  }

  /// The guide at its sharpest, or else a soft one, if that holds against no guide at all.
  std::optional<Guide> tried_guide(const LinearModel& model, std::span<const double> params,
                                   std::uint64_t seed) const {
    // Enough to tell a guide that harms, and no more.
    constexpr std::int64_t trial_particles = 64;
    // As if each observation had twice its sd.
    constexpr double soft = 0.25;
    const std::size_t times = problem_.schedule.size();
    const FilterSettings small(trial_particles);
    BootstrapFilter blind(problem_, kernels_, small, 1, {});

    TwistedFilter twisted(problem_, kernels_, small, 1, {});
    for (const double sharpness : {1.0, soft}) {
      Guide guide = guide_of(model, sharpness);
      twisted.follow(guide);
      const Trial unguided(blind, times, params, seed);
      if (Trial(twisted, times, params, seed).holds_against(unguided)) return guide;
      // One lucky blind filter must not beat both.
      seed = derive_seed(seed, 1);
    }
    return {};
  }

  const Problem& problem_;
  Kernels kernels_;
  FilterSettings settings_;
  std::size_t threads_;
  FilterExtras extras_;
  std::optional<Guide> guide_;
  std::optional<TwistedFilter> twisted_;
  std::optional<BootstrapFilter> bootstrap_;
  Filter* chosen_ = nullptr;
  /// It waits here until a pass has chosen its filter.
  Swarm swarm_;
  FilterStep found_;
};

}  // namespace pomp::detail::inline POMP_ABI
