// The particles of a filter at every time, from which whole paths are drawn.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include <pomp/infer/filter/particles.hpp>
#include <pomp/random/stream.hpp>
#include <pomp/simulate/results.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The particles that still have descendants, with their ancestors. Most lines soon die out, so
/// that is far fewer than all (Jacob, Murray and Rubenthaler 2015).
class PathHistory {
 public:
  explicit PathHistory(const Problem& problem) : states_(problem.model.states.size()) {}

  void record(const Particles& particles, const std::vector<std::uint32_t>& ancestors) {
    // Pruning reaches far back, so it is done seldom.
    constexpr std::size_t observations_between_prunings = 32;
    held_ += particles.count;
    if (generations_.size() % observations_between_prunings == 0) {
      const auto to_come = static_cast<double>(particles.count * observations_between_prunings);
      require_memory((static_cast<double>(held_) + to_come) * static_cast<double>(8 * states_ + 4),
                     "keeping the paths", "use fewer particles, or ask for no paths");
    }
    Generation& added = generations_.emplace_back(
        Generation{std::vector<double>(particles.count * states_), ancestors});
    added.ancestors.resize(particles.count);
    for (std::size_t i = 0; i < particles.count; ++i) {
      for (std::size_t j = 0; j < states_; ++j) added.values[i * states_ + j] = particles.at(i, j);
    }
    if (generations_.size() % observations_between_prunings == 0) prune();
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
          paths->row(j, k)[path] = generations_[k].values[i * states_ + j];
        }
        first_particles[path] = i;
        i = generations_[k].ancestors[i];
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
  struct Generation {
    /// By particle, and then by state.
    std::vector<double> values;
    std::vector<std::uint32_t> ancestors;
  };

  void prune() {
    constexpr std::uint32_t unseen = ~std::uint32_t{0};
    for (std::size_t k = generations_.size() - 1; k > 0; --k) {
      const Generation& parents = generations_[k - 1];
      std::vector<std::uint32_t> new_place(parents.ancestors.size(), unseen);
      Generation kept;
      for (std::uint32_t& ancestor : generations_[k].ancestors) {
        if (new_place[ancestor] == unseen) {
          new_place[ancestor] = static_cast<std::uint32_t>(kept.ancestors.size());
          const double* const state = &parents.values[ancestor * states_];
          kept.values.insert(kept.values.end(), state, state + states_);
          kept.ancestors.push_back(parents.ancestors[ancestor]);
        }
        ancestor = new_place[ancestor];
      }
      const std::size_t dropped = parents.ancestors.size() - kept.ancestors.size();
      held_ -= dropped;
      generations_[k - 1] = std::move(kept);
      if (dropped == 0 && k <= pruned_) break;
    }
    pruned_ = generations_.size() - 1;
  }

  std::size_t states_;
  std::vector<Generation> generations_;
  /// The particles in all generations.
  std::size_t held_ = 0;
  /// Each generation before this one had no particle without descendants, at the last pruning.
  std::size_t pruned_ = 0;
};

}  // namespace pomp::detail::inline POMP_ABI
