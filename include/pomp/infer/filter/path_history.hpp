// The particles of a filter at every time, from which whole paths are drawn.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include <pomp/infer/filter/particles.hpp>
#include <pomp/random/stream.hpp>
#include <pomp/simulate/results.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Every particle at every time, with its ancestor.
class PathHistory {
 public:
  PathHistory(const Problem& problem, std::size_t particles)
      : count_(particles), states_(problem.model.states.size()) {
    const std::size_t entries = problem.data.times.size() * particles;
    require_memory(static_cast<double>(entries) * static_cast<double>(8 * states_ + 4),
                   "keeping the paths", "use fewer particles, or ask for no paths");
    values_ = Buffer<double>(entries * states_);
    ancestors_ = Buffer<std::uint32_t>(entries);
  }

  void record(std::size_t k, const Particles& particles,
              const std::vector<std::uint32_t>& ancestors) {
    std::copy(ancestors.begin(), ancestors.end(), &ancestors_[k * count_]);
    for (std::size_t i = 0; i < count_; ++i) {
      for (std::size_t j = 0; j < states_; ++j) {
        values_[(k * count_ + i) * states_ + j] = particles.at(i, j);
      }
    }
  }

  /// Draws each path's end by the last weights, and follows it back.
  std::shared_ptr<const Results> draw(const RunShape& shape, const Weights& last) const {
    auto paths = std::make_shared<Results>(shape, shape.nsim);
    Stream<double> rng{StreamFamily(shape.seed, Purpose::paths).member(1)};
    std::vector<std::size_t> first_particles(shape.nsim);
    for (std::size_t path = 0; path < shape.nsim; ++path) {
      std::size_t i = last.pick(rng.uniform());
      for (std::size_t k = shape.times.size(); k-- > 0;) {
        for (std::size_t j = 0; j < states_; ++j) {
          paths->row(j, k)[path] = values_[(k * count_ + i) * states_ + j];
        }
        first_particles[path] = i;
        i = ancestors_[k * count_ + i];
      }
    }
    // Paths that have met never part on the way back, so the first time has the fewest.
    std::sort(first_particles.begin(), first_particles.end());
    const auto distinct = static_cast<std::size_t>(
        std::unique(first_particles.begin(), first_particles.end()) - first_particles.begin());
    // Fewer than this cannot show the tails of a 95% band.
    constexpr std::size_t enough_paths = 50;
    if (distinct < std::min(+enough_paths, shape.nsim / 2)) {
      paths->summary_doubt = Doubt(
          DoubtKind::few_paths,
          message("of the {} paths only {} {} distinct at time {}, since they descend from few "
                  "particles, so their spread early in the series is too narrow",
                  shape.nsim, distinct, distinct == 1 ? "is" : "are", shape.times.front()),
          "use more particles, or one path from each of many filters");
    }
    return paths;
  }

 private:
  std::size_t count_;
  std::size_t states_;
  Buffer<double> values_;
  Buffer<std::uint32_t> ancestors_;
};

}  // namespace pomp::detail::inline POMP_ABI
