#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <pomp/engine/parallel.hpp>
#include <pomp/simulate/results.hpp>
#include <pomp/simulate/running_summary.hpp>
#include <span>
#include <utility>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

/// Mean, sd and each quantile, for every cell of every parameter set.
struct Statistics {
  std::size_t width() const { return 2 + probabilities.size(); }
  std::size_t offset(std::size_t set, std::size_t cell) const { return (set * shape.cells() + cell) * width(); }

  double at(std::size_t set, std::size_t variable, std::size_t time, std::size_t statistic) const {
    return values[offset(set, variable * shape.times.size() + time) + statistic];
  }

  RunShape shape;
  std::vector<double> probabilities;
  std::size_t first_set;
  std::size_t sets;
  std::vector<double> values{};
};

inline Statistics empty_statistics(RunShape shape, std::vector<double> probabilities, std::size_t first_set,
                                   std::size_t sets) {
  for (const double p : probabilities) {
    if (!(p >= 0 && p <= 1)) refuse("a quantile's probability is {}, but must be in [0, 1]", p);
  }
  std::sort(probabilities.begin(), probabilities.end());
  probabilities.erase(std::unique(probabilities.begin(), probabilities.end()), probabilities.end());
  Statistics statistics{std::move(shape), std::move(probabilities), first_set, sets};
  // The table that users get is a second and third copy.
  require_memory(24.0 * static_cast<double>(statistics.offset(sets, 0)), "the summary",
                 "use fewer parameter sets or times");
  statistics.values.resize(statistics.offset(sets, 0));
  return statistics;
}

/// For ascending probabilities. Missing values are left out.
inline void summarize_exactly(std::span<const double> given, std::span<const double> probabilities, double* out) {
  std::vector<double> values(given.begin(), given.end());
  std::erase_if(values, [](double value) { return std::isnan(value); });
  if (values.empty()) return void(std::fill_n(out, 2 + probabilities.size(), not_a_number));
  const double origin = std::isinf(values.front()) ? 0 : values.front();
  const auto n = static_cast<double>(values.size());
  double total = 0;
  for (const double value : values) total += value - origin;
  out[0] = origin + total / n;
  double squares = 0;
  for (const double value : values) squares += (value - out[0]) * (value - out[0]);
  out[1] = n > 1 ? std::sqrt(squares / (n - 1)) : not_a_number;
  auto settled = values.begin();
  const auto order_statistic = [&](std::uint64_t rank) {
    const auto wanted = values.begin() + static_cast<std::ptrdiff_t>(rank);
    if (wanted < settled) return *wanted;
    std::nth_element(settled, wanted, values.end());
    settled = wanted + 1;
    return *wanted;
  };
  for (std::size_t j = 0; j < probabilities.size(); ++j)
    out[2 + j] = type7_quantile(values.size(), probabilities[j], order_statistic);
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
      summarize_exactly({results.cell(cell) + (from - results.first_column), to - from}, statistics.probabilities,
                        &statistics.values[statistics.offset(set - statistics.first_set, cell)]);
    }
  });
}

/// Summarises a parameter set that arrives in several batches. Each cell takes its values in order, on one thread.
inline void add_part_of_set(Statistics& statistics, std::vector<RunningSummary>& running, const Results& results) {
  const RunShape& shape = results.shape;
  const bool last = (results.first_column + results.columns) % shape.nsim == 0;
  running.resize(shape.cells());
  parallel_for(shape.cells(), shape.threads, [&](std::size_t cell) {
    RunningSummary& summary = running[cell];
    summary.add({results.cell(cell), results.columns});
    if (!last) return;
    double* out = &statistics.values[statistics.offset(shape.set_of(results.first_column), cell)];
    *out++ = summary.mean();
    *out++ = summary.sd();
    for (const double p : statistics.probabilities) *out++ = summary.quantile(p);
  });
  if (last) running.clear();
}

inline Statistics statistics_of(const Results& results, const std::vector<double>& probabilities) {
  const std::size_t first_set = results.shape.set_of(results.first_column);
  const std::size_t last_set = results.shape.set_of(results.first_column + results.columns - 1);
  Statistics statistics = empty_statistics(results.shape, probabilities, first_set, last_set - first_set + 1);
  if (!results.summary_doubt.empty()) statistics.shape.warnings.add(results.summary_doubt);
  add_whole_sets(statistics, results);
  return statistics;
}

}  // namespace pomp::detail::inline POMP_ABI
