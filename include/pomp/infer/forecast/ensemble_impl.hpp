// The drivers of runs over many parameter sets: what they share, smoothing and predictions.
#pragma once

#include <algorithm>
#include <memory>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include <pomp/engine/variants.hpp>
#include <pomp/infer/filter/drawn_paths.hpp>
#include <pomp/infer/filter/filter_contest.hpp>
#include <pomp/infer/forecast/ensemble.hpp>
#include <pomp/infer/forecast/forecast_impl.hpp>
#include <pomp/infer/objective/replicates.hpp>
#include <pomp/parallel/tasks.hpp>

namespace pomp::detail::inline POMP_ABI {

/// What one filter gives an ensemble: a row of numbers for each replicate, empty if it failed.
struct FilteredRows {
  void each_field(auto visit) { visit(rows, health); }

  Rows rows;
  FilterHealth health{};
};

/// Replicates that are dealt to parameter sets by their weights.
struct Ensemble {
  Ensemble(const SharedProblem& bound, const Rows& given, const EnsembleOptions& how)
      : problem(bound),
        quiet(quiet_copy(*bound)),
        sets(given),
        options(how),
        seed(settle_seed(how.seed, how.team)),
        threads(thread_count(how.threads)),
        warnings(bound->warnings) {
    constexpr std::int64_t most_in_ensemble = 10'000'000;
    if (sets.empty()) refuse("there are no parameter sets");
    parameters_of(problem->model).check(sets);
    const std::vector<double> weights = checked_weights();
    set_of = by_shares(weights, checked_count("nsim", options.nsim, most_in_ensemble));
    warnings = warnings_before_run(*problem, sets, options.team);
  }

  std::vector<double> checked_weights() const {
    const std::vector<double>& given = options.weights;
    if (given.empty()) return std::vector<double>(sets.size(), 1);
    const bool sound =
        std::all_of(given.begin(), given.end(), [](double w) { return is_non_negative(w); }) &&
        is_positive(std::accumulate(given.begin(), given.end(), 0.0));
    if (given.size() != sets.size() || !sound) {
      refuse("the weights must be finite, >= 0 and not all 0, with one for each of the {} sets",
             sets.size());
    }
    return given;
  }

  std::uint64_t filter_seed(std::size_t replicate) const {
    return seed_of_filter(seed, replicate + 1);
  }

  /// Those that were asked for, or else those that do better at the middle replicate's set.
  FilterSettings choose_filters(const Kernels& fixed) {
    // States need no precise likelihood, and its noise adds up over the observations.
    constexpr double least_allowed = 0.25;
    constexpr double allowed_per_observation = 0.01;
    const double good_enough = std::max(
        least_allowed, allowed_per_observation * static_cast<double>(problem->schedule.size()));
    FilterSettings settings(options.particles);
    settings.kind = options.filter ? *options.filter
                                   : better_filter(*problem, fixed, sets[set_of[set_of.size() / 2]],
                                                   settings.particles, good_enough, seed, threads);
    filter = settings.kind;
    return settings;
  }

  /// The first replicate of each run of them that has one set, and last their number.
  std::vector<std::size_t> first_of_each_set() const {
    std::vector<std::size_t> firsts;
    for (std::size_t i = 0; i < set_of.size(); ++i) {
      if (i == 0 || set_of[i] != set_of[i - 1]) firsts.push_back(i);
    }
    firsts.push_back(set_of.size());
    return firsts;
  }

  /// Runs a problem that never warns, with `run_sets` in place of the sets. With `starts`, it goes
  /// from those states at the last observation.
  std::shared_ptr<Results> simulate(const SharedProblem& run, const Kernels& varying,
                                    const Rows& run_sets, const Rows& starts = {},
                                    std::vector<double> times = {}) const {
    Rows own;
    for (const std::size_t set : set_of) own.push_back(run_sets[set]);
    Simulator simulator(
        run, varying, own,
        {.seed = seed, .threads = options.threads, .team = options.team, .independent = true});
    if (!starts.empty()) {
      const auto start_of = [&](std::uint64_t /*id*/, std::size_t column) {
        return starts[column].data();
      };
      simulator.continue_from(start_of, problem->data.times.back(), std::move(times));
    }
    std::shared_ptr<Results> results =
        simulator.run(starts.empty() ? options.progress : Progress());
    // It ran as one replicate of many sets, and is shown as many replicates of one.
    RunShape& shape = results->shape;
    shape.problem = problem;
    shape.warnings = warnings;
    shape.nsim = shape.sets;
    shape.sets = 1;
    shape.numbered_sets = false;
    shape.filter = filter ? name_of(*filter) : "";
    return results;
  }

