#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <pomp/infer/bayes/abc.hpp>
#include <pomp/infer/bayes/pmcmc_impl.hpp>
#include <utility>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

/// Population Monte Carlo (Beaumont, Cornuet, Marin and Robert 2009). Each generation proposes from a mixture fitted to
/// the closer half of the last, and keeps what comes as close as those.
class AbcSampler {
 public:
  AbcSampler(const Problem& problem, const Kernels& varying, const PriorSpace& space, const AbcOptions& options,
             std::uint64_t seed)
      : varying_(varying),
        space_(space),
        options_(options),
        seed_(seed),
        probing_(problem, options.probes),
        wanted_(checked_count("draws", options.draws, 10'000'000)),
        budget_(checked_count("simulations", options.simulations, 1'000'000'000'000)),
        scales_(probing_.of_data.size(), 1) {
    if (!(options.tolerance >= 0)) refuse("the tolerance is {}, but must be >= 0", options.tolerance);
    if (wanted_ < 10 * space.size())
      refuse("draws is {}, but must be at least 10 for each estimated parameter", wanted_);
    if (!options.probes.empty()) scale_probes();
  }

  struct Draw {
    void each_field(auto visit) { visit(point, log_weight, distance); }

    Point point;
    double log_weight, distance;
  };

  void run() {
    draws = generation(infinity, 1);
    if (draws.empty())
      throw RunError(
          message("{} simulations gave fewer than {} that ran to their end; allow more, or narrow the priors",
                  simulations, wanted_));
    for (double rate = 1; tolerance > options_.tolerance;) {
      std::vector<double> distances;
      for (const Draw& draw : draws) distances.push_back(draw.distance);
      std::sort(distances.begin(), distances.end());
      // Distances between counts can tie, as when most outbreaks die out.
      const auto ties = std::lower_bound(distances.begin(), distances.end(), std::min(distances.back(), tolerance));
      const double below = ties == distances.begin() ? distances.front() * (1 - 1e-9) : ties[-1];
      const double next = std::max(options_.tolerance, std::min(distances[wanted_ / 2], below));
      fit(std::max(next, distances[wanted_ / 4]));
      const std::size_t before = simulations;
      std::vector<Draw> closer = generation(next, rate);
      if (closer.empty()) return;
      rate = static_cast<double>(wanted_) / static_cast<double>(simulations - before);
      draws = std::move(closer), tolerance = next;
    }
  }

  std::vector<Draw> draws;
  double tolerance = infinity;
  std::size_t simulations = 0;

 private:
  static constexpr std::size_t batch = 256;

  /// The probes of a simulation at each of a batch of proposals. Those that the priors rule out are dropped.
  std::vector<double> simulate(std::uint64_t task, std::vector<Draw>& proposed) const {
    Stream<double> rng{StreamFamily(seed_, Purpose::sampler).member(task + 1)};
    Rows sets;
    for (std::size_t i = 0; i < batch; ++i) {
      Point point = proposal_ ? proposal_->draw(rng) : space_.guess(rng);
      std::vector<double> params = space_.params_at(point);
      if (params.empty() || !(space_.log_prior(params) > -infinity)) continue;
      proposed.push_back({std::move(point), 0, 0});
      sets.push_back(std::move(params));
    }
    return sets.empty() ? std::vector<double>()
                        : probing_.of_simulations(varying_, std::move(sets), 1, rng.next(), true);
  }

  /// Each probe counts in its own standard deviations under the priors.
  void scale_probes() {
    Rows values(scales_.size());
    for (; tasks_ < 8; ++tasks_) {
      std::vector<Draw> proposed;
      const std::vector<double> probes = simulate(tasks_, proposed);
      for (std::size_t i = 0; i < probes.size(); ++i) {
        if (std::isfinite(probes[i])) values[i % values.size()].push_back(probes[i]);
      }
    }
    for (std::size_t j = 0; j < scales_.size(); ++j) {
      scales_[j] = values[j].size() > 1 ? std::sqrt(variance_of(values[j])) : 0;
      if (!is_positive(scales_[j]))
        refuse("the probe {} does not vary under the priors, so it says nothing; leave it out", probing_.names[j]);
    }
  }

  std::vector<Draw> close_ones(std::uint64_t task, double most) const {
    std::vector<Draw> proposed, kept;
    const std::vector<double> probes = simulate(task, proposed);
    for (std::size_t i = 0; i < proposed.size(); ++i) {
      Draw& draw = proposed[i];
      for (std::size_t j = 0; j < scales_.size(); ++j) {
        const double gap = (probes[i * scales_.size() + j] - probing_.of_data[j]) / scales_[j];
        draw.distance += gap * gap;
      }
      draw.distance = std::sqrt(draw.distance);
      if (!(draw.distance <= most && draw.distance < infinity)) continue;
      const std::vector<double> params = space_.params_at(draw.point);
      draw.log_weight = space_.log_density(draw.point, params) -
                        (proposal_ ? proposal_->log_density(draw.point) : space_.log_guess_density(draw.point, params));
      kept.push_back(std::move(draw));
    }
    return kept;
  }

