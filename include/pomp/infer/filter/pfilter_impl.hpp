// The driver of `pfilter`, and the members of its result.
#pragma once

#include <memory>
#include <utility>

#include <pomp/engine/model_doubts.hpp>
#include <pomp/infer/filter/filter.hpp>
#include <pomp/infer/filter/filter_record.hpp>
#include <pomp/infer/filter/path_history.hpp>
#include <pomp/parallel/parallel.hpp>
#include <pomp/parallel/seed.hpp>

namespace pomp::detail::inline POMP_ABI {

inline void record_step(FilterRecord& record, const FilterStep& step) {
  record.health.add(record.cond_loglik.size(), step.parts[0]);
  record.cond_loglik.push_back(step.parts[0].cond_loglik);
  record.loglik += step.parts[0].cond_loglik;
  record.ess.push_back(step.parts[0].ess);
  record.prediction_means.resize(step.prediction_means.size());
  record.filter_means.resize(step.filter_means.size());
  for (std::size_t j = 0; j < step.filter_means.size(); ++j) {
    record.prediction_means[j].push_back(step.prediction_means[j]);
    record.filter_means[j].push_back(step.filter_means[j]);
  }
}

/// One lost observation in a long series hardly harms the likelihood, but the states there are
/// wrong.
inline std::optional<Doubt> doubt_filter(const FilterRecord& record, bool shows_states) {
  if (!record.failures.empty()) {
    return zero_likelihood("the likelihood is 0: " + record.failures.front().message,
                           record.health.guidance);
  }
  if (shows_states) {
    if (auto doubt = doubt_states(*record.problem, record.health, /*last=*/false)) return doubt;
  }
  const Replicate only{record.loglik, &record.health};
  return doubt_likelihood(*record.problem, {&only, 1});
}

POMP_DRIVER std::shared_ptr<const FilterRecord> run_filter(const SharedProblem& problem,
                                                           const Kernels& kernels,
                                                           std::span<const double> params,
                                                           const FilterOptions& options) {
  return run_filter(problem, kernels, params,
                    FilterSettings(options.particles, options.ess_threshold, options.filter),
                    options);
}

POMP_DRIVER std::shared_ptr<const FilterRecord> run_filter(
    const SharedProblem& problem, const Kernels& kernels, std::span<const double> params,
    const FilterSettings& settings, const FilterOptions& options, const ParticleWatch& watch) {
  problem->check(params);
  if (options.paths < 0) refuse("paths is {}, but must be at least 0", options.paths);

  const std::size_t threads = thread_count(options.threads);
  const std::vector<double>& times = problem->data.times;
  std::optional<PathHistory> history;
  if (options.paths > 0) history.emplace(*problem);
  const auto filter = make_filter(*problem, kernels, settings, threads,
                                  {.means = true, .ancestors = history.has_value()});
  FilterRecord record{problem, settle_seed(options.seed),
                      warnings_before_run(*problem, {{params.begin(), params.end()}}),
                      settings.particles};
  const auto shape_for = [&](std::size_t columns) {
    return shape_of_states(problem, columns, record.seed, record.warnings, threads);
  };
  std::shared_ptr<Results> saved;
  if (options.saved != 0) {
    const std::size_t count = checked_count("saved", options.saved, most_particles);
    saved = std::make_shared<Results>(shape_for(count), count);
  }

  filter->restart(params, record.seed);
  for (std::size_t k = 0; k < times.size(); ++k) {
    const FilterStep& step = filter->step(k, 0);
    const bool failed = step.parts[0].ess == 0;
    record_step(record, step);
    if (failed) record.failures.push_back({times[k], filter->failure(0, k)});
    if (history) history->record(filter->particles(), step.ancestors);
    if (saved) save_particles(filter->particles(), k, failed, *saved);
    if (watch) watch(k, filter->particles(), failed);
    report(options.progress, k + 1, times.size());
  }
  const bool shows_states = saved || history || watch;
  if (const auto doubt = doubt_filter(record, shows_states)) record.warnings.add(*doubt);

  if (record.health.guidance == Guidance::dropped) record.warnings.note(dropped_guide(""));

  if (saved) saved->shape.warnings = record.warnings;
  record.saved = saved;
  record.params.assign(params.begin(), params.end());
  record.last = std::make_shared<const Particles>(std::move(filter->particles()));
  if (history) {
    record.paths =
        history->draw(shape_for(static_cast<std::size_t>(options.paths)), record.last->weights);
  }
  return std::make_shared<const FilterRecord>(std::move(record));
}

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

POMP_DRIVER double Filtered::loglik() const { return record_->loglik; }
POMP_DRIVER const std::vector<FilterFailure>& Filtered::failures() const& {
  return record_->failures;
}
POMP_DRIVER std::uint64_t Filtered::seed() const { return record_->seed; }
POMP_DRIVER std::vector<std::string> Filtered::warnings() const {
  return record_->warnings.texts();
}
POMP_DRIVER const std::vector<double>& Filtered::times() const& {
  return record_->problem->data.times;
}
POMP_DRIVER const std::vector<double>& Filtered::cond_loglik() const& {
  return record_->cond_loglik;
}
POMP_DRIVER const std::vector<double>& Filtered::ess() const& { return record_->ess; }

POMP_DRIVER const std::vector<double>& Filtered::prediction_mean(std::string_view state) const& {
  return record_
      ->prediction_means[detail::index_of("state", state, record_->problem->model.states)];
}

POMP_DRIVER const std::vector<double>& Filtered::filter_mean(std::string_view state) const& {
  return record_->filter_means[detail::index_of("state", state, record_->problem->model.states)];
}

POMP_DRIVER Simulations Filtered::particles() const {
  if (!record_->saved) {
    detail::refuse("this filter saved no particles; ask for some with FilterOptions::saved");
  }
  return Simulations(record_->saved);
}

POMP_DRIVER Simulations Filtered::paths() const {
  if (!record_->paths) {
    detail::refuse("this filter kept no paths; ask for some with FilterOptions::paths");
  }
  return Simulations(record_->paths);
}

}  // namespace pomp::inline POMP_ABI
