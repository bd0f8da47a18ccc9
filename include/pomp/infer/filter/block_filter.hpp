// The block particle filter (Rebeschini and van Handel 2015). Particles move as wholes, but each
// block of places is weighed by its own observations and resampled on its own.
//
// Under a walk (Ning and Ionides 2023), a parameter of a place goes with that place's block. Any
// other has a copy for each block, and the particles then move once for each, with the same noise.
// After each observation, the copies of one parameter are pulled toward their common mean (Ionides,
// Ning and Wheeler 2024).
#pragma once

#include <algorithm>
#include <functional>
#include <numeric>
#include <span>
#include <string>
#include <vector>

#include <pomp/infer/filter/filter.hpp>
#include <pomp/infer/filter/perturbation.hpp>
#include <pomp/parallel/parallel.hpp>

namespace pomp::detail::inline POMP_ABI {

class BlockFilter final : public Filter {
 public:
  BlockFilter(const Problem& problem, const Kernels& kernels, const FilterSettings& settings,
              std::size_t threads, const FilterExtras& extras)
      : problem_(problem),
        map_(settings.blocks),
        kernels_(kernels),
        threads_(threads),
        walk_(extras.walk),
        owned_(map_->size()),
        now_(settings.particles, lay_out(settings)),
        spare_(now_.count, now_.width),
        streams_(now_.weights.chunks() * blocks_per_chunk) {
    POMP_ASSERT(!extras.means && !extras.ancestors && extras.passengers == 0);
    for (std::size_t b = 0; b < blocks(); ++b) weights_.emplace_back(now_.count);
  }

  void restart(std::span<const double> params, std::uint64_t seed) override {
    params_.assign(params.begin(), params.end());
    seed_ = seed;
    resampling_.clear();
    for (std::size_t b = 0; b < blocks(); ++b) {
      resampling_.push_back({StreamFamily(seed, Purpose::resampling).member(b + 1)});
      // The bootstrap filter wastes its first, and one block must give that filter's numbers.
      resampling_.back().uniform();
    }
  }

  const FilterStep& step(std::size_t k, double cooling) override {
    const std::span<const double> data = problem_.observation(k);
    seen_.assign(blocks(), std::vector<double>(data.size(), missing_value));
    for (std::size_t i = 0; i < data.size(); ++i) seen_[map_->of_observed[i]][i] = data[i];
    for_each_chunk([&](std::size_t chunk) { move_chunk(chunk, k, cooling); });

    found_.parts.clear();
    std::vector<double> uniforms;
    for (std::size_t b = 0; b < blocks(); ++b) {
      Weights& weights = weights_[b];
      weights.close();
      found_.parts.push_back(judge_step(problem_, seen_[b], weights));
      if (weights.all_zero()) weights.make_equal();
      uniforms.push_back(resampling_[b].uniform());
    }
    std::swap(now_, spare_);
    for_each_chunk([&](std::size_t chunk) { resample_chunk(chunk, uniforms); });
    for (const auto& copies : pulled_) pull_together(copies);
    return found_;
  }

  [[gnu::cold]] std::string failure(std::size_t part, std::size_t k) const override {
    Names names;
    std::vector<double> values;
    for (std::size_t i = 0; i < seen_[part].size(); ++i) {
      if (std::isnan(seen_[part][i])) continue;
      names.push_back(problem_.model.observed[i]);
      values.push_back(seen_[part][i]);
    }
    return message("block {}: at time {:.10}, none of the {} particles can explain {}",
                   map_->labels[part], problem_.data.times[k], now_.count,
                   assignments(names, values));
  }

  Particles& particles() override { return now_; }

  void load_swarm(const Swarm& swarm) override {
    POMP_ASSERT(swarm.size() == copies_.size());
    for (std::size_t j = 0; j < swarm.size(); ++j) {
      for (std::size_t c = 0; c < copies_[j].size(); ++c) {
        // At the start of a search, the swarm has one copy for all.
        const std::size_t first = c * now_.count % swarm[j].size();
        now_.fill(copies_[j][c], std::span(swarm[j]).subspan(first, now_.count));
      }
    }
  }

