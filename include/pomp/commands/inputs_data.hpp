// The one reader of data: from a file or a frame to a table in shape for each unit.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <pomp/commands/arguments.hpp>
#include <pomp/commands/inputs_model.hpp>
#include <pomp/commands/inputs_rows.hpp>
#include <pomp/commands/inputs_shape.hpp>
#include <pomp/infer/study/panel_binding.hpp>
#include <pomp/infer/study/shared_times.hpp>
#include <pomp/reshape/intervals.hpp>
#include <pomp/reshape/reshape_options.hpp>
#include <pomp/reshape/selection.hpp>
#include <pomp/reshape/unit_tables.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The one unit of a lone series, before it is bound. It has no name.
inline Units unnamed_unit(Warnings warnings) {
  return {.by = {}, .labels = Names(1), .positions = {}, .warnings = std::move(warnings)};
}

/// A lone series goes by each value that alone chose its rows, so that NAME[UNIT] can mean it.
inline Units chosen_unit(const Conditions& where, const Warnings& warnings) {
  Units lone = unnamed_unit(warnings);
  for (const auto& condition : where) {
    const auto is_alternative = [&](const auto& other) {
      return equal_ignoring_case(other.first, condition.first);
    };
    if (condition.first.ends_with('!')) continue;
    if (std::count_if(where.begin(), where.end(), is_alternative) > 1) continue;
    lone.positions.emplace(unit_key(on_one_line(condition.second)), 0);
  }
  return lone;
}

/// The value by which the rows were chosen: that of `location`, or else of the only condition.
inline std::string chosen_place(const TableContents& rows, const Conditions& where) {
  for (const auto& condition : where) {
    const TableColumn* column = rows.find(condition.first);
    if (column == nullptr || (where.size() > 1 && !is_one_of(column->name, "location"))) continue;
    const Names labels = Levels(*column).labels;
    if (labels.size() == 1) return labels.front();
  }
  return "";
}

/// A column of codes that has chosen the rows must not be taken for a model's one variable.
inline Table without_chosen_codes(const Table& rows, const ModelFacts& model,
                                  const Arguments& given, const Binding& binding) {
  TableContents table = contents_of(rows);
  const Names fields = observed_columns(model, given, binding, table);
  for (const auto& condition : given[option::where]) {
    const TableColumn* column = table.find(condition.first);
    if (column == nullptr || column->is_text() || Levels(*column).labels.size() > 1) continue;
    const auto is_it = [&](const std::string& name) {
      return equal_ignoring_case(name, column->name);
    };
    const bool is_read = std::any_of(fields.begin(), fields.end(), is_it) ||
                         is_it(given[option::by]) || is_it(given[option::spread]) ||
                         tells_time(column->name, first_cell(*column), given);
    if (!is_read) table.columns.erase(table.columns.begin() + (column - table.columns.data()));
  }
  return table_of(std::move(table));
}

/// The groups that become an array, in its order. None without that option.
inline Names spread_groups(const Program& program, const Arguments& given) {
  Names groups;
  if (!given.has(option::spread)) return groups;
  for (const auto& [column, value] : given[option::where]) {
    if (equal_ignoring_case(column, given[option::spread])) groups.push_back(value);
  }
  if (!groups.empty()) return groups;
  const Table data = read_all_rows(program, given);
  const TableContents rows =
      rows_of(contents_of(data), rows_meeting(contents_of(data), given[option::where]));
  const TableColumn* column = rows.find(given[option::spread]);
  return column != nullptr ? Levels(*column).labels : groups;
}

/// The data of each unit, in shape.
struct UnitData {
  /// Named, but not yet bound.
  Units units;
  /// The rows of all units, before they were shaped. They are kept only if some were left out.
  ChosenData chosen;
  std::vector<Table> tables{};
  /// What the reshaping of each unit found. They have not been said.
  std::vector<Doubts> doubts{};
  /// Drafts of remarks on how the first unit was read, which stand for all.
  Names notes{};
  /// The conditions that choose among the parameters.
  Conditions for_sets{};
  /// For a lone series that was chosen from several, its name as the data spell it.
  std::string place{};
};

/// What a whole file proves of its times holds for any of its rows.
inline void state_proven_times(const Arguments& given, const Table& times, PompOptions& options) {
  Binding proven = options.binding;
  if (given.has(option::line_list)) proven.time = given[option::line_list];
  if (!given[option::wide]) state_proven_times(contents_of(times), proven);
  options.binding.weeks = proven.weeks;
  options.binding.date_order = proven.date_order;
  state_proven_covariate_times(options);
}

