// The commands that sample a posterior: `pmcmc` and `abc`.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>

#include <pomp/commands/job.hpp>
#include <pomp/commands/probes.hpp>
#include <pomp/infer/bayes/abc.hpp>
#include <pomp/infer/bayes/likelihood_log.hpp>
#include <pomp/infer/bayes/pmcmc.hpp>
#include <pomp/infer/bayes/posterior_record.hpp>
#include <pomp/plot/results.hpp>
#include <pomp/random/beta.hpp>
#include <pomp/random/log_normal.hpp>
#include <pomp/random/normal.hpp>
#include <pomp/random/uniform.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The prior of parameter `name`, from KIND:A:B.
inline Prior read_prior(const std::string& name, std::string_view text) {
  if (std::count(text.begin(), text.end(), ':') != 2) {
    refuse("{} takes {}, as in {}=uniform:0:1, but got {}", option::prior.name(),
           option::prior.form, name, excerpt(text));
  }
  const Names kinds{"uniform", "normal", "log-normal", "gamma", "beta"};
  const std::size_t kind = index_of("prior", take_until(text, ':'), kinds);
  const double a = option_number(option::prior, name, take_until(text, ':'));
  const double b = option_number(option::prior, name, text);
  const Prior of_each_kind[] = {uniform(a, b), normal(a, b), log_normal(a, b), gamma_scale(a, b),
                                beta_shapes(a, b)};
  return of_each_kind[kind];
}

inline Priors priors_of(const Arguments& given) {
  Priors priors;
  for (const auto& [name, text] : given[option::prior]) {
    priors.insert_or_assign(name, read_prior(name, text));
  }
  return priors;
}

/// What the summary would say of the run as a whole, in one line.
inline std::string sampler_note(const PosteriorRecord& record) {
  Names facts;
  if (record.chains > 0) {
    double rhat = 0;
    double ess = infinity;
    for (const EstimatedParameter& each : record.estimated) {
      rhat = std::max(each.rhat, rhat);
      ess = std::min({each.ess_bulk, each.ess_tail, ess});
    }
    facts.push_back(message("R-hat at most {:.4}", rhat));
    facts.push_back(message("effective size at least {}", std::round(ess)));
  }
  for (const auto& [name, values] : record.facts) {
    // Three digits, or as many more as the whole part has.
    const double value = values.front();
    facts.push_back(value < 100 ? message("{} {:.3}", name, value)
                                : message("{} {}", name, number_text(std::round(value))));
  }
  if (record.filter) facts.push_back(message("{} filter", name_of(*record.filter)));
  return comma_list(facts);
}

inline void give_posterior(const Job& job, const UntypedPosterior& posterior,
                           CommandOutput& output) {
  const bool gives_summary = job.given[option::of_draws];
  output.table(gives_summary ? posterior.summary() : posterior.table());
  output.draw([&] { return plot(posterior); });
  if (output.keeps_details()) {
    output.detail("posterior", posterior.summary());
    if (gives_summary) output.detail("traces", posterior.table());
  }
  const PosteriorRecord& record = record_of(posterior);
  if (!gives_summary) output.note(sampler_note(record));
  // The summary holds the rest.
  if (gives_summary && record.filter == FilterKind::guided) output.note("by the guided filter");
}

inline void pmcmc_command(Job& job, CommandOutput& output) {
  const Arguments& given = job.given;
  const SharedStudy& study = job.inputs.study;
  take_checkpoint_seed(job, LikelihoodLog::seed_in);
  if (!study->has_observations()) {
    output.note("there are no observations, so the draws are from the priors");
  }
  const LogPrior& own_prior = job.program.log_prior;
  if (own_prior && study->units->is_panel()) {
    refuse("the prior in the model's file is of one series, so it does not go with {}",
           option::by.name());
  }
  if (!own_prior && given.has(option::under_own_prior)) {
    refuse("the model's file has no prior, so give one for each parameter with {}",
           option::prior.set_like("NAME=KIND:A:B"));
  }
  if (own_prior && !given.has(option::under_own_prior) && !given.has(option::prior)) {
    refuse("name the parameters to estimate under the model's prior, with {}",
           option::under_own_prior.set_like("NAME"));
  }
  const PmcmcOptions options{
      .priors = priors_of(given),
      .estimate = given[option::under_own_prior],
      .chains = given[option::chains],
      .iterations = given[option::chain_length],
      .warmup = given[option::warmup],
      .particles = given[option::chain_particles].value_or(PmcmcOptions{}.particles),
      .probes = probes_of(given),
      .checkpoint = given[option::checkpoint],
      .seed = job.seed,
      .threads = job.threads,
      .progress = progress_announcing_seed(job, output),
      .team = job.team,
      .filter = asked_filter(given, option::filter_or_best)};
  give_posterior(job, run_pmcmc(study, job.model.fixed, only_set(job, "pmcmc"), options, own_prior),
                 output);
}

inline void abc_command(Job& job, CommandOutput& output) {
  const Arguments& given = job.given;
  require_rmeasure(job);
  if (job.program.log_prior) {
    refuse(
        "abc draws from its priors, which it cannot do from the one in the model's file; use pmcmc "
        "with {}",
        option::probe.name());
  }
  const AbcOptions options{.priors = priors_of(given),
                           .probes = probes_of(given),
                           .draws = given[option::draws],
                           .tolerance = given[option::tolerance],
                           .simulations = given[option::simulations],
                           .seed = job.seed,
                           .threads = job.threads,
                           .progress = progress_announcing_seed(job, output),
                           .team = job.team};
  const UntypedPosterior posterior =
      run_abc(job.inputs.lone_problem(), job.model.varying, only_set(job, "abc"), options);
  give_posterior(job, posterior, output);
}

}  // namespace pomp::detail::inline POMP_ABI
