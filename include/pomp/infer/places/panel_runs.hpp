// Running something that gives simulations in each unit.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include <pomp/infer/places/panel.hpp>
#include <pomp/infer/study/units.hpp>

namespace pomp::detail::inline POMP_ABI {

/// What stands behind PanelSimulations.
struct PanelRuns {
  SharedUnits units;
  std::uint64_t seed;
  Warnings warnings;
  /// By unit.
  std::vector<Simulations> results{};
};

using UnitRun =
    std::function<Simulations(std::size_t unit, std::uint64_t seed, const Progress& progress)>;

/// Of the options it takes the seed, the threads, the progress and the team.
std::shared_ptr<const PanelRuns> run_each_unit(const SharedUnits& units,
                                               const SimulateOptions& options, const UnitRun& run);

/// For `columns` replicates of every unit.
inline void require_room_for_units(const Units& units, double columns) {
  double cells = 0;
  for (const SharedProblem& unit : units.problems) {
    const std::size_t variables = unit->model.states.size() + unit->model.observed.size();
    cells += static_cast<double>(unit->data.times.size() * variables);
  }
  require_memory(8 * cells * columns, "storing every unit's results",
                 "ask for fewer replicates, or take some units at a time");
}

}  // namespace pomp::detail::inline POMP_ABI
