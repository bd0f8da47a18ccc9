// The means of the states over a filter's particles, added up chunk by chunk.
#pragma once

#include <algorithm>
#include <vector>

#include <pomp/infer/filter/particles.hpp>

namespace pomp::detail::inline POMP_ABI {

class StateSums {
 public:
  StateSums(std::size_t states, std::size_t chunks) : states_(states), sums_(states * chunks) {}

  /// `prior` has the chunk's weights before the observation, and `posterior` those that
  /// Weights::close_chunk gave. Threads may each add up a chunk.
  void add_up(const Particles& particles, std::size_t chunk, ChunkValues& prior,
              const ChunkValues& posterior) {
    const std::size_t blocks = particles.weights.blocks_of(chunk);
    const std::size_t size = particles.weights.size_of(chunk);
    std::fill(doubles(prior.data()) + size, doubles(prior.data() + blocks), 0.0);
    for (std::size_t j = 0; j < states_; ++j) {
      const Lanes* const values = particles.block(chunk * blocks_per_chunk) + j;
      const auto sum_by = [&](const ChunkValues& weights) {
        return chunk_sum(blocks,
                         [&](std::size_t b) { return weights[b] * values[b * particles.width]; });
      };
      sums_[chunk * states_ + j] = {sum_by(prior), sum_by(posterior)};
    }
  }

  /// Once the weights are closed. The filter means are NaN if all weights are 0.
  void give_means(const Particles& particles, double total_prior, std::vector<double>& prediction,
                  std::vector<double>& filter) const {
    const Weights& weights = particles.weights;
    prediction.assign(states_, 0);
    filter.assign(states_, 0);
    for (std::size_t j = 0; j < states_; ++j) {
      for (std::size_t chunk = 0; chunk < weights.chunks(); ++chunk) {
        const Sums& sums = sums_[chunk * states_ + j];
        prediction[j] += sums.prior;
        filter[j] += weights.share(chunk) * sums.posterior;
      }
      prediction[j] /= total_prior;
      if (weights.all_zero()) filter[j] = not_a_number;
    }
  }

 private:
  struct Sums {
    double prior;
    double posterior;
  };

  std::size_t states_;
  std::vector<Sums> sums_;
};

}  // namespace pomp::detail::inline POMP_ABI
