// What a result of estimates can be asked later in R and Python, beside its table.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

#include <pomp/commands/job.hpp>
#include <pomp/infer/objective/estimate_record.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The parameters that are free. Shares of a whole that are all estimated have one fewer.
inline double free_parameters(const ParameterList& params, const std::vector<bool>& estimated) {
  double count = 0;
  for (std::size_t i = 0; i < params.size(); ++i) {
    bool completes_whole = params.is_proportion(i);
    for (std::size_t j = 0; j < params.size() && completes_whole; ++j) {
      if (params.of_one_whole(i, j) && (j > i || !estimated[j])) completes_whole = false;
    }
    if (estimated[i] && !completes_whole) ++count;
  }
  return count;
}

/// `estimated` are names among the study's parameters. With none, the count of them is not known.
inline void give_estimate_details(const EstimateRecord& record, const Names& estimated,
                                  CommandOutput& output) {
  if (!output.keeps_details()) return;
  const Study& study = *record.study;
  std::vector<bool> is_estimated = study.params.named_in(estimated);
  const std::vector<bool> as_named = is_estimated;
  // Places that share a parameter have a copy each.
  for (const std::vector<std::size_t>& copies : study.tied()) {
    for (std::size_t i = 1; i < copies.size(); ++i) is_estimated[copies[i]] = false;
  }
  double values = 0;
  for (const SharedProblem& unit : study.units->problems) {
    for (const double value : unit->data.values) values += std::isnan(value) ? 0 : 1;
  }
  output.detail(
      "counts",
      {{"df", {estimated.empty() ? missing_value : free_parameters(study.params, is_estimated)}},
       {"nobs", {values}}});
  Table parameters;
  parameters.add_text("name", study.model().params);
  std::vector<double> in_any_unit(study.model().params.size());
  for (const std::vector<std::size_t>& positions : study.positions) {
    for (std::size_t i = 0; i < positions.size(); ++i) {
      if (as_named[positions[i]]) in_any_unit[i] = 1;
    }
  }
  parameters.add("estimated", in_any_unit);
  output.detail("parameters", parameters);
  if (!record.starts().empty() && record.starts().front().trace_length() > 0) {
    output.detail("traces", record.traces());
  }
}

}  // namespace pomp::detail::inline POMP_ABI