/// Settles in `options` how the times are read, and keeps the chosen rows of their covariates.
/// `params` is the table of parameters, since a choice of rows may be meant for that alone.
inline UnitData read_unit_data(const Program& program, const Arguments& given, const Table& params,
                               PompOptions& options, const Warnings& warnings) {
  std::vector<const Table*> others{&params, &source_of(options.covariates)};
  const std::array tables{given[option::forecasts], given[option::scenarios],
                          given[option::future]};
  for (const Table& table : tables) others.push_back(&table);
  UnitData data{.units = chosen_unit(given[option::where], warnings),
                .chosen = choose_data(program, given, others)};
  state_proven_times(given, data.chosen.all_times(), options);
  const TableContents& rows = contents_of(data.chosen.rows);
  const Conditions shared = shared_conditions(program.model, given, options.binding, rows);
  data.for_sets = conditions_on_sets(shared, contents_of(params), program.model.params, rows);
  options.covariates = {
      chosen_covariates(source_of(options.covariates), given, shared, program.model.covariates),
      options_of(options.covariates)};
  const bool has_codes = data.chosen.times && program.model.observed.size() == 1;
  const Table usable =
      has_codes ? without_chosen_codes(data.chosen.rows, program.model, given, options.binding)
                : Table();
  if (given.has(option::by)) {
    UnitTables split(has_codes ? usable : data.chosen.rows, given[option::by]);
    data.units = named_units(split, warnings, given[option::joint]);
    data.tables = std::move(split.tables);
  } else {
    data.tables.push_back(has_codes ? usable : data.chosen.rows);
  }
  if (!given.has(option::by)) data.place = chosen_place(rows, given[option::where]);
  if (!data.chosen.times) data.chosen.rows = {};
  const ReshapeOptions how = reshape_options(given, options);
  data.doubts.resize(data.units.size());
  for (std::size_t u = 0; u < data.units.size(); ++u) {
    Names notes;
    data.tables[u] = data.units.in_unit(
        u, [&] { return shaped(data.tables[u], program.model, how, notes, data.doubts[u]); });
    if (u == 0) data.notes = std::move(notes);
  }
  return data;
}

/// Refuses intervals that add up several reports of a stream, which the model makes one by one.
inline void refuse_joined_reports(const ModelFacts& model, const Arguments& given,
                                  const UnitData& data, const PompOptions& options) {
  // Months differ by less than this ratio.
  constexpr double alike_ratio = 1.15;
  if (!given.has(option::every) || model.roles.streams.empty()) return;
  const std::string text = given[option::every];
  const Duration every = read_duration(text);
  const Series series =
      data.units.in_unit(0, [&] { return bind_series(model, data.tables.front(), options); });
  const double length =
      every.count * (every.unit.empty() ? 1 : days_in(every.unit) / series.calendar.unit);
  for (const auto& [states, variables, period] : model.roles.streams) {
    if (!(period > 0) || length <= alike_ratio * period) continue;
    for (std::size_t i = variables.first; i < series.values.size(); i += model.observed.size()) {
      if (std::isnan(series.values[i])) continue;
      refuse(
          "{} adds up several reports of {}, whose period is {:.6} in the model's unit of time; "
          "give intervals no longer than that, or lengthen the period in POMP_STREAMS",
          option::every.set_to(text), model.observed[variables.first], period);
    }
  }
}

/// Says what the reshaping found.
inline void warn_of_shapes(const Arguments& given, const UnitData& data, Warnings& warnings) {
  std::vector<Doubts> doubts = data.doubts;
  for (Doubts& own : doubts) {
    // An interval that had not ended at the moment of the inputs is rightly left out.
    std::erase_if(own, [&](const Doubt& doubt) {
      return doubt.kind == DoubtKind::cut_interval && doubt.subject == option::to.key() &&
             given.is_implied(option::to);
    });
  }
  data.units.relay(doubts, warnings);
  const bool has_window = given.has(option::from) && given.has(option::to);
  if (!data.units.is_panel() || !given.has(option::line_list) || has_window) return;
  warnings.add(Doubt{DoubtKind::clipped_line_list,
                     "each unit's counts run from its own first case to its own last, so the zeros "
                     "around them are lost",
                     message("give {} and {}", option::from.name(), option::to.name())});
}

}  // namespace pomp::detail::inline POMP_ABI
