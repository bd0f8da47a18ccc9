#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <functional>
#include <pomp/infer/filter/parts.hpp>
#include <pomp/infer/fit/perturbation.hpp>
#include <pomp/infer/places/block_map.hpp>
#include <span>
#include <string>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

/// The block particle filter (Rebeschini and van Handel 2015). Particles move as wholes, but each block of places is
/// weighed by its own observations and resampled on its own.
///
/// Under a walk, a parameter of a place goes with that place's block. Any other has a copy for each block, and the
/// particles then move once for each, with the same noise.
class BlockFilter {
 public:
  BlockFilter(const Problem& problem, const BlockMap& map, const Kernels& kernels, const FilterSettings& settings,
              std::size_t threads, const Perturbation* walk = nullptr)
      : problem_(problem),
        map_(map),
        kernels_(kernels),
        threads_(threads),
        walk_(walk),
        numbers_(map.labels.size()),
        now_(settings.particles, lay_out(settings)),
        spare_(now_.count, now_.width),
        streams_(now_.weights.chunks() * blocks_per_chunk) {
    for (std::size_t b = 0; b < numbers_.size(); ++b) weights_.emplace_back(now_.count);
  }

  /// Readies a pass over the data. The parameters that walk go on from the particles as they are.
  void restart(std::span<const double> params, std::uint64_t seed) {
    params_.assign(params.begin(), params.end());
    seed_ = seed;
    resampling_.clear();
    for (std::size_t b = 0; b < numbers_.size(); ++b) {
      resampling_.push_back({StreamFamily(seed, Purpose::resampling).member(b + 1)});
      resampling_.back().uniform();  // the ordinary filter has no use for its first
    }
  }

  /// Moves to observation k, and adds to each block's outcome.
  void step(std::size_t k, double cooling, std::span<PartOutcome> outcomes, bool keeps_terms) {
    const std::span<const double> data = problem_.observation(k);
    seen_.assign(numbers_.size(), std::vector<double>(data.size(), missing_value));
    for (std::size_t i = 0; i < data.size(); ++i) seen_[map_.of_observed[i]][i] = data[i];
    for_each_chunk([&](std::size_t chunk) { move_chunk(chunk, k, cooling); });
    uniforms_.clear();
    for (std::size_t b = 0; b < numbers_.size(); ++b) {
      weights_[b].close();
      const double term = all_missing(seen_[b]) ? 0 : weights_[b].log_mean();
      outcomes[b].loglik += term;
      if (keeps_terms) outcomes[b].terms.push_back(term), outcomes[b].ess.push_back(weights_[b].effective_size());
      if (weights_[b].all_zero() && outcomes[b].failure.empty()) outcomes[b].failure = failure(b, k);
      if (weights_[b].all_zero()) weights_[b].make_equal();
      uniforms_.push_back(resampling_[b].uniform());
    }
    std::swap(now_, spare_);
    for_each_chunk([&](std::size_t chunk) { resample_chunk(chunk); });
  }

  const Particles& particles() const { return now_; }

  /// Where the particles carry a member of the walk: once, or once for each block.
  const std::vector<std::size_t>& copies(std::size_t member) const { return copies_[member]; }

 private:
  /// Returns the numbers in a particle.
  std::size_t lay_out(const FilterSettings& settings) {
    const std::size_t states = problem_.model.width(), members = walk_ != nullptr ? walk_->size() : 0;
    for (std::size_t j = 0; j < states; ++j) numbers_[j < map_.of_state.size() ? map_.of_state[j] : 0].push_back(j);
    std::size_t width = states + members;
    for (std::size_t j = 0; j < members; ++j) {
      const std::size_t owner = map_.of_parameter[walk_->scale().parameter(j)];
      copies_.push_back({states + j});
      numbers_[owner == BlockMap::everywhere ? 0 : owner].push_back(states + j);
      for (std::size_t b = 1; b < numbers_.size() && owner == BlockMap::everywhere; ++b)
        numbers_[b].push_back(width), copies_[j].push_back(width++);
    }
    moves_for_each_ = width > states + members;
    settings.require_room(width + numbers_.size(), 1);
    return width;
  }

  void for_each_chunk(const std::function<void(std::size_t)>& task) const {
    parallel_for(now_.weights.chunks(), threads_, task, {}, Scheduling::affinity);
  }

