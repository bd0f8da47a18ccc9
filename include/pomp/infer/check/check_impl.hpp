#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <pomp/infer/bayes/probing.hpp>
#include <pomp/infer/check/benchmarks.hpp>
#include <pomp/infer/check/check_record.hpp>
#include <pomp/infer/filter/likelihood_impl.hpp>
#include <set>
#include <utility>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

/// A filter that always resamples has, after each step, equally likely forecasts of the state.
inline OneStepForecasts one_step_forecasts(const Problem& problem, const Kernels& fixed,
                                           const std::vector<double>& params, const CheckOptions& options,
                                           std::uint64_t seed) {
  ParticleFilter filter(problem, fixed, {options.particles, 1}, thread_count(options.threads), {});
  Runner runner(problem, problem.schedule, fixed);
  const std::size_t variables = problem.model.observed.size();
  Stream<double> ties{StreamFamily(seed, Purpose::check).member(1)};
  OneStepForecasts found;
  filter.restart(params, seed);
  for (std::size_t k = 0; k < problem.schedule.size(); ++k) {
    found.cond_loglik.push_back(filter.step(k));
    if (fixed.rmeasure == nullptr) continue;
    const Particles& particles = filter.particles();
    Rows drawn(variables);
    std::vector<Lanes> observed(variables);
    for (std::size_t first = 0; first < particles.count; first += lane_count) {
      const std::size_t live = std::min(lane_count, particles.count - first);
      Stream<Lanes> rng = block_streams(StreamFamily(derive_seed(seed, k + 1), Purpose::check), live,
                                        [&](std::size_t i) { return first + i + 1; });
      const Block block{particles.block(first / lane_count), params.data(), &rng, live};
      try {
        runner.draw(block, k, observed.data());
      } catch (const Fault& fault) {
        runner.explain(fault, block, "");
      }
      for (std::size_t cell = 0; cell < variables * live; ++cell)
        drawn[cell / live].push_back(lane(observed[cell / live], cell % live));
    }
    for (std::size_t j = 0; j < variables; ++j) {
      const double y = problem.observation(k)[j];
      double below = 0, equal = 1;
      for (const double value : drawn[j]) below += value < y, equal += value == y;
      const double rank = (below + ties.uniform() * equal) / static_cast<double>(particles.count + 1);
      found.ranks.push_back(std::isnan(y) || std::isnan(drawn[j].front()) ? not_a_number : rank);
      found.low.push_back(quantile_of(drawn[j], 0.05)), found.median.push_back(quantile_of(drawn[j], 0.5)),
          found.high.push_back(quantile_of(drawn[j], 0.95));
    }
  }
  return found;
}

inline const char* verdict(bool sound) { return sound ? "ok" : "doubt"; }

inline void check_benchmarks(CheckRecord& record, const EstimateRow& own, const CheckOptions& options) {
  const Problem& problem = *record.problem;
  std::set<std::size_t> estimated;
  for (const std::string& name : options.estimate) {
    for (const std::size_t i : indices_of("parameter", name, problem.model.params)) estimated.insert(i);
  }
  const auto count = static_cast<double>(estimated.empty() ? own.params.size() : estimated.size());
  const double aic = 2 * (count - own.loglik);
  record.rows.push_back({"log likelihood", own.loglik, not_a_number,
                         verdict(std::isfinite(own.loglik) && !(own.se > 1)),
                         message("standard error {:.3}; a doubt needs more particles or better parameters", own.se)});
  record.rows.push_back(
      {"AIC", aic, not_a_number, "note",
       message("with {} parameters{}", count,
               estimated.empty() ? ", which is all; name those that were estimated with --estimate" : "")});
  const std::vector<bool> is_count = counted_variables(problem.model);
  if (std::count(is_count.begin(), is_count.end(), false) > 0)
    return record.rows.push_back(
        {"benchmarks", not_a_number, not_a_number, "note", "they are for counts that are stated with observe"});
  for (const bool autoregressive : {false, true}) {
    const Benchmark benchmark(problem, autoregressive);
    const double other = 2 * (benchmark.parameters - benchmark.loglik);
    record.rows.push_back({autoregressive ? "autoregressive benchmark" : "independent benchmark", benchmark.loglik,
                           own.loglik, verdict(aic <= other),
                           message("its AIC is {:.5}, and the model's {:.5}; the lower is the better", other, aic)});
    record.benchmark = benchmark.cond_loglik;
  }
}

