// The contract of a filter, and the one way to get one.
//
// A filter carries particles through one problem's data, an observation at a time, with or without
// parameters that walk. What it finds depends on the parameters and the seed alone: never on the
// threads, nor on the passes that it has made before.
#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include <pomp/engine/problem.hpp>
#include <pomp/infer/filter/filter_kind.hpp>
#include <pomp/infer/filter/health.hpp>
#include <pomp/infer/filter/particles.hpp>
#include <pomp/infer/study/study.hpp>
#include <pomp/parallel/progress.hpp>

namespace pomp::detail::inline POMP_ABI {

class Perturbation;

inline std::size_t checked_count(const char* name, std::int64_t count, std::int64_t most) {
  if (count < 1 || count > most) refuse("{} is {}, but must be in [1, {}]", name, count, most);
  return static_cast<std::size_t>(count);
}

/// A particle's index must fit in an int.
inline constexpr std::int64_t most_particles = 2'000'000'000;

/// Which filter, and how large.
struct FilterSettings {
  [[gnu::cold]] explicit FilterSettings(std::int64_t count, double threshold = 1,
                                        FilterKind of_kind = FilterKind::bootstrap)
      : particles(checked_count("particles", count, most_particles)),
        ess_threshold(threshold),
        kind(of_kind) {
    if (!(threshold >= 0 && threshold <= 1)) {
      refuse("the ESS threshold is {}, but must be in [0, 1]", threshold);
    }
  }
  FilterSettings(const Study& study, std::int64_t count, double threshold = 1,
                 FilterKind of_kind = FilterKind::bootstrap)
      : FilterSettings(count, threshold, of_kind) {
    blocks = study.units->blocks;
    if (blocks && kind == FilterKind::guided) {
      refuse("blocks of places have no guided filter; leave out {}, or the blocks",
             setting::filter.set_to("guided"));
    }
  }

  /// For `filters` that run at once, with `width` numbers in a particle.
  void require_room(std::size_t width, std::size_t filters) const {
    // Two generations of particles and a spare, and each one's weights and random stream.
    // A guided filter has two more sets of weights, and two more numbers in a particle.
    const std::size_t bytes = 24 * width + (kind == FilterKind::guided ? 152 : 72);
    require_memory(static_cast<double>(particles * filters) * static_cast<double>(bytes),
                   "the particles", "use fewer, and more replicates of the filter");
  }

  std::size_t particles;
  /// It resamples when the effective sample size is below this share of the particles.
  double ess_threshold;
  FilterKind kind;
  /// Whether the method has seen for itself that guides help, so that each need not be tried.
  bool trusts_guide = false;
  std::shared_ptr<const BlockMap> blocks{};
};

/// What a filter is asked to do beyond finding the likelihood.
struct FilterExtras {
  /// Each particle carries these parameters, and the kernels take them in lanes.
  const Perturbation* walk = nullptr;
  /// Further numbers of the swarm, which go with their particle and never change.
  std::size_t passengers = 0;
  // These three are for a filter of one part.
  bool means = false;
  bool ancestors = false;
  bool prior_weights = false;
};

/// What a filter has found at one observation.
struct FilterStep {
  std::vector<PartStep> parts;
  /// By state, given the data before this observation, and given those up to and including it.
  std::vector<double> prediction_means{};
  std::vector<double> filter_means{};
  /// The particle of the last observation that each descends from.
  std::vector<std::uint32_t> ancestors{};
  /// By these the particles stand for the state before this observation. In a filter that always
  /// resamples, none means that they are equal.
  std::vector<double> prior_weights{};
};

/// A row for each member of the walk, and then for each passenger, on the estimation scale. A row
/// has a value for each particle, or for each particle of each copy that the filter keeps.
using Swarm = Rows;

class Filter {
 public:
  virtual ~Filter() = default;

  /// Readies a pass over the data. Parameters that walk go on from the swarm instead.
  virtual void restart(std::span<const double> params, std::uint64_t seed) = 0;

  /// Moves to observation k, which is the first or the next. `cooling` multiplies the walk's sds.
  /// A part that no particle can explain goes on with equal weights.
  virtual const FilterStep& step(std::size_t k, double cooling) = 0;

  /// Why a part has likelihood 0 at observation k, the latest.
  virtual std::string failure(std::size_t part, std::size_t k) const = 0;

  /// In a filter of one part, these stand by their weights for the state given the data so far.
  virtual Particles& particles() = 0;

  /// Gives the particles their parameters before a pass.
  virtual void load_swarm(const Swarm& swarm) = 0;
  /// Their parameters after it, of equal weight.
  virtual Swarm take_swarm() const = 0;
};

/// The problem and any walk must outlive the filter.
std::unique_ptr<Filter> make_filter(const Problem& problem, const Kernels& kernels,
                                    const FilterSettings& settings, std::size_t threads,
                                    const FilterExtras& extras = {});

/// What one pass has found for one part.
struct PartOutcome {
  void each_field(auto visit) { visit(loglik, failure, health, cond_loglik, ess); }

  double loglik = 0;
  /// Why the log likelihood is -inf, if it is.
  std::string failure{};
  FilterHealth health{};
  /// By observation, if they were asked for.
  std::vector<double> cond_loglik{};
  std::vector<double> ess{};
};

using PartOutcomes = std::vector<PartOutcome>;

enum class PassDetail : std::uint8_t { totals, each_observation };

/// Adds what `filter` has just found at observation k to the outcome of each part.
inline void add_step(PartOutcomes& outcomes, const Filter& filter, std::size_t k,
                     const FilterStep& step, PassDetail detail = PassDetail::totals) {
  outcomes.resize(step.parts.size());
  for (std::size_t part = 0; part < outcomes.size(); ++part) {
    const PartStep& found = step.parts[part];
    PartOutcome& outcome = outcomes[part];
    outcome.loglik += found.cond_loglik;
    outcome.health.add(k, found);
    if (found.ess == 0 && outcome.failure.empty()) outcome.failure = filter.failure(part, k);
    if (detail == PassDetail::totals) continue;
    outcome.cond_loglik.push_back(found.cond_loglik);
    outcome.ess.push_back(found.ess);
  }
}

/// A whole pass over `times` observations. For totals alone it stops once every part has failed.
inline PartOutcomes run_pass(Filter& filter, std::size_t times, std::span<const double> params,
                             std::uint64_t seed, const Progress& progress = {},
                             PassDetail detail = PassDetail::totals) {
  const auto has_failed = [](const PartOutcome& outcome) { return !outcome.failure.empty(); };
  filter.restart(params, seed);
  PartOutcomes outcomes;
  for (std::size_t k = 0; k < times; ++k) {
    add_step(outcomes, filter, k, filter.step(k, 0), detail);
    report(progress, k + 1, times);
    if (detail != PassDetail::totals) continue;
    if (std::all_of(outcomes.begin(), outcomes.end(), has_failed)) break;
  }
  return outcomes;
}

inline double total_loglik(std::span<const PartOutcome> outcomes) {
  double total = 0;
  for (const PartOutcome& outcome : outcomes) total += outcome.loglik;
  return total;
}

/// The doubt about a likelihood of 0.
[[gnu::cold]] inline Doubt zero_likelihood(const std::string& facts,
                                           Guidance guidance = Guidance::unsuited) {
  return {DoubtKind::zero_likelihood, facts,
          "try other parameters or more particles, or a measurement that allows any count" +
              or_guide(guidance)};
}

}  // namespace pomp::detail::inline POMP_ABI