  /// Joins the filters' rows, and passes on the doubts about their `last` states, or about all.
  Rows joined(const std::vector<FilteredRows>& filtered, bool last) {
    // A few of many parameter sets may be poor ones. Up to one replicate in this many is let pass.
    constexpr std::size_t tolerated = 10;
    Rows all;
    std::size_t doubted = 0;
    std::optional<Doubt> first;
    for (const auto& [rows, health] : filtered) {
      all.insert(all.end(), rows.begin(), rows.end());
      const std::optional<Doubt> doubt = doubt_states(*problem, health, last);
      if (!doubt) continue;
      doubted += rows.size();
      if (!first) first = doubt;
    }
    stand_in_for_failures(all);
    if (first && tolerated * doubted > all.size()) warnings.add(*first, options.team);
    return all;
  }

  /// Gives each replicate without a result that of the nearest before it.
  void stand_in_for_failures(Rows& results) {
    // Up to one in this many may fail without a warning.
    constexpr std::ptrdiff_t tolerated = 20;
    const auto first_sound =
        std::find_if(results.begin(), results.end(), [](const auto& row) { return !row.empty(); });
    if (first_sound == results.end()) {
      throw RunError(zero_likelihood("every filter has likelihood 0").draft());
    }
    const auto failed = std::count(results.begin(), results.end(), std::vector<double>());
    if (tolerated * failed > std::ssize(results)) {
      warnings.add({DoubtKind::failed_filters,
                    message("the filters of {} of {} replicates have likelihood 0, so others stand "
                            "in for them",
                            failed, results.size()),
                    "use more particles, or parameters nearer the data"},
                   options.team);
    }
    auto last_sound = static_cast<std::size_t>(first_sound - results.begin());
    for (std::size_t i = 0; i < results.size(); ++i) {
      if (!results[i].empty()) last_sound = i;
      results[i] = results[last_sound];
      set_of[i] = set_of[last_sound];
    }
  }

  SharedProblem problem;
  SharedProblem quiet;
  const Rows& sets;
  const EnsembleOptions& options;
  std::uint64_t seed;
  std::size_t threads;
  Warnings warnings;
  /// By replicate, in ascending order.
  std::vector<std::size_t> set_of;
  std::optional<FilterKind> filter;
};

POMP_DRIVER Simulations run_smoother(const SharedProblem& problem, const Kernels& fixed,
                                     const Rows& sets, const EnsembleOptions& options) {
  Ensemble ensemble(problem, sets, options);
  const FilterSettings settings = ensemble.choose_filters(fixed);
  const auto draw_path = [&](std::size_t i, const Progress& progress) {
    progress(0);
    FilteredRows found;
    found.rows.push_back(one_path(ensemble.quiet, fixed, sets[ensemble.set_of[i]], settings,
                                  ensemble.filter_seed(i), ensemble.threads, &found.health));
    return found;
  };
  const Rows paths =
      ensemble.joined(map_tasks<FilteredRows>(ensemble.set_of.size(), options.team,
                                              ensemble.threads, options.progress, draw_path),
                      /*last=*/false);

  // Within a set, a path replaces the last by the ratio of their likelihoods, which removes the
  // bias of a finite filter: particle independent Metropolis-Hastings (Andrieu, Doucet and
  // Holenstein 2010).
  Stream<double> rng{StreamFamily(ensemble.seed, Purpose::paths).member(1)};
  std::vector<std::size_t> chosen{0};
  std::size_t distinct = 1;
  for (std::size_t i = 1; i < paths.size(); ++i) {
    const double log_ratio = paths[i].back() - paths[chosen.back()].back();
    const bool moves =
        pomp::log(rng.uniform()) < log_ratio || ensemble.set_of[i] != ensemble.set_of[i - 1];
    chosen.push_back(moves ? i : chosen.back());
    if (moves) ++distinct;
  }
  constexpr std::size_t most_copies = 5;
  if (most_copies * distinct < paths.size()) {
    ensemble.warnings.add({DoubtKind::few_smoothed_paths,
                           message("of the {} smoothed paths only {} are distinct, since the "
                                   "filters' likelihoods differ widely",
                                   paths.size(), distinct),
                           "use more particles"},
                          options.team);
  }
  return path_results(problem, paths, chosen, ensemble.seed, ensemble.warnings);
}

POMP_DRIVER Simulations run_predictive(const SharedProblem& problem, const Kernels& varying,
                                       const Rows& sets, const EnsembleOptions& options) {
  const Ensemble ensemble(problem, sets, options);
  return Simulations(ensemble.simulate(ensemble.quiet, varying, sets));
}

}  // namespace pomp::detail::inline POMP_ABI
