// Reading the rows of the data, and bringing one unit's into the shape that the options ask for.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <pomp/commands/arguments.hpp>
#include <pomp/commands/inputs_model.hpp>
#include <pomp/infer/study/panel_binding.hpp>
#include <pomp/reshape/reshape_options.hpp>
#include <pomp/reshape/selection.hpp>
#include <pomp/reshape/unit_tables.hpp>
#include <pomp/reshape/wide.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The data that were given, or else the program's own.
inline Table read_all_rows(const Program& program, const Arguments& given) {
  if (given.has(option::data)) return given[option::data];
  if (!program.data_file.empty()) return read_csv(program.data_file);
  if (program.data.rows() == 0) {
    refuse("give the times and observations with {}", option::data.set_like("FILE"));
  }
  return program.data;
}

inline ReshapeOptions reshape_options(const Arguments& given, const PompOptions& options) {
  ReshapeOptions how{.where = given[option::where],
                     .wide = given[option::wide],
                     .line_list = given[option::line_list],
                     .cumulative = given[option::cumulative],
                     .from = given[option::from],
                     .to = given[option::to],
                     .sum = given[option::sum],
                     .spread = given[option::spread],
                     .every = given[option::every],
                     .negative = given[option::negative],
                     .binding = options.binding};
  if (how.binding.unit.empty()) how.binding.unit = options.unit;
  return how;
}

/// The rows that `where` chooses. The groups of a wide table are put in rows before that.
inline Table read_chosen_data(const Program& program, const Arguments& given) {
  const Conditions where = given[option::where];
  Table table = read_all_rows(program, given);
  if (given.has(option::dash)) {
    TableContents contents = contents_of(table);
    contents.read_dash_as(given[option::dash]);
    table = table_of(std::move(contents));
  }
  if (given[option::wide]) {
    ReshapeOptions how = reshape_options(given, program.options);
    apply_binding_options(given, how.binding);
    table = with_groups_in_rows(table, how, given[option::by]);
  }
  if (where.empty()) return table;
  return table_of(chosen_rows(contents_of(table), where));
}

/// Refuses a table that was spread into more columns than the model reads.
inline void check_spread(const Table& table, const ModelFacts& model, const std::string& spread) {
  const Names fields = data_fields(model, false);
  for (const std::string& name : table.names()) {
    if (name == contents_of(table).time) continue;
    if (std::count(fields.begin(), fields.end(), name) > 0) continue;
    refuse(
        "{} makes {}, but the model observes {}; choose among the groups with {}, or add them up "
        "with {} alone",
        option::spread.set_like(spread), name, comma_list(fields), option::where.name(),
        option::sum.turned_on());
  }
}

/// One unit's rows, in the shape that `how` asks for.
inline Table shaped(const Table& rows, const ModelFacts& model, ReshapeOptions how, Names& notes,
                    Doubts& doubts) {
  if (!needs_times(how)) return rows;
  const Names fields = data_fields(model, !how.spread.empty());
  if (!how.wide && how.line_list.empty()) {
    const ColumnList found =
        columns_by_name(contents_of(rows), fields, how.binding.columns, "observed variable");
    for (std::size_t i = 0; i < fields.size(); ++i) {
      if (found[i] != nullptr) how.binding.columns[fields[i]] = found[i]->name;
    }
  }
  for (const auto& [states, variables, period] : model.roles.streams) {
    for (std::size_t i = 0; i < variables.size; ++i) {
      how.streams[model.observed[variables.first + i]] = period;
    }
  }
  const std::string sole = fields.size() == 1 ? fields.front() : "";
  Table table = reshape_chosen(rows, how, sole, notes, doubts);
  if (!how.spread.empty()) check_spread(table, model, how.spread);
  return table;
}

}  // namespace pomp::detail::inline POMP_ABI
