// Steps a group of replicates through time, and now and then regroups them into lane blocks of like
// pace. engine/pace_order.hpp says why.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <numeric>
#include <span>
#include <vector>

#include <pomp/engine/pace_order.hpp>
#include <pomp/engine/runner.hpp>
#include <pomp/platform/memory.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The replicates of one task, in lane blocks. They may be sorted by pace, and those that will
/// never move again then retire: they are still measured, but take no more steps.
class Regrouper {
 public:
  /// `params` counts the parameters that are in lanes. Unless it `sorts`, each replicate stays in
  /// its place.
  Regrouper(const ModelFacts& model, std::size_t params, std::size_t count, bool sorts)
      : model_(model),
        count_(count),
        blocks_((count + lane_count - 1) / lane_count),
        moving_(blocks_),
        params_(params),
        width_(2 * stream_size + params + model.width() + model.observed.size()),
        sorts_(sorts && blocks_ > 1),
        values_(room()),
        before_(sorts_ ? model.width() : 0),
        homes_(sorts_ ? blocks_ * lane_count : 0),
        order_(homes_.size()),
        grades_(homes_.size()) {
    std::fill_n(values_.data(), blocks_ * width_, Lanes(0.0));
    std::iota(homes_.begin(), homes_.end(), 0);
  }

  std::size_t blocks() const { return blocks_; }

  /// How many lanes of lane block b are in use. Sorting scatters the unused ones, which then count.
  std::size_t live(std::size_t b) const {
    return sorted_ ? lane_count : std::min(lane_count, count_ - b * lane_count);
  }

  // The parts of lane block b, in the order in which they are stored.

  Stream<Lanes>& state_rng(std::size_t b) {
    return *reinterpret_cast<Stream<Lanes>*>(&values_[b * width_]);
  }
  Stream<Lanes>& measurement_rng(std::size_t b) { return (&state_rng(b))[1]; }
  std::span<Lanes> params(std::size_t b) {
    return {&values_[b * width_ + 2 * stream_size], params_};
  }
  std::span<Lanes> state(std::size_t b) { return {params(b).data() + params_, model_.width()}; }

  /// Lane block b as the runner takes it. `shared_params` serve where it has none of its own.
  Block block(std::size_t b, const double* shared_params) {
    return {state(b).data(),
            params_ == 0 ? static_cast<const void*>(shared_params) : params(b).data(),
            &state_rng(b), live(b)};
  }

  /// Moves to observation k and draws it. Variable i goes to `out + i * stride`, in the replicates'
  /// own order.
  void step(Runner& runner, const double* shared_params, std::size_t k, double* out,
            std::size_t stride) {
    const Interval& interval = runner.schedule()[k];
    // Gillespie's algorithm has no steps to count, and sorts after every interval.
    const bool is_gillespie = runner.schedule().settings().timing == Timing::events;
    steps_ += is_gillespie ? steps_between_sorts : interval.steps;
    const bool sorts_now =
        sorts_ && moving_ > 0 && steps_ >= steps_between_sorts && interval.end > interval.start;
    const std::size_t states = model_.states.size();
    const std::size_t variables = states + model_.observed.size();

    for (std::size_t b = 0; b < blocks_; ++b) {
      Block own = block(b, shared_params);
      if (b < moving_) {
        if (sorts_now) std::copy_n(own.state, before_.size(), before_.begin());
        runner.advance(own, k);
        if (sorts_now) grade_paces(pace(runner, own, k), &grades_[b * lane_count]);
      }

      own.rng = &measurement_rng(b);
      runner.derive(own, k);
      runner.draw(own, k, own.state + model_.width());

      // Store its variables. The rows still hold the states of those that have retired.
      const std::size_t first_changed = b < moving_ ? 0 : model_.own_states;
      for (std::size_t i = first_changed; i < variables; ++i) {
        const Lanes& value = own.state[i < states ? i : i - states + model_.width()];
        if (!sorts_) {
          store_lanes(value, own.live, out + i * stride + b * lane_count);
          continue;
        }
        double* const row = row_of(i);
        const std::uint32_t* const homes = &homes_[b * lane_count];
#pragma GCC unroll 8
        for (std::size_t j = 0; j < lane_count; ++j) row[homes[j]] = lane(value, j);
      }
    }

    if (sorts_) {
      for (std::size_t i = 0; i < variables; ++i) std::copy_n(row_of(i), count_, out + i * stride);
    }
    if (sorts_now) sort();
  }

