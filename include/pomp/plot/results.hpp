// Declares pomp::plot for each kind of result. drivers.hpp has the definitions.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include <pomp/infer/bayes/posterior.hpp>
#include <pomp/infer/check/check.hpp>
#include <pomp/infer/check/describe.hpp>
#include <pomp/infer/filter/pfilter.hpp>
#include <pomp/infer/fit/mif2.hpp>
#include <pomp/infer/places/panel_inference.hpp>
#include <pomp/plot/figure.hpp>

namespace pomp {

/// The columns of a long table to draw.
struct LineColumns {
  std::string x;
  std::string y;
  /// A line for each value of this column.
  std::string line{};
  /// A panel for each value of this column.
  std::string panel{};
};

/// Lines from any table, to compare methods or scenarios.
Figure plot(const Table& table, const LineColumns& columns, const PlotOptions& options = {});

}  // namespace pomp

namespace pomp::detail {
struct Scorecard;
struct Series;
}

namespace pomp::detail::inline POMP_ABI {

/// Past this many replicates, lines hide each other and bands say more.
inline constexpr std::size_t most_lines = 100;

/// The traces of a search, or the curve of a slice or profile.
Figure plot_estimates(const EstimateRecord& record, const PlotOptions& options);

/// Each column of a series over time, as the model sees it.
Figure plot_series(const Series& series, const Table& columns);

/// The same for each unit of a panel.
Figure plot_unit_series(const Names& labels, const std::vector<Series>& series,
                        const std::vector<Table>& columns);

/// The one-step forecasts of each unit of a panel.
Figure plot_unit_checks(const Names& labels, const std::vector<Checks>& checks);

/// Bands of each scenario, or of its difference from the one named `versus`. `runs` are by unit,
/// and then by scenario.
Figure plot_scenarios(const Names& labels, const Names& scenarios,
                      const std::vector<std::vector<Simulations>>& runs, const std::string& versus);

/// The fans of some origins over the truth.
Figure plot_fans(const Scorecard& card);

/// How often the truth fell below each quantile, and the scores by horizon.
Figure plot_calibration(const Scorecard& card);

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// A line for each replicate under the data; quantile bands for more than 100.
Figure plot(const Simulations& simulations, const PlotOptions& options = {});
/// Quantile bands under the data.
Figure plot(const Summary& summary, const PlotOptions& options = {});
/// Effective sample size and conditional log likelihood, then the means of any states asked for.
Figure plot(const Filtered& filtered, const PlotOptions& options = {});

/// The trace and the density of each parameter, and then each pair, with the priors behind them.
Figure plot(const detail::UntypedPosterior& posterior, const PlotOptions& options = {});
/// One-step forecasts, conditional log likelihoods, calibration and probes.
Figure plot(const Checks& checks, const PlotOptions& options = {});

/// The flow diagram.
Figure plot(const Description& description, const PlotOptions& options = {});

/// A small panel for each unit.
Figure plot(const PanelSimulations& simulations, const PlotOptions& options = {});

/// The conditional log likelihood of each unit or block.
Figure plot(const FilteredParts& filtered, const PlotOptions& options = {});

/// The log likelihood and each parameter that moved, by iteration.
template <class Params>
Figure plot(const Fit<Params>& fit, const PlotOptions& options = {}) {
  return detail::plot_estimates(record_of(fit), options);
}

/// The traces of a search, or the curve of a slice or profile.
inline Figure plot(const detail::UntypedEstimates& estimates, const PlotOptions& options = {}) {
  return detail::plot_estimates(record_of(estimates), options);
}

}  // namespace pomp::inline POMP_ABI
