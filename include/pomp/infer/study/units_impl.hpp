// The drivers that make units, and that answer for them.
#pragma once

#include <memory>
#include <string>

#include <pomp/infer/study/block_map.hpp>
#include <pomp/infer/study/panel_binding.hpp>
#include <pomp/infer/study/shared_times.hpp>

namespace pomp::detail::inline POMP_ABI {

POMP_DRIVER SharedUnits lone_unit(const SharedProblem& problem) {
  return std::make_shared<const Units>(
      Units{.by = {},
            .labels = Names(1),
            .positions = {},
            .warnings = problem->warnings,
            .specific = std::vector<bool>(problem->model.params.size()),
            .problems = {problem},
            .costs = {cost_of(*problem)}});
}

POMP_DRIVER SharedUnits in_blocks(const SharedProblem& problem, const BlockOptions& options) {
  const auto units = std::make_shared<Units>(*lone_unit(problem));
  units->blocks = std::make_shared<const BlockMap>(problem->model, options);
  return units;
}

POMP_DRIVER SharedUnits bind_panel(const ModelFacts& model, const Table& data,
                                   const PanelOptions& how, const PompOptions& options) {
  if (how.by.empty()) {
    refuse("name the column that tells the units apart, in {}", setting::by.name());
  }
  const UnitTables tables(data, how.by);
  const auto units =
      std::make_shared<Units>(named_units(tables, {options.warn, options.strict}, how.joint));
  PompOptions proven = options;
  state_proven_times(contents_of(data), proven.binding);
  state_proven_covariate_times(proven);
  bind_units(*units, model, tables.tables, how, proven);
  return units;
}

POMP_DRIVER const Names& labels_of(const Units& units) { return units.labels; }
POMP_DRIVER Names warnings_of(const Units& units) { return units.warnings.texts(); }

POMP_DRIVER SharedProblem unit_of(const Units& units, const std::string& label) {
  const auto alone = std::make_shared<Problem>(*units.problems[units.position_of(label)]);
  alone->by.clear();
  alone->warnings = units.warnings;
  return alone;
}

}  // namespace pomp::detail::inline POMP_ABI