 private:
  /// A sort copies every replicate twice, so it waits for enough steps to repay that. No result
  /// depends on this number.
  static constexpr std::size_t steps_between_sorts = 28;

  /// Added to the pace of a replicate that cannot retire yet, to keep it above 0.
  static constexpr double least_moving_pace = 0.01;

  /// How many `Lanes` to allocate: the lane blocks; and for sorting, as many spare ones and a row
  /// for each variable.
  std::size_t room() const {
    // Many ordinary pages are slow to come by, so a group of more bytes than this takes enough for
    // Buffer to give it a huge page.
    constexpr std::size_t large = huge_page / 8;
    constexpr std::size_t enough_for_huge_page = huge_page / 2 / sizeof(Lanes);
    const std::size_t variables = model_.states.size() + model_.observed.size();
    const std::size_t needed = blocks_ * (sorts_ ? 2 * width_ + variables : width_);
    return needed * sizeof(Lanes) > large ? std::max(needed, enough_for_huge_page) : needed;
  }

  /// Where a sort builds the new lane block b.
  Lanes* spare(std::size_t b) const { return &values_[(blocks_ + b) * width_]; }

  /// The latest values of one variable, in the replicates' own order.
  double* row_of(std::size_t variable) const {
    return doubles(spare(blocks_) + variable * blocks_);
  }

  /// How busy each lane is likely to be next: by its flows if they can be read, and otherwise by
  /// how far it has just moved. It is 0 only for a replicate whose flows have stopped, in a state
  /// that has just passed the process's checks.
  Lanes pace(const Runner& runner, const Block& own, std::size_t k) const {
    Lanes change = 0.0;
    for (std::size_t j = 0; j < model_.own_states; ++j) {
      change += pomp::abs(own.state[j] - before_[j]);
    }
    if (runner.kernels().pace == nullptr) return change + 1.0;
    // An accumulator that is not yet 0 would change at its next restart.
    for (const std::size_t j : model_.roles.accumulators) change += pomp::abs(own.state[j]);
    const Interval& interval = runner.schedule()[k];
    const Lanes ahead = runner.pace(own, k);
    return pomp::where(ahead == 0.0 && change == 0.0, 0.0,
                       multiply_add(ahead, interval.end - interval.start, least_moving_pace));
  }

  /// Puts the moving replicates in order of their grades, and retires the lane blocks at the end in
  /// which none moves.
  void sort() {
    const std::size_t slots = moving_ * lane_count;
    // The observations are drawn afresh, so they need not move.
    const std::size_t kept = width_ - model_.observed.size();
    const std::size_t still_moving = order_by_pace(std::span(grades_).first(slots), order_);
    for (std::size_t b = 0; b < moving_; ++b) {
      gather_block(values_.data(), width_, &order_[b * lane_count], kept, spare(b));
    }
    for (std::size_t b = 0; b < moving_; ++b) std::copy_n(spare(b), kept, &values_[b * width_]);
    for (std::size_t i = 0; i < slots; ++i) order_[i] = homes_[order_[i]];
    std::copy_n(order_.begin(), slots, homes_.begin());
    moving_ = (still_moving + lane_count - 1) / lane_count;
    steps_ = 0;
    sorted_ = true;
  }

  const ModelFacts& model_;
  /// The number of replicates.
  std::size_t count_;
  std::size_t blocks_;
  /// The lane blocks from here on have retired.
  std::size_t moving_;
  std::size_t params_;
  /// How many `Lanes` each lane block takes up.
  std::size_t width_;
  /// The steps since the last sort.
  std::size_t steps_ = 0;
  bool sorts_;
  bool sorted_ = false;
  /// For each lane block: its two random streams, parameters, state and observations.
  Buffer<Lanes> values_;
  /// The state of the current lane block at the start of the interval.
  std::vector<Lanes> before_;
  /// Which replicate is in each slot. A slot is one lane of one lane block.
  std::vector<std::uint32_t> homes_;
  /// During a sort, the slot that each one is to be filled from.
  std::vector<std::uint32_t> order_;
  /// The grade of each slot's pace.
  std::vector<std::uint8_t> grades_;
};

}  // namespace pomp::detail::inline POMP_ABI
