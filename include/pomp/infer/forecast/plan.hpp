// All that a forecast of one unit is to give: its times, a nowcast, and scenarios.
#pragma once

#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include <pomp/infer/forecast/ensemble.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Parameters that take other values from the end of the data on.
struct Scenario {
  std::vector<double> applied_to(std::vector<double> params) const {
    for (const auto& [index, value] : changes) params[index] = value;
    return params;
  }

  std::string name{};
  std::vector<std::pair<std::size_t, double>> changes{};
};

/// The last rows of the data, some of whose values are incomplete or missing.
struct Nowcast {
  /// None, for a forecast alone.
  std::size_t rows = 0;
  /// For each of those rows, and then each observed variable: whether more is to come.
  std::vector<bool> is_open{};
  /// The same data, with inputs under which the measurement draws what is still to come.
  SharedProblem remainder{};
};

struct ForecastPlan {
  /// The data to filter.
  SharedProblem past;
  /// The same, with a row for each time to come if the model has inputs.
  SharedProblem whole;
  std::vector<double> times;
  Nowcast nowcast{};
  std::vector<Scenario> scenarios = std::vector<Scenario>(1);
};

struct PlannedForecast {
  /// By scenario. Replicates of one id start from one state, and share their noise.
  std::vector<Simulations> runs;
  /// For each parameter, whether a scenario's change to it made any difference.
  std::vector<bool> acts;
};

PlannedForecast run_planned_forecast(const ForecastPlan& plan, const Kernels& fixed,
                                     const Kernels& varying, const Rows& sets,
                                     const EnsembleOptions& options);

}  // namespace pomp::detail::inline POMP_ABI
