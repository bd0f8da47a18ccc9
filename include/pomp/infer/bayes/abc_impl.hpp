// The drivers of `abc` and `synthetic_likelihood`.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include <pomp/base/settings.hpp>
#include <pomp/engine/inputs_left_out.hpp>
#include <pomp/infer/bayes/abc.hpp>
#include <pomp/infer/bayes/abc_sampler.hpp>
#include <pomp/infer/bayes/empty_posterior.hpp>
#include <pomp/infer/bayes/synthetic_objective.hpp>
#include <pomp/infer/filter/drawn_paths.hpp>
#include <pomp/infer/objective/estimate_record.hpp>
#include <pomp/parallel/seed.hpp>

namespace pomp::detail::inline POMP_ABI {

/// A tolerance of 0 asks for the least that the simulations allow, so any finite one meets it.
[[gnu::cold]] inline Doubts doubt_abc(const AbcGeneration& last, double ess,
                                      double asked_tolerance) {
  Doubts doubts;
  if (last.tolerance == infinity || (asked_tolerance > 0 && last.tolerance > asked_tolerance)) {
    doubts.push_back(Doubt(
        DoubtKind::simulations_ran_out,
        message(
            "the simulations ran out at a tolerance of {:.4}, so the draws are wider than asked",
            last.tolerance),
        "allow more with " + setting::simulations.name() +
            command_line_only(", or AbcOptions::simulations")));
  }
  // With more draws than this for each effective one, a few heavy weights decide the result.
  constexpr double most_draws_per_effective = 5;
  // So many are enough for a summary, however many draws it took.
  constexpr double enough = 400;
  if (ess < enough && most_draws_per_effective * ess < static_cast<double>(last.draws.size())) {
    doubts.push_back(Doubt(DoubtKind::few_effective_draws,
                           message("the {} draws are worth only {} of equal weight",
                                   last.draws.size(), std::round(ess)),
                           "ask for more draws"));
  }
  return doubts;
}

POMP_DRIVER UntypedPosterior run_abc(const SharedProblem& problem, const Kernels& varying,
                                     const std::vector<double>& base, const AbcOptions& options) {
  const SharedStudy study = study_of(problem);
  const PriorSpace space(study->params, options.priors, {}, base);
  PosteriorRecord record =
      empty_posterior(study, space, settle_seed(options.seed, options.team), options.team);
  AbcSampler sampler(*with_usable_data(problem, base), varying, space, options, record.seed);
  const AbcGeneration last = sampler.run();
  if (options.progress) options.progress(1);

  std::vector<double> log_weights;
  for (const AbcDraw& draw : last.draws) {
    record.draws.push_back(space.params_at(draw.point));
    record.distances.push_back(draw.distance);
    log_weights.push_back(draw.log_weight);
  }
  const NormalizedWeights normalized = normalized_from_logs(log_weights);
  record.weights = normalized.weights;
  record.equal = by_shares(record.weights, record.weights.size());
  record.facts = {{"ess", {normalized.ess}},
                  {"tolerance", {last.tolerance}},
                  {"simulations", {static_cast<double>(sampler.simulations())}}};
  if (sampler.failures().count > 0) {
    record.warnings.add(
        {DoubtKind::model_faults,
         message("the model failed at {} proposals, which were taken to have likelihood 0",
                 sampler.failures().count),
         "narrow the priors, or mend it", sampler.failures().first},
        options.team);
  }
  record.warnings.add(doubt_abc(last, normalized.ess, options.tolerance), options.team);
  return UntypedPosterior(std::move(record));
}

/// The probes of `nsim` simulations, by replicate and then by probe. The workers share them out in
/// batches, each with a seed of its own.
inline std::vector<double> probe_in_batches(const BoundProbes& probes, const Kernels& fixed,
                                            const std::vector<double>& params, std::size_t nsim,
                                            std::uint64_t seed, const Workers& workers) {
  constexpr std::size_t batch_size = 512;
  const std::size_t batches = (nsim + batch_size - 1) / batch_size;
  const auto run_batch = [&](std::size_t i, const Progress& progress) {
    progress(0);
    return probes.of_simulations(fixed, {params}, std::min(batch_size, nsim - i * batch_size),
                                 derive_seed(seed, i + 1), BoundProbes::OnFailure::throw_error);
  };
  std::vector<double> all;
  for (const auto& some : map_tasks<std::vector<double>>(batches, workers.team, workers.threads,
                                                         workers.progress, run_batch)) {
    all.insert(all.end(), some.begin(), some.end());
  }
  return all;
}

POMP_DRIVER UntypedEstimates run_synthetic(const SharedProblem& problem, const Kernels& fixed,
                                           const std::vector<double>& params,
                                           const SyntheticOptions& options) {
  constexpr std::int64_t most_simulations = 100'000'000;
  // With fewer, the covariance of the probes could not be fitted.
  constexpr std::size_t least_per_probe = 10;
  problem->check(params);
  const SharedProblem usable = with_usable_data(problem, params);
  const BoundProbes probes(*usable, given_or_usual_probes(*usable, options.probes));
  const std::size_t nsim = checked_count("nsim", options.nsim, most_simulations);
  if (nsim < least_per_probe * probes.names().size()) {
    refuse("nsim is {}, but must be at least {} for each probe", nsim, least_per_probe);
  }

  const SharedStudy study = study_of(problem);
  EstimateRecord record{study, settle_seed(options.seed, options.team),
                        warnings_before_run(*study, {params}, options.team)};
  const std::vector<double> simulated =
      probe_in_batches(probes, fixed, params, nsim, record.seed,
                       {thread_count(options.threads), options.team, options.progress});
  EstimateRow row{.params = params,
                  .loglik = synthetic_loglik(probes.of_data(), simulated),
                  .se = synthetic_loglik_error(probes.of_data(), simulated)};
  if (row.loglik == -infinity) {
    const Doubt doubt = zero_synthetic_likelihood();
    row.failure = doubt.draft();
    record.warnings.add(doubt, options.team);
  }
  record.rows.push_back(std::move(row));
  return UntypedEstimates(std::move(record));
}

}  // namespace pomp::detail::inline POMP_ABI
