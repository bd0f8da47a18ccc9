#pragma once

#include <memory>
#include <pomp/infer/filter/estimate_record.hpp>
#include <utility>

namespace pomp::detail::inline POMP_ABI {

POMP_DRIVER UntypedEstimates::UntypedEstimates(EstimateRecord record)
    : record_(std::make_shared<const EstimateRecord>(std::move(record))) {}

POMP_DRIVER std::size_t UntypedEstimates::size() const { return record_->rows.size(); }
POMP_DRIVER std::uint64_t UntypedEstimates::seed() const { return record_->seed; }
POMP_DRIVER Names UntypedEstimates::warnings() const { return record_->warnings.texts(); }
POMP_DRIVER Table UntypedEstimates::table() const { return record_->table(); }
POMP_DRIVER Table UntypedEstimates::traces() const { return record_->traces(); }
POMP_DRIVER const EstimateRow& UntypedEstimates::best_row() const { return best_of(record_->rows); }

POMP_DRIVER std::size_t UntypedEstimates::agreeing() const {
  const EstimateRow& best = best_row();
  const auto error = [](const EstimateRow& row) { return std::isfinite(row.se) ? std::min(row.se, 2.0) : 0; };
  std::size_t count = 0;
  for (const EstimateRow& row : record_->rows)
    count += best.loglik - row.loglik <= 2 + 2 * std::hypot(error(row), error(best)) ? 1U : 0U;
  return count;
}

POMP_DRIVER const EstimateRow& UntypedEstimates::row(std::size_t i) const {
  if (i >= size()) refuse("there is no estimate {}: there are {}, counted from 0", i, size());
  return record_->rows[i];
}

}  // namespace pomp::detail::inline POMP_ABI
