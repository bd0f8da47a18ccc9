#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <pomp/engine/parallel.hpp>
#include <pomp/engine/runner.hpp>
#include <pomp/engine/tasks.hpp>
#include <pomp/infer/filter/paced_chunk.hpp>
#include <pomp/infer/filter/particles.hpp>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

inline std::size_t checked_count(const char* name, std::int64_t count, std::int64_t most) {
  if (count < 1 || count > most) refuse("{} is {}, but must be in [1, {}]", name, count, most);
  return static_cast<std::size_t>(count);
}

struct FilterSettings {
  [[gnu::cold]] FilterSettings(std::int64_t count, double threshold)
      : particles(checked_count("particles", count, 2'000'000'000)), ess_threshold(threshold) {
    if (!(threshold >= 0 && threshold <= 1)) refuse("the ESS threshold is {}, but must be in [0, 1]", threshold);
  }

  /// For `filters` that run at once.
  void require_room(std::size_t width, std::size_t filters) const {
    require_memory(static_cast<double>(particles * filters) * static_cast<double>(24 * width + 72), "the particles",
                   "use fewer, and more replicates of the filter");
  }

  std::size_t particles;
  double ess_threshold;
};

struct FilterOutcome {
  void each_field(auto visit) { visit(loglik, failure); }

  double loglik = 0;
  /// Why the log likelihood is -inf, if it is.
  std::string failure{};
};

/// The warning for a likelihood of 0.
[[gnu::cold]] inline std::string with_remedy_for_zero(const std::string& failure) {
  return failure + "; try other parameters or more particles, or a measurement that allows any count";
}

/// Parameters that each particle carries after its state, on a scale of their own.
class CarriedParameters {
 public:
  virtual ~CarriedParameters() = default;
  virtual std::size_t size() const = 0;
  /// Moves a block's `carried` numbers before an interval, and sets the parameters that they stand for.
  virtual void move(Lanes* carried, Lanes* params, Stream<Lanes>& rng, double cooling, std::size_t k) const = 0;
};

/// The bootstrap filter, one observation at a time. It can be run again and again.
class ParticleFilter {
 public:
  struct Extras {
    const CarriedParameters* carried = nullptr;
    bool means = false;
    bool ancestors = false;
  };

  ParticleFilter(const Problem& problem, const Kernels& kernels, const FilterSettings& settings, std::size_t threads,
                 Extras extras)
      : problem_(problem),
        kernels_(kernels),
        settings_(settings),
        threads_(threads),
        extras_(extras),
        states_(problem.model.states.size()),
        now_(settings.particles, checked_width()),
        before_(settings.particles, now_.width),
        streams_(now_.weights.chunks() * blocks_per_chunk),
        sums_(extras.means ? now_.weights.chunks() * 2 * states_ : 0),
        ancestors_(extras.ancestors ? settings.particles : 0) {}

  /// Readies a pass over the data. The parameters that walk go on from the particles as they are.
  void restart(std::span<const double> params, std::uint64_t seed) {
    params_.assign(params.begin(), params.end());
    seed_ = seed;
    resampling_ = {StreamFamily(seed, Purpose::resampling).member(1)};
  }

  /// Moves to observation k, and returns its conditional log likelihood. If that is -inf, the weights are left equal.
  double step(std::size_t k, double cooling = 0) {
    std::swap(now_, before_);
    const Weights& old = before_.weights;
    const bool inherits = k > 0 || extras_.carried != nullptr;
    const bool resamples =
        inherits && (k == 0 || old.effective_size() < settings_.ess_threshold * static_cast<double>(now_.count));
    const Move move{
        k, cooling, inherits, resamples, inherits && !resamples ? old.log_mean() : 0, resampling_.uniform()};
    // Two chunks or fewer are done before another thread would have started.
    parallel_for(
        old.chunks(), old.chunks() > 2 ? threads_ : 1, [&](std::size_t chunk) { move_chunk(move, chunk); }, {},
        Scheduling::affinity);
    now_.weights.close();
    effective_size_ = now_.weights.effective_size();
    if (!now_.weights.all_zero()) return all_missing(problem_.observation(k)) ? 0 : now_.weights.log_mean();
    now_.weights.make_equal();
    return -infinity;
  }

  /// A whole pass, which stops at an observation that no particle can explain.
  FilterOutcome run(std::span<const double> params, std::uint64_t seed, const Progress& progress = {}) {
    restart(params, seed);
    FilterOutcome outcome;
    for (std::size_t k = 0; k < problem_.schedule.size() && outcome.failure.empty(); ++k) {
      outcome.loglik += step(k);
      if (effective_size_ == 0) outcome.failure = failure(k);
      report(progress, k + 1, problem_.schedule.size());
    }
    return outcome;
  }

  Particles& particles() { return now_; }
  double effective_size() const { return effective_size_; }
  const std::vector<std::uint32_t>& ancestors() const { return ancestors_; }

  double prediction_mean(std::size_t state) const {
    double total = 0;
    for (std::size_t chunk = 0; chunk < now_.weights.chunks(); ++chunk) total += sums_[2 * (chunk * states_ + state)];
    return total / static_cast<double>(now_.count);
  }

  double filter_mean(std::size_t state) const {
    double total = 0;
    for (std::size_t chunk = 0; chunk < now_.weights.chunks(); ++chunk) {
      total += now_.weights.share(chunk) * sums_[2 * (chunk * states_ + state) + 1];
    }
    return effective_size_ > 0 ? total : not_a_number;
  }

