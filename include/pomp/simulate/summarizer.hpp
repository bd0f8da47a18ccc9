// Works out the statistics of a summary from the results of a simulation.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include <pomp/parallel/parallel.hpp>
#include <pomp/simulate/results.hpp>
#include <pomp/simulate/running_summary.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Mean, sd and each quantile, for every cell of every parameter set.
struct Statistics {
  // The place of each statistic among those of a cell.
  static constexpr std::size_t mean = 0;
  static constexpr std::size_t sd = 1;
  static constexpr std::size_t first_quantile = 2;

  /// How many statistics a cell has.
  std::size_t width() const { return first_quantile + probabilities.size(); }

  /// Where those of a cell start in `values`. Here and below, `set` counts from `first_set`.
  std::size_t offset(std::size_t set, std::size_t cell) const {
    return (set * shape.cells() + cell) * width();
  }

  double at(std::size_t set, std::size_t variable, std::size_t time, std::size_t statistic) const {
    return values[offset(set, variable * shape.times.size() + time) + statistic];
  }

  RunShape shape;
  /// They ascend, and none is repeated.
  std::vector<double> probabilities;
  /// Which parameter set of the whole run is the first here.
  std::size_t first_set;
  std::size_t sets;
  std::vector<double> values{};
};

/// Room for the statistics of `sets` parameter sets. It checks the probabilities, and sorts them.
inline Statistics empty_statistics(RunShape shape, std::vector<double> probabilities,
                                   std::size_t first_set, std::size_t sets) {
  for (const double p : probabilities) {
    if (!(p >= 0 && p <= 1)) refuse("a quantile's probability is {}, but must be in [0, 1]", p);
  }
  std::sort(probabilities.begin(), probabilities.end());
  probabilities.erase(std::unique(probabilities.begin(), probabilities.end()), probabilities.end());
  Statistics statistics{std::move(shape), std::move(probabilities), first_set, sets};
  // The table that users get is a second and third copy.
  constexpr double bytes_per_value = 3 * sizeof(double);
  const std::size_t count = statistics.offset(sets, 0);
  require_memory(bytes_per_value * static_cast<double>(count), "the summary",
                 "use fewer parameter sets or times");
  statistics.values.resize(count);
  return statistics;
}

/// Writes the mean, the sd and each quantile to `out`. The probabilities must ascend. Missing
/// values are left out.
inline void summarize_exactly(std::span<const double> given, std::span<const double> probabilities,
                              double* out) {
  std::vector<double> values(given.begin(), given.end());
  std::erase_if(values, [](double value) { return std::isnan(value); });
  if (values.empty()) {
    std::fill_n(out, Statistics::first_quantile + probabilities.size(), not_a_number);
    return;
  }

  // Measuring from one of the values limits cancellation, and gives a constant its exact mean.
  const double origin = std::isinf(values.front()) ? 0 : values.front();
  const auto n = static_cast<double>(values.size());
  double total = 0;
  for (const double value : values) total += value - origin;
  const double mean = origin + total / n;
  double squares = 0;
  for (const double value : values) squares += (value - mean) * (value - mean);
  out[Statistics::mean] = mean;
  out[Statistics::sd] = n > 1 ? std::sqrt(squares / (n - 1)) : not_a_number;

  // The ranks ascend, so each selection need search only the values above the last one found.
  auto settled = values.begin();
  const auto order_statistic = [&](std::uint64_t rank) {
    const auto wanted = values.begin() + static_cast<std::ptrdiff_t>(rank);
    if (wanted < settled) return *wanted;
    std::nth_element(settled, wanted, values.end());
    settled = wanted + 1;
    return *wanted;
  };
  double* const quantiles = out + Statistics::first_quantile;
  for (std::size_t j = 0; j < probabilities.size(); ++j) {
    quantiles[j] = type7_quantile(values.size(), probabilities[j], order_statistic);
  }
}

/// Summarises whatever columns `results` holds of each parameter set.
inline void add_whole_sets(Statistics& statistics, const Results& results) {
  const RunShape& shape = results.shape;
  const std::size_t end = results.first_column + results.columns;
  const std::size_t first_set = shape.set_of(results.first_column);
  parallel_for(shape.cells(), shape.threads, [&](std::size_t cell) {
    for (std::size_t set = first_set; set * shape.nsim < end; ++set) {
      const std::size_t from = std::max(set * shape.nsim, results.first_column);
      const std::size_t to = std::min((set + 1) * shape.nsim, end);
      summarize_exactly({results.cell(cell) + (from - results.first_column), to - from},
                        statistics.probabilities,
                        &statistics.values[statistics.offset(set - statistics.first_set, cell)]);
    }
  });
}

/// Summarises a parameter set that arrives in several batches. Each cell takes its values in order,
/// on one thread.
inline void add_part_of_set(Statistics& statistics, std::vector<RunningSummary>& running,
                            const Results& results) {
  const RunShape& shape = results.shape;
  const std::size_t set = shape.set_of(results.first_column);
  POMP_ASSERT(results.first_column + results.columns <= (set + 1) * shape.nsim);
  const bool last = (results.first_column + results.columns) % shape.nsim == 0;
  running.resize(shape.cells());
  parallel_for(shape.cells(), shape.threads, [&](std::size_t cell) {
    RunningSummary& summary = running[cell];
    summary.add({results.cell(cell), results.columns});
    if (!last) return;
    double* const out = &statistics.values[statistics.offset(set, cell)];
    out[Statistics::mean] = summary.mean();
    out[Statistics::sd] = summary.sd();
    for (std::size_t j = 0; j < statistics.probabilities.size(); ++j) {
      out[Statistics::first_quantile + j] = summary.quantile(statistics.probabilities[j]);
    }
  });
  if (last) running.clear();
}

/// The exact statistics of results that are all in memory.
inline Statistics statistics_of(const Results& results, const std::vector<double>& probabilities) {
  const std::size_t first_set = results.shape.set_of(results.first_column);
  const std::size_t last_set = results.shape.set_of(results.first_column + results.columns - 1);
  Statistics statistics =
      empty_statistics(results.shape, probabilities, first_set, last_set - first_set + 1);
  if (results.summary_doubt) statistics.shape.warnings.add(*results.summary_doubt);
  add_whole_sets(statistics, results);
  return statistics;
}

}  // namespace pomp::detail::inline POMP_ABI
