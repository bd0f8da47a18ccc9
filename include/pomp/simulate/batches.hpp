#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <memory>
#include <pomp/simulate/simulator.hpp>
#include <pomp/simulate/summarizer.hpp>
#include <vector>

// Runs that are too large to keep.
namespace pomp::detail::inline POMP_ABI {

/// Columns per batch: about 32 MB, whatever the threads and the lane width, so that summaries depend on neither.
inline std::size_t batch_columns(const RunShape& shape) {
  constexpr std::size_t usual_values = std::size_t{4} << 20U;
  constexpr std::size_t whole_blocks = 64;
  const std::size_t columns = usual_values / shape.cells();
  // A long series may take 16 times that, to keep the lanes full.
  return columns >= whole_blocks ? columns / whole_blocks * whole_blocks
                                 : std::clamp(16 * usual_values / shape.cells(), std::size_t{1}, whole_blocks);
}

using BatchTaker = std::function<void(const std::shared_ptr<const Results>&)>;

/// A batch holds whole parameter sets, or a part of one.
/// Returns the warnings of the whole run.
inline Warnings for_each_batch(const Simulator& simulator, std::size_t capacity, const BatchTaker& take,
                               const Progress& progress) {
  const RunShape& shape = simulator.shape();
  if (capacity >= shape.nsim) capacity = std::min(capacity / shape.nsim, shape.sets) * shape.nsim;
  std::shared_ptr<Results> batch;
  Simulator::Failures failures;
  for (std::size_t done = 0; done < shape.columns(); done += batch->columns) {
    simulator.ranks().together([&] {
      if (batch.use_count() != 1) batch = std::make_shared<Results>(shape, capacity);  // unless the last one was kept
    });
    batch->first_column = done;
    batch->columns =
        std::min(capacity, capacity < shape.nsim ? shape.nsim - done % shape.nsim : shape.columns() - done);
    simulator.fill(
        *batch, !progress ? Progress() : [&](double fraction) {
          progress((static_cast<double>(done) + fraction * static_cast<double>(batch->columns)) /
                   static_cast<double>(shape.columns()));
        });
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
    require_memory(8.0 * static_cast<double>(shape.cells() * std::min(shape.nsim, sketch_values)), "the summary",
                   "use fewer times or replicates");
  }

  /// Up to a sketch's size, the replicates themselves are as cheap to keep, and give exact quantiles.
  std::size_t capacity() const {
    const RunShape& shape = statistics_.shape;
    return std::max(batch_columns(shape), shape.nsim <= sketch_values ? shape.nsim : 0);
  }

  void add(const Results& batch) {
    if (batch.columns < batch.shape.nsim) return add_part_of_set(statistics_, running_, batch);
    add_whole_sets(statistics_, batch);
  }

  Statistics finish(Warnings warnings) {
    statistics_.shape.warnings = std::move(warnings);
    return std::move(statistics_);
  }

 private:
  static constexpr std::size_t sketch_values = 4096;

  Statistics statistics_;
  std::vector<RunningSummary> running_;
};

}  // namespace pomp::detail::inline POMP_ABI
