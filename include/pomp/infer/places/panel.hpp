// `PanelPomp`: one model for many independent units, and its simulations.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <ostream>
#include <span>
#include <string>
#include <vector>

#include <pomp/infer/study/handles.hpp>
#include <pomp/simulate/pomp.hpp>

namespace pomp::detail::inline POMP_ABI {

struct PanelRuns;

std::shared_ptr<const PanelRuns> simulate_panel(const SharedUnits& units, const Kernels& kernels,
                                                const UnitSets& sets,
                                                const SimulateOptions& options);

template <Fields Params>
std::vector<std::vector<Params>> from_unit_sets(const UnitSets& sets) {
  std::vector<std::vector<Params>> typed;
  for (const Rows& set : sets) typed.push_back(from_rows<Params>(set));
  return typed;
}

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// The simulations of every unit of a panel.
class PanelSimulations {
 public:
  explicit PanelSimulations(std::shared_ptr<const detail::PanelRuns> runs)
      : runs_(std::move(runs)) {}

  Simulations operator[](const std::string& unit) const;
  std::uint64_t seed() const;
  std::vector<std::string> warnings() const;

  /// The table of each unit's summary, after the column that names it.
  Table summary(const std::vector<double>& probabilities = detail::usual_quantiles()) const;

  void write_csv(std::ostream& out, WriteOptions options = {}) const;
  void write_csv(const std::filesystem::path& path, WriteOptions options = {}) const;

 private:
  friend const detail::PanelRuns& record_of(const PanelSimulations& simulations) {
    return *simulations.runs_;
  }

  std::shared_ptr<const detail::PanelRuns> runs_;
};

/// One model for many independent units, such as towns, from a long table.
template <PompModel Model>
class PanelPomp {
  static_assert(detail::check_model<Model>());

 public:
  /// A set for each unit, in the order of units(); or one set, which they all take.
  using Params = std::vector<detail::ParamsOf<Model>>;

  PanelPomp(const Table& data, const PanelOptions& panel, const PompOptions& options,
            Model model = {})
      : panel_(detail::bind_panel(detail::facts_of(std::move(model)), data, panel, options)) {
    detail::make_room_on_stacks<Model>();
  }

  /// In the order in which the data first have them.
  std::vector<std::string> units() const { return detail::labels_of(*panel_); }

  std::vector<std::string> warnings() const { return detail::warnings_of(*panel_); }

  /// One unit alone, for any method.
  Pomp<Model> operator[](const std::string& unit) const {
    return Pomp<Model>(detail::unit_of(*panel_, unit));
  }

  /// Each unit has its own noise, which depends on the seed and its name alone.
  PanelSimulations simulate(const Params& params, const SimulateOptions& options = {}) const {
    return PanelSimulations(detail::simulate_panel(
        panel_, detail::simulation_kernels<Model, double>(), {detail::to_rows(params)}, options));
  }

 private:
  friend const detail::SharedUnits& panel_of(const PanelPomp& panel) { return panel.panel_; }

  detail::SharedUnits panel_;
};

/// The sets of a table with a row for each unit. The second row of every unit makes a second set,
/// and so on.
template <PompModel Model>
std::vector<typename PanelPomp<Model>::Params> read_params(
    const PanelPomp<Model>& panel, const Table& table, const detail::ParamsOf<Model>& base = {}) {
  return detail::from_unit_sets<detail::ParamsOf<Model>>(
      detail::read_unit_sets(*panel_of(panel), table, detail::flat(base)));
}

}  // namespace pomp::inline POMP_ABI
