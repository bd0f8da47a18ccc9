#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <numeric>
#include <pomp/engine/variants.hpp>
#include <pomp/infer/filter/drawn_paths.hpp>
#include <pomp/infer/filter/ensemble.hpp>
#include <pomp/infer/filter/forecast_impl.hpp>
#include <pomp/infer/filter/replicated_filters.hpp>
#include <utility>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

/// Which set each replicate has.
struct Ensemble {
  Ensemble(const SharedProblem& bound, const Rows& given, const EnsembleOptions& how)
      : problem(bound),
        quiet(quiet_copy(*bound)),
        sets(given),
        options(how),
        seed(settle_seed(how.seed, how.team)),
        threads(thread_count(how.threads)),
        warnings(bound->warnings) {
    if (sets.empty()) refuse("there are no parameter sets");
    for (std::size_t i = 0; i < sets.size(); ++i)
      problem->check(sets[i], sets.size() > 1 ? message(" of set {}", i + 1) : "");
    std::vector<double> weights = options.weights.empty() ? std::vector<double>(sets.size(), 1) : options.weights;
    const bool sound = std::all_of(weights.begin(), weights.end(), [](double w) { return is_non_negative(w); });
    if (weights.size() != sets.size() || !sound || !is_positive(std::accumulate(weights.begin(), weights.end(), 0.0)))
      refuse("the weights must be finite, >= 0 and not all 0, with one for each of the {} sets", sets.size());
    set_of = by_shares(weights, checked_count("nsim", options.nsim, 10'000'000));
    warnings = warnings_before_run(*problem, sets, options.team);
  }

  std::uint64_t filter_seed(std::size_t replicate) const { return seed_of_filter(seed, replicate + 1); }

  /// With `starts`, from those states at the last observation.
  Simulations simulate(const Kernels& varying, const Rows& starts = {}, std::vector<double> times = {}) const {
    Rows own;
    for (const std::size_t set : set_of) own.push_back(sets[set]);
    Simulator simulator(quiet, varying, own,
                        {.seed = seed, .threads = options.threads, .team = options.team, .independent = true});
    if (!starts.empty())
      simulator.continue_from([&](std::uint64_t /*id*/, std::size_t column) { return starts[column].data(); },
                              problem->data.times.back(), std::move(times));
    const std::shared_ptr<Results> results = simulator.run(starts.empty() ? options.progress : Progress());
    RunShape& shape = results->shape;
    shape.problem = problem, shape.warnings = warnings;
    shape.nsim = std::exchange(shape.sets, 1), shape.numbered_sets = false;
    return Simulations(results);
  }

  /// Gives each replicate without a result that of the nearest before it, and says so.
  void stand_in_for_failures(Rows& results) {
    const auto sound = std::find_if(results.begin(), results.end(), [](const auto& row) { return !row.empty(); });
    const auto failed = std::count(results.begin(), results.end(), std::vector<double>());
    if (sound == results.end()) throw RunError(with_remedy_for_zero("every filter has likelihood 0"));
    if (20 * failed > std::ssize(results)) {
      warnings.add(message("the filters of {} of {} replicates have likelihood 0, so others stand in for them; use "
                           "more particles, or parameters nearer the data",
                           failed, results.size()),
                   options.team);
    }
    for (std::size_t i = 0, last = static_cast<std::size_t>(sound - results.begin()); i < results.size(); ++i) {
      if (!results[i].empty()) last = i;
      results[i] = results[last], set_of[i] = set_of[last];
    }
  }

  SharedProblem problem, quiet;
  const Rows& sets;
  const EnsembleOptions& options;
  std::uint64_t seed;
  std::size_t threads;
  Warnings warnings;
  std::vector<std::size_t> set_of;
};

POMP_DRIVER Simulations run_smoother(const SharedProblem& problem, const Kernels& fixed, const Rows& sets,
                                     const EnsembleOptions& options) {
  Ensemble ensemble(problem, sets, options);
  Rows paths =
      map_tasks<std::vector<double>>(ensemble.set_of.size(), options.team, ensemble.threads, options.progress,
                                     [&](std::size_t i, const Progress& progress) {
                                       progress(0);
                                       return one_path(ensemble.quiet, fixed, sets[ensemble.set_of[i]],
                                                       options.particles, ensemble.filter_seed(i), ensemble.threads);
                                     });
  ensemble.stand_in_for_failures(paths);
  // Within a set, a path replaces the last by the ratio of their likelihoods, which removes the bias of a finite
  // filter.
  Stream<double> rng{StreamFamily(ensemble.seed, Purpose::paths).member(1)};
  std::vector<std::size_t> chosen{0};
  std::size_t distinct = 1;
  for (std::size_t i = 1; i < paths.size(); ++i) {
    const bool moves = pomp::log(rng.uniform()) < paths[i].back() - paths[chosen.back()].back() ||
                       ensemble.set_of[i] != ensemble.set_of[i - 1];
    chosen.push_back(moves ? i : chosen.back());
    distinct += moves ? 1 : 0;
  }
  if (5 * distinct < paths.size())
    ensemble.warnings.add(message("of the {} smoothed paths only {} are distinct, since the filters' likelihoods "
                                  "differ widely; use more particles",
                                  paths.size(), distinct),
                          options.team);
  return path_results(problem, paths, chosen, ensemble.seed, ensemble.warnings);
}

POMP_DRIVER Simulations run_pooled_forecast(const SharedProblem& problem, const Kernels& fixed, const Kernels& varying,
                                            const Rows& sets, std::vector<double> times,
                                            const EnsembleOptions& options) {
  check_forecast_times(problem->data.times.back(), times);
  problem->schedule.settings().covariates->require_span(times.front(), times.back());
  Ensemble ensemble(problem, sets, options);
  const FilterSettings settings(options.particles, 1);
  std::vector<std::size_t> firsts;
  for (std::size_t i = 0; i < ensemble.set_of.size(); ++i) {
    if (i == 0 || ensemble.set_of[i] != ensemble.set_of[i - 1]) firsts.push_back(i);
  }
  firsts.push_back(ensemble.set_of.size());
  const auto last_states = [&](std::size_t task, const Progress& progress) {
    Rows states(firsts[task + 1] - firsts[task]);
    ParticleFilter filter(*problem, fixed, settings, ensemble.threads, {});
    if (!filter.run(sets[ensemble.set_of[firsts[task]]], ensemble.filter_seed(firsts[task]), progress).failure.empty())
      return states;
    Stream<double> rng{StreamFamily(ensemble.seed, Purpose::paths).member(task + 1)};
    for (std::vector<double>& state : states) {
      const std::size_t particle = filter.particles().weights.pick(rng.uniform());
      for (std::size_t j = 0; j < problem->model.width(); ++j) state.push_back(filter.particles().at(particle, j));
    }
    return states;
  };
  Rows starts;
  for (const Rows& part :
       map_tasks<Rows>(firsts.size() - 1, options.team, ensemble.threads, options.progress, last_states))
    starts.insert(starts.end(), part.begin(), part.end());
  ensemble.stand_in_for_failures(starts);
  return ensemble.simulate(varying, starts, std::move(times));
}

POMP_DRIVER Simulations run_predictive(const SharedProblem& problem, const Kernels& varying, const Rows& sets,
                                       const EnsembleOptions& options) {
  return Ensemble(problem, sets, options).simulate(varying);
}

}  // namespace pomp::detail::inline POMP_ABI
