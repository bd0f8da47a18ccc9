// The drivers that lay out a study's row of parameters, and that take it apart again.
#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>
#include <string>
#include <vector>

#include <pomp/engine/model_doubts.hpp>
#include <pomp/infer/study/study.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The parameters that need a copy for each unit: the specific ones, and those that are held at
/// different values.
inline std::vector<bool> parameters_by_unit(const Units& units, const UnitSets& sets) {
  std::vector<bool> own = units.specific;
  for (const Rows& set : sets) {
    for (std::size_t u = 0; u < units.size(); ++u) {
      const std::vector<double>& params = units.params_in(set, u);
      for (std::size_t i = 0; i < own.size(); ++i) {
        const bool both_unset = std::isnan(params[i]) && std::isnan(set[0][i]);
        if (params[i] != set[0][i] && !both_unset) own[i] = true;
      }
    }
  }
  parameters_of(units.model()).widen_to_wholes(own);
  return own;
}

/// Refuses to estimate as shared what differs between the units.
inline void require_shared_alike(const Units& units, const std::vector<bool>& by_unit,
                                 const Names& estimated) {
  const ParameterList params = parameters_of(units.model());
  for (const std::string& written : estimated) {
    const ParameterName name(written);
    for (const std::size_t i : params.indices(name.stem)) {
      if (units.specific[i] || (!by_unit[i] && !name.unit)) continue;
      refuse(
          "{} is estimated as shared, but {}; start it at one value{}, or let each unit have its "
          "own with {}{}",
          params.names[i],
          by_unit[i] ? "it or the rest of its whole differs between the units"
                     : "is named for one unit",
          commands_only(", as with " + setting::set.name()),
          setting::specific.set_to(params.names[i]),
          command_line_only(" (PanelOptions::specific)"));
    }
  }
}

/// The first unit's parameters in the model's order, and then the copies of each other unit.
inline Study laid_out(const SharedUnits& units, const std::vector<bool>& by_unit) {
  const ModelFacts& model = units->model();
  Study study{units, {}, {}};
  std::vector<std::size_t> positions(by_unit.size());
  for (std::size_t u = 0; u < units->size(); ++u) {
    // These names head the columns of a checkpoint, which has them on one line.
    const std::string suffix = '[' + on_one_line(units->labels[u]) + ']';
    for (std::size_t i = 0; i < by_unit.size(); ++i) {
      if (u > 0 && !by_unit[i]) continue;
      positions[i] = study.params.size();
      study.params.names.push_back(by_unit[i] ? model.params[i] + suffix : model.params[i]);
      Range& range = study.params.ranges.emplace_back(model.ranges[i]);
      // Each unit's proportions make a whole of their own.
      if (range.group != 0) range.group += u * by_unit.size();
    }
    study.positions.push_back(positions);
  }
  return study;
}

POMP_DRIVER StudySets make_study(const SharedUnits& units, const UnitSets& sets,
                                 const Names& estimated) {
  if (sets.empty()) refuse("there are no parameter sets");
  const std::vector<bool> by_unit = parameters_by_unit(*units, sets);
  if (units->is_panel()) require_shared_alike(*units, by_unit, estimated);
  StudySets made{std::make_shared<const Study>(laid_out(units, by_unit)), {}};
  for (const Rows& set : sets) {
    std::vector<double>& row = made.sets.emplace_back(made.study->params.size());
    for (std::size_t u = 0; u < units->size(); ++u) {
      for (std::size_t i = 0; i < by_unit.size(); ++i) {
        if (u == 0 || by_unit[i]) row[made.study->positions[u][i]] = units->params_in(set, u)[i];
      }
    }
  }
  return made;
}

POMP_DRIVER SharedStudy study_of(const SharedUnits& lone) {
  POMP_ASSERT(!lone->is_panel());
  std::vector<std::size_t> positions(lone->model().params.size());
  std::iota(positions.begin(), positions.end(), 0);
  return std::make_shared<const Study>(Study{lone, parameters_of(lone->model()), {positions}});
}

POMP_DRIVER SharedStudy study_of(const SharedProblem& problem) {
  return study_of(lone_unit(problem));
}

POMP_DRIVER Rows by_unit(const Study& study, std::span<const double> params) {
  Rows rows;
  for (std::size_t u = 0; u < study.units->size(); ++u) rows.push_back(study.params_of(u, params));
  return rows;
}

POMP_DRIVER UnitSets sample_unit_sets(const SharedUnits& units, const Rows& base, const Box& box,
                                      std::int64_t count, std::uint64_t seed) {
  Names drawn;
  for (const auto& each : box) drawn.push_back(each.first);
  const auto [study, rows] = make_study(units, {base}, drawn);
  UnitSets sets;
  for (const auto& row : sample_rows(study->params.names, rows.front(), box, count, seed)) {
    sets.push_back(by_unit(*study, row));
  }
  return sets;
}

POMP_DRIVER Warnings warnings_before_run(const Study& study, const Rows& sets, const Team& team) {
  std::vector<Doubts> doubts;
  for (std::size_t u = 0; u < study.units->size(); ++u) {
    Rows own;
    for (const auto& set : sets) own.push_back(study.params_of(u, set));
    doubts.push_back(doubts_before_run(study.problem(u), own));
  }
  Warnings warnings = study.units->warnings;
  study.units->relay(doubts, warnings, team);
  return warnings;
}

POMP_DRIVER SharedStudy quiet_copy(const Study& study) {
  const auto units = std::make_shared<Units>(*study.units);
  units->warnings = Warnings::unheard();
  return std::make_shared<const Study>(Study{units, study.params, study.positions});
}

POMP_DRIVER Table table_of_sets(const Study& study, const Rows& sets,
                                const std::vector<Column>& before,
                                const std::vector<Column>& after) {
  const Units& units = *study.units;
  const std::size_t rows = sets.size() * units.size();
  Table table;
  if (units.is_panel()) {
    Names labels;
    for (std::size_t row = 0; row < rows; ++row) labels.push_back(units.labels[row % units.size()]);
    table.add_text(units.by, labels);
  }
  const auto add = [&](const Column& column) {
    POMP_ASSERT(column.values.size() == sets.size() || column.values.size() == rows);
    std::vector<double> values;
    for (const double value : column.values) {
      values.insert(values.end(), rows / column.values.size(), value);
    }
    table.add(column.name, std::move(values));
  };
  for (const Column& column : before) add(column);
  for (std::size_t i = 0; i < study.model().params.size(); ++i) {
    Column column{study.model().params[i], {}};
    for (const auto& set : sets) {
      for (const auto& own : study.positions) column.values.push_back(set[own[i]]);
    }
    add(column);
  }
  for (const Column& column : after) add(column);
  return table;
}

}  // namespace pomp::detail::inline POMP_ABI
