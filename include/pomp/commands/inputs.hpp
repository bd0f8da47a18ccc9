// Turning files, frames and options into what a method takes: bound units and parameter sets.
//
// The contract of read_inputs:
// - What was given replaces the program's own. Single values replace those of a table of
//   parameters, and that replaces the program's defaults.
// - A lone series is one unit without a name. It has the same readers as a panel: of covariates
//   (inputs_model.hpp), of data (inputs_data.hpp) and of parameters (inputs_parameters.hpp).
// - A choice of rows holds for every input that has its column, unless that holds observations or
//   bookkeeping (inputs_rows.hpp).
// - With versions, or a moment to take the inputs as of, each is first cut down to what was known
//   then (inputs_known.hpp).
// - Every unit is bound, and every set has a value of each parameter for each unit. The methods
//   check those values against their ranges.
// - Bad input is refused with an InputError, which names the unit if it has a name.
// - Doubts have been said as warnings, in the front's words. Notes are left to the front.
// - Nothing is written, and nothing depends on the run's seed.
//
// A command that needs only the series gets those, and units that are named but not bound.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <pomp/commands/idle_options.hpp>
#include <pomp/commands/inputs_completeness.hpp>
#include <pomp/commands/inputs_data.hpp>
#include <pomp/commands/inputs_known.hpp>
#include <pomp/commands/inputs_model.hpp>
#include <pomp/commands/inputs_origin.hpp>
#include <pomp/commands/inputs_parameters.hpp>
#include <pomp/data/series.hpp>
#include <pomp/infer/study/study.hpp>

namespace pomp::detail::inline POMP_ABI {

struct Inputs {
  /// For a command that takes no panel.
  const SharedProblem& lone_problem() const {
    POMP_ASSERT(!units->is_panel());
    return units->problems.front();
  }

