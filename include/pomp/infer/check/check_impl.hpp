// The driver of `check`. Each step adds rows to its table; docs/methods.md lists their limits.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include <pomp/base/settings.hpp>
#include <pomp/engine/inputs_left_out.hpp>
#include <pomp/engine/variants.hpp>
#include <pomp/infer/bayes/bound_probes.hpp>
#include <pomp/infer/bayes/statistics.hpp>
#include <pomp/infer/check/benchmarks.hpp>
#include <pomp/infer/check/check_record.hpp>
#include <pomp/infer/check/one_step_forecasts.hpp>
#include <pomp/infer/filter/filter_contest.hpp>
#include <pomp/infer/objective/estimate_record.hpp>
#include <pomp/infer/objective/likelihood.hpp>
#include <pomp/parallel/seed.hpp>

namespace pomp::detail::inline POMP_ABI {

/// A gap of more standard errors than this is not put down to chance.
inline constexpr double standard_errors_for_doubt = 3;

inline CheckVerdict ok_if(bool sound) { return sound ? CheckVerdict::ok : CheckVerdict::doubt; }

inline const char* text_of_verdict(CheckVerdict verdict) {
  if (verdict == CheckVerdict::note) return "note";
  return verdict == CheckVerdict::ok ? "ok" : "doubt";
}

/// The check finds two likelihoods: number 0 of the model as it is, and 1 with half its step.
inline EstimateRecord likelihood_for_check(const SharedProblem& problem, const Kernels& fixed,
                                           const std::vector<double>& params,
                                           const CheckOptions& options, std::uint64_t seed,
                                           std::size_t number) {
  const UntypedEstimates found = run_likelihoods(study_of(problem), fixed, {params},
                                                 {.particles = options.particles,
                                                  .reps = options.reps,
                                                  .seed = seed + number,
                                                  .threads = options.threads,
                                                  .progress = part_of(options.progress, number, 2),
                                                  .team = options.team,
                                                  .filter = *options.filter});
  return record_of(found);
}

inline void check_loglik(CheckRecord& record, const EstimateRow& own, FilterKind filter) {
  // More noise than this would blur the comparisons by AIC.
  constexpr double greatest_error = 1;
  record.rows.push_back({.check = "log likelihood",
                         .value = own.loglik,
                         .verdict = ok_if(std::isfinite(own.loglik) && !(own.se > greatest_error)),
                         .detail = message("standard error {:.3}, by the {} filter; a doubt needs "
                                           "more particles or better parameters",
                                           own.se, name_of(filter))});
}

/// Adds the model's AIC, and returns it. If none are named as `estimated`, all parameters count.
inline double note_aic(CheckRecord& record, double loglik, const Names& estimated) {
  const std::vector<bool> is_named = parameters_of(record.problem->model).named_in(estimated);
  auto count = static_cast<double>(std::count(is_named.begin(), is_named.end(), true));
  std::string advice;
  if (count == 0) {
    count = static_cast<double>(is_named.size());
    advice =
        record.problem->warnings.worded(", which is all; name those that were estimated with " +
                                        setting::estimate_for_check.name());
  }
  const double aic = 2 * (count - loglik);
  record.rows.push_back(
      {.check = "AIC", .value = aic, .detail = message("with {} parameters{}", count, advice)});
  return aic;
}

inline void check_benchmarks(CheckRecord& record, double loglik, double aic) {
  const Problem& problem = *record.problem;
  const std::vector<bool> is_count = counted_variables(problem.model);
  if (std::count(is_count.begin(), is_count.end(), false) > 0) {
    record.rows.push_back(
        {.check = "benchmarks", .detail = "they are for counts that are stated with observe"});
    return;
  }
  const auto compare_with = [&](const char* name, const Benchmark& benchmark) {
    record.rows.push_back(
        {.check = name,
         .value = benchmark.loglik(),
         .reference = loglik,
         .verdict = ok_if(aic <= benchmark.aic()),
         .detail = message("its AIC is {:.5}, and the model's {:.5}; the lower is the better",
                           benchmark.aic(), aic)});
  };
  const Benchmark independent(problem, Benchmark::Kind::independent);
  const Benchmark autoregressive(problem, Benchmark::Kind::autoregressive);
  compare_with("independent benchmark", independent);
  compare_with("autoregressive benchmark", autoregressive);
  record.benchmark = autoregressive.cond_loglik();
}

/// The observations that fit worst, beside the benchmark if there is one.
inline void check_worst_fits(CheckRecord& record) {
  constexpr std::size_t most_shown = 3;
  // In log units: the benchmark then finds the observation about 150 times as likely.
  constexpr double doubtful_shortfall = 5;
  const Problem& problem = *record.problem;
  const std::vector<double>& cond_loglik = record.forecasts.cond_loglik;
  const bool has_benchmark = !record.benchmark.empty();
  std::vector<std::pair<double, std::size_t>> gaps;
  for (std::size_t k = 0; k < problem.schedule.size(); ++k) {
    if (all_missing(problem.observation(k))) continue;
    gaps.emplace_back(cond_loglik[k] - (has_benchmark ? record.benchmark[k] : 0), k);
  }
  std::sort(gaps.begin(), gaps.end());
  gaps.resize(std::min(most_shown, gaps.size()));
  for (const auto& [gap, k] : gaps) {
    CheckRow row{.check = "worst fit, at " + problem.data.when(problem.data.times[k]),
                 .value = cond_loglik[k],
                 .detail = "conditional log likelihood of " +
                           assignments(problem.model.observed, problem.observation(k))};
    if (has_benchmark) {
      row.reference = record.benchmark[k];
      row.verdict = ok_if(gap > -doubtful_shortfall);
    }
    record.rows.push_back(std::move(row));
  }
}

/// Whether the central one-step intervals of this level hold their share of the observations.
inline void check_coverage(CheckRecord& record, double level) {
  double count = 0;
  double inside = 0;
  for (const double rank : record.forecasts.ranks) {
    if (!std::isnan(rank)) ++count;
    if (std::abs(rank - 0.5) <= level / 2) ++inside;
  }
  if (count == 0) return;
  constexpr double continuity_correction = 0.5;
  const double binomial_sd = std::sqrt(count * level * (1 - level));
  const double allowed = continuity_correction + standard_errors_for_doubt * binomial_sd;
  record.rows.push_back({.check = message("one-step {}% intervals", 100 * level),
                         .value = inside / count,
                         .reference = level,
                         .verdict = ok_if(std::abs(inside - level * count) <= allowed),
                         .detail = message("the share of {} observations inside them", count)});
}

/// A two-sided Monte Carlo test of one probe of the data, among its `simulated` values.
inline void check_probe(CheckRecord& record, const std::string& name, double of_data,
                        const std::vector<double>& simulated) {
  // It is strict, because several probes are tested.
  constexpr double significance = 0.01;
  double below = 0;
  double above = 0;
  for (const double value : simulated) {
    if (value < of_data) ++below;
    if (value > of_data) ++above;
  }
  const auto n = static_cast<double>(simulated.size());
  const double p = std::min(1.0, 2 * (n - std::max(below, above) + 1) / (n + 1));
  record.probes.push_back(name);
  record.probe_ranks.push_back(0.5 + (below - above) / (2 * n));
  record.rows.push_back(
      {.check = name,
       .value = of_data,
       .reference = quantile_of(simulated, 0.5),
       .verdict = ok_if(p >= significance),
       .detail = message("95% of simulations are from {:.4} to {:.4}; p = {:.2}",
                         quantile_of(simulated, 0.025), quantile_of(simulated, 0.975), p)});
}

inline void check_probes(CheckRecord& record, const Kernels& fixed,
                         const std::vector<double>& params, const CheckOptions& options) {
  const Problem& problem = *record.problem;
  const BoundProbes probes(problem, given_or_usual_probes(problem, options.probes));
  const SimulateOptions how{
      .nsim = options.nsim, .seed = record.seed, .threads = options.threads, .team = options.team};
  const auto results = Simulator(quiet_copy(problem), fixed, {params}, how).run({});
  std::vector<double> simulated;
  for (std::size_t column = 0; column < results->columns; ++column) {
    probes.append_of_replicate(*results, column, simulated);
  }
  const std::size_t count = probes.names().size();
  for (std::size_t j = 0; j < count; ++j) {
    std::vector<double> own;
    for (std::size_t i = j; i < simulated.size(); i += count) own.push_back(simulated[i]);
    check_probe(record, probes.names()[j], probes.of_data()[j], own);
  }
}

/// A quiet copy of a problem that takes equal steps, with steps of half the length.
inline SharedProblem with_half_the_step(const Problem& problem) {
  // The longest step that was taken is halved, since the dt asked for may exceed every interval.
  double longest = 0;
  for (std::size_t k = 0; k < problem.schedule.size(); ++k) {
    longest = std::max(longest, problem.schedule[k].dt);
  }
  TimeSettings finer = problem.schedule.settings();
  if (finer.dt) finer.dt = longest / 2;
  if (finer.nstep) *finer.nstep *= 2;
  return quiet_copy(*with_time_settings(problem, finer));
}

inline void check_step(CheckRecord& record, const EstimateRow& own, const EstimateRow& with_half) {
  // A change of so few log units does not matter, however exactly it is known.
  constexpr double negligible = 0.1;
  const double error = std::hypot(own.se, with_half.se);
  const double allowed = std::max(standard_errors_for_doubt * error, negligible);
  record.rows.push_back(
      {.check = "half the step",
       .value = with_half.loglik,
       .reference = own.loglik,
       .verdict = ok_if(std::abs(with_half.loglik - own.loglik) <= allowed && error < infinity),
       .detail = message("their difference has a standard error of {:.3}; on a doubt, fit again "
                         "with a smaller dt",
                         error)});
}

inline CheckOptions with_chosen_filter(const Problem& problem, const Kernels& fixed,
                                       const std::vector<double>& params, CheckOptions options,
                                       std::uint64_t seed) {
  // The mean of the usual ten filters then has a standard error of about 0.15.
  constexpr double good_enough = 0.25;
  problem.check(params);
  const FilterSettings settings(options.particles);
  if (!options.filter) {
    options.filter = better_filter(problem, fixed, params, settings.particles, good_enough, seed,
                                   thread_count(options.threads));
  }
  return options;
}

POMP_DRIVER std::shared_ptr<const CheckRecord> run_checks(const SharedProblem& problem,
                                                          const Kernels& fixed,
                                                          const std::vector<double>& params,
                                                          const CheckOptions& options) {
  if (fixed.dmeasure == nullptr) refuse("this model has no dmeasure, so it has no likelihood");
  const SharedProblem usable = with_usable_data(problem, params);
  if (all_missing(usable->data.values)) refuse("there are no observations to check against");
  const std::uint64_t seed = settle_seed(options.seed, options.team);
  const CheckOptions settled = with_chosen_filter(*problem, fixed, params, options, seed);
  const EstimateRecord found = likelihood_for_check(problem, fixed, params, settled, seed, 0);
  const EstimateRow& own = found.rows.front();

  CheckRecord record{usable, seed, found.warnings};
  check_loglik(record, own, *settled.filter);
  const double aic = note_aic(record, own.loglik, options.estimate);
  check_benchmarks(record, own.loglik, aic);
  record.forecasts = one_step_forecasts(*usable, fixed, params, settled, seed);
  check_worst_fits(record);
  check_coverage(record, 0.5);
  check_coverage(record, 0.9);
  if (fixed.rmeasure != nullptr) check_probes(record, fixed, params, options);
  if (problem->schedule.settings().timing == Timing::equal_steps) {
    const EstimateRecord finer =
        likelihood_for_check(with_half_the_step(*problem), fixed, params, settled, seed, 1);
    check_step(record, own, finer.rows.front());
  }
  if (options.progress) options.progress(1);
  return std::make_shared<const CheckRecord>(std::move(record));
}

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

POMP_DRIVER std::uint64_t Checks::seed() const { return record_->seed; }
POMP_DRIVER std::vector<std::string> Checks::warnings() const { return record_->warnings.texts(); }

POMP_DRIVER Table Checks::table() const {
  detail::Names checks;
  std::vector<double> values;
  std::vector<double> references;
  detail::Names verdicts;
  detail::Names details;
  for (const detail::CheckRow& row : record_->rows) {
    checks.push_back(row.check);
    values.push_back(row.value);
    references.push_back(row.reference);
    verdicts.emplace_back(detail::text_of_verdict(row.verdict));
    details.push_back(row.detail);
  }
  Table table;
  table.add_text("check", checks);
  table.add("value", values);
  table.add("reference", references);
  table.add_text("verdict", verdicts);
  table.add_text("detail", details);
  return table;
}

}  // namespace pomp::inline POMP_ABI
