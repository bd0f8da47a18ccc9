// `search` and `profile`: iterated filtering from many starts.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <pomp/infer/filter/filter_kind.hpp>
#include <pomp/infer/filter/random_walk.hpp>
#include <pomp/infer/objective/estimates.hpp>
#include <pomp/infer/study/handles.hpp>
#include <pomp/simulate/pomp.hpp>

namespace pomp {

struct SearchOptions {
  std::int64_t particles = 1000;
  std::int64_t iterations = 50;
  RandomWalk walk{};
  /// Fresh filters that give the likelihood where each start ends.
  std::int64_t reps = 10;
  /// Each finished start is saved here at once, and the same call again runs only the others.
  std::filesystem::path checkpoint{};
  /// Without one, that of the checkpoint if there is one.
  std::optional<std::uint64_t> seed{};
  int threads = 0;
  Progress progress{};
  Team team{};
  FilterKind filter = FilterKind::bootstrap;
};

}  // namespace pomp

namespace pomp::detail::inline POMP_ABI {

// `walking` kernels take parameters in lanes, and `fixed` ones as doubles.
UntypedEstimates run_search(const SharedStudy& study, const Kernels& walking, const Kernels& fixed,
                            Rows starts, const SearchOptions& options);
UntypedEstimates run_profile(const SharedStudy& study, const Kernels& walking, const Kernels& fixed,
                             const Rows& starts, const std::string& name,
                             std::span<const double> values, SearchOptions options);

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// Iterated filtering from each start, then fresh filters where it ends. A start that fails says
/// why, and the rest go on.
template <PompModel Model>
Estimates<typename Pomp<Model>::Params> search(
    const Pomp<Model>& pomp, const std::vector<typename Pomp<Model>::Params>& starts,
    const SearchOptions& options) {
  return Estimates<typename Pomp<Model>::Params>(detail::run_search(
      detail::study_of(problem_of(pomp)), detail::filter_kernels<Model, detail::Lanes>(),
      detail::filter_kernels<Model, double>(), detail::to_rows(starts), options));
}

/// For each of `values`, the best of a search from every start with that parameter held there. See
/// also mcap.
template <PompModel Model>
Estimates<typename Pomp<Model>::Params> profile(
    const Pomp<Model>& pomp, const std::vector<typename Pomp<Model>::Params>& starts,
    const std::string& name, const std::vector<double>& values, const SearchOptions& options) {
  return Estimates<typename Pomp<Model>::Params>(detail::run_profile(
      detail::study_of(problem_of(pomp)), detail::filter_kernels<Model, detail::Lanes>(),
      detail::filter_kernels<Model, double>(), detail::to_rows(starts), name, values, options));
}

}  // namespace pomp::inline POMP_ABI
