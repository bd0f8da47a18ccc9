// The drivers that simulate a panel, and the members of their result.
#pragma once

#include <optional>
#include <vector>

#include <pomp/infer/places/panel_runs.hpp>
#include <pomp/io/output_file.hpp>
#include <pomp/parallel/tasks.hpp>
#include <pomp/simulate/results_csv.hpp>
#include <pomp/simulate/simulator.hpp>

namespace pomp::detail::inline POMP_ABI {

POMP_DRIVER std::shared_ptr<const PanelRuns> run_each_unit(const SharedUnits& units,
                                                           const SimulateOptions& options,
                                                           const UnitRun& run) {
  PanelRuns runs{units, settle_seed(options.seed, options.team), units->warnings};
  std::vector<std::optional<Simulations>> made(units->size());
  const auto run_unit = [&](std::size_t u, const Progress& progress) {
    made[u] = units->in_unit(u, [&] { return run(u, units->seed_of(u, runs.seed), progress); });
    return results_of(*made[u]).shape.warnings.doubts();
  };
  // A team shares out the replicates of each unit, so its units must go in order.
  const std::size_t threads = options.team.size() > 1 ? 1 : thread_count(options.threads);
  const std::vector<Doubts> doubts =
      map_unequal_tasks<Doubts>(units->costs, {}, threads, options.progress, run_unit);
  for (const auto& unit : made) runs.results.push_back(*unit);
  units->relay(doubts, runs.warnings, options.team);
  return std::make_shared<const PanelRuns>(std::move(runs));
}

POMP_DRIVER std::shared_ptr<const PanelRuns> simulate_panel(const SharedUnits& units,
                                                            const Kernels& kernels,
                                                            const UnitSets& sets,
                                                            const SimulateOptions& options) {
  const std::size_t count = units->sets_of(0, sets).size();
  require_room_for_units(*units, static_cast<double>(options.nsim) * static_cast<double>(count));
  const auto simulate_unit = [&](std::size_t u, std::uint64_t seed, const Progress& progress) {
    SimulateOptions own = options;
    own.seed = seed;
    const Simulator simulator(units->problems[u], kernels, units->sets_of(u, sets), own);
    return Simulations(simulator.run(progress));
  };
  return run_each_unit(units, options, simulate_unit);
}

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

POMP_DRIVER Simulations PanelSimulations::operator[](const std::string& unit) const {
  return runs_->results[runs_->units->position_of(unit)];
}
POMP_DRIVER std::uint64_t PanelSimulations::seed() const { return runs_->seed; }
POMP_DRIVER std::vector<std::string> PanelSimulations::warnings() const {
  return runs_->warnings.texts();
}

POMP_DRIVER Table PanelSimulations::summary(const std::vector<double>& probabilities) const {
  std::vector<Table> tables;
  for (const Simulations& unit : runs_->results) {
    tables.push_back(unit.summary(probabilities).table());
  }
  if (!runs_->units->is_panel()) return tables.front();
  return detail::stacked(runs_->units->by, runs_->units->labels, tables);
}

POMP_DRIVER void PanelSimulations::write_csv(std::ostream& out, WriteOptions options) const {
  for (std::size_t u = 0; u < runs_->results.size(); ++u) {
    const bool with_header = u == 0;
    detail::write_results(out, results_of(runs_->results[u]), with_header, options.include_data);
  }
}

POMP_DRIVER void PanelSimulations::write_csv(const std::filesystem::path& path,
                                             WriteOptions options) const {
  detail::write_file(path, [&](std::ostream& out) { write_csv(out, options); });
}

}  // namespace pomp::inline POMP_ABI