  Swarm take_swarm() const override {
    Swarm swarm(copies_.size());
    for (std::size_t j = 0; j < swarm.size(); ++j) {
      for (const std::size_t number : copies_[j]) {
        for (std::size_t i = 0; i < now_.count; ++i) swarm[j].push_back(now_.at(i, number));
      }
    }
    return swarm;
  }

 private:
  using Numbers = std::vector<std::size_t>;

  std::size_t blocks() const { return owned_.size(); }

  /// Deals the numbers of a particle to the blocks, and returns how many there are.
  std::size_t lay_out(const FilterSettings& settings) {
    if (settings.ess_threshold != 1) {
      refuse("the block filter resamples at every observation; leave the ESS threshold at 1");
    }
    const std::size_t states = problem_.model.width();
    for (std::size_t j = 0; j < states; ++j) {
      owned_[j < map_->of_state.size() ? map_->of_state[j] : 0].push_back(j);
    }
    const std::size_t width = walk_ != nullptr ? lay_out_walk(states) : states;
    settings.require_room(width + blocks(), 1);
    return width;
  }

  std::size_t lay_out_walk(std::size_t states) {
    std::size_t width = states + walk_->size();
    for (std::size_t j = 0; j < walk_->size(); ++j) {
      const std::size_t owner = map_->of_parameter[walk_->scale().parameter(j)];
      copies_.push_back({states + j});
      owned_[owner == BlockMap::everywhere ? 0 : owner].push_back(states + j);
      if (owner != BlockMap::everywhere) continue;
      for (std::size_t b = 1; b < blocks(); ++b) {
        owned_[b].push_back(width);
        copies_[j].push_back(width);
        ++width;
        moves_for_each_block_ = true;
      }
    }
    for (const Numbers& members : walk_->members_by_estimate(map_->tied)) {
      Numbers all;
      for (const std::size_t j : members) {
        all.insert(all.end(), copies_[j].begin(), copies_[j].end());
      }
      if (all.size() > 1) pulled_.push_back(all);
    }
    return width;
  }

  void for_each_chunk(const std::function<void(std::size_t)>& task) const {
    parallel_for(now_.weights.chunks(), threads_, task, {}, Scheduling::affinity);
  }

  void move_chunk(std::size_t chunk, std::size_t k, double cooling) {
    Runner runner(problem_, problem_.schedule, kernels_);
    std::vector<Lanes> lane_params;
    if (walk_ != nullptr) lane_params.assign(params_.begin(), params_.end());
    std::vector<Lanes> before;
    std::vector<Lanes> moved;
    const auto move = [&](const Block& lanes) {
      if (walk_ != nullptr) {
        walk_->move(lanes.state + problem_.model.width(), lane_params.data(), *lanes.rng, cooling,
                    k);
      }
      advance(runner, lanes, k);
    };

    for (std::size_t i = 0; i < now_.weights.blocks_of(chunk); ++i) {
      const std::size_t index = chunk * blocks_per_chunk + i;
      Lanes* const home = now_.block(index);
      Block lanes{home, params_.data(), &streams_[index], now_.live_in(index)};
      if (k == 0) *lanes.rng = slot_streams(seed_, index, lanes.live);
      if (walk_ != nullptr) lanes.params = lane_params.data();
      const auto weigh = [&](std::size_t b) {
        runner.weigh(lanes, k, seen_[b], weights_[b].log_weights(index));
      };
      try {
        if (!moves_for_each_block_) {
          move(lanes);
          for (std::size_t b = 0; b < blocks(); ++b) weigh(b);
          continue;
        }
        const Stream<Lanes> noise = *lanes.rng;
        before.assign(home, home + now_.width);
        for (std::size_t b = 0; b < blocks(); ++b) {
          moved = before;
          swap_in_copies(moved, b);
          lanes.state = moved.data();
          *lanes.rng = noise;
          move(lanes);
          weigh(b);
          swap_in_copies(moved, b);
          for (const std::size_t j : owned_[b]) home[j] = moved[j];
        }
      } catch (const Fault& fault) {
        runner.explain(fault, lanes,
                       message(" in particle {}", index * lane_count + fault.lane + 1));
      }
    }
    ChunkValues relative;
    for (Weights& weights : weights_) weights.close_chunk(chunk, relative);
  }

