// The drivers of pomp::backtest and pomp::score: from their options to those of the commands.
#pragma once

#include <optional>
#include <string>
#include <utility>

#include <pomp/commands/backtest.hpp>
#include <pomp/commands/score.hpp>
#include <pomp/commands/scoring.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Keeps a command's table, and nothing else.
struct TableOutput final : SilentOutput {
  TableOutput() : SilentOutput(false) {}
  void table(const Table& result) override { kept = result; }

  Table kept;
};

inline Arguments arguments_for(const ScoreOptions& options) {
  Arguments given;
  if (!options.by.empty()) given.give(option::by, {options.by});
  if (!options.versions.empty()) given.give(option::versions, {options.versions});
  if (options.truth) given.give(option::truth, *options.truth);
  if (options.summary) given.give(option::by_horizon);
  return given;
}

POMP_DRIVER Table run_backtest(const Program& program, const BacktestOptions& options) {
  Arguments given = arguments_for(options.scores);
  const auto give_number = [&](const OptionInfo& which, const auto& number) {
    if (number) given.give(which, {message("{}", *number)});
  };
  given.give(option::origins, {options.origins});
  give_number(option::horizon_of_backtest, std::optional(options.horizon));
  if (options.params) given.give(option::params, *options.params);
  if (options.future) given.give(option::future, *options.future);
  if (!options.estimate.empty()) given.give(option::refit, options.estimate);
  if (!options.completeness.empty()) given.give(option::completeness, options.completeness);
  give_number(option::lead_in, options.lead_in);
  give_number(option::replicates, options.nsim);
  give_number(option::particles, options.particles);
  give_number(option::seed, options.seed);
  give_number(option::threads, std::optional(options.threads));
  Job job(program, std::move(given), Needs::model, in_cpp);
  TableOutput output;
  backtest_command(job, output);
  return output.kept;
}

POMP_DRIVER Table run_score(const Program& program, const Table& forecasts,
                            const ScoreOptions& options) {
  Arguments given = arguments_for(options);
  given.give(option::forecasts, forecasts);
  Job job(program, std::move(given), Needs::series, in_cpp);
  TableOutput output;
  score_command(job, output);
  return output.kept;
}

}  // namespace pomp::detail::inline POMP_ABI
