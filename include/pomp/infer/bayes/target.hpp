#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <pomp/infer/bayes/likelihood_log.hpp>
#include <pomp/infer/bayes/prior_space.hpp>
#include <pomp/infer/bayes/probing.hpp>
#include <pomp/infer/bayes/proposal.hpp>
#include <pomp/infer/filter/across_sets.hpp>
#include <pomp/infer/filter/replicated_filters.hpp>
#include <string>
#include <utility>

namespace pomp::detail::inline POMP_ABI {

/// A point with an estimate of its likelihood.
struct Walker {
  void each_field(auto visit) { visit(point, log_prior, log_guess, loglik, seed, moves, faults, fault); }

  /// Between the first guess, at 0, and the posterior, at 1.
  double log_target(double heat) const { return heat == 1 ? log_prior + loglik : log_guess + heat * excess(); }
  double excess() const { return log_prior + loglik > -infinity ? log_prior + loglik - log_guess : -infinity; }

  Point point{};
  /// Densities on the estimation scale.
  double log_prior = -infinity, log_guess = -infinity;
  double loglik = -infinity;
  /// That of the filter behind `loglik`.
  std::uint64_t seed = 0;
  /// Its history: proposals that it took, those at which the model failed, and the first such failure.
  std::size_t moves = 0, faults = 0;
  std::string fault{};
};

/// The posterior that a sampler explores. Threads may share it between changes of its particles.
class Target {
 public:
  Target(const Problem& problem, const Kernels& fixed, const PriorSpace& priors, const PmcmcOptions& options)
      : space(priors), problem_(problem), fixed_(fixed), threads_(thread_count(options.threads)) {
    if (problem.parts && (options.paths || !options.probes.empty()))
      refuse("a panel's sampler takes neither paths nor probes; use them on one unit at a time");
    if (!options.probes.empty()) probing_.emplace(problem, options.probes);
    if (!probing_ && fixed.dmeasure == nullptr)
      refuse("this model has no dmeasure, so it has no likelihood; give probes for a synthetic one, or use abc");
    if (probing_ && fixed.rmeasure == nullptr) refuse("this model has no rmeasure, so it has no synthetic likelihood");
    if (probing_ && options.paths) refuse("a synthetic likelihood gives no paths");
  }

  std::size_t particles() const { return particles_; }
  bool is_synthetic() const { return probing_.has_value(); }

  void use_particles(std::size_t count) {
    if (probing_ && count < probing_->names.size() + 2)
      refuse("{} probes need more than {} simulations", probing_->names.size(), count);
    const FilterSettings settings(static_cast<std::int64_t>(particles_ = count), 1);
    settings.require_room(problem_.model.width(), threads_);
    filters_.emplace(problem_, fixed_, settings, threads_);
  }

  /// Whether the likelihoods of many proposals are found sooner together.
  bool on_lanes() const { return fixed_.across_sets != nullptr && particles_ == 1 && !probing_; }

  /// What `move` would propose, with `rng` left as it would leave it.
  SeededSet foresee(const Walker& walker, const Proposal& proposal, double stride, Stream<double>& rng) const {
    const Point point = stride > 0 ? proposal.step(walker.point, stride, rng) : proposal.draw(rng);
    SeededSet set{space.params_at(point), rng.next()};
    rng.uniform();
    if (!(space.log_density(point, set.params) > -infinity)) set.params.clear();
    return set;
  }

  std::vector<double> logliks(std::span<const SeededSet> sets) const {
    return logliks_across_sets(problem_, fixed_, sets);
  }

  /// A model that fails at a point has likelihood 0 there. The log likelihood may be `known` already.
  Walker at(Point point, std::uint64_t seed, double known = not_a_number) {
    const std::vector<double> params = space.params_at(point);
    Walker walker{.log_prior = space.log_density(point, params),
                  .log_guess = space.log_guess_density(point, params),
                  .seed = seed};
    walker.point = std::move(point);
    if (!(walker.log_prior > -infinity)) return walker;
    const auto find = [&] {
      if (!std::isnan(known)) return known;
      if (!probing_) return filters_->run(params, seed).loglik;
      return probing_->synthetic_loglik(
          probing_->of_simulations(fixed_, {params}, static_cast<std::int64_t>(particles_), seed, false));
    };
    try {
      walker.loglik = log ? log->recall(key_of(params, seed), find) : find();
    } catch (const RunError& error) {
      if (std::string_view(error.what()).starts_with("cannot write")) throw;
      walker.faults = 1, walker.fault = error.what();
    }
    return walker;
  }

  /// One Metropolis-Hastings step, to a fresh draw or, with a `stride`, by a random walk.
  void move(Walker& walker, const Proposal& proposal, double stride, double heat, Stream<double>& rng, double known) {
    Point point = stride > 0 ? proposal.step(walker.point, stride, rng) : proposal.draw(rng);
    Walker next = at(std::move(point), rng.next(), known);
    const double bias = stride > 0 ? 0 : proposal.log_density(next.point) - proposal.log_density(walker.point);
    if (walker.faults == 0) walker.fault = next.fault;
    walker.faults += next.faults;
    if (!(pomp::log(rng.uniform()) < next.log_target(heat) - walker.log_target(heat) - bias)) return;
    next.moves = walker.moves + 1, next.faults = walker.faults, next.fault = std::move(walker.fault);
    walker = std::move(next);
  }

  const PriorSpace& space;
  std::optional<LikelihoodLog> log;

 private:
  std::uint64_t key_of(const std::vector<double>& params, std::uint64_t seed) const {
    Fingerprint print;
    print.add(params);
    return derive_seed(derive_seed(seed, particles_), print.value());
  }

  const Problem& problem_;
  Kernels fixed_;
  std::size_t threads_, particles_ = 0;
  std::optional<Probing> probing_;
  std::optional<FilterPool> filters_;
};

}  // namespace pomp::detail::inline POMP_ABI
