// `check`: whether a model, at some parameters, is to be believed for its data.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <pomp/infer/bayes/probe.hpp>
#include <pomp/infer/filter/filter_kind.hpp>
#include <pomp/simulate/pomp.hpp>

namespace pomp {

struct CheckOptions {
  /// The parameters that were estimated, which AIC counts. Without any, it counts all.
  std::vector<std::string> estimate{};
  /// Without any: the mean, sd, first autocorrelation, peak and peak time of each observed
  /// variable.
  std::vector<Probe> probes{};
  /// The size and the number of the filters behind each likelihood.
  std::int64_t particles = 2000;
  std::int64_t reps = 10;
  /// Simulations for the probes.
  std::int64_t nsim = 1000;
  std::optional<std::uint64_t> seed{};
  int threads = 0;
  Progress progress{};
  Team team{};
  /// Without one, it takes the filter that does better for its work.
  std::optional<FilterKind> filter{};
};

}  // namespace pomp

namespace pomp::detail::inline POMP_ABI {

struct CheckRecord;

std::shared_ptr<const CheckRecord> run_checks(const SharedProblem& problem, const Kernels& fixed,
                                              const std::vector<double>& params,
                                              const CheckOptions& options);

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// Whether to believe a model at some parameters.
class Checks {
 public:
  explicit Checks(std::shared_ptr<const detail::CheckRecord> record) : record_(std::move(record)) {}

  /// A row for each check: `check`, `value`, `reference`, `verdict` (ok, doubt or note) and
  /// `detail`.
  Table table() const;
  std::uint64_t seed() const;
  std::vector<std::string> warnings() const;

 private:
  friend const detail::CheckRecord& record_of(const Checks& checks) { return *checks.record_; }

  std::shared_ptr<const detail::CheckRecord> record_;
};

/// Compares the model with benchmarks, its forecasts and simulations with the data, and its step
/// with half that step.
template <PompModel Model>
Checks check(const Pomp<Model>& pomp, const typename Pomp<Model>::Params& params,
             const CheckOptions& options = {}) {
  return Checks(detail::run_checks(problem_of(pomp), detail::all_kernels<Model, double>(),
                                   detail::to_row(params), options));
}

}  // namespace pomp::inline POMP_ABI
