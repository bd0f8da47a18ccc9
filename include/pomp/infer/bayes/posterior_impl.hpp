#pragma once

#include <cstddef>
#include <memory>
#include <pomp/infer/bayes/posterior_record.hpp>
#include <pomp/infer/filter/parts.hpp>
#include <pomp/simulate/summarizer.hpp>
#include <pomp/simulate/summary.hpp>
#include <utility>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

POMP_DRIVER UntypedPosterior::UntypedPosterior(PosteriorRecord record)
    : record_(std::make_shared<const PosteriorRecord>(std::move(record))) {}

POMP_DRIVER std::uint64_t UntypedPosterior::seed() const { return record_->seed; }
POMP_DRIVER Names UntypedPosterior::warnings() const { return record_->warnings.texts(); }

POMP_DRIVER Simulations UntypedPosterior::paths() const {
  if (!record_->paths) refuse("this run kept no paths; ask for them with PmcmcOptions::paths");
  return *record_->paths;
}

POMP_DRIVER Rows UntypedPosterior::equal_draws() const {
  Rows rows;
  for (const std::size_t i : record_->equal) rows.emplace_back(record_->draws[i].begin(), record_->draws[i].end() - 2);
  return rows;
}

POMP_DRIVER Table UntypedPosterior::table() const {
  const PosteriorRecord& record = *record_;
  Table table;
  if (record.chains > 0) {
    std::vector<double> chain, iteration;
    for (std::size_t c = 1; c <= record.chains; ++c) {
      for (std::size_t i = 1; i * record.chains <= record.draws.size(); ++i)
        chain.push_back(static_cast<double>(c)), iteration.push_back(static_cast<double>(i));
    }
    if (const Parts* const parts = record.problem->parts.get()) {
      const std::size_t last = record.problem->model.params.size();
      return parts->unit_table(record.draws, {{".chain", chain}, {".iteration", iteration}},
                               {{"loglik", record.column(last)}, {"logprior", record.column(last + 1)}});
    }
    table = {{".chain", chain}, {".iteration", iteration}};
  }
  Names names = record.problem->model.params;
  names.insert(names.end(), {record.chains > 0 ? "loglik" : ".weight", record.chains > 0 ? "logprior" : "distance"});
  for (std::size_t j = 0; j < names.size(); ++j) table.add(names[j], record.column(j));
  return table;
}

POMP_DRIVER Table UntypedPosterior::summary() const {
  const PosteriorRecord& record = *record_;
  Names variables, headings{"mean", "sd", "q2.5", "q25", "q50", "q75", "q97.5"};
  if (record.chains > 0) headings.insert(headings.end(), {"rhat", "ess_bulk", "ess_tail"});
  Rows rows;
  for (const EstimatedParameter& each : record.estimated) {
    variables.push_back(record.problem->model.params[each.index]);
    std::vector<double> values;
    for (const std::size_t i : record.equal) values.push_back(record.draws[i][each.index]);
    summarize_exactly(values, usual_quantiles(), rows.emplace_back(7).data());
    rows.back().insert(rows.back().end(), {each.rhat, each.ess_bulk, each.ess_tail});
  }
  Table table;
  table.add_text("variable", variables);
  const Table numbers = rows_table(headings, rows);
  for (const std::string& name : headings) table.add(name, numbers.column(name));
  for (const Column& fact : record.facts) table.add(fact.name, std::vector<double>(rows.size(), fact.values.front()));
  return table;
}

}  // namespace pomp::detail::inline POMP_ABI
