// The one reader of parameters: from a program's defaults, a table and single values to sets.
#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include <pomp/commands/arguments.hpp>
#include <pomp/commands/inputs_rows.hpp>
#include <pomp/commands/program.hpp>
#include <pomp/infer/study/unit_parameters.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Parameter sets, with the rows of the table that they came from.
struct ParameterSets {
  std::size_t size() const { return values.size(); }
  const Table& table_of_unit(std::size_t unit) const {
    return tables[tables.size() > 1 ? unit : 0];
  }
  bool has_column(std::string_view name) const {
    return !tables.empty() && contents_of(tables.front()).find(name) != nullptr;
  }

  /// By set, and then by unit. Every set has a row for every unit.
  UnitSets values;
  /// One for each unit or one for all, with a row for each set, where its `.set`, `.weight`,
  /// `loglik` and any name are. None if the sets were not rows of a table.
  std::vector<Table> tables{};
  /// The columns that were not used, but may have been meant for a parameter.
  Names ignored{};
};

/// The sets of the table that was `given`, which has been read as `whole`, or else the program's
/// one. The units need only be named.
inline ParameterSets sets_of_table(const Program& program, const Arguments& given,
                                   const Table& whole, const Conditions& where,
                                   const Units& units) {
  ParameterSets sets{{Rows(units.size(), program.params)}};
  if (!given.has(option::params)) return sets;
  const Names& names = program.model.params;
  const Table table = chosen_part(whole, where, names, units.by);
  TabledSets found = read_tabled_sets(units, names, table, program.params, &sets.ignored);
  sets.values = std::move(found.values);
  // A named vector has a row for each parameter.
  const auto has_row_for_each = [&](const Table& each) { return each.rows() == sets.size(); };
  if (std::all_of(found.tables.begin(), found.tables.end(), has_row_for_each)) {
    sets.tables = std::move(found.tables);
  }
  return sets;
}

/// For a caller without the data. Those may have any column but one such as `.set`.
inline ParameterSets read_sets_table(const Program& program, const Arguments& given,
                                     const Units& units) {
  const Table params = given[option::params];
  TableContents data;
  for (const std::string& name : params.names()) {
    if (!name.starts_with('.')) data.columns.push_back({.name = name});
  }
  const Conditions shared = shared_conditions(program.model, given, program.options.binding, {});
  const Conditions where =
      conditions_on_sets(shared, contents_of(params), program.model.params, data);
  return sets_of_table(program, given, params, where, units);
}

/// Results number the sets from 1. This says so if their table numbers them otherwise.
inline void note_renumbered_sets(const ParameterSets& sets, Names& notes) {
  if (sets.size() == 1 || sets.tables.empty()) return;
  const TableContents& table = contents_of(sets.tables.front());
  const std::vector<double> ids = numbers_if_any(table, ".set");
  for (std::size_t i = 0; i < ids.size(); ++i) {
    if (ids[i] == static_cast<double>(i + 1)) continue;
    notes.push_back(message("the sets are numbered anew from 1, so set {} of {} is now set {}",
                            table.at(".set").text(i), table.title(), i + 1));
    return;
  }
}

/// Puts each value of the option `set` into every set.
inline void apply_single_values(const Program& program, const Arguments& given, const Units& units,
                                ParameterSets& sets) {
  const Names& names = program.model.params;
  for (const auto& [name, text] : given[option::set]) {
    // Without a unit to look up, a wrong name is refused before a wrong value.
    if (units.positions.empty()) indices_of("parameter", name, names);
    const double value = option_number(option::set, name, text);
    for (Rows& set : sets.values) set_in_units(units, names, set, name, value);
  }
}

inline bool gives_parameters(const Arguments& given) {
  return given.has(option::params) || given.has(option::set);
}

}  // namespace pomp::detail::inline POMP_ABI
