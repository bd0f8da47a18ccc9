// The bootstrap particle filter (Gordon, Salmond and Smith 1993), with systematic resampling.
#pragma once

#include <vector>

#include <pomp/infer/filter/paced_chunk.hpp>
#include <pomp/infer/filter/whole_filter.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Each chunk of particles is resampled, moved and weighed in one go, while it is in the cache.
class BootstrapFilter final : public WholeFilter {
 public:
  BootstrapFilter(const Problem& problem, const Kernels& kernels, const FilterSettings& settings,
                  std::size_t threads, const FilterExtras& extras)
      : WholeFilter(problem, kernels, settings, threads, extras, 0) {}

  const FilterStep& step(std::size_t k, double cooling) override {
    const Move move = begin_step(k, cooling, now_.weights);
    for_each_chunk([&](std::size_t chunk) { move_chunk(move, chunk); });
    now_.weights.close();
    found_.parts[0] = judge_step(problem_, problem_.observation(k), now_.weights);
    if (!problem_.model.process.deterministic) found_.parts[0].guidance = Guidance::not_asked_for;
    if (extras_.means) {
      sums_.give_means(now_, static_cast<double>(now_.count), found_.prediction_means,
                       found_.filter_means);
    }
    end_step(k);
    return found_;
  }

 private:
  void move_chunk(const Move& move, std::size_t chunk) {
    if (move.inherits) inherit(move, chunk, before_.weights);
    Runner runner(problem_, problem_.schedule, kernels_);
    const std::size_t first_block = chunk * blocks_per_chunk;

    // Under Euler steps, sorting costs more than it saves.
    const bool sorts = problem_.schedule.settings().timing == Timing::events &&
                       kernels_.pace != nullptr && move.k > 0 &&
                       now_.weights.size_of(chunk) == chunk_size;
    // Lane blocks that go one at a time share their room for parameters.
    std::vector<Lanes> lane_params = room_for_params(sorts ? blocks_per_chunk : 1);
    const std::size_t own_params = extras_.walk != nullptr ? params_.plain().size() : 0;
    ChunkBlocks blocks;
    bool advanced = false;
    if (sorts) {
      for (std::size_t b = 0; b < blocks.size(); ++b) {
        blocks[b] = ready(move, first_block + b, lane_params.data() + b * own_params);
      }
      advanced = advance_by_pace(runner, blocks, move.k);
    }

    const bool carries_weights = move.inherits && !move.resamples;
    ChunkValues prior;
    for (std::size_t b = 0; b < now_.weights.blocks_of(chunk); ++b) {
      const std::size_t index = first_block + b;
      Lanes& log_weights = now_.weights.log_weights(index);
      if (!sorts) blocks[b] = ready(move, index, lane_params.data());
      move_block(move.k, index, runner, blocks[b], advanced, log_weights);
      prior[b] = 1.0;
      if (!carries_weights) continue;
      const Lanes carried = before_.weights.log_weights(index) - move.old_log_mean;
      log_weights += carried;
      if (extras_.means) prior[b] = pomp::exp(carried);
    }
    ChunkValues posterior;
    now_.weights.close_chunk(chunk, posterior);
    if (extras_.means) sums_.add_up(now_, chunk, prior, posterior);
  }
};

}  // namespace pomp::detail::inline POMP_ABI