  /// Nothing if the simulations run out first. `rate` is the share that the last generation kept.
  std::vector<Draw> generation(double most, double rate) {
    std::vector<Draw> kept;
    while (kept.size() < wanted_) {
      if (simulations >= budget_) return {};
      const double likely = std::min(
          {static_cast<double>(wanted_ - kept.size()) / rate, static_cast<double>(budget_ - simulations), 1e6});
      const std::size_t count = std::max<std::size_t>(static_cast<std::size_t>(likely) / batch + 1, 4);
      const Progress shown = [&](double part) {
        if (options_.progress)
          options_.progress(
              std::min(0.999, (static_cast<double>(simulations) + part * likely) / static_cast<double>(budget_)));
      };
      for (const auto& part : map_tasks<std::vector<Draw>>(count, options_.team, thread_count(options_.threads), shown,
                                                           [&](std::size_t i, const Progress& progress) {
                                                             progress(0);
                                                             return close_ones(tasks_ + i, most);
                                                           }))
        kept.insert(kept.end(), part.begin(), part.end());
      tasks_ += count, simulations += count * batch;
    }
    kept.resize(wanted_);
    return kept;
  }

  void fit(double most) {
    Rows points;
    std::vector<double> weights;
    for (const Draw& draw : draws) {
      if (draw.distance <= most) points.push_back(draw.point), weights.push_back(draw.log_weight);
    }
    const double effective = normalize_logs(weights);
    proposal_.emplace(space_, points, weights, effective);
  }

  Kernels varying_;
  const PriorSpace& space_;
  const AbcOptions& options_;
  std::uint64_t seed_, tasks_ = 0;
  Probing probing_;
  std::size_t wanted_, budget_;
  std::vector<double> scales_;
  std::optional<Proposal> proposal_;
};

POMP_DRIVER UntypedPosterior run_abc(const SharedProblem& problem, const Kernels& varying,
                                     const std::vector<double>& base, const AbcOptions& options) {
  const PriorSpace space(problem->model, options.priors, {}, base);
  PosteriorRecord record = empty_posterior(problem, space, settle_seed(options.seed, options.team), options.team);
  AbcSampler sampler(*problem, varying, space, options, record.seed);
  sampler.run();
  if (options.progress) options.progress(1);
  std::vector<double> weights;
  for (const AbcSampler::Draw& draw : sampler.draws) weights.push_back(draw.log_weight);
  const double effective = normalize_logs(weights);
  for (std::size_t i = 0; i < weights.size(); ++i) {
    record.draws.push_back(space.params_at(sampler.draws[i].point));
    record.draws.back().insert(record.draws.back().end(), {weights[i], sampler.draws[i].distance});
  }
  record.equal = by_shares(weights, weights.size());
  record.facts = {{"ess", {effective}},
                  {"tolerance", {sampler.tolerance}},
                  {"simulations", {static_cast<double>(sampler.simulations)}}};
  if (sampler.tolerance == infinity || (options.tolerance > 0 && sampler.tolerance > options.tolerance))
    record.warnings.add(message("the simulations ran out at a tolerance of {:.4}, so the draws are wider than asked; "
                                "allow more with --simulations, or AbcOptions::simulations",
                                sampler.tolerance),
                        options.team);
  if (5 * effective < static_cast<double>(weights.size()))
    record.warnings.add(message("the {} draws are worth only {} of equal weight; ask for more draws", weights.size(),
                                std::round(effective)),
                        options.team);
  return UntypedPosterior(std::move(record));
}

POMP_DRIVER UntypedEstimates run_synthetic(const SharedProblem& problem, const Kernels& fixed,
                                           const std::vector<double>& params, const SyntheticOptions& options) {
  problem->check(params);
  const Probing probing(*problem, options.probes.empty() ? usual_probes(*problem) : options.probes);
  const std::size_t nsim = checked_count("nsim", options.nsim, 100'000'000), batch = 512;
  if (nsim < 10 * probing.names.size()) refuse("nsim is {}, but must be at least 10 for each probe", nsim);
  EstimateRecord record{problem, settle_seed(options.seed, options.team),
                        warnings_before_run(*problem, {params}, options.team)};
  std::vector<double> simulated, jackknife;
  for (const auto& part : map_tasks<std::vector<double>>(
           (nsim + batch - 1) / batch, options.team, thread_count(options.threads), options.progress,
           [&](std::size_t i, const Progress& progress) {
             progress(0);
             return probing.of_simulations(fixed, {params},
                                           static_cast<std::int64_t>(std::min(batch, nsim - i * batch)),
                                           derive_seed(record.seed, i + 1), false);
           }))
    simulated.insert(simulated.end(), part.begin(), part.end());
  for (std::size_t group = 0; group < 10; ++group) jackknife.push_back(probing.synthetic_loglik(simulated, group));
  EstimateRow& row = record.rows.emplace_back(
      EstimateRow{params, probing.synthetic_loglik(simulated), std::sqrt(8.1 * variance_of(jackknife))});
  if (row.loglik == -infinity)
    record.warnings.add(row.failure =
                            "the synthetic likelihood is 0, since a probe does not vary, is not finite, or follows "
                            "from the others; leave it out",
                        options.team);
  return UntypedEstimates(std::move(record));
}

}  // namespace pomp::detail::inline POMP_ABI