inline void check_observations(CheckRecord& record) {
  const Problem& problem = *record.problem;
  const OneStepForecasts& forecasts = record.forecasts;
  std::vector<std::pair<double, std::size_t>> order;
  for (std::size_t k = 0; k < problem.schedule.size(); ++k) {
    if (!all_missing(problem.observation(k)))
      order.emplace_back(forecasts.cond_loglik[k] - (record.benchmark.empty() ? 0 : record.benchmark[k]), k);
  }
  std::sort(order.begin(), order.end());
  for (std::size_t i = 0; i < std::min<std::size_t>(3, order.size()); ++i) {
    const auto [gap, k] = order[i];
    record.rows.push_back(
        {"worst fit, at " + problem.data.when(problem.data.times[k]), forecasts.cond_loglik[k],
         record.benchmark.empty() ? not_a_number : record.benchmark[k],
         record.benchmark.empty() ? "note" : verdict(gap > -5),
         "conditional log likelihood of " + assignments(problem.model.observed, problem.observation(k))});
  }
  for (const double level : {0.5, 0.9}) {
    double inside = 0, count = 0;
    for (const double rank : forecasts.ranks) count += !std::isnan(rank), inside += std::abs(rank - 0.5) <= level / 2;
    if (count == 0) continue;
    record.rows.push_back(
        {message("one-step {}% intervals", 100 * level), inside / count, level,
         verdict(std::abs(inside - level * count) <= 0.5 + 3 * std::sqrt(count * level * (1 - level))),
         message("the share of {} observations inside them", count)});
  }
}

inline void check_probes(CheckRecord& record, const Kernels& fixed, const std::vector<double>& params,
                         const CheckOptions& options) {
  const Probing probing(*record.problem, options.probes.empty() ? usual_probes(*record.problem) : options.probes);
  const auto results =
      Simulator(quiet_copy(*record.problem), fixed, {params},
                {.nsim = options.nsim, .seed = record.seed, .threads = options.threads, .team = options.team})
          .run({});
  std::vector<double> simulated;
  for (std::size_t column = 0; column < results->columns; ++column) probing.apply(*results, column, simulated);
  record.probes = probing.names;
  for (std::size_t j = 0; j < probing.names.size(); ++j) {
    std::vector<double> values;
    double below = 0, above = 0;
    for (std::size_t i = j; i < simulated.size(); i += probing.names.size())
      values.push_back(simulated[i]),
          below += simulated[i]<probing.of_data[j], above += simulated[i]> probing.of_data[j];
    const auto n = static_cast<double>(values.size());
    const double p = std::min(1.0, 2 * (n - std::max(below, above) + 1) / (n + 1));
    record.probe_ranks.push_back(0.5 + (below - above) / (2 * n));
    record.rows.push_back({probing.names[j], probing.of_data[j], quantile_of(values, 0.5), verdict(p >= 0.01),
                           message("95% of simulations are from {:.4} to {:.4}; p = {:.2}", quantile_of(values, 0.025),
                                   quantile_of(values, 0.975), p)});
  }
}

POMP_DRIVER std::shared_ptr<const CheckRecord> run_checks(const SharedProblem& problem, const Kernels& fixed,
                                                          const std::vector<double>& params,
                                                          const CheckOptions& options) {
  if (fixed.dmeasure == nullptr) refuse("this model has no dmeasure, so it has no likelihood");
  if (all_missing(problem->data.values)) refuse("there are no observations to check against");
  const std::uint64_t seed = settle_seed(options.seed, options.team);
  const auto likelihood_of = [&](const SharedProblem& bound, std::size_t part) {
    return evaluate_sets(bound, fixed, {params},
                         {.particles = options.particles,
                          .reps = options.reps,
                          .seed = seed + part,
                          .threads = options.threads,
                          .progress = part_of(options.progress, part, 2),
                          .team = options.team});
  };
  const EstimateRecord found = likelihood_of(problem, 0);
  const EstimateRow& own = found.rows.front();
  CheckRecord record{problem, seed, found.warnings};
  check_benchmarks(record, own, options);
  record.forecasts = one_step_forecasts(*problem, fixed, params, options, seed);
  check_observations(record);
  if (fixed.rmeasure != nullptr) check_probes(record, fixed, params, options);
  if (TimeSettings finer = problem->schedule.settings(); finer.timing == Timing::equal_steps) {
    // A dt longer than every interval has never been the step.
    double longest = 0;
    for (std::size_t k = 0; k < problem->schedule.size(); ++k) longest = std::max(longest, problem->schedule[k].dt);
    if (finer.dt) finer.dt = longest / 2;
    if (finer.nstep) *finer.nstep *= 2;
    const EstimateRow half = likelihood_of(quiet_copy(*with_time_settings(*problem, finer)), 1).rows.front();
    const double error = std::hypot(own.se, half.se);
    record.rows.push_back(
        {"half the step", half.loglik, own.loglik,
         verdict(std::abs(half.loglik - own.loglik) <= std::max(3 * error, 0.1) && error < infinity),
         message("their difference has a standard error of {:.3}; on a doubt, fit again with a smaller dt", error)});
  }
  if (options.progress) options.progress(1);
  return std::make_shared<const CheckRecord>(std::move(record));
}

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

POMP_DRIVER std::uint64_t Checks::seed() const { return record_->seed; }
POMP_DRIVER std::vector<std::string> Checks::warnings() const { return record_->warnings.texts(); }

POMP_DRIVER Table Checks::table() const {
  detail::Names checks, verdicts, details;
  std::vector<double> values, references;
  for (const detail::CheckRow& row : record_->rows) {
    checks.push_back(row.check), verdicts.emplace_back(row.verdict), details.push_back(row.detail);
    values.push_back(row.value), references.push_back(row.reference);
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
