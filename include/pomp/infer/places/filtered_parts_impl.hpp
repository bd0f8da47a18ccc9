#pragma once

#include <cstdint>
#include <memory>
#include <pomp/data/units.hpp>
#include <pomp/engine/doubts.hpp>
#include <pomp/engine/seed.hpp>
#include <pomp/infer/filter/particle_filter.hpp>
#include <pomp/infer/places/filtered_parts.hpp>
#include <pomp/infer/places/parts_record.hpp>
#include <string>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

POMP_DRIVER std::shared_ptr<const PartsRecord> run_parts_filter(const SharedProblem& problem, const Kernels& fixed,
                                                                const std::vector<double>& params,
                                                                const FilterOptions& options) {
  problem->check(params);
  if (options.paths != 0 || options.saved != 0)
    refuse("a filter of a panel or of blocks keeps no paths or particles; filter the whole model, or one unit");
  const FilterSettings settings(options.particles, options.ess_threshold);
  PartsRecord record{problem, settle_seed(options.seed), warnings_before_run(*problem, {params})};
  record.outcomes = problem->parts->filter(
      params, {fixed, settings, {record.seed}, thread_count(options.threads), options.progress, {}, true});
  EstimateRow row;
  problem->parts->combine(row, record.outcomes);
  if (!row.failure.empty()) record.warnings.add(with_remedy_for_zero(row.failure));
  return std::make_shared<const PartsRecord>(std::move(record));
}

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

POMP_DRIVER double FilteredParts::loglik() const { return record_->problem->parts->total(record_->outcomes); }
POMP_DRIVER std::uint64_t FilteredParts::seed() const { return record_->seed; }
POMP_DRIVER std::vector<std::string> FilteredParts::warnings() const { return record_->warnings.texts(); }

POMP_DRIVER Table FilteredParts::table() const {
  const detail::Parts& parts = *record_->problem->parts;
  std::vector<Table> tables;
  for (const detail::PartOutcome& outcome : record_->outcomes)
    tables.push_back(detail::conditional_table(parts.series[tables.size()]->data, outcome.terms, outcome.ess));
  return detail::stacked(parts.kind, parts.labels, tables);
}

}  // namespace pomp::inline POMP_ABI
