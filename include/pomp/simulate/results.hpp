#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <pomp/base/memory.hpp>
#include <pomp/engine/problem.hpp>
#include <utility>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

/// What a run produces: a column for each replicate of each parameter set.
struct RunShape {
  std::size_t columns() const { return sets * nsim; }
  std::size_t cells() const { return names.size() * times.size(); }
  std::size_t set_of(std::size_t column) const { return column / nsim; }
  std::uint64_t id_of(std::size_t column) const { return first_id + column % nsim; }

  std::shared_ptr<const Problem> problem;
  std::vector<double> times;
  Names names;
  std::size_t nsim = 1;
  std::uint64_t first_id = 1;
  std::size_t sets = 1;
  /// Whether output has a `.set` column.
  bool numbered_sets = false;
  std::uint64_t seed = 0;
  std::size_t threads = 1;
  Warnings warnings = problem->warnings;
};

/// Some consecutive columns of a run, stored by variable, then time, then column.
struct Results {
  [[gnu::cold]] Results(RunShape run, std::size_t capacity)
      : shape(std::move(run)), columns(capacity), stride(padded(capacity)) {
    require_memory(8.0 * static_cast<double>(shape.cells()) * static_cast<double>(stride), "storing the results",
                   "stream them with summarize() or simulate_batches(), or ask for fewer replicates");
    values = Buffer<double>(shape.cells() * stride);
  }

  double* row(std::size_t variable, std::size_t time) const { return cell(variable * shape.times.size() + time); }
  bool failed(std::size_t column) const { return std::isnan(row(0, shape.times.size() - 1)[column]); }
  double* cell(std::size_t index) const { return &values[index * stride]; }

  RunShape shape;
  std::size_t first_column = 0;
  std::size_t columns;
  std::size_t stride;
  Buffer<double> values;
  /// Why a summary of these columns would mislead, if it would.
  std::string summary_doubt;

 private:
  /// An odd number of cache lines, so that rows start aligned and do not compete for one cache set.
  static std::size_t padded(std::size_t count) { return count < 128 ? count : ((count + 7) / 8 | 1U) * 8; }
};

}  // namespace pomp::detail::inline POMP_ABI
