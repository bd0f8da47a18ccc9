#pragma once

#include <cstddef>
#include <pomp/infer/fit/searcher.hpp>
#include <utility>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

POMP_DRIVER UntypedEstimates run_search(const std::shared_ptr<const Problem>& problem, const Kernels& walking,
                                        const Kernels& fixed, Rows starts, const SearchOptions& options) {
  require_steps(Perturbation(problem->model, options.walk));
  EstimateRecord record = Searcher({problem, walking, fixed, std::move(starts), options}).run();
  // A start that has stalled far below the best is noisy by nature, and misleads nobody.
  warn_of_noise(record, "start", options.team, 5);
  return UntypedEstimates(std::move(record));
}

/// Scales the other proportions of a whole to what the one at `held` leaves them.
inline void make_room_for(std::size_t held, const std::vector<Range>& ranges, std::vector<double>& params) {
  const auto is_other = [&](std::size_t i) { return i != held && ranges[i].group == ranges[held].group; };
  double others = 0;
  for (std::size_t i = 0; i < params.size(); ++i) others += is_other(i) ? params[i] : 0;
  for (std::size_t i = 0; i < params.size(); ++i)
    params[i] *= is_other(i) && others > 0 ? (1 - params[held]) / others : 1;
}

/// Makes a profile of rows that hold `starts` for each point.
inline void keep_best_of_each(EstimateRecord& record, std::size_t starts, const std::string& over) {
  std::vector<EstimateRow> best;
  for (std::size_t i = 0; i < record.rows.size(); i += starts)
    best.push_back(best_of(std::span(record.rows).subspan(i, starts)));
  record.rows = std::move(best);
  record.over = over;
}

POMP_DRIVER UntypedEstimates run_profile(const std::shared_ptr<const Problem>& problem, const Kernels& walking,
                                         const Kernels& fixed, const Rows& starts, const std::string& name,
                                         std::span<const double> values, SearchOptions options) {
  const ModelFacts& model = problem->model;
  const std::size_t index = index_of("parameter", name, model.params);
  for (const double value : values) check_parameters({name}, {&model.ranges[index], 1}, {&value, 1}, " of the profile");
  options.walk.sd[name] = 0;  // rather than erased, which would leave it the sd of its array
  options.walk.ivp.erase(name);
  SearchPlan plan(problem, walking, fixed, vary(model.params, starts, name, values), options, index);
  const EstimationScale& scale = plan.walk.scale();
  for (std::size_t j = 0; j < scale.size() && model.ranges[index].group != 0; ++j) {
    if (model.ranges[scale.parameter(j)].group != model.ranges[index].group) continue;
    for (auto& start : plan.starts) make_room_for(index, model.ranges, start);
    break;
  }
  const bool is_profile = scale.size() > 0 || model.params.size() == 1;
  Searcher searcher(std::move(plan));
  if (!is_profile) {
    searcher.warn(
        message("no parameter but {} has a random-walk sd, so this is a slice, which gives no confidence interval; "
                "for a profile, estimate the others with --rw-sd NAME=SD, or RandomWalk::sd",
                name));
  }
  EstimateRecord record = searcher.run();
  keep_best_of_each(record, starts.size(), name);
  record.is_profile = is_profile;
  warn_of_noise(record, "point", options.team);
  return UntypedEstimates(std::move(record));
}

}  // namespace pomp::detail::inline POMP_ABI
