#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <mutex>
#include <pomp/infer/filter/estimate_record.hpp>
#include <pomp/infer/filter/logmeanexp.hpp>
#include <pomp/infer/filter/particle_filter.hpp>
#include <span>
#include <string>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

inline std::size_t checked_reps(std::int64_t reps) { return checked_count("reps", reps, 10'000'000); }

/// Replicate 0 is pfilter with the same seed.
inline std::uint64_t seed_of_filter(std::uint64_t seed, std::size_t rep) {
  return rep == 0 ? seed : derive_seed(derive_seed(seed, Purpose::filter), rep);
}

inline std::vector<std::uint64_t> seeds_of_filters(std::uint64_t seed, std::size_t reps) {
  std::vector<std::uint64_t> seeds;
  for (std::size_t rep = 0; rep < reps; ++rep) seeds.push_back(seed_of_filter(seed, rep));
  return seeds;
}

/// Filters of one size for tasks that run side by side. There are never more than run at once.
class FilterPool {
 public:
  FilterPool(const Problem& problem, const Kernels& kernels, const FilterSettings& settings, std::size_t threads)
      : problem_(problem), kernels_(kernels), settings_(settings), threads_(threads) {}

  FilterOutcome run(std::span<const double> params, std::uint64_t seed, const Progress& progress = {}) {
    if (const Parts* const parts = problem_.parts.get())
      return {parts->total(parts->filter(params, {kernels_, settings_, {seed}, threads_, progress}))};
    std::unique_ptr<ParticleFilter> filter = take();
    FilterOutcome outcome = filter->run(params, seed, progress);
    const std::lock_guard lock(mutex_);
    idle_.push_back(std::move(filter));
    return outcome;
  }

 private:
  std::unique_ptr<ParticleFilter> take() {
    const std::lock_guard lock(mutex_);
    if (idle_.empty())
      return std::make_unique<ParticleFilter>(problem_, kernels_, settings_, threads_, ParticleFilter::Extras{});
    std::unique_ptr<ParticleFilter> filter = std::move(idle_.back());
    idle_.pop_back();
    return filter;
  }

  const Problem& problem_;
  Kernels kernels_;
  FilterSettings settings_;
  std::size_t threads_;
  std::mutex mutex_;
  std::vector<std::unique_ptr<ParticleFilter>> idle_;
};

/// Sets the likelihood of `row` from its replicated filters.
inline void combine_filters(EstimateRow& row, std::span<const FilterOutcome> outcomes) {
  std::vector<double> logliks;
  for (const FilterOutcome& outcome : outcomes) logliks.push_back(outcome.loglik);
  const Likelihood likelihood = logmeanexp(logliks);
  row.loglik = likelihood.loglik;
  row.se = likelihood.se;
  if (row.loglik == -infinity) row.failure = "the likelihood is 0: " + outcomes.front().failure;
}

/// Each of `bases` with each of `values` for one parameter; the bases vary fastest.
inline Rows vary(const Names& names, const Rows& bases, const std::string& name, std::span<const double> values) {
  const std::size_t index = index_of("parameter", name, names);
  if (values.empty()) refuse("there are no values of {} to run over", name);
  require_memory(static_cast<double>(values.size() * bases.size()) * static_cast<double>(8 * names.size() + 64),
                 "the points", "ask for fewer");
  Rows rows;
  for (const double value : values) {
    for (const auto& base : bases) rows.emplace_back(base)[index] = value;
  }
  return rows;
}

}  // namespace pomp::detail::inline POMP_ABI
