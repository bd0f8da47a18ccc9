#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <ostream>
#include <pomp/engine/tasks.hpp>
#include <pomp/infer/places/panel_data.hpp>
#include <pomp/io/output_file.hpp>
#include <pomp/simulate/results_csv.hpp>
#include <pomp/simulate/simulator.hpp>
#include <string>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

using UnitRun = std::function<Simulations(std::size_t unit, std::uint64_t seed, const Progress& progress)>;

/// Units go side by side, unless a team shares out the replicates of each.
inline std::shared_ptr<const PanelRuns> run_each_unit(const SharedPanel& panel, const SimulateOptions& options,
                                                      const UnitRun& run) {
  PanelRuns runs{panel, settle_seed(options.seed, options.team), panel->warnings};
  std::vector<std::optional<Simulations>> made(panel->units.size());
  const std::size_t threads = options.team.size() > 1 ? 1 : thread_count(options.threads);
  const std::vector<Names> doubts = map_unequal_tasks<Names>(
      panel->costs, {}, threads, options.progress, [&](std::size_t u, const Progress& progress) {
        made[u] = panel->in_unit(u, [&] { return run(u, panel->seed_of(u, runs.seed), progress); });
        return made[u]->warnings();
      });
  for (const auto& unit : made) runs.units.push_back(*unit);
  panel->relay(doubts, runs.warnings, options.team);
  return std::make_shared<const PanelRuns>(std::move(runs));
}

inline void require_room_for_units(const PanelData& panel, double columns) {
  double cells = 0;
  for (const SharedProblem& unit : panel.units)
    cells += static_cast<double>(unit->data.times.size() * (unit->model.states.size() + unit->model.observed.size()));
  require_memory(8 * cells * columns, "storing every unit's results",
                 "ask for fewer replicates, or take some units at a time");
}

POMP_DRIVER std::shared_ptr<const PanelRuns> simulate_panel(const SharedPanel& panel, const Kernels& kernels,
                                                            const std::vector<Rows>& sets,
                                                            const SimulateOptions& options) {
  panel->sets_of(0, sets);
  require_room_for_units(*panel, static_cast<double>(options.nsim) * static_cast<double>(sets.size()));
  return run_each_unit(panel, options, [&](std::size_t u, std::uint64_t seed, const Progress& progress) {
    SimulateOptions own = options;
    own.seed = seed;
    return Simulations(Simulator(panel->units[u], kernels, panel->sets_of(u, sets), own).run(progress));
  });
}

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

POMP_DRIVER Simulations PanelSimulations::operator[](const std::string& unit) const {
  return runs_->units[runs_->panel->position_of(unit)];
}
POMP_DRIVER std::uint64_t PanelSimulations::seed() const { return runs_->seed; }
POMP_DRIVER std::vector<std::string> PanelSimulations::warnings() const { return runs_->warnings.texts(); }

POMP_DRIVER Table PanelSimulations::summary(const std::vector<double>& probabilities) const {
  std::vector<Table> tables;
  for (const Simulations& unit : runs_->units) tables.push_back(unit.summary(probabilities).table());
  return detail::stacked(runs_->panel->by, runs_->panel->labels, tables);
}

POMP_DRIVER void PanelSimulations::write_csv(std::ostream& out, WriteOptions options) const {
  for (const Simulations& unit : runs_->units)
    detail::write_results(out, results_of(unit), &unit == runs_->units.data(), options.include_data);
}

POMP_DRIVER void PanelSimulations::write_csv(const std::filesystem::path& path, WriteOptions options) const {
  detail::write_file(path, [&](std::ostream& out) { write_csv(out, options); });
}

}  // namespace pomp::inline POMP_ABI
