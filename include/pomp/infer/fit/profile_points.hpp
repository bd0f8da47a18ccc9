// The starts of a profile, and its points from where they end.
#pragma once

#include <span>
#include <string>
#include <utility>
#include <vector>

#include <pomp/infer/objective/estimate_record.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Scales the other proportions of a whole, if there are any, to what the one at `held` leaves.
inline void make_room_for(std::size_t held, const ParameterList& list, Rows& starts) {
  const auto is_other = [&](std::size_t i) { return i != held && list.of_one_whole(held, i); };
  for (std::vector<double>& params : starts) {
    double others = 0;
    for (std::size_t i = 0; i < params.size(); ++i) {
      if (is_other(i)) others += params[i];
    }
    if (!(others > 0)) continue;
    for (std::size_t i = 0; i < params.size(); ++i) {
      if (is_other(i)) params[i] *= (1 - params[held]) / others;
    }
  }
}

/// Makes a profile of rows that hold `starts` for each point.
inline void keep_best_of_each(EstimateRecord& record, std::size_t starts, const std::string& over) {
  POMP_ASSERT(record.rows.size() % starts == 0);
  std::vector<EstimateRow> best;
  for (std::size_t i = 0; i < record.rows.size(); i += starts) {
    best.push_back(best_of(std::span(record.rows).subspan(i, starts)));
  }
  record.rows = std::move(best);
  record.over = over;
}

}  // namespace pomp::detail::inline POMP_ABI
