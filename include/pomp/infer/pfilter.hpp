#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <pomp/infer/particle_filter.hpp>
#include <pomp/infer/path_history.hpp>
#include <pomp/infer/tasks.hpp>
#include <pomp/simulate/pomp.hpp>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace pomp {

struct FilterOptions {
  std::int64_t particles = 1000;
  /// Resamples when the effective sample size is below this fraction of the particles.
  double ess_threshold = 1;
  /// How many state paths to draw, given all the data. Any at all takes memory for particles times observations.
  std::int64_t paths = 0;
  std::optional<std::uint64_t> seed{};
  int threads = 0;
  Progress progress{};
};

/// An observation that no particle could explain.
struct FilterFailure {
  double time;
  std::string message;
};

}  // namespace pomp

namespace pomp::detail::inline POMP_ABI {

struct FilterRecord {
  std::shared_ptr<const Problem> problem;
  std::uint64_t seed;
  Warnings warnings;
  std::size_t particles;
  double loglik = 0;
  std::vector<double> cond_loglik{};
  std::vector<double> ess{};
  std::vector<std::vector<double>> prediction_means{};
  std::vector<std::vector<double>> filter_means{};
  std::vector<FilterFailure> failures{};
  std::shared_ptr<const Results> paths{};
  std::shared_ptr<const Particles> last{};
};

inline FilterRecord run_filter(const std::shared_ptr<const Problem>& problem, const Kernels& kernels,
                               std::span<const double> params, const FilterOptions& options) {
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
  return record;
}

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// What a particle filter found. Each vector has a value for each observation time.
class Filtered {
 public:
  explicit Filtered(detail::FilterRecord record) : record_(std::move(record)) {}

  /// The log of an unbiased estimate of the likelihood. It is -inf if there are failures.
  double loglik() const { return record_.loglik; }
  const std::vector<FilterFailure>& failures() const& { return record_.failures; }
  std::uint64_t seed() const { return record_.seed; }
  std::vector<std::string> warnings() const { return record_.warnings.texts(); }

  const std::vector<double>& times() const& { return record_.problem->data.times; }
  const std::vector<double>& cond_loglik() const& { return record_.cond_loglik; }
  /// The effective sample size.
  const std::vector<double>& ess() const& { return record_.ess; }
  /// Given the data before each time.
  const std::vector<double>& prediction_mean(std::string_view state) const& {
    return record_.prediction_means[index(state)];
  }
  /// Given the data up to and including each time; NaN at a failure.
  const std::vector<double>& filter_mean(std::string_view state) const& { return record_.filter_means[index(state)]; }

  // A temporary gives copies, so that a loop over pfilter(...).ess() is safe.
  std::vector<FilterFailure> failures() const&& { return failures(); }
  std::vector<double> times() const&& { return times(); }
  std::vector<double> cond_loglik() const&& { return cond_loglik(); }
  std::vector<double> ess() const&& { return ess(); }
  std::vector<double> prediction_mean(std::string_view state) const&& { return prediction_mean(state); }
  std::vector<double> filter_mean(std::string_view state) const&& { return filter_mean(state); }

  Simulations paths() const {
    if (!record_.paths) detail::refuse("this filter kept no paths; ask for some with FilterOptions::paths");
    return Simulations(record_.paths);
  }

 private:
  friend const detail::FilterRecord& record_of(const Filtered& filtered) { return filtered.record_; }

  std::size_t index(std::string_view state) const {
    return detail::index_of("state", state, record_.problem->model.states);
  }

  detail::FilterRecord record_;
};

/// The bootstrap particle filter, with systematic resampling.
template <PompModel Model>
Filtered pfilter(const Pomp<Model>& pomp, const typename Pomp<Model>::Params& params,
                 const FilterOptions& options = {}) {
  return Filtered(
      detail::run_filter(problem_of(pomp), detail::filter_kernels<Model, double>(), detail::flat(params), options));
}

}  // namespace pomp::inline POMP_ABI
