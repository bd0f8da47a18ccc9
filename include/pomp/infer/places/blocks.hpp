#pragma once

#include <cstdint>
#include <pomp/infer/filter/likelihood.hpp>
#include <pomp/infer/fit/search.hpp>
#include <pomp/infer/places/filtered_parts.hpp>
#include <string>
#include <vector>

namespace pomp {

struct BlockOptions {
  /// The places in each block, counted from 1. Those that are left out go into blocks of `size`, in order.
  std::vector<std::vector<std::int64_t>> blocks{};
  std::int64_t size = 1;
  /// The arrays of POMP_PLACES that are estimated for each place apart. The others get one value for all places.
  std::vector<std::string> specific{};
};

}  // namespace pomp

namespace pomp::detail::inline POMP_ABI {

SharedProblem in_blocks(const SharedProblem& problem, const BlockOptions& options);

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// A model with POMP_PLACES, for the block particle filter. That is biased unless the blocks are independent.
template <PompModel Model>
class Blocks {
 public:
  using Params = detail::ParamsOf<Model>;

  explicit Blocks(const Pomp<Model>& pomp, const BlockOptions& options = {})
      : problem_(detail::in_blocks(problem_of(pomp), options)) {}

 private:
  friend const detail::SharedProblem& problem_of(const Blocks& blocks) { return blocks.problem_; }

  detail::SharedProblem problem_;
};

template <PompModel Model>
FilteredParts pfilter(const Blocks<Model>& blocks, const typename Blocks<Model>::Params& params,
                      const FilterOptions& options = {}) {
  return FilteredParts(detail::run_parts_filter(problem_of(blocks), detail::filter_kernels<Model, double>(),
                                                detail::to_row(params), options));
}

/// The filters are averaged within each block, and their logarithms then added up.
template <PompModel Model>
Estimate<typename Blocks<Model>::Params> likelihood(const Blocks<Model>& blocks,
                                                    const typename Blocks<Model>::Params& params,
                                                    const LikelihoodOptions& options = {}) {
  return Estimates<typename Blocks<Model>::Params>(detail::run_likelihoods(
      problem_of(blocks), detail::filter_kernels<Model, double>(), {detail::to_row(params)}, options))[0];
}

template <PompModel Model>
Estimates<typename Blocks<Model>::Params> search(const Blocks<Model>& blocks,
                                                 const std::vector<typename Blocks<Model>::Params>& starts,
                                                 const SearchOptions& options) {
  return Estimates<typename Blocks<Model>::Params>(
      detail::run_search(problem_of(blocks), detail::filter_kernels<Model, detail::Lanes>(),
                         detail::filter_kernels<Model, double>(), detail::to_rows(starts), options));
}

template <PompModel Model>
Estimates<typename Blocks<Model>::Params> profile(const Blocks<Model>& blocks,
                                                  const std::vector<typename Blocks<Model>::Params>& starts,
                                                  const std::string& name, const std::vector<double>& values,
                                                  const SearchOptions& options) {
  return Estimates<typename Blocks<Model>::Params>(
      detail::run_profile(problem_of(blocks), detail::filter_kernels<Model, detail::Lanes>(),
                          detail::filter_kernels<Model, double>(), detail::to_rows(starts), name, values, options));
}

}  // namespace pomp::inline POMP_ABI
