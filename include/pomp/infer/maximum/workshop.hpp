// Where a fit has its likelihoods found: on threads and ranks, or in its checkpoint.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <memory>
#include <numeric>
#include <span>
#include <string>
#include <vector>

#include <pomp/infer/maximum/fit_space.hpp>
#include <pomp/infer/maximum/journal.hpp>
#include <pomp/infer/maximum/moment_filter.hpp>
#include <pomp/infer/objective/logmeanexp.hpp>
#include <pomp/infer/objective/objective.hpp>
#include <pomp/parallel/tasks.hpp>

namespace pomp::detail::inline POMP_ABI {

inline double sum_of(std::span<const double> values) {
  return std::accumulate(values.begin(), values.end(), 0.0);
}

/// Tells the user how a fit is going. Any thread may call it, and only the caller's is heard.
class FitReporter {
 public:
  explicit FitReporter(const FitOptions& options) : options_(options) {}

  /// `fraction` is of the whole, and `best` is NaN until a likelihood is known.
  void announce(const std::string& stage, double best, double fraction) {
    if (thread_mark() != caller_) return;
    fraction_ = std::max(fraction_, fraction);
    const std::string height = is_finite(best) ? message(", best so far {:.6}", best) : "";
    if (options_.status) options_.status(stage + height);
    tick();
  }

  /// Gives the user's callback a chance to stop the run.
  void tick() const {
    if (thread_mark() == caller_ && options_.progress) options_.progress(fraction_);
  }

 private:
  const FitOptions& options_;
  const void* caller_ = thread_mark();
  double fraction_ = 0;
};

/// What all the parts of one fit work with.
struct FitTools {
  Kernels walking;
  Kernels fixed;
  std::size_t threads;
  Team team;
  Journal& journal;
  FitReporter& reporter;

  /// Runs tasks that have work of their own to share out. The processes of a team must take that in
  /// one order, so there the tasks go one by one.
  void side_by_side(std::size_t count, const std::function<void(std::size_t)>& task) const {
    run_tasks(count, team.size() > 1 ? 1 : threads, {},
              [&](std::size_t i, const Progress& /*progress*/) { task(i); });
  }
};

/// A multiple of the fewest particles that a fit uses.
using Level = std::size_t;

/// One filter of one unit.
struct Query {
  /// The study's. None stands for a point outside the ranges.
  Reals params;
  std::size_t unit;
  std::uint64_t seed;
};

/// An objective in which each unit has the kind of filter that suits it.
class MixedObjective final : public Objective {
 public:
  /// `kinds` is empty for a model without chance, which needs one particle.
  MixedObjective(const SharedStudy& study, const FitTools& tools, std::vector<FilterKind> kinds,
                 Level level, PassDetail detail)
      : Objective(study), kinds_(std::move(kinds)) {
    // These two take about equally long.
    constexpr std::size_t blind_particles = 512;
    constexpr std::size_t guided_particles = 96;
    const std::size_t blind = kinds_.empty() ? 1 : level * blind_particles;
    FilterSettings guided(static_cast<std::int64_t>(level * guided_particles), 1,
                          FilterKind::guided);
    guided.trusts_guide = true;
    blind_ = filter_objective(study, tools.fixed, FilterSettings(static_cast<std::int64_t>(blind)),
                              tools.threads, detail);
    guided_ = filter_objective(study, tools.fixed, guided, tools.threads, detail);
  }

  PartOutcomes evaluate_unit(std::size_t unit, std::span<const double> params, std::uint64_t seed,
                             const Progress& progress) const override {
    const bool is_guided = !kinds_.empty() && kinds_[unit] == FilterKind::guided;
    return (is_guided ? guided_ : blind_)->evaluate_unit(unit, params, seed, progress);
  }

 private:
  std::vector<FilterKind> kinds_;
  std::unique_ptr<Objective> blind_;
  std::unique_ptr<Objective> guided_;
};

/// The likelihood of one study, or of one unit that is fitted alone.
struct Workshop {
  bool is_exact() const { return kinds.empty() && !uses_stand_in; }
  bool is_noisy() const { return !kinds.empty(); }

