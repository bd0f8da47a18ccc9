// What stands behind Filtered.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include <pomp/infer/filter/filter.hpp>
#include <pomp/infer/filter/health.hpp>
#include <pomp/infer/filter/particles.hpp>
#include <pomp/infer/filter/pfilter.hpp>
#include <pomp/simulate/results.hpp>

namespace pomp::detail::inline POMP_ABI {

struct FilterRecord {
  std::shared_ptr<const Problem> problem;
  std::uint64_t seed;
  Warnings warnings;
  std::size_t particles;
  double loglik = 0;
  std::vector<double> cond_loglik{};
  std::vector<double> ess{};
  /// By state, and then by time.
  Rows prediction_means{};
  Rows filter_means{};
  std::vector<FilterFailure> failures{};
  std::shared_ptr<const Results> paths{};
  /// The particles at the last observation, from which a forecast starts.
  std::shared_ptr<const Particles> last{};
  std::shared_ptr<const Results> saved{};
  FilterHealth health{};
  std::vector<double> params{};
};

/// Looks at a filter's particles at observation k. If it has `failed` there, they stand for
/// nothing.
using ParticleWatch = std::function<void(std::size_t k, const Particles&, bool failed)>;

/// As the one that users call, but `settings` stand in for the options that they hold.
std::shared_ptr<const FilterRecord> run_filter(const SharedProblem& problem, const Kernels& kernels,
                                               std::span<const double> params,
                                               const FilterSettings& settings,
                                               const FilterOptions& options,
                                               const ParticleWatch& watch = {});

/// Fills time k of `saved` with particles that are evenly spaced by weight.
inline void save_particles(const Particles& particles, std::size_t k, bool failed, Results& saved) {
  for (std::size_t i = 0; i < saved.columns; ++i) {
    const double middle = (static_cast<double>(i) + 0.5) / static_cast<double>(saved.columns);
    const std::size_t particle = particles.weights.pick(middle);
    for (std::size_t j = 0; j < saved.shape.names.size(); ++j) {
      saved.row(j, k)[i] = failed ? not_a_number : particles.at(particle, j);
    }
  }
}

/// That of paths or particles: the states at the times of the data.
inline RunShape shape_of_states(const SharedProblem& problem, std::size_t columns,
                                std::uint64_t seed, const Warnings& warnings,
                                std::size_t threads = 1) {
  return {.problem = problem,
          .times = problem->data.times,
          .names = problem->model.states,
          .nsim = columns,
          .seed = seed,
          .threads = threads,
          .warnings = warnings};
}

}  // namespace pomp::detail::inline POMP_ABI
