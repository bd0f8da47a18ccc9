// How the results of a simulation are laid out in memory.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include <pomp/base/doubt.hpp>
#include <pomp/engine/problem.hpp>
#include <pomp/platform/memory.hpp>

namespace pomp::detail::inline POMP_ABI {

/// What a run produces: a column for each replicate of each parameter set.
struct RunShape {
  std::size_t columns() const { return sets * nsim; }
  /// A cell is one variable at one time.
  std::size_t cells() const { return names.size() * times.size(); }
  /// The parameter set of a column, counted from 0.
  std::size_t set_of(std::size_t column) const { return column / nsim; }
  /// The id of its replicate, which is the same in every set.
  std::uint64_t id_of(std::size_t column) const { return first_id + column % nsim; }

  std::shared_ptr<const Problem> problem;
  std::vector<double> times;
  /// States and outputs, then observed variables.
  Names names;
  /// Replicates of each parameter set.
  std::size_t nsim = 1;
  std::uint64_t first_id = 1;
  std::size_t sets = 1;
  /// Whether output has a `.set` column.
  bool numbered_sets = false;
  std::uint64_t seed = 0;
  std::size_t threads = 1;
  Warnings warnings = problem->warnings;
  /// For a forecast, the name of the filter that it starts from.
  std::string filter{};
};

/// Some consecutive columns of a run, stored by variable, then time, then column.
struct Results {
  [[gnu::cold]] Results(RunShape run, std::size_t capacity)
      : shape(std::move(run)), columns(capacity), stride(padded(capacity)) {
    require_memory(
        sizeof(double) * static_cast<double>(shape.cells()) * static_cast<double>(stride),
        "storing the results",
        "stream them with summarize() or simulate_batches(), or ask for fewer replicates");
    values = Buffer<double>(shape.cells() * stride);
  }

  /// The values of one cell, a number for each column.
  double* cell(std::size_t index) const { return &values[index * stride]; }
  double* row(std::size_t variable, std::size_t time) const {
    return cell(variable * shape.times.size() + time);
  }

  /// A replicate that fails is NaN from then on, and no other has a state that is NaN.
  bool failed(std::size_t column) const {
    return std::isnan(row(0, shape.times.size() - 1)[column]);
  }

  RunShape shape;
  /// Which column of the whole run is the first here.
  std::size_t first_column = 0;
  std::size_t columns;
  /// The distance from each row to the next.
  std::size_t stride;
  Buffer<double> values;
  /// Why a summary of these columns would mislead, if it would.
  std::optional<Doubt> summary_doubt;

 private:
  /// An odd number of cache lines, so that rows start aligned and do not compete for one cache set.
  static std::size_t padded(std::size_t count) {
    constexpr std::size_t doubles_per_line = 8;
    // Padding would waste too much of a shorter row.
    constexpr std::size_t shortest_padded = 128;
    if (count < shortest_padded) return count;
    const std::size_t lines = (count + doubles_per_line - 1) / doubles_per_line;
    return (lines | 1U) * doubles_per_line;
  }
};

}  // namespace pomp::detail::inline POMP_ABI
