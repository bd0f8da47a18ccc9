#pragma once

#include <memory>
#include <pomp/engine/doubts.hpp>
#include <pomp/engine/seed.hpp>
#include <pomp/infer/filter/filter_record.hpp>
#include <pomp/infer/filter/particle_filter.hpp>
#include <pomp/infer/filter/path_history.hpp>
#include <utility>

namespace pomp::detail::inline POMP_ABI {

POMP_DRIVER std::shared_ptr<const FilterRecord> run_filter(const std::shared_ptr<const Problem>& problem,
                                                           const Kernels& kernels, std::span<const double> params,
                                                           const FilterOptions& options) {
  problem->check(params);
  if (options.paths < 0) refuse("paths is {}, but must be at least 0", options.paths);
  const FilterSettings settings(options.particles, options.ess_threshold);
  const std::size_t threads = thread_count(options.threads);
  const std::vector<double>& times = problem->data.times;
  const Names& states = problem->model.states;
  const auto history = options.paths > 0 ? std::make_unique<PathHistory>(*problem, settings.particles) : nullptr;
  ParticleFilter filter(*problem, kernels, settings, threads, {.means = true, .ancestors = options.paths > 0});
  FilterRecord record{problem, settle_seed(options.seed),
                      warnings_before_run(*problem, {{params.begin(), params.end()}}), settings.particles};
  record.prediction_means.resize(states.size());
  record.filter_means.resize(states.size());
  std::shared_ptr<Results> saved;
  if (options.saved != 0) {
    const std::size_t count = checked_count("saved", options.saved, 2'000'000'000);
    record.saved = saved = std::make_shared<Results>(RunShape{.problem = problem,
                                                              .times = times,
                                                              .names = states,
                                                              .nsim = count,
                                                              .seed = record.seed,
                                                              .threads = threads},
                                                     count);
  }
  filter.restart(params, record.seed);
  for (std::size_t k = 0; k < times.size(); ++k) {
    record.cond_loglik.push_back(filter.step(k));
    record.loglik += record.cond_loglik.back();
    record.ess.push_back(filter.effective_size());
    for (std::size_t j = 0; j < states.size(); ++j) {
      record.prediction_means[j].push_back(filter.prediction_mean(j));
      record.filter_means[j].push_back(filter.filter_mean(j));
    }
    if (filter.effective_size() == 0) record.failures.push_back({times[k], filter.failure(k)});
    if (history) history->record(k, filter.particles(), filter.ancestors());
    for (std::size_t i = 0; saved && i < saved->columns; ++i) {
      const std::size_t particle =
          filter.particles().weights.pick((static_cast<double>(i) + 0.5) / static_cast<double>(saved->columns));
      for (std::size_t j = 0; j < states.size(); ++j)
        saved->row(j, k)[i] = filter.effective_size() > 0 ? filter.particles().at(particle, j) : not_a_number;
    }
    report(options.progress, k + 1, times.size());
  }
  if (!record.failures.empty())
    record.warnings.add(with_remedy_for_zero("the likelihood is 0: " + record.failures.front().message));
  record.last = std::make_shared<const Particles>(std::move(filter.particles()));
  if (history) {
    const auto count = static_cast<std::size_t>(options.paths);
    record.paths = history->draw({.problem = problem,
                                  .times = times,
                                  .names = states,
                                  .nsim = count,
                                  .seed = record.seed,
                                  .threads = threads,
                                  .warnings = record.warnings},
                                 record.last->weights);
  }
  return std::make_shared<const FilterRecord>(std::move(record));
}

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

POMP_DRIVER double Filtered::loglik() const { return record_->loglik; }
POMP_DRIVER const std::vector<FilterFailure>& Filtered::failures() const& { return record_->failures; }
POMP_DRIVER std::uint64_t Filtered::seed() const { return record_->seed; }
POMP_DRIVER std::vector<std::string> Filtered::warnings() const { return record_->warnings.texts(); }
POMP_DRIVER const std::vector<double>& Filtered::times() const& { return record_->problem->data.times; }
POMP_DRIVER const std::vector<double>& Filtered::cond_loglik() const& { return record_->cond_loglik; }
POMP_DRIVER const std::vector<double>& Filtered::ess() const& { return record_->ess; }

POMP_DRIVER const std::vector<double>& Filtered::prediction_mean(std::string_view state) const& {
  return record_->prediction_means[detail::index_of("state", state, record_->problem->model.states)];
}

POMP_DRIVER const std::vector<double>& Filtered::filter_mean(std::string_view state) const& {
  return record_->filter_means[detail::index_of("state", state, record_->problem->model.states)];
}

POMP_DRIVER Simulations Filtered::particles() const {
  if (!record_->saved) detail::refuse("this filter saved no particles; ask for some with FilterOptions::saved");
  return Simulations(record_->saved);
}

POMP_DRIVER Simulations Filtered::paths() const {
  if (!record_->paths) detail::refuse("this filter kept no paths; ask for some with FilterOptions::paths");
  return Simulations(record_->paths);
}

}  // namespace pomp::inline POMP_ABI
