// `pfilter`: one particle filter of a series, with all that it finds.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <pomp/infer/filter/filter_kind.hpp>
#include <pomp/simulate/pomp.hpp>

namespace pomp {

struct FilterOptions {
  std::int64_t particles = 1000;
  /// Resamples when the effective sample size is below this fraction of the particles.
  double ess_threshold = 1;
  /// How many state paths to draw, given all the data. Any at all takes memory for particles times
  /// observations.
  std::int64_t paths = 0;
  std::optional<std::uint64_t> seed{};
  int threads = 0;
  Progress progress{};
  /// How many particles to save at each time, drawn by their weights.
  std::int64_t saved = 0;
  FilterKind filter = FilterKind::bootstrap;
};

/// An observation that no particle could explain.
struct FilterFailure {
  double time;
  std::string message;
};

}  // namespace pomp

namespace pomp::detail::inline POMP_ABI {

struct FilterRecord;

std::shared_ptr<const FilterRecord> run_filter(const SharedProblem& problem, const Kernels& kernels,
                                               std::span<const double> params,
                                               const FilterOptions& options);

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// What a particle filter found. Each vector has a value for each observation time.
class Filtered {
 public:
  explicit Filtered(std::shared_ptr<const detail::FilterRecord> record)
      : record_(std::move(record)) {}

  /// The log of an unbiased estimate of the likelihood. It is -inf if there are failures.
  double loglik() const;
  const std::vector<FilterFailure>& failures() const&;
  std::uint64_t seed() const;
  std::vector<std::string> warnings() const;

  const std::vector<double>& times() const&;
  const std::vector<double>& cond_loglik() const&;
  /// The effective sample size.
  const std::vector<double>& ess() const&;
  /// Given the data before each time.
  const std::vector<double>& prediction_mean(std::string_view state) const&;
  /// Given the data up to and including each time; NaN at a failure.
  const std::vector<double>& filter_mean(std::string_view state) const&;

  // A temporary gives copies, so that a loop over pfilter(...).ess() is safe.
  std::vector<FilterFailure> failures() const&& { return failures(); }
  std::vector<double> times() const&& { return times(); }
  std::vector<double> cond_loglik() const&& { return cond_loglik(); }
  std::vector<double> ess() const&& { return ess(); }
  std::vector<double> prediction_mean(std::string_view state) const&& {
    return prediction_mean(state);
  }
  std::vector<double> filter_mean(std::string_view state) const&& { return filter_mean(state); }

  Simulations paths() const;
  /// The saved particles. Their summary() gives the filtered quantiles; a column is no path.
  Simulations particles() const;

 private:
  friend const detail::FilterRecord& record_of(const Filtered& filtered) {
    return *filtered.record_;
  }

  std::shared_ptr<const detail::FilterRecord> record_;
};

/// One particle filter, with systematic resampling.
template <PompModel Model>
Filtered pfilter(const Pomp<Model>& pomp, const typename Pomp<Model>::Params& params,
                 const FilterOptions& options = {}) {
  return Filtered(detail::run_filter(problem_of(pomp), detail::filter_kernels<Model, double>(),
                                     detail::flat(params), options));
}

}  // namespace pomp::inline POMP_ABI