  /// Puts block b's copies where the walk reads them. Doing it again puts them back.
  void swap_in_copies(std::vector<Lanes>& numbers, std::size_t b) const {
    for (const Numbers& copies : copies_) {
      if (copies.size() > 1) std::swap(numbers[copies.front()], numbers[copies[b]]);
    }
  }

  void advance(const Runner& runner, const Block& lanes, std::size_t k) const {
    if (k == 0) runner.start(lanes);
    runner.advance(lanes, k);
    if (kernels_.events == nullptr || blocks() == 1) return;
    const Lanes& spent_triggers = lanes.state[problem_.model.states.size()];
    if (any(spent_triggers != 0.0)) {
      refuse(
          "a triggered event belongs to no one block, so the block filter cannot follow it; use "
          "timed events, a rate that depends on the state, or one block");
    }
  }

  void resample_chunk(std::size_t chunk, const std::vector<double>& uniforms) const {
    const std::size_t padded_size = now_.weights.blocks_of(chunk) * lane_count;
    ChunkIndices ancestors;
    for (std::size_t b = 0; b < blocks(); ++b) {
      weights_[b].ancestors(chunk, uniforms[b], ancestors);
      pad_to_lanes(ancestors, now_.weights.size_of(chunk));
      for (std::size_t i = 0; i < padded_size; ++i) {
        for (const std::size_t j : owned_[b]) {
          now_.set(chunk * chunk_size + i, j, spare_.at(ancestors[i], j));
        }
      }
    }
  }

  void pull_together(const Numbers& copies) const {
    // The share of its gap that a copy closes at each observation.
    constexpr double pull = 0.1;
    std::vector<double> means(copies.size());
    for (std::size_t c = 0; c < copies.size(); ++c) {
      for (std::size_t i = 0; i < now_.count; ++i) means[c] += now_.at(i, copies[c]);
      means[c] /= static_cast<double>(now_.count);
    }
    const double common =
        std::accumulate(means.begin(), means.end(), 0.0) / static_cast<double>(means.size());
    if (!is_finite(common)) return;
    for (std::size_t c = 0; c < copies.size(); ++c) {
      for (std::size_t index = 0; index < now_.blocks(); ++index) {
        now_.block(index)[copies[c]] += pull * (common - means[c]);
      }
    }
  }

  const Problem& problem_;
  std::shared_ptr<const BlockMap> map_;
  Kernels kernels_;
  std::size_t threads_;
  const Perturbation* walk_;
  /// The numbers of a particle that each block owns.
  std::vector<Numbers> owned_;
  /// Where a particle carries each member of the walk: once, or once for each block.
  std::vector<Numbers> copies_;
  /// Groups of numbers that stand for one value.
  std::vector<Numbers> pulled_;
  bool moves_for_each_block_ = false;
  Particles now_;
  Particles spare_;
  Buffer<Stream<Lanes>> streams_;
  std::vector<Weights> weights_;
  std::vector<Stream<double>> resampling_;
  std::vector<double> params_;
  /// The observation as each block sees it, with the others' values missing.
  Rows seen_;
  FilterStep found_;
  std::uint64_t seed_ = 0;
};

}  // namespace pomp::detail::inline POMP_ABI
