#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <pomp/infer/estimates.hpp>
#include <pomp/infer/particle_filter.hpp>
#include <pomp/infer/tasks.hpp>
#include <pomp/simulate/pomp.hpp>
#include <utility>
#include <vector>

// IF2 (Ionides, Nguyen, Atchade, Stoev and King 2015).
namespace pomp {

struct Mif2Options {
  std::int64_t particles = 1000;
  std::int64_t iterations = 50;
  RandomWalk walk{};
  std::optional<std::uint64_t> seed{};
  int threads = 0;
  Progress progress{};
};

}  // namespace pomp

namespace pomp::detail::inline POMP_ABI {

inline std::size_t checked_iterations(std::int64_t iterations) {
  return checked_count("iterations", iterations, 1'000'000);
}

/// A run of iterated filtering, with all that it needs to go on.
class Climb {
 public:
  Climb(std::shared_ptr<const Problem> problem, const Kernels& kernels, std::vector<double> start,
        const FilterSettings& settings, const RandomWalk& walk, Perturbation perturbation, std::uint64_t seed)
      : problem_(std::move(problem)),
        kernels_(kernels),
        settings_(settings),
        options_(walk),
        walk_(std::move(perturbation)),
        seed_(seed) {
    problem_->check(start);
    swarm_ = walk_.origin(start);
    row_.params = std::move(start);
    record(not_a_number);
  }

  void run(std::size_t iterations, std::size_t threads, const Progress& progress) {
    const std::size_t times = problem_->schedule.size();
    const std::vector<double> fixed = row_.params;
    ParticleFilter filter(*problem_, kernels_, settings_, threads, {.walk = &walk_});
    for (std::size_t m = 0; m < iterations; ++m, ++done_) {
      const std::uint64_t seed = derive_seed(derive_seed(seed_, Purpose::perturbation), done_ + 1);
      load_swarm(filter.particles());
      filter.restart(fixed, seed);
      double loglik = 0;
      failure_.clear();
      for (std::size_t k = 0; k < times; ++k) {
        loglik += filter.step(k, cooling_factor(options_, done_, k, times));
        if (m + 1 == iterations && filter.effective_size() == 0 && failure_.empty()) failure_ = filter.failure(k);
        report(progress, m * times + k + 1, iterations * times);
      }
      keep_swarm(filter.particles(), Stream<double>{StreamFamily(seed, Purpose::perturbation).member(1)}.uniform());
      record(loglik);
    }
  }

  const EstimateRow& row() const { return row_; }
  std::uint64_t seed() const { return seed_; }
  const std::shared_ptr<const Problem>& problem() const { return problem_; }
  /// Why the last iteration had likelihood 0, if it had.
  const std::string& failure() const { return failure_; }

 private:
  /// Before the first iteration the swarm is one point, which every particle gets.
  void load_swarm(Particles& particles) const {
    const std::size_t states = particles.width - walk_.size();
    for (std::size_t i = 0; i < particles.count; ++i) {
      const double* const values = swarm_.data() + (done_ == 0 ? 0 : i * walk_.size());
      Lanes* const block = particles.block(i / lane_count);
      for (std::size_t j = 0; j < walk_.size(); ++j) set_lane(block[states + j], i % lane_count, values[j]);
    }
    particles.weights.make_equal();
  }

  /// Resamples by the last weights. The estimate is the swarm's mean on the estimation scale.
  void keep_swarm(const Particles& particles, double u) {
    const std::size_t states = particles.width - walk_.size();
    std::vector<double> mean(walk_.size());
    std::array<std::uint32_t, grain_size> ancestors;
    swarm_.resize(particles.count * walk_.size());
    for (std::size_t i = 0; i < particles.count; ++i) {
      if (i % grain_size == 0) particles.weights.ancestors(i / grain_size, u, ancestors);
      for (std::size_t j = 0; j < mean.size(); ++j) {
        mean[j] += swarm_[i * mean.size() + j] = particles.at(ancestors[i % grain_size], states + j);
      }
    }
    for (double& value : mean) value /= static_cast<double>(particles.count);
    walk_.scale().to_natural<double>(mean.data(), row_.params.data());
  }

  void record(double loglik) {
    row_.trace.push_back(loglik);
    row_.trace.insert(row_.trace.end(), row_.params.begin(), row_.params.end());
  }

  std::shared_ptr<const Problem> problem_;
  Kernels kernels_;
  FilterSettings settings_;
  RandomWalk options_;
  Perturbation walk_;
  std::uint64_t seed_;
  std::size_t done_ = 0;
  std::vector<double> swarm_;
  EstimateRow row_;
  std::string failure_;
};

inline void require_steps(const Perturbation& walk) {
  if (walk.size() > 0) return;
  refuse(
      "no parameter has a random-walk sd, so there is nothing to estimate; give one with --rw-sd NAME=SD, or "
      "RandomWalk::sd");
}

/// One run of iterated filtering that the user may continue.
struct FitRecord {
  [[gnu::cold]] static FitRecord begin(const std::shared_ptr<const Problem>& problem, const Kernels& kernels,
                                       const std::vector<double>& start, const Mif2Options& options) {
    const Perturbation walk(problem->model, options.walk);
    require_steps(walk);
    FitRecord record{{problem, kernels, start, {options.particles, 1}, options.walk, walk, settle_seed(options.seed)},
                     warnings_before_run(*problem, {start})};
    walk.warn_of_wide_steps(record.warnings);
    return record;
  }

  void advance(std::int64_t iterations, int threads, const Progress& progress) {
    climb.run(checked_iterations(iterations), thread_count(threads), progress);
    if (climb.failure().empty()) return;
    warnings.add(with_remedy_for_zero("the last iteration of mif2 had likelihood 0: " + climb.failure()));
  }

  EstimateRecord as_estimates() const { return {climb.problem(), climb.seed(), warnings, {climb.row()}}; }

  Climb climb;
  Warnings warnings;
};

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// Where iterated filtering has got to. For the likelihood there, call likelihood().
template <detail::Fields Params>
class Fit {
 public:
  explicit Fit(detail::FitRecord record) : record_(std::move(record)) {}

  Params params() const { return detail::from_flat<Params>(record_.climb.row().params); }
  std::uint64_t seed() const { return record_.climb.seed(); }
  std::vector<std::string> warnings() const { return record_.warnings.texts(); }
  /// As Estimates::traces().
  Table traces() const { return record_.as_estimates().traces(); }

  /// Goes on from the same swarm and cooling, so 25 iterations and 25 more are exactly 50.
  Fit continued(std::int64_t iterations, int threads = 0, const Progress& progress = {}) const {
    Fit further = *this;
    further.record_.advance(iterations, threads, progress);
    return further;
  }

 private:
  friend detail::EstimateRecord record_of(const Fit& fit) { return fit.record_.as_estimates(); }

  detail::FitRecord record_;
};

/// Iterated filtering toward the maximum likelihood estimate.
template <PompModel Model>
Fit<typename Pomp<Model>::Params> mif2(const Pomp<Model>& pomp, const typename Pomp<Model>::Params& start,
                                       const Mif2Options& options) {
  const Fit<typename Pomp<Model>::Params> unmoved(detail::FitRecord::begin(
      problem_of(pomp), detail::filter_kernels<Model, detail::Lanes>(), detail::to_row(start), options));
  return unmoved.continued(options.iterations, options.threads, options.progress);
}

}  // namespace pomp::inline POMP_ABI
