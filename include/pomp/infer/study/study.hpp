// A study is what a method is asked about: some units, and one row of parameters for them all.
//
// For a series the row is the model's parameters. For a panel it has those that are shared, and a
// copy of each other for every unit, named as rho[Leeds]. The likelihood is a product over *parts*:
// the units, or their blocks of places. So a method needs no second form for panels or blocks.
#pragma once

#include <algorithm>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include <pomp/infer/study/block_map.hpp>
#include <pomp/infer/study/parameter_list.hpp>
#include <pomp/infer/study/units.hpp>

namespace pomp::detail::inline POMP_ABI {

struct Study {
  const ModelFacts& model() const { return units->model(); }
  const Problem& problem(std::size_t unit) const { return *units->problems[unit]; }

  /// The model's parameters for one unit.
  std::vector<double> params_of(std::size_t unit, std::span<const double> row) const {
    std::vector<double> own;
    own.reserve(positions[unit].size());
    for (const std::size_t i : positions[unit]) own.push_back(row[i]);
    return own;
  }

  /// Whether its parts have names, to be shown in tables and messages.
  bool has_named_parts() const { return units->is_panel() || units->blocks; }
  /// What a part is called: "block", or the column that names the units.
  std::string part_kind() const { return units->blocks ? "block" : units->by; }
  const Names& part_labels() const { return units->blocks ? units->blocks->labels : units->labels; }
  const Series& data_of_part(std::size_t part) const {
    return problem(units->blocks ? 0 : part).data;
  }

  /// Groups of parameters that are one value, with a copy for each place.
  std::span<const std::vector<std::size_t>> tied() const {
    if (!units->blocks) return {};
    return units->blocks->tied;
  }

  bool has_observations() const {
    return std::any_of(units->problems.begin(), units->problems.end(),
                       [](const SharedProblem& unit) { return !all_missing(unit->data.values); });
  }
  /// The cells of data in all units, missing or not.
  std::size_t data_cells() const {
    std::size_t cells = 0;
    for (const SharedProblem& unit : units->problems) cells += unit->data.values.size();
    return cells;
  }
  /// Every time, and then every value.
  void add_data_to(Fingerprint& print) const {
    for (const SharedProblem& unit : units->problems) print.add(unit->data.times);
    for (const SharedProblem& unit : units->problems) print.add(unit->data.values);
  }

  SharedUnits units;
  ParameterList params;
  /// For each unit, where the model's parameters lie in the row.
  std::vector<std::vector<std::size_t>> positions;
};

/// The warnings with which a run on these rows begins.
Warnings warnings_before_run(const Study& study, const Rows& sets, const Team& team = {});

/// For a second look at what has had its warnings.
SharedStudy quiet_copy(const Study& study);

/// A table of parameter sets: a row for each, or in a panel for each unit of each. The columns
/// `before` and `after` the parameters have a value for each set, or for each row.
Table table_of_sets(const Study& study, const Rows& sets, const std::vector<Column>& before,
                    const std::vector<Column>& after);

}  // namespace pomp::detail::inline POMP_ABI
