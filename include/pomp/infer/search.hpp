#pragma once

#include <cstddef>
#include <memory>
#include <pomp/infer/searcher.hpp>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

inline EstimateRecord run_search(const std::shared_ptr<const Problem>& problem, const Kernels& walking,
                                 const Kernels& fixed, Rows starts, const SearchOptions& options) {
  require_steps(problem->model, options.walk);
  return Searcher(problem, walking, fixed, std::move(starts), options).run();
}

inline EstimateRecord run_profile(const std::shared_ptr<const Problem>& problem, const Kernels& walking,
                                  const Kernels& fixed, const Rows& starts, const std::string& name,
                                  std::span<const double> values, SearchOptions options) {
  const ModelFacts& model = problem->model;
  const std::size_t index = index_of("parameter", name, model.params);
  for (const double value : values) check_parameters({name}, {&model.ranges[index], 1}, {&value, 1}, " of the profile");
  options.walk.sd[name] = 0;  // rather than erased, which would leave it the sd of its array
  options.walk.ivp.erase(name);
  const Walk walk(model, options.walk);
  for (std::size_t j = 0; j < walk.size(); ++j) {
    if (walk.parameter(j) == index) refuse("{} cannot stay fixed while the other proportions of its whole walk", name);
  }
  EstimateRecord record = Searcher(problem, walking, fixed, vary(model.params, starts, name, values), options).run();
  std::vector<EstimateRow> best;
  for (std::size_t i = 0; i < values.size(); ++i)
    best.push_back(best_of(std::span(record.rows).subspan(i * starts.size(), starts.size())));
  record.rows = std::move(best);
  record.over = name;
  return record;
}

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// Iterated filtering from each start, then fresh filters where it ends. A start that fails says why, and the rest go
/// on.
template <PompModel Model>
Estimates<typename Pomp<Model>::Params> search(const Pomp<Model>& pomp,
                                               const std::vector<typename Pomp<Model>::Params>& starts,
                                               const SearchOptions& options) {
  return Estimates<typename Pomp<Model>::Params>(
      detail::run_search(problem_of(pomp), detail::filter_kernels<Model, detail::Lanes>(),
                         detail::filter_kernels<Model, double>(), detail::to_rows(starts), options));
}

/// For each of `values`, the best of a search from every start with that parameter held there. See also mcap.
template <PompModel Model>
Estimates<typename Pomp<Model>::Params> profile(const Pomp<Model>& pomp,
                                                const std::vector<typename Pomp<Model>::Params>& starts,
                                                const std::string& name, const std::vector<double>& values,
                                                const SearchOptions& options) {
  return Estimates<typename Pomp<Model>::Params>(
      detail::run_profile(problem_of(pomp), detail::filter_kernels<Model, detail::Lanes>(),
                          detail::filter_kernels<Model, double>(), detail::to_rows(starts), name, values, options));
}

}  // namespace pomp::inline POMP_ABI