  SharedUnits units;
  /// Drafts of remarks on how the data were read.
  Names notes;
  ParameterSets sets{};
  SharedStudy study{};
  /// The sets, as rows of the study's parameters.
  Rows rows{};
  /// For Needs::series, in place of the three above: the data of each unit.
  std::vector<Series> series{};
  /// As in UnitData.
  std::string place{};
  /// The inputs of the model that hold how complete a count is.
  std::vector<CompletedInput> completed{};
  /// Null unless the inputs have versions, or are taken as of some moment.
  std::shared_ptr<History> history{};
  /// That moment, or the latest version.
  std::optional<Moment> as_of{};
};

/// What every step of the reading starts from.
struct InputSources {
  const Program& program;
  const Arguments& given;
  ModelFacts model;
  const Kernels& kernels;
  PompOptions options;
  Warnings warnings;
  Completeness& completeness;
  /// The covariates after this moment were not known.
  std::optional<Moment> covariates_end{};
};

inline void note_assumption(const Series& series, Names& notes) {
  if (!series.assumption.empty()) notes.push_back(series.assumption);
}

inline Inputs read_series(InputSources from) {
  UnitData data = read_unit_data(from.program, from.given, {}, from.options, from.warnings);
  Units& units = data.units;
  warn_of_shapes(from.given, data, units.warnings);
  from.completeness.make_room(data.tables, from.options);
  // Scores read the observations alone.
  if (from.given.has(option::forecasts))
    add_absent_inputs(data.tables, from.model.inputs, from.options);
  std::vector<Series> series;
  std::vector<Doubts> doubts;
  for (std::size_t u = 0; u < units.size(); ++u) {
    series.push_back(
        units.in_unit(u, [&] { return bind_series(from.model, data.tables[u], from.options); }));
    from.completeness.fill(units.labels[u], series.back());
    doubts.push_back(series.back().doubts);
  }
  note_assumption(series.front(), data.notes);
  units.relay(doubts, units.warnings);
  return {.units = std::make_shared<const Units>(std::move(units)),
          .notes = std::move(data.notes),
          .series = std::move(series),
          .place = data.place};
}

/// Warns of the columns of parameters and the options that went unused.
inline void warn_of_unused(const InputSources& from, const Problem& problem,
                           const ParameterSets& sets, Warnings& warnings) {
  if (!sets.ignored.empty()) {
    warnings.add(Doubt{DoubtKind::ignored_columns,
                       message("{}: ignoring what the model has no parameter for: {}",
                               from.given.text(option::params), comma_list(sets.ignored)),
                       "rename or remove those columns"});
  }
  warnings.add(idle_options(from.given, problem, from.options, sets.size()));
}

inline BlockOptions block_options(const Arguments& given) {
  BlockOptions options;
  options.size = given[option::block_size].value_or(options.size);
  options.specific = given[option::specific];
  for (const std::string& text : given[option::block]) {
    auto& places = options.blocks.emplace_back();
    std::string_view rest = text;
    while (!rest.empty()) {
      if (!read_whole(take_until(rest, ','), places.emplace_back())) {
        refuse_form(option::block, text);
      }
    }
  }
  return options;
}

/// The parameters that a command estimates or varies.
inline Names estimated_names(const Arguments& given) {
  Names names = given[option::estimate];
  for (const OptionInfo* each :
       OptionList{&option::rw_sd, &option::box, &option::over, &option::prior}) {
    for (const auto& labelled : given.labelled(*each)) names.push_back(labelled.first);
  }
  return names;
}

/// Only C++ fills an array with zeros unasked, so zeros that came from the user are meant.
inline void trust_given_zeros(InputSources& from, const ParameterSets& sets) {
  const auto of_program = doubt_arrays(from.model, from.program.params);
  for (const std::vector<double>& params : sets.values.front()) {
    if (doubt_arrays(from.model, params) == of_program) continue;
    from.model.extras.doubt_arrays = nullptr;
    return;
  }
}

/// Says where time 0 fell, if the data decided that and it matters. The first unit stands for all.
inline void account_for_origin(const InputSources& from, const ParameterSets& sets,
                               UnitData& data) {
  const Problem& problem = *data.units.problems.front();
  const Calendar& calendar = problem.data.calendar;
  if (!calendar.exists() || !from.options.binding.origin.empty()) return;
  const bool leads_in = lead_in_of(from.program, from.given).has_value();
  if (starts_at_new_year(calendar, leads_in)) {
    if (!calendar.in_tables) {
      data.notes.push_back(message("time 0 is {}", date_text(calendar.origin)));
    }
    return;
  }
  if (!leads_in) note_late_start(from.given, from.options, problem.data, data);
  const std::vector<double>& params = sets.values.front().front();
  if (feels_origin(problem, data.tables.front(), from.options, from.kernels, params)) {
    data.units.warnings.add(doubt_of_moving_origin(calendar));
  }
}

/// The data come first, since they name the units that the parameters may refer to.
inline Inputs read_study(InputSources from) {
  const Arguments& given = from.given;
  const Table params = given[option::params];
  UnitData data = read_unit_data(from.program, given, params, from.options, from.warnings);
  Units& units = data.units;
  ParameterSets sets = sets_of_table(from.program, given, params, data.for_sets, units);
  apply_single_values(from.program, given, units, sets);
  trust_given_zeros(from, sets);

  warn_of_shapes(given, data, units.warnings);
  const PanelOptions how{.specific = units.is_panel() ? given[option::specific] : Names(),
                         .lead_in = lead_in_of(from.program, given)};
  from.completeness.make_room(data.tables, from.options);
  refuse_joined_reports(from.model, given, data, from.options);
  bind_units(units, from.model, data.tables, how, from.options);
  from.completeness.fill(units);
  if (from.covariates_end) hold_covariates(units, *from.covariates_end, data.notes);
  account_for_origin(from, sets, data);
  note_assumption(units.problems.front()->data, data.notes);
  warn_of_unused(from, *units.problems.front(), sets, units.warnings);
  // A forecast pools its sets, and so numbers none.
  const bool pools =
      given.has(option::horizon) || given.has(option::until) || given.has(option::origins);
  if (!pools) note_renumbered_sets(sets, data.notes);
  if (asks_for_blocks(given) && !units.is_panel()) {
    units.blocks = std::make_shared<const BlockMap>(from.model, block_options(given));
  }

  const auto bound = std::make_shared<const Units>(std::move(units));
  StudySets made =
      make_study(bound, sets.values, bound->is_panel() ? estimated_names(given) : Names());
  // A panel's doubts of its model come with those of its data, before any note. When a method finds
  // them again, they are not said twice.
  if (bound->is_panel()) warnings_before_run(*made.study, made.sets);
  return {bound,     std::move(data.notes), std::move(sets), made.study, std::move(made.sets), {},
          data.place};
}

/// Only the first process of the team speaks. `given` is left with its tables as they were known.
/// A `history` of the same tables saves reading them again.
inline Inputs read_inputs(const Program& whole, Arguments& given, const ChosenModel& model,
                          Needs needs, Reword reword, const Team& team,
                          std::shared_ptr<History> history = {}) {
  const bool looks_back = given.has(option::versions) || given.has(option::as_of);
  if (!history && looks_back) history = std::make_shared<History>(whole, given);
  Completeness completeness(whole, given, history.get());
  std::optional<KnownInputs> known;
  if (history) {
    known = history->known(whole, given, history->moment_in(given));
    given = known->given;
  }
  const Program& program = known ? known->program : whole;
  PompOptions options = model_options(program, given);
  if (team.rank() > 0) options.warn = {};
  const InputSources from{program,      given,
                          model.facts,  model.fixed,
                          options,      Warnings(options.warn, options.strict, reword),
                          completeness, known ? known->covariates_end : std::nullopt};
  Inputs inputs = needs == Needs::series ? read_series(from) : read_study(from);
  inputs.completed = completeness.inputs();
  inputs.history = history;
  if (known) inputs.as_of = known->moment;
  return inputs;
}

}  // namespace pomp::detail::inline POMP_ABI
