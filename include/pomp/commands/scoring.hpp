// The public header for pomp::backtest and pomp::score. They run the commands of those names.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <pomp/commands/offering.hpp>

namespace pomp {

/// How the data of a backtest or a score are read, and what it gives.
struct ScoreOptions {
  /// The column that names the units of a panel.
  std::string by{};
  /// The column that dates the revisions, if the rows are such.
  std::string versions{};
  /// What to score against. Without it, the latest data.
  std::optional<Table> truth{};
  /// A row for each horizon, in place of each target.
  bool summary = false;
};

struct BacktestOptions {
  /// "FROM:TO", as dates or numbers.
  std::string origins;
  double horizon = 0;
  ScoreOptions scores{};
  /// Parameter sets, such as a row for each unit. They replace those given, column by column.
  std::optional<Table> params{};
  /// The model's inputs at the times to come.
  std::optional<Table> future{};
  /// The parameters to fit anew at each origin.
  std::vector<std::string> estimate{};
  /// The inputs to fill with the share of each count that is reported so far.
  std::vector<std::string> completeness{};
  /// How long before its first observation each unit starts, in place of t0.
  std::optional<double> lead_in{};
  /// Without these, as on the command line.
  std::optional<std::int64_t> nsim{};
  std::optional<std::int64_t> particles{};
  std::optional<std::uint64_t> seed{};
  int threads = 0;
};

}  // namespace pomp

namespace pomp::detail::inline POMP_ABI {

// Defined in commands/scoring_impl.hpp.
Table run_backtest(const Program& program, const BacktestOptions& options);
Table run_score(const Program& program, const Table& forecasts, const ScoreOptions& options);

/// In C++ the model holds its constants already, so none is asked for.
inline Program as_given(Program program) {
  program.constants = {};
  return program;
}

/// A model with its data, under its own process and measurement alone.
template <PompModel Model>
struct OwnOffering : Offering<Model, OwnOffering<Model>> {
  OwnOffering(Table table, const ParamsOf<Model>& params, PompOptions options, Model&& model)
      : Offering<Model, OwnOffering>({}, params, std::move(options), std::move(model)) {
    this->data(std::move(table));
  }
};

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// Forecasts from each origin with only what was known then, and scores those forecasts.
template <PompModel Model>
Table backtest(Table data, const PompOptions& binding, const detail::ParamsOf<Model>& params,
               const BacktestOptions& options, Model model = {}) {
  const detail::OwnOffering<Model> offer(std::move(data), params, binding, std::move(model));
  return detail::run_backtest(detail::as_given(program_of(offer)), options);
}

/// Scores a table of quantiles, or a hub's, against the model's observed variables in the data.
template <PompModel Model>
Table score(Table data, const PompOptions& binding, const Table& forecasts,
            const ScoreOptions& options = {}, Model model = {}) {
  const detail::OwnOffering<Model> offer(std::move(data), {}, binding, std::move(model));
  return detail::run_score(detail::as_given(program_of(offer)), forecasts, options);
}

}  // namespace pomp::inline POMP_ABI

#ifndef POMP_COMPILED
#include <pomp/commands/drivers.hpp>
#include <pomp/reshape/drivers.hpp>
#endif
