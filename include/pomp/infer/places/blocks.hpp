// `Blocks`: a model of coupled places, with the methods that filter it block by block.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include <pomp/infer/fit/search.hpp>
#include <pomp/infer/objective/likelihood.hpp>
#include <pomp/infer/places/filtered_parts.hpp>

namespace pomp::inline POMP_ABI {

/// A model with POMP_PLACES, for the block particle filter. That is biased unless the blocks are
/// independent.
template <PompModel Model>
class Blocks {
 public:
  using Params = detail::ParamsOf<Model>;

  explicit Blocks(const Pomp<Model>& pomp, const BlockOptions& options = {})
      : study_(detail::study_of(detail::in_blocks(problem_of(pomp), options))) {}

 private:
  friend const detail::SharedStudy& study_in(const Blocks& blocks) { return blocks.study_; }

  detail::SharedStudy study_;
};

template <PompModel Model>
FilteredParts pfilter(const Blocks<Model>& blocks, const typename Blocks<Model>::Params& params,
                      const FilterOptions& options = {}) {
  return FilteredParts(detail::run_parts_filter(
      study_in(blocks), detail::filter_kernels<Model, double>(), detail::to_row(params), options));
}

/// The filters are averaged within each block, and their logarithms then added up.
template <PompModel Model>
Estimate<typename Blocks<Model>::Params> likelihood(const Blocks<Model>& blocks,
                                                    const typename Blocks<Model>::Params& params,
                                                    const LikelihoodOptions& options = {}) {
  return Estimates<typename Blocks<Model>::Params>(
      detail::run_likelihoods(study_in(blocks), detail::filter_kernels<Model, double>(),
                              {detail::to_row(params)}, options))[0];
}

template <PompModel Model>
Estimates<typename Blocks<Model>::Params> search(
    const Blocks<Model>& blocks, const std::vector<typename Blocks<Model>::Params>& starts,
    const SearchOptions& options) {
  return Estimates<typename Blocks<Model>::Params>(detail::run_search(
      study_in(blocks), detail::filter_kernels<Model, detail::Lanes>(),
      detail::filter_kernels<Model, double>(), detail::to_rows(starts), options));
}

template <PompModel Model>
Estimates<typename Blocks<Model>::Params> profile(
    const Blocks<Model>& blocks, const std::vector<typename Blocks<Model>::Params>& starts,
    const std::string& name, const std::vector<double>& values, const SearchOptions& options) {
  return Estimates<typename Blocks<Model>::Params>(detail::run_profile(
      study_in(blocks), detail::filter_kernels<Model, detail::Lanes>(),
      detail::filter_kernels<Model, double>(), detail::to_rows(starts), name, values, options));
}

}  // namespace pomp::inline POMP_ABI
