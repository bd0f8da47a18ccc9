// Runs that are too large to keep. They come in batches, each of which is used and then dropped.
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <memory>
#include <utility>
#include <vector>

#include <pomp/simulate/simulator.hpp>
#include <pomp/simulate/summarizer.hpp>

namespace pomp::detail::inline POMP_ABI {

/// How many columns a batch holds. That depends on neither the threads nor the lane width, so that
/// summaries do not either.
inline std::size_t batch_columns(const RunShape& shape) {
  // These take 32 MB.
  constexpr std::size_t usual_values = std::size_t{4} << 20U;
  // A long series may take more, to keep the lanes full.
  constexpr std::size_t most_values = 16 * usual_values;
  // This many columns fill whole lane blocks under every instruction set.
  constexpr std::size_t whole_blocks = 64;
  static_assert(whole_blocks % lane_count == 0);
  const std::size_t columns = usual_values / shape.cells();
  if (columns >= whole_blocks) return columns / whole_blocks * whole_blocks;
  return std::clamp(most_values / shape.cells(), std::size_t{1}, whole_blocks);
}

/// Takes each batch in turn, and may keep it.
using BatchTaker = std::function<void(const std::shared_ptr<const Results>&)>;

/// Simulates a run in batches of at most `capacity` columns, each of which holds whole parameter
/// sets, or a part of one. Returns the warnings of the whole run.
inline Warnings for_each_batch(const Simulator& simulator, std::size_t capacity,
                               const BatchTaker& take, const Progress& progress) {
  POMP_ASSERT(capacity > 0);
  const RunShape& shape = simulator.shape();
  const bool whole_sets = capacity >= shape.nsim;
  if (whole_sets) capacity = std::min(capacity / shape.nsim, shape.sets) * shape.nsim;
  std::shared_ptr<Results> batch;
  Simulator::Failures failures;
  for (std::size_t done = 0; done < shape.columns(); done += batch->columns) {
    simulator.ranks().together([&] {
      // The last batch's memory serves again, unless the taker has kept it.
      if (batch.use_count() != 1) batch = std::make_shared<Results>(shape, capacity);
    });
    const std::size_t left = whole_sets ? shape.columns() - done : shape.nsim - done % shape.nsim;
    batch->first_column = done;
    batch->columns = std::min(capacity, left);
    const auto within = [&](double fraction) {
      progress((static_cast<double>(done) + fraction * static_cast<double>(batch->columns)) /
               static_cast<double>(shape.columns()));
    };
    simulator.fill(*batch, progress ? Progress(within) : Progress());
    simulator.count_failures(*batch, failures);
    simulator.ranks().together([&] { take(batch); });
  }
  Warnings warnings = shape.warnings;
  simulator.warn_of(failures, warnings);
  return warnings;
}

/// Builds the statistics of a run from its batches.
class Summarizer {
 public:
  Summarizer(const RunShape& shape, const std::vector<double>& probabilities)
      : statistics_(empty_statistics(shape, probabilities, 0, shape.sets)) {
    const std::size_t values = shape.cells() * std::min(shape.nsim, sketch_values);
    require_memory(sizeof(double) * static_cast<double>(values), "the summary",
                   "use fewer times or replicates");
  }

  /// How many columns the batches should hold. Up to a sketch's size, the replicates themselves are
  /// as cheap to keep, and give exact quantiles.
  static std::size_t capacity_for(const RunShape& shape) {
    return std::max(batch_columns(shape), shape.nsim <= sketch_values ? shape.nsim : 0);
  }

  std::size_t capacity() const { return capacity_for(statistics_.shape); }

  /// The batches must come in order.
  void add(const Results& batch) {
    if (batch.columns < batch.shape.nsim) {
      add_part_of_set(statistics_, running_, batch);
    } else {
      add_whole_sets(statistics_, batch);
    }
  }

  Statistics finish(Warnings warnings) {
    statistics_.shape.warnings = std::move(warnings);
    return std::move(statistics_);
  }

 private:
  /// How many doubles fit in the 32 KB that a QuantileSketch may take.
  static constexpr std::size_t sketch_values = 4096;

  Statistics statistics_;
  /// One for each cell, while a parameter set is arriving in parts.
  std::vector<RunningSummary> running_;
};

}  // namespace pomp::detail::inline POMP_ABI
