// The driver of a filter of each part, and the members of its result.
#pragma once

#include <vector>

#include <pomp/infer/objective/replicates.hpp>
#include <pomp/infer/places/filtered_parts.hpp>
#include <pomp/infer/places/parts_record.hpp>
#include <pomp/parallel/parallel.hpp>
#include <pomp/parallel/seed.hpp>
#include <pomp/reshape/unit_tables.hpp>

namespace pomp::detail::inline POMP_ABI {

POMP_DRIVER std::shared_ptr<const PartsRecord> run_parts_filter(const SharedStudy& study,
                                                                const Kernels& fixed,
                                                                const std::vector<double>& params,
                                                                const FilterOptions& options) {
  study->params.check(params);
  if (options.paths != 0 || options.saved != 0) {
    refuse(
        "a filter of a panel or of blocks keeps no paths or particles; filter the whole model, or "
        "one unit");
  }
  const FilterSettings settings(*study, options.particles, options.ess_threshold, options.filter);
  PartsRecord record{study, settle_seed(options.seed), warnings_before_run(*study, {params})};
  const std::size_t threads = thread_count(options.threads);
  settings.require_room(study->model().width(), std::min(threads, study->units->size()));
  const auto objective =
      filter_objective(study, fixed, settings, threads, PassDetail::each_observation);
  record.outcomes = evaluate(*objective, params, record.seed, threads, options.progress);
  EstimateRow row;
  combine_replicates(row, record.outcomes, record.outcomes.size());
  record.warnings.add(row.failure.empty() ? doubt_filters(*study, record.outcomes)
                                          : Doubts{zero_likelihood(row.failure, row.guidance)});
  return std::make_shared<const PartsRecord>(std::move(record));
}

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

POMP_DRIVER double FilteredParts::loglik() const { return detail::total_loglik(record_->outcomes); }
POMP_DRIVER std::uint64_t FilteredParts::seed() const { return record_->seed; }
POMP_DRIVER std::vector<std::string> FilteredParts::warnings() const {
  return record_->warnings.texts();
}

POMP_DRIVER Table FilteredParts::table() const {
  const detail::Study& study = *record_->study;
  std::vector<Table> tables(record_->outcomes.size());
  for (std::size_t part = 0; part < tables.size(); ++part) {
    const detail::Series& data = study.data_of_part(part);
    data.add_times(tables[part], data.times);
    tables[part].add("cond.loglik", record_->outcomes[part].cond_loglik);
    tables[part].add("ess", record_->outcomes[part].ess);
  }
  if (!study.has_named_parts()) return tables.front();
  return detail::stacked(study.part_kind(), study.part_labels(), tables);
}

}  // namespace pomp::inline POMP_ABI
