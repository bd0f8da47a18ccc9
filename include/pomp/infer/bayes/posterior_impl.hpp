// The drivers of Posterior, which make its tables.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include <pomp/base/settings.hpp>
#include <pomp/infer/bayes/posterior_record.hpp>
#include <pomp/simulate/summarizer.hpp>
#include <pomp/simulate/summary.hpp>

namespace pomp::detail::inline POMP_ABI {

POMP_DRIVER UntypedPosterior::UntypedPosterior(PosteriorRecord record)
    : record_(std::make_shared<const PosteriorRecord>(std::move(record))) {}

POMP_DRIVER std::optional<FilterKind> UntypedPosterior::filter() const { return record_->filter; }
POMP_DRIVER std::uint64_t UntypedPosterior::seed() const { return record_->seed; }
POMP_DRIVER Names UntypedPosterior::warnings() const { return record_->warnings.texts(); }
POMP_DRIVER const Study& UntypedPosterior::study() const { return *record_->study; }

POMP_DRIVER Simulations UntypedPosterior::paths() const {
  if (!record_->paths) {
    refuse("this run kept no paths; ask for them with {}", setting::paths_of_chains.name());
  }
  return *record_->paths;
}

POMP_DRIVER Rows UntypedPosterior::equal_draws() const {
  Rows rows;
  for (const std::size_t i : record_->equal) rows.push_back(record_->draws[i]);
  return rows;
}

POMP_DRIVER Table UntypedPosterior::table() const {
  const PosteriorRecord& record = *record_;
  if (record.chains == 0) {
    return table_of_sets(study(), record.draws, {},
                         {{".weight", record.weights}, {"distance", record.distances}});
  }
  const std::size_t length = record.draws.size() / record.chains;
  Column chain{".chain", {}};
  Column iteration{".iteration", {}};
  for (std::size_t c = 1; c <= record.chains; ++c) {
    for (std::size_t i = 1; i <= length; ++i) {
      chain.values.push_back(static_cast<double>(c));
      iteration.values.push_back(static_cast<double>(i));
    }
  }
  return table_of_sets(study(), record.draws, {chain, iteration},
                       {{"loglik", record.logliks}, {"logprior", record.log_priors}});
}

POMP_DRIVER Table UntypedPosterior::summary() const {
  const PosteriorRecord& record = *record_;
  const Names statistics{"mean", "sd", "q2.5", "q25", "q50", "q75", "q97.5"};
  POMP_ASSERT(statistics.size() == 2 + usual_quantiles().size());
  Names headings = statistics;
  if (record.chains > 0) headings.insert(headings.end(), {"rhat", "ess_bulk", "ess_tail"});

  Names variables;
  Rows rows;
  for (const EstimatedParameter& each : record.estimated) {
    variables.push_back(study().params.names[each.index]);
    std::vector<double>& row = rows.emplace_back(statistics.size());
    summarize_exactly(record.equal_draws_of(each.index), usual_quantiles(), row.data());
    if (record.chains > 0) row.insert(row.end(), {each.rhat, each.ess_bulk, each.ess_tail});
  }

  Table table;
  table.add_text("variable", variables);
  const Table numbers = rows_table(headings, rows);
  for (const std::string& name : headings) table.add(name, numbers.column(name));
  for (const Column& fact : record.facts) {
    table.add(fact.name, std::vector<double>(rows.size(), fact.values.front()));
  }
  return table;
}

}  // namespace pomp::detail::inline POMP_ABI
