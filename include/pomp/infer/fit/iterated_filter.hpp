#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <pomp/infer/filter/estimate_record.hpp>
#include <pomp/infer/fit/perturbation.hpp>
#include <string>
#include <utility>
#include <vector>

// IF2 (Ionides, Nguyen, Atchade, Stoev and King 2015).
namespace pomp::detail::inline POMP_ABI {

inline std::size_t checked_iterations(std::int64_t iterations) {
  return checked_count("iterations", iterations, 1'000'000);
}

inline std::uint64_t seed_of_iteration(std::uint64_t seed, std::size_t done) {
  return derive_seed(derive_seed(seed, Purpose::perturbation), done + 1);
}

/// The ancestor of each particle, by the weights at the end of a pass.
inline std::vector<std::uint32_t> last_ancestors(const Particles& particles, std::uint64_t seed) {
  const double u = Stream<double>{StreamFamily(seed, Purpose::perturbation).member(1)}.uniform();
  std::vector<std::uint32_t> all;
  std::array<std::uint32_t, chunk_size> some;
  for (std::size_t chunk = 0; chunk < particles.weights.chunks(); ++chunk) {
    particles.weights.ancestors(chunk, u, some);
    all.insert(all.end(), some.begin(), some.begin() + static_cast<std::ptrdiff_t>(particles.weights.size_of(chunk)));
  }
  return all;
}

/// Adds the row's parameters to its trace.
inline void extend_trace(EstimateRow& row, double loglik) {
  row.trace.push_back(loglik);
  row.trace.insert(row.trace.end(), row.params.begin(), row.params.end());
}

/// A run of iterated filtering, with all that it needs to go on.
class IteratedFilter {
 public:
  IteratedFilter(std::shared_ptr<const Problem> problem, const Kernels& kernels, std::vector<double> start,
                 const FilterSettings& settings, const RandomWalk& walk, Perturbation perturbation, std::uint64_t seed)
      : problem_(std::move(problem)),
        kernels_(kernels),
        settings_(settings),
        options_(walk),
        walk_(std::move(perturbation)),
        seed_(seed) {
    problem_->check(start);
    walk_.steady_event_times(*problem_, kernels_, start);
    swarm_ = walk_.origin(start);
    row_.params = std::move(start);
    extend_trace(row_, not_a_number);
  }

  void run(std::size_t iterations, std::size_t threads, const Progress& progress) {
    const std::size_t times = problem_->schedule.size();
    const std::vector<double> fixed = row_.params;
    ParticleFilter filter(*problem_, kernels_, settings_, threads, {.carried = &walk_});
    for (std::size_t m = 0; m < iterations; ++m, ++done_) {
      const std::uint64_t seed = seed_of_iteration(seed_, done_);
      load_swarm(filter.particles());
      filter.restart(fixed, seed);
      double loglik = 0;
      failure_.clear();
      for (std::size_t k = 0; k < times; ++k) {
        loglik += filter.step(k, cooling_factor(options_, done_, k, times));
        if (m + 1 == iterations && filter.effective_size() == 0 && failure_.empty()) failure_ = filter.failure(k);
        report(progress, m * times + k + 1, iterations * times);
      }
      keep_swarm(filter.particles(), seed);
      extend_trace(row_, loglik);
    }
  }

  /// Carries the swarm over to other settings. Its particles are taken evenly.
  void retune(const FilterSettings& settings, const RandomWalk& walk, Perturbation perturbation) {
    perturbation.steady_event_times(*problem_, kernels_, row_.params);
    perturbation.origin(row_.params);
    std::vector<double> swarm, params = row_.params;
    for (std::size_t i = 0; i < settings.particles; ++i) {
      walk_.scale().to_natural(&swarm_[i * settings_.particles / settings.particles * walk_.size()], params.data());
      // A logit of 37 is the first that rounds to the end of its range.
      for (const double value : perturbation.scale().to_estimation(params))
        swarm.push_back(value == infinity ? 37 : value);
    }
    swarm_ = std::move(swarm), settings_ = settings, options_ = walk, walk_ = std::move(perturbation);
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

      for (std::size_t j = 0; j < walk_.size(); ++j) particles.set(i, states + j, values[j]);
    }
    particles.weights.make_equal();
  }

  /// Resamples by the last weights. The estimate is the swarm's mean on the estimation scale.
  void keep_swarm(const Particles& particles, std::uint64_t seed) {
    const std::size_t states = particles.width - walk_.size();
    std::vector<double> mean(walk_.size());
    const std::vector<std::uint32_t> ancestors = last_ancestors(particles, seed);
    swarm_.resize(particles.count * walk_.size());
    for (std::size_t i = 0; i < particles.count; ++i) {
      for (std::size_t j = 0; j < mean.size(); ++j) {
        mean[j] += swarm_[i * mean.size() + j] = particles.at(ancestors[i], states + j);
      }
    }
    for (double& value : mean) value /= static_cast<double>(particles.count);
    walk_.scale().to_natural<double>(mean.data(), row_.params.data());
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

}  // namespace pomp::detail::inline POMP_ABI
