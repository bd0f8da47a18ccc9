// What the filters share that take the whole state as one part.
#pragma once

#include <algorithm>
#include <numeric>
#include <span>
#include <string>
#include <vector>

#include <pomp/engine/runner.hpp>
#include <pomp/infer/filter/filter.hpp>
#include <pomp/infer/filter/lineages.hpp>
#include <pomp/infer/filter/perturbation.hpp>
#include <pomp/infer/filter/state_sums.hpp>
#include <pomp/infer/guide/probe_block.hpp>
#include <pomp/parallel/parallel.hpp>

namespace pomp::detail::inline POMP_ABI {

/// A particle is the model's state, then any numbers of the filter's own, then any parameters that
/// walk, then any passengers.
class WholeFilter : public Filter {
 public:
  void restart(std::span<const double> params, std::uint64_t seed) override {
    POMP_ASSERT(params.size() == problem_.model.params.size());
    params_ = KernelParams(kernels_, params);
    seed_ = seed;
    resampling_ = {StreamFamily(seed, Purpose::resampling).member(1)};
  }

  [[gnu::cold]] std::string failure(std::size_t /*part*/, std::size_t k) const override {
    Names predicted;
    for (std::size_t j = 0; j < problem_.model.own_states; ++j) {
      double low = infinity;
      double high = -infinity;
      for (std::size_t i = 0; i < now_.count; ++i) {
        low = std::min(low, now_.at(i, j));
        high = std::max(high, now_.at(i, j));
      }
      const std::string& name = problem_.model.states[j];
      predicted.push_back(low == high ? message("{} = {:.10}", name, low)
                                      : message("{} from {:.10} to {:.10}", name, low, high));
    }
    return message("at time {:.10}, none of the {} particles can explain {}; they predicted {}",
                   problem_.data.times[k], now_.count,
                   assignments(problem_.model.observed, problem_.observation(k)),
                   comma_list(predicted));
  }

  Particles& particles() override { return now_; }

  void load_swarm(const Swarm& swarm) override {
    POMP_ASSERT(swarm_from_ + swarm.size() == now_.width);
    for (std::size_t j = 0; j < swarm.size(); ++j) now_.fill(swarm_from_ + j, swarm[j]);
    now_.weights.make_equal();
  }

  Swarm take_swarm() const override {
    const double u = Stream<double>{StreamFamily(seed_, Purpose::perturbation).member(1)}.uniform();
    const std::vector<std::uint32_t> ancestors = now_.weights.all_ancestors(u);
    Swarm swarm;
    for (std::size_t j = swarm_from_; j < now_.width; ++j) {
      std::vector<double>& values = swarm.emplace_back(now_.count);
      for (std::size_t i = 0; i < now_.count; ++i) values[i] = now_.at(ancestors[i], j);
    }
    return swarm;
  }

 protected:
  WholeFilter(const Problem& problem, const Kernels& kernels, const FilterSettings& settings,
              std::size_t threads, const FilterExtras& extras, std::size_t own_numbers)
      : problem_(problem),
        kernels_(kernels),
        settings_(settings),
        threads_(threads),
        extras_(extras),
        swarm_from_(problem.model.width() + own_numbers),
        now_(settings.particles, checked_width()),
        before_(settings.particles, now_.width),
        streams_(now_.weights.chunks() * blocks_per_chunk),
        sums_(extras.means ? problem.model.states.size() : 0, now_.weights.chunks()),
        lineages_(extras.walk == nullptr ? settings.particles : 0),
        found_{.parts = {PartStep()}} {
    if (extras.ancestors) found_.ancestors.resize(settings.particles);
  }

  /// What every chunk needs to know of one step.
  struct Move {
    std::size_t k;
    double cooling;
    /// Whether there are earlier particles to go on from.
    bool inherits;
    bool resamples;
    /// Without resampling, the old weights carry over, relative to this.
    double old_log_mean;
    double resampling_uniform;
  };

