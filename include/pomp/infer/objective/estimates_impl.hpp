// The members of Estimates that do not depend on the model.
#pragma once

#include <algorithm>
#include <cmath>

#include <pomp/infer/objective/estimate_record.hpp>

namespace pomp::detail::inline POMP_ABI {

POMP_DRIVER UntypedEstimates::UntypedEstimates(EstimateRecord record)
    : record_(std::make_shared<const EstimateRecord>(std::move(record))) {}

POMP_DRIVER std::size_t UntypedEstimates::size() const { return record_->rows.size(); }
POMP_DRIVER std::uint64_t UntypedEstimates::seed() const { return record_->seed; }
POMP_DRIVER Names UntypedEstimates::warnings() const { return record_->warnings.texts(); }
POMP_DRIVER Table UntypedEstimates::table() const { return record_->table(); }
POMP_DRIVER Table UntypedEstimates::traces() const { return record_->traces(); }
POMP_DRIVER const EstimateRow& UntypedEstimates::best_row() const { return best_of(record_->rows); }
POMP_DRIVER const Study& UntypedEstimates::study() const { return *record_->study; }

POMP_DRIVER Names UntypedEstimates::notes() const {
  Names worded;
  for (const std::string& draft : record_->notes) worded.push_back(in_cpp(draft));
  return worded;
}

POMP_DRIVER std::size_t UntypedEstimates::agreeing() const {
  // About the fall in log likelihood that a 95% interval allows.
  constexpr double margin = 2;
  // A wild standard error must not make a poor row agree.
  constexpr double largest_error = 2;
  const auto error = [&](const EstimateRow& row) {
    return std::isfinite(row.se) ? std::min(row.se, +largest_error) : 0;
  };
  const EstimateRow& best = best_row();
  std::size_t count = 0;
  for (const EstimateRow& row : record_->rows) {
    if (best.loglik - row.loglik <= margin + 2 * std::hypot(error(row), error(best))) ++count;
  }
  return count;
}

POMP_DRIVER const EstimateRow& UntypedEstimates::row(std::size_t i) const {
  if (i >= size()) refuse("there is no estimate {}: there are {}, counted from 0", i, size());
  return record_->rows[i];
}

}  // namespace pomp::detail::inline POMP_ABI
