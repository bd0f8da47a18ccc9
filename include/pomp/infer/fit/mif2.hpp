// `mif2`: iterated filtering from one start, which can be continued.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <pomp/infer/filter/filter_kind.hpp>
#include <pomp/infer/filter/random_walk.hpp>
#include <pomp/infer/objective/estimates.hpp>
#include <pomp/infer/study/handles.hpp>
#include <pomp/simulate/pomp.hpp>

namespace pomp {

struct Mif2Options {
  std::int64_t particles = 1000;
  std::int64_t iterations = 50;
  RandomWalk walk{};
  std::optional<std::uint64_t> seed{};
  int threads = 0;
  Progress progress{};
  FilterKind filter = FilterKind::bootstrap;
};

}  // namespace pomp

namespace pomp::detail::inline POMP_ABI {

struct FitState;

/// Iterated filtering so far, and what it needs to go on.
struct UntypedFit {
  static UntypedFit run(const SharedStudy& study, const Kernels& walking,
                        const std::vector<double>& start, const Mif2Options& options);
  UntypedFit continued(std::int64_t iterations, int threads, const Progress& progress) const;
  UntypedFit continued(const Mif2Options& options) const;

  std::shared_ptr<const FitState> state;
  std::vector<double> params;
  UntypedEstimates estimates;
};

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// Where iterated filtering has got to. For the likelihood there, call likelihood().
template <detail::Fields Params>
class Fit {
 public:
  explicit Fit(detail::UntypedFit untyped) : fit_(std::move(untyped)) {}

  Params params() const { return detail::from_flat<Params>(fit_.params); }
  std::uint64_t seed() const { return fit_.estimates.seed(); }
  std::vector<std::string> warnings() const { return fit_.estimates.warnings(); }
  /// As Estimates::traces().
  Table traces() const { return fit_.estimates.traces(); }

  /// Goes on from the same swarm and cooling, so 25 iterations and 25 more are exactly 50.
  Fit continued(std::int64_t iterations, int threads = 0, const Progress& progress = {}) const {
    return Fit(fit_.continued(iterations, threads, progress));
  }

  /// The same with other particles, filter, sds or cooling. The cooling still counts from the first
  /// iteration, and the seed stays.
  Fit continued(const Mif2Options& options) const { return Fit(fit_.continued(options)); }

 private:
  friend const detail::EstimateRecord& record_of(const Fit& fit) {
    return record_of(fit.fit_.estimates);
  }

  detail::UntypedFit fit_;
};

/// Iterated filtering toward the maximum likelihood estimate.
template <PompModel Model>
Fit<typename Pomp<Model>::Params> mif2(const Pomp<Model>& pomp,
                                       const typename Pomp<Model>::Params& start,
                                       const Mif2Options& options) {
  return Fit<typename Pomp<Model>::Params>(detail::UntypedFit::run(
      detail::study_of(problem_of(pomp)), detail::filter_kernels<Model, detail::Lanes>(),
      detail::to_row(start), options));
}

}  // namespace pomp::inline POMP_ABI
