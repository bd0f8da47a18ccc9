// `fit`: the maximum likelihood from a cold start, with nothing to tune.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include <pomp/infer/objective/estimates.hpp>
#include <pomp/infer/study/handles.hpp>
#include <pomp/simulate/pomp.hpp>

namespace pomp {

/// More effort gives more starts, and a likelihood with less noise.
enum class Effort : std::uint8_t { quick, normal, thorough };

struct FitOptions {
  /// The parameters to estimate. The others stay as they are given.
  std::vector<std::string> estimate{};
  /// Where to draw the starts. It does not bound the search. Its parameters are estimated too.
  Box box{};
  /// Whether to find 95% profile intervals.
  bool intervals = false;
  Effort effort = Effort::normal;
  /// Work is saved here as it is done, and the same call again goes on from it.
  std::filesystem::path checkpoint{};
  /// Without one, that of the checkpoint if there is one.
  std::optional<std::uint64_t> seed{};
  int threads = 0;
  Progress progress{};
  /// Called on the caller's thread with the stage and the best log likelihood so far, in words.
  std::function<void(const std::string&)> status{};
  Team team{};
};

}  // namespace pomp

namespace pomp::detail::inline POMP_ABI {

/// `walking` kernels take parameters in lanes, and `fixed` ones as doubles.
UntypedEstimates run_fit(const SharedStudy& study, const Kernels& walking, const Kernels& fixed,
                         const Rows& given, const FitOptions& options);

/// The seed of the fit that wrote this checkpoint, if there is one.
std::optional<std::uint64_t> seed_of_fit(const std::string& path);

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// The maximum likelihood estimate, and after it any other maxima that are nearly as good. The
/// result's notes() and warnings() say how far to trust it.
template <PompModel Model>
Estimates<typename Pomp<Model>::Params> fit(const Pomp<Model>& pomp,
                                            const typename Pomp<Model>::Params& given,
                                            const FitOptions& options) {
  return Estimates<typename Pomp<Model>::Params>(detail::run_fit(
      detail::study_of(problem_of(pomp)), detail::filter_kernels<Model, detail::Lanes>(),
      detail::filter_kernels<Model, double>(), {detail::to_row(given)}, options));
}

}  // namespace pomp::inline POMP_ABI