  void move_chunk(std::size_t chunk, std::size_t k, double cooling) {
    Runner runner(problem_, problem_.schedule, kernels_);
    std::vector<Lanes> lane_params, before, moved;
    if (walk_ != nullptr) lane_params.assign(params_.begin(), params_.end());
    for (std::size_t index = chunk * blocks_per_chunk; index < chunk * blocks_per_chunk + now_.weights.blocks_of(chunk);
         ++index) {
      const std::size_t first = index * lane_count;
      Lanes* const home = now_.block(index);
      Block lanes{home, params_.data(), &streams_[index], std::min(lane_count, now_.count - first)};
      if (k == 0)
        *lanes.rng = block_streams(StreamFamily(seed_, Purpose::filter), lanes.live,
                                   [&](std::size_t i) { return first + i + 1; });
      if (walk_ != nullptr) lanes.params = lane_params.data();
      const Stream<Lanes> noise = *lanes.rng;
      if (moves_for_each_) before.assign(home, home + now_.width);
      try {
        for (std::size_t b = 0; b < numbers_.size(); ++b) {
          if (moves_for_each_) moved = before, swap_in_copies(moved, b), lanes.state = moved.data(), *lanes.rng = noise;
          if (moves_for_each_ || b == 0) move(runner, lanes, lane_params, k, cooling);
          runner.weigh(lanes, k, seen_[b], weights_[b].log_weights(index));
          if (!moves_for_each_) continue;
          swap_in_copies(moved, b);
          for (const std::size_t j : numbers_[b]) home[j] = moved[j];
        }
      } catch (const Fault& fault) {
        runner.explain(fault, lanes, message(" in particle {}", first + fault.lane + 1));
      }
    }
    ChunkValues relative;
    for (Weights& weights : weights_) weights.close_chunk(chunk, relative);
  }

  void swap_in_copies(std::vector<Lanes>& numbers, std::size_t b) const {
    for (const auto& copies : copies_) {
      if (copies.size() > 1) std::swap(numbers[copies.front()], numbers[copies[b]]);
    }
  }

  void move(const Runner& runner, const Block& lanes, std::vector<Lanes>& lane_params, std::size_t k,
            double cooling) const {
    if (walk_ != nullptr) walk_->move(lanes.state + problem_.model.width(), lane_params.data(), *lanes.rng, cooling, k);
    if (k == 0) runner.start(lanes);
    runner.advance(lanes, k);
    if (kernels_.events != nullptr && numbers_.size() > 1 && any(lanes.state[problem_.model.states.size()] != 0.0))
      refuse(
          "a triggered event belongs to no one block, so the block filter cannot follow it; use timed events, a rate "
          "that depends on the state, or one block");
  }

  void resample_chunk(std::size_t chunk) const {
    const std::size_t size = now_.weights.size_of(chunk);
    std::array<std::uint32_t, chunk_size> ancestors;
    for (std::size_t b = 0; b < numbers_.size(); ++b) {
      weights_[b].ancestors(chunk, uniforms_[b], ancestors);
      for (std::size_t i = 0; i < size || i % lane_count != 0; ++i) {
        const std::size_t source = ancestors[i < size ? i : size - size % lane_count];
        for (const std::size_t j : numbers_[b]) now_.set(chunk * chunk_size + i, j, spare_.at(source, j));
      }
    }
  }

  [[gnu::cold]] std::string failure(std::size_t b, std::size_t k) const {
    Names names;
    std::vector<double> values;
    for (std::size_t i = 0; i < seen_[b].size(); ++i) {
      if (!std::isnan(seen_[b][i])) names.push_back(problem_.model.observed[i]), values.push_back(seen_[b][i]);
    }
    return message("block {}: at time {:.10}, none of the {} particles can explain {}", map_.labels[b],
                   problem_.data.times[k], now_.count, assignments(names, values));
  }

  const Problem& problem_;
  const BlockMap& map_;
  Kernels kernels_;
  std::size_t threads_;
  const Perturbation* walk_;
  /// The numbers of a particle that each block owns.
  std::vector<std::vector<std::size_t>> numbers_, copies_;
  bool moves_for_each_ = false;
  Particles now_, spare_;
  Buffer<Stream<Lanes>> streams_;
  std::vector<Weights> weights_;
  std::vector<Stream<double>> resampling_;
  std::vector<double> params_, uniforms_;
  /// The observation as each block sees it, with the others' values missing.
  Rows seen_;
  std::uint64_t seed_ = 0;
};

}  // namespace pomp::detail::inline POMP_ABI