  /// The same study, with the stand-in for its likelihood.
  Workshop stand_in() const { return {study, tools, {}, true}; }
  std::size_t units() const { return study->units->size(); }

  std::size_t observation_times(std::size_t unit) const {
    const Problem& problem = study->problem(unit);
    std::size_t count = 0;
    for (std::size_t k = 0; k < problem.schedule.size(); ++k) {
      if (!all_missing(problem.observation(k))) ++count;
    }
    return count;
  }

  /// The times with an observation in the owner's unit, or in all.
  double times_felt(std::size_t owner) const {
    if (owner != all_units) return static_cast<double>(observation_times(owner));
    double total = 0;
    for (std::size_t u = 0; u < units(); ++u) total += static_cast<double>(observation_times(u));
    return total;
  }

  /// For each query, the conditional log likelihoods. They are all -inf where the model fails.
  Rows terms(std::span<const Query> queries, Level level) const {
    const MixedObjective objective(study, tools, kinds, level, PassDetail::each_observation);
    const auto answer = [&](std::size_t i, const Progress& /*progress*/) {
      const auto& [params, unit, seed] = queries[i];
      tools.reporter.tick();
      Reals failed(study->problem(unit).schedule.size(), -infinity);
      if (params.empty()) return failed;
      if (uses_stand_in) {
        return MomentFilter(study->problem(unit), tools.fixed, study->params_of(unit, params))
            .run();
      }
      try {
        return objective
            .evaluate_unit(unit, study->params_of(unit, params), study->units->seed_of(unit, seed),
                           {})
            .front()
            .cond_loglik;
      } catch (const RunError&) {
        return failed;
      }
    };
    Reals costs;
    for (const Query& query : queries) costs.push_back(study->units->costs[query.unit]);
    return map_unequal_tasks<Reals>(costs, tools.team, tools.threads, {}, answer);
  }

  /// Saves what `measure` finds for these inputs. No two kinds of measurement share a seed.
  Rows remember(std::uint64_t seed, Level level, const Rows& inputs,
                const std::function<Rows()>& measure) const {
    Fingerprint key;
    key.add(message("{} {} {}", seed, level, uses_stand_in ? "stand-in" : ""));
    for (const FilterKind kind : kinds) key.add(name_of(kind));
    for (const Reals& row : inputs) key.add(row);
    return tools.journal.remember(key.value(), measure);
  }

  /// The log likelihood of each set, from `reps` filters of each unit.
  std::vector<Likelihood> likelihoods(const Rows& sets, std::size_t reps, Level level,
                                      std::uint64_t seed) const {
    if (!is_noisy()) reps = 1;
    const auto measure = [&] {
      std::vector<Query> queries;
      for (std::size_t i = 0; i < sets.size() * units() * reps; ++i) {
        queries.push_back({sets[i / reps / units()], i / reps % units(), derive_seed(seed, i + 1)});
      }
      Reals logliks;
      for (const Reals& each : terms(queries, level)) logliks.push_back(sum_of(each));
      Rows found(sets.size(), Reals(2));
      for (std::size_t i = 0; i < sets.size() * units(); ++i) {
        const Likelihood own = logmeanexp(std::span(logliks).subspan(i * reps, reps));
        found[i / units()][0] += own.loglik;
        if (is_finite(own.se)) found[i / units()][1] += own.se * own.se;
      }
      return found;
    };
    std::vector<Likelihood> found;
    for (const Reals& row : remember(derive_seed(seed, reps), level, sets, measure)) {
      found.push_back({row[0], std::sqrt(row[1])});
    }
    return found;
  }

  SharedStudy study;
  const FitTools& tools;
  /// By unit, as for MixedObjective.
  std::vector<FilterKind> kinds;
  bool uses_stand_in = false;
};

}  // namespace pomp::detail::inline POMP_ABI
