// The drivers of `search` and `profile`.
#pragma once

#include <span>
#include <string>
#include <utility>

#include <pomp/infer/fit/profile_points.hpp>
#include <pomp/infer/fit/search_regress.hpp>
#include <pomp/infer/fit/searcher.hpp>

namespace pomp::detail::inline POMP_ABI {

POMP_DRIVER UntypedEstimates run_search(const SharedStudy& study, const Kernels& walking,
                                        const Kernels& fixed, Rows starts,
                                        const SearchOptions& options) {
  require_steps(Perturbation(study->params, options.walk));
  Searcher searcher({study, walking, fixed, std::move(starts), options});
  EstimateRecord record = searcher.run();
  record.warnings.add(doubt_lost_ground(searcher.plan(), record.rows, record.rows.size()),
                      options.team);
  // A start that has stalled this far below the best is noisy by nature, and misleads nobody.
  constexpr double stalled = 5;
  record.warnings.add(doubt_noise(record, "start", stalled), options.team);
  note_dropped_guides(record, options.team);
  return UntypedEstimates(std::move(record));
}

POMP_DRIVER UntypedEstimates run_profile(const SharedStudy& study, const Kernels& walking,
                                         const Kernels& fixed, const Rows& starts,
                                         const std::string& name, std::span<const double> values,
                                         SearchOptions options) {
  const ParameterList& params = study->params;
  const std::size_t held = params.index(name);
  for (const double value : values) {
    check_parameters({name}, {&params.ranges[held], 1}, {&value, 1}, " of the profile");
  }
  // Erasing its sd would leave it that of its array.
  options.walk.sd[name] = 0;
  options.walk.ivp.erase(name);
  SearchPlan plan(study, walking, fixed, vary(params, starts, name, values), options, held);

  const EstimationScale& scale = plan.walk.whole.scale();
  bool its_whole_walks = false;
  for (std::size_t j = 0; j < scale.size(); ++j) {
    its_whole_walks |= params.of_one_whole(held, scale.parameter(j));
  }
  if (its_whole_walks) make_room_for(held, params, plan.starts);
  const bool is_profile = scale.size() > 0 || params.size() == 1;

  Searcher searcher(std::move(plan));
  if (!is_profile) {
    searcher.warn({DoubtKind::slice_for_profile,
                   message("no parameter but {} has a random-walk sd, so this is a slice, which "
                           "gives no confidence interval",
                           name),
                   "for a profile, estimate the others with " + setting::rw_sd.set_like("NAME=SD") +
                       command_line_only(", or RandomWalk::sd")});
  }
  EstimateRecord record = searcher.run();
  record.warnings.add(doubt_lost_ground(searcher.plan(), record.rows, starts.size(), held),
                      options.team);
  keep_best_of_each(record, starts.size(), name);
  record.is_profile = is_profile;
  record.warnings.add(doubt_noise(record, "point"), options.team);
  note_dropped_guides(record, options.team);
  return UntypedEstimates(std::move(record));
}

}  // namespace pomp::detail::inline POMP_ABI
