#pragma once

#include <pomp/commands/job.hpp>
#include <pomp/infer/bayes/abc.hpp>
#include <pomp/infer/bayes/likelihood_log.hpp>
#include <pomp/infer/bayes/pmcmc.hpp>
#include <pomp/infer/bayes/posterior_record.hpp>
#include <pomp/infer/check/check.hpp>
#include <pomp/plot/results.hpp>
#include <pomp/random/beta.hpp>
#include <pomp/random/log_normal.hpp>
#include <pomp/random/normal.hpp>
#include <pomp/random/uniform.hpp>
#include <string>
#include <vector>

// The commands that take priors or probes.
namespace pomp::detail::inline POMP_ABI {

inline Priors priors_of(const Arguments& given) {
  Priors priors;
  for (const auto& [name, text] : given.pairs(option::prior)) {
    if (std::count(text.begin(), text.end(), ':') != 2)
      refuse("--prior takes NAME=KIND:A:B, as in {}=uniform:0:1, but got {}", name, excerpt(text));
    std::string_view rest = text;
    const std::size_t kind =
        index_of("prior", take_until(rest, ':'), Names{"uniform", "normal", "log-normal", "gamma", "beta"});
    const double a = option_number("--prior " + name, take_until(rest, ':')),
                 b = option_number("--prior " + name, rest);
    const Prior kinds[] = {uniform(a, b), normal(a, b), log_normal(a, b), gamma_scale(a, b), beta_shapes(a, b)};
    priors.insert_or_assign(name, kinds[kind]);
  }
  return priors;
}

inline std::vector<Probe> probes_of(const Arguments& given) {
  std::vector<Probe> probes;
  for (const std::string& text : given.list(option::probe)) {
    const std::size_t equals = text.find('=');
    probes.push_back(equals == text.npos ? probe(text) : probe(text.substr(equals + 1), text.substr(0, equals)));
  }
  return probes;
}

inline void give_posterior(const Job& job, const UntypedPosterior& posterior, CommandOutput& output) {
  const PosteriorRecord& record = record_of(posterior);
  output.table(job.given.has(option::of_draws) ? posterior.summary() : posterior.table());
  if (output.wants_figure()) output.figure(plot(posterior));
  if (job.given.has(option::of_draws)) return;
  Names facts;
  double rhat = 0, ess = infinity;
  for (const EstimatedParameter& each : record.estimated)
    rhat = std::max(each.rhat, rhat), ess = std::min({each.ess_bulk, each.ess_tail, ess});
  if (record.chains > 0)
    facts = {message("R-hat at most {:.4}", rhat), message("effective size at least {}", std::round(ess))};
  for (const auto& [name, value] : record.facts)
    facts.push_back(value.front() < 100 ? message("{} {:.3}", name, value.front())
                                        : message("{} {}", name, number_text(std::round(value.front()))));
  output.note(comma_list(facts));
}

inline void pmcmc_command(Job& job, CommandOutput& output) {
  const Arguments& given = job.given;
  job.take_seed(LikelihoodLog::seed_in);
  if (all_missing(job.problem->data.values)) output.note("there are no observations, so the draws are from the priors");
  const PmcmcOptions options{.priors = priors_of(given),
                             .chains = given.count(option::chains),
                             .iterations = given.count(option::chain_length),
                             .warmup = given.count(option::warmup),
                             .particles = given.has(option::chain_particles) ? given.count(option::chain_particles) : 0,
                             .probes = probes_of(given),
                             .checkpoint = given.text(option::checkpoint),
                             .seed = job.seed,
                             .threads = job.threads,
                             .progress = job.announcing_seed(output),
                             .team = job.team};
  give_posterior(job, run_pmcmc(job.problem, job.fixed, job.only_set("pmcmc"), options, {}), output);
}

inline void abc_command(Job& job, CommandOutput& output) {
  const Arguments& given = job.given;
  job.require_rmeasure();
  const AbcOptions options{priors_of(given),
                           probes_of(given),
                           given.count(option::draws),
                           given.number(option::tolerance),
                           given.count(option::simulations),
                           job.seed,
                           job.threads,
                           job.announcing_seed(output),
                           job.team};
  give_posterior(job, run_abc(job.problem, job.varying, job.only_set("abc"), options), output);
}

inline void check_command(Job& job, CommandOutput& output) {
  const Arguments& given = job.given;
  job.require_likelihood();
  const CheckOptions options{given.list(option::estimate),
                             probes_of(given),
                             given.count(option::particles),
                             given.count(option::reps),
                             given.count(option::replicates),
                             job.seed,
                             job.threads,
                             job.announcing_seed(output),
                             job.team};
  const Checks checks(run_checks(job.problem, job.fixed, job.only_set("check"), options));
  output.table(checks.table());
  if (output.wants_figure()) output.figure(plot(checks));
}

}  // namespace pomp::detail::inline POMP_ABI