  /// Why observation k, the latest, has likelihood 0.
  [[gnu::cold]] std::string failure(std::size_t k) const {
    std::string predicted;
    for (std::size_t j = 0; j < problem_.model.own_states; ++j) {
      double low = infinity;
      double high = -infinity;
      for (std::size_t i = 0; i < now_.count; ++i) {
        low = std::min(low, now_.at(i, j));
        high = std::max(high, now_.at(i, j));
      }
      predicted += (j == 0 ? "" : ", ") + problem_.model.states[j];
      predicted += low == high ? message(" = {:.10}", low) : message(" from {:.10} to {:.10}", low, high);
    }
    return message("at time {:.10}, none of the {} particles can explain {}; they predicted {}", problem_.data.times[k],
                   now_.count, assignments(problem_.model.observed, problem_.observation(k)), predicted);
  }

 private:
  struct Move {
    std::size_t k;
    double cooling;
    bool inherits;
    bool resamples;
    double old_log_mean;
    double uniform;
  };

  std::size_t checked_width() const {
    const std::size_t width = problem_.model.width() + (extras_.carried != nullptr ? extras_.carried->size() : 0);
    settings_.require_room(width, 1);
    return width;
  }

  void move_chunk(const Move& move, std::size_t chunk) {
    if (move.inherits) inherit(move, chunk);
    Runner runner(problem_, problem_.schedule, kernels_);
    const bool sorts = problem_.schedule.settings().timing == Timing::events && kernels_.pace != nullptr &&
                       move.k > 0 && now_.weights.size_of(chunk) == chunk_size;
    // Blocks that go one at a time share their room for parameters.
    const std::size_t own_params = extras_.carried != nullptr ? params_.size() : 0;
    std::vector<Lanes> lane_params((sorts ? blocks_per_chunk : 1) * own_params);
    for (std::size_t i = 0; i < lane_params.size(); i += own_params)
      std::copy(params_.begin(), params_.end(), &lane_params[i]);
    ChunkBlocks blocks;
    for (std::size_t b = 0; sorts && b < blocks.size(); ++b)
      blocks[b] = ready(move, chunk * blocks_per_chunk + b, lane_params.data() + b * own_params);
    const bool advanced = sorts && advance_by_pace(runner, blocks, move.k);
    const bool carries_weights = move.inherits && !move.resamples;
    ChunkValues prior;
    for (std::size_t b = 0; b < now_.weights.blocks_of(chunk); ++b) {
      const std::size_t index = chunk * blocks_per_chunk + b;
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
    if (extras_.means) add_up_states(chunk, prior, posterior);
  }

  void inherit(const Move& move, std::size_t chunk) {
    const std::size_t size = now_.weights.size_of(chunk);
    std::array<std::uint32_t, chunk_size> ancestors;
    if (move.resamples) {
      before_.weights.ancestors(chunk, move.uniform, ancestors);
    } else {
      std::iota(ancestors.begin(), ancestors.end(), static_cast<std::uint32_t>(chunk * chunk_size));
    }
    for (std::size_t i = size; i % lane_count != 0; ++i) ancestors[i] = ancestors[size - size % lane_count];
    for (std::size_t b = 0; b * lane_count < size; ++b) {
      now_.gather(chunk * blocks_per_chunk + b, before_, &ancestors[b * lane_count]);
    }
    if (extras_.ancestors) std::copy_n(ancestors.begin(), size, &ancestors_[chunk * chunk_size]);
  }

  /// A block with its streams and parameters for this interval.
  Block ready(const Move& move, std::size_t index, Lanes* lane_params) {
    const std::size_t first = index * lane_count;
    Block block{now_.block(index), params_.data(), &streams_[index], std::min(lane_count, now_.count - first)};
    // A stream stays with its slot, so the copies of a particle go separate ways.
    if (move.k == 0) {
      *block.rng =
          block_streams(StreamFamily(seed_, Purpose::filter), block.live, [&](std::size_t i) { return first + i + 1; });
    }
    if (extras_.carried != nullptr) {
      extras_.carried->move(block.state + problem_.model.width(), lane_params, *block.rng, move.cooling, move.k);
      block.params = lane_params;
    }
    return block;
  }

  void move_block(std::size_t k, std::size_t index, Runner& runner, const Block& block, bool advanced,
                  Lanes& log_density) const {
    try {
      if (k == 0) runner.start(block);
      if (!advanced) runner.advance(block, k);
      if (extras_.means) runner.derive(block, k);
      runner.weigh(block, k, problem_.observation(k), log_density);
    } catch (const Fault& fault) {
      runner.explain(fault, block, message(" in particle {}", index * lane_count + fault.lane + 1));
    }
  }

  void add_up_states(std::size_t chunk, ChunkValues& prior, const ChunkValues& posterior) {
    const std::size_t blocks = now_.weights.blocks_of(chunk);
    std::fill(doubles(prior.data()) + now_.weights.size_of(chunk), doubles(prior.data() + blocks), 0.0);
    for (std::size_t j = 0; j < states_; ++j) {
      const Lanes* const values = now_.block(chunk * blocks_per_chunk) + j;
      double* const out = &sums_[2 * (chunk * states_ + j)];
      out[0] = chunk_sum(blocks, [&](std::size_t b) { return prior[b] * values[b * now_.width]; });
      out[1] = chunk_sum(blocks, [&](std::size_t b) { return posterior[b] * values[b * now_.width]; });
    }
  }

  const Problem& problem_;
  Kernels kernels_;
  std::vector<double> params_;
  FilterSettings settings_;
  std::size_t threads_;
  Extras extras_;
  std::size_t states_;
  Particles now_;
  Particles before_;
  Buffer<Stream<Lanes>> streams_;
  std::vector<double> sums_;
  std::vector<std::uint32_t> ancestors_;
  std::uint64_t seed_ = 0;
  Stream<double> resampling_{};
  double effective_size_ = 0;
};

}  // namespace pomp::detail::inline POMP_ABI
