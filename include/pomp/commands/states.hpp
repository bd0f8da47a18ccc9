// The quantiles of the filtered and smoothed states, which `pfilter` gives as a second table.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include <pomp/commands/forecast_tables.hpp>
#include <pomp/commands/job.hpp>
#include <pomp/infer/filter/filter_record.hpp>
#include <pomp/infer/forecast/ensemble.hpp>
#include <pomp/infer/objective/likelihood.hpp>
#include <pomp/simulate/summarizer.hpp>

namespace pomp::detail::inline POMP_ABI {

/// From one filter. Its particles are summed up as it goes, so none are kept.
inline Table filtered_states(const SharedProblem& problem, const Kernels& fixed,
                             const std::vector<double>& params, const LikelihoodOptions& options,
                             Doubts& doubts) {
  // More would hardly change the quantiles.
  constexpr std::int64_t most_summed = 10000;
  const auto count = static_cast<std::size_t>(std::min(options.particles, most_summed));
  RunShape shape = shape_of_states(problem, count, options.seed.value_or(0), problem->warnings);
  Statistics statistics = empty_statistics(shape, usual_quantiles(), 0, 1);
  const std::size_t times = shape.times.size();
  shape.times.resize(1);
  Results sample(shape, count);
  const auto sum_up = [&](std::size_t k, const Particles& particles, bool failed) {
    save_particles(particles, 0, failed, sample);
    for (std::size_t j = 0; j < shape.names.size(); ++j) {
      summarize_exactly({sample.cell(j), count}, statistics.probabilities,
                        &statistics.values[statistics.offset(0, j * times + k)]);
    }
  };
  const FilterSettings settings(options.particles, options.ess_threshold, options.filter);
  doubts = run_filter(problem, fixed, params, settings,
                      {.seed = options.seed, .threads = options.threads}, sum_up)
               ->warnings.doubts();
  return Summary(std::move(statistics)).table();
}

/// Summaries one under the other, with the column `kind` before `variable` to tell them apart.
inline Table by_kind(const Names& kinds, const std::vector<Table>& summaries) {
  TableContents all = contents_of(stacked("kind", kinds, summaries));
  std::swap(all.columns[0], all.columns[1]);
  return table_of(std::move(all));
}

inline Table states_of_unit(const Job& job, const SharedProblem& problem,
                            const std::vector<double>& params, const LikelihoodOptions& options,
                            Doubts& doubts, std::vector<Table>* kept_paths) {
  const Table filtered = filtered_states(problem, job.model.fixed, params, options, doubts);
  if (job.given[option::paths] == 0) return by_kind({"filtered"}, {filtered});
  const EnsembleOptions smoothing{.nsim = job.given[option::paths],
                                  .particles = options.particles,
                                  .seed = options.seed,
                                  .threads = job.threads,
                                  .progress = options.progress,
                                  .team = job.team,
                                  .filter = options.filter};
  const Simulations paths = run_smoother(problem, job.model.fixed, {params}, smoothing);
  for (const Doubt& doubt : results_of(paths).shape.warnings.doubts()) {
    if (std::count(doubts.begin(), doubts.end(), doubt) == 0) doubts.push_back(doubt);
  }
  if (kept_paths != nullptr) kept_paths->push_back(replicate_table(results_of(paths)));
  return by_kind({"filtered", "smoothed"}, {filtered, paths.summary().table()});
}

/// `row` has the parameters of all units.
inline void give_states(const Job& job, const std::vector<double>& row,
                        const LikelihoodOptions& options, CommandOutput& output) {
  const Units& units = *job.inputs.units;
  std::vector<Table> tables;
  std::vector<Table> paths;
  std::vector<Table>* const kept = job.given[option::keep] ? &paths : nullptr;
  std::vector<Doubts> doubts(units.size());
  for (std::size_t u = 0; u < units.size(); ++u) {
    LikelihoodOptions own = options;
    own.seed = units.seed_of(u, job.seed);
    own.progress = part_of(options.progress, u, units.size());
    const std::vector<double> params = job.inputs.study->params_of(u, row);
    tables.push_back(units.in_unit(
        u, [&] { return states_of_unit(job, units.problems[u], params, own, doubts[u], kept); }));
  }
  relay_doubts(job, doubts);
  output.states(table_of_units(units, tables));
  if (!paths.empty()) output.detail("paths", table_of_units(units, paths));
}

}  // namespace pomp::detail::inline POMP_ABI