  /// Makes the present particles the old ones. They are to be resampled by `chances`.
  Move begin_step(std::size_t k, double cooling, const Weights& chances) {
    Move move{k, cooling, k > 0 || extras_.walk != nullptr, false, 0, resampling_.uniform()};
    if (move.inherits) {
      const double least_ess = settings_.ess_threshold * static_cast<double>(now_.count);
      move.resamples = k == 0 || chances.effective_size() < least_ess;
      if (!move.resamples) move.old_log_mean = now_.weights.log_mean();
    }
    std::swap(now_, before_);
    lineages_.turn(k == 0);
    return move;
  }

  template <class Task>
  void for_each_chunk(Task task) const {
    // So few chunks are done before another thread would have started.
    constexpr std::size_t most_for_one_thread = 2;
    const std::size_t chunks = now_.weights.chunks();
    parallel_for(chunks, chunks > most_for_one_thread ? threads_ : 1, task, {},
                 Scheduling::affinity);
  }

  void inherit(const Move& move, std::size_t chunk, const Weights& chances) {
    const std::size_t size = now_.weights.size_of(chunk);
    ChunkIndices ancestors;
    if (move.resamples) {
      chances.ancestors(chunk, move.resampling_uniform, ancestors);
    } else {
      std::iota(ancestors.begin(), ancestors.end(), static_cast<std::uint32_t>(chunk * chunk_size));
    }
    lineages_.inherit(chunk, ancestors, size);
    pad_to_lanes(ancestors, size);
    for (std::size_t b = 0; b * lane_count < size; ++b) {
      now_.gather(chunk * blocks_per_chunk + b, before_, &ancestors[b * lane_count]);
    }
    if (extras_.ancestors) {
      std::copy_n(ancestors.begin(), size, &found_.ancestors[chunk * chunk_size]);
    }
  }

  /// Room for the parameters of so many lane blocks, if they walk.
  std::vector<Lanes> room_for_params(std::size_t blocks) const {
    std::vector<Lanes> room;
    for (std::size_t b = 0; b < blocks && extras_.walk != nullptr; ++b) {
      room.insert(room.end(), params_.plain().begin(), params_.plain().end());
    }
    return room;
  }

  /// A lane block with its random streams and parameters for this interval.
  Block ready(const Move& move, std::size_t index, Lanes* lane_params) {
    Block block{now_.block(index), params_.data(), &streams_[index], now_.live_in(index)};
    if (move.k == 0) *block.rng = slot_streams(seed_, index, block.live);
    if (extras_.walk != nullptr) {
      extras_.walk->move(block.state + swarm_from_, lane_params, *block.rng, move.cooling, move.k);
      block.params = lane_params;
    }
    return block;
  }

  void move_block(std::size_t k, std::size_t index, Runner& runner, const Block& block,
                  bool advanced, Lanes& log_density) const {
    try {
      if (k == 0) runner.start(block);
      if (!advanced) runner.advance(block, k);
      if (extras_.means) runner.derive(block, k);
      runner.weigh(block, k, problem_.observation(k), log_density);
    } catch (const Fault& fault) {
      runner.explain(fault, block, message(" in particle {}", index * lane_count + fault.lane + 1));
    }
  }

  /// Once the weights are closed and judged.
  void end_step(std::size_t k) {
    Weights& weights = now_.weights;
    if (k + 1 == problem_.schedule.size()) {
      found_.parts[0].lineages = lineages_.effective_count(weights);
    }
    if (weights.all_zero()) weights.make_equal();
  }

  const Problem& problem_;
  Kernels kernels_;
  FilterSettings settings_;
  std::size_t threads_;
  FilterExtras extras_;
  std::size_t swarm_from_;
  Particles now_;
  Particles before_;
  Buffer<Stream<Lanes>> streams_;
  StateSums sums_;
  Lineages lineages_;
  FilterStep found_;
  KernelParams params_;

 private:
  std::size_t checked_width() const {
    const std::size_t walking = extras_.walk != nullptr ? extras_.walk->size() : 0;
    const std::size_t width = swarm_from_ + walking + extras_.passengers;
    settings_.require_room(width, 1);
    return width;
  }

  std::uint64_t seed_ = 0;
  Stream<double> resampling_{};
};

}  // namespace pomp::detail::inline POMP_ABI
