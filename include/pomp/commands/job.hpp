#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <pomp/commands/arguments.hpp>
#include <pomp/commands/idle_options.hpp>
#include <pomp/commands/output.hpp>
#include <pomp/commands/places.hpp>
#include <pomp/commands/program.hpp>
#include <pomp/commands/shaped_data.hpp>
#include <pomp/data/series.hpp>
#include <pomp/engine/doubts.hpp>
#include <pomp/engine/packing.hpp>
#include <pomp/engine/parallel.hpp>
#include <pomp/engine/seed.hpp>
#include <string>
#include <utility>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

inline Names method_names(const std::vector<Method>& methods) {
  Names names;
  for (const Method& method : methods) names.push_back(method.name);
  return names;
}

/// What a command needs of a program: its data alone, its model, or a deterministic form of that.
enum class Needs : std::uint8_t { series, model, skeleton };

/// A program with its options applied, and checked.
class Job {
 public:
  Job(const Program& program, Arguments arguments, Needs needs = Needs::model, Team processes = {})
      : given(std::move(arguments)), team(std::move(processes)) {
    const bool runs_model = needs != Needs::series;
    const Method& process = needs == Needs::skeleton && !given.has(option::process)
                                ? skeleton_of(program)
                                : choose(option::process, program.processes);
    const Method& measure = choose(option::measure, program.measures);
    fixed = joined(process.fixed, measure.fixed);
    varying = joined(process.varying, measure.varying);
    if (process.process.tries_lanes) fixed.across_sets = &varying;
    if (given.has(option::threads))
      threads = static_cast<int>(std::clamp<std::int64_t>(given.count(option::threads), -1'000'000'000, 1'000'000'000));
    thread_count(threads);
    if (given.has(option::seed) && !read_whole(given.text(option::seed), seed))
      refuse("--seed: {} is not a whole number from 0 to 2^64 - 1", excerpt(given.text(option::seed)));
    ModelFacts model = program.model;
    model.process = process.process;
    model.list_observed = measure.list_observed;
    PompOptions options = options_for(program);
    inputs = model.inputs;
    if (given.has(option::by)) {
      bind_units(program, std::move(model), options, runs_model);
    } else {
      bind_one(program, std::move(model), options, runs_model);
    }
  }

  Job(const Job&) = delete;
  Job& operator=(const Job&) = delete;

  void warn(const std::string& text) const { Warnings(problem->warnings).add(text); }

  /// Call this once the command's own options have passed, so that a refusal is the only message.
  void announce_seed(CommandOutput& output) const {
    if (!given.has(option::seed)) output.seed(seed);
  }

  /// For a run that checks its own options: its first report shows that they have passed.
  Progress announcing_seed(CommandOutput& output) const {
    return [this, &output, progress = output.progress(false), announced = std::make_shared<bool>()](double fraction) {
      if (!std::exchange(*announced, true)) announce_seed(output);
      if (progress) progress(fraction);
    };
  }

  const std::vector<double>& only_set(const char* command) const {
    if (sets.size() > 1)
      refuse("{} takes one parameter set, but there are {}; keep one row, such as the best", command, sets.size());
    return sets.front();
  }

  void require_rmeasure() const {
    if (fixed.rmeasure == nullptr && !problem->model.observed.empty())
      refuse("this model has no rmeasure, so it cannot simulate");
  }

  /// Without a seed, the job takes that of its checkpoint.
  void take_seed(std::optional<std::uint64_t> (*seed_in)(const std::string&)) {
    if (given.has(option::seed)) return;
    seed = gather_values<std::uint64_t>(ranks_of(team), [&] {
             return std::vector{seed_in(given.text(option::checkpoint)).value_or(seed)};
           }).front();
  }

  void require_likelihood() const {
    if (fixed.dmeasure == nullptr) refuse("this model has no dmeasure, so it has no likelihood");
    if (all_missing(problem->data.values) && !problem->data.columns.empty())
      refuse("column {} has no values, so there are no observations to fit; choose another with --column {}=COLUMN",
             excerpt(problem->data.columns.front()), problem->data.names.front());
    if (all_missing(problem->data.values)) refuse("there are no observations to fit; give some with --data FILE");
  }

  Arguments given;
  Team team;
  SharedProblem problem;
  Kernels fixed;
  Kernels varying;
  Rows sets;
  /// Those of the sets, if their table has the column .weight.
  std::vector<double> weights;
  int threads = 0;
  std::uint64_t seed = settle_seed({}, team);
  /// Remarks on how the data were read.
  Names notes;
  /// Under --by: the panel, and its parameters by set and unit. The problem and the sets are then the flat ones.
  SharedPanel panel;
  std::vector<Rows> unit_sets;
  /// In place of the problem: the series of each unit, with the names of its inputs.
  std::vector<Series> series;
  Names inputs;

 private:
  std::optional<double> lead_in_of(const Program& program) const {
    return given.has(option::lead_in) ? given.number(option::lead_in)
           : given.has(option::t0)    ? std::nullopt
                                      : program.lead_in;
  }

  void bind_one(const Program& program, ModelFacts model, PompOptions& options, bool runs_model) {
    const Names ignored = read_sets(program);
    // Only C++ fills an array with zeros unasked.
    if (doubt_arrays(model, program.params) != doubt_arrays(model, sets.front())) model.extras.doubt_arrays = nullptr;
    const ShapedData data(ShapedData::chosen(program, given), program, given, options);
    notes = data.notes;
    if (!runs_model) {
      const Series& only = series.emplace_back(bind_series(model, data.table, options));
      Warnings warnings(options.warn, options.strict);
      for (const Names* doubts : {&data.doubts, &only.doubts}) {
        for (const std::string& doubt : *doubts) warnings.add(doubt);
      }
      if (!only.assumption.empty()) notes.push_back(only.assumption);
      return;
    }
    if (const auto time = lead_in_of(program)) lead_in(model, data.table, *time, options);
    const auto bound = std::make_shared<Problem>(std::move(model), data.table, options);
    for (const std::string& doubt : data.doubts) bound->warnings.add(doubt);
    doubt_options(*bound, ignored, options, sets.size(), bound->warnings);
    problem = asks_for_blocks(given) ? in_blocks(bound, block_options(given)) : bound;
  }

  void bind_units(const Program& program, ModelFacts model, const PompOptions& options, bool runs_model) {
    const ShapedUnits units(program, given, options);
    panel = units.panel, notes = units.notes;
    if (!runs_model) {
      std::vector<Names> doubts;
      for (const Table& table : units.data.tables) {
        series.push_back(panel->in_unit(series.size(), [&] { return bind_series(model, table, options); }));
        doubts.push_back(series.back().doubts);
      }
      return panel->relay(doubts, units.panel->warnings);
    }
    if (given.has(option::params) || given.has(option::set)) model.extras.doubt_arrays = nullptr;
    detail::bind_units(*units.panel, model, units.data,
                       {.specific = given.list(option::specific), .lead_in = lead_in_of(program)}, options);
    Names ignored;
    unit_sets = given.has(option::params)
                    ? read_unit_sets(*panel, given.table(option::params), program.params, &ignored)
                    : std::vector<Rows>(1, Rows(panel->units.size(), program.params));
    for (const auto& [name, value] : given.pairs(option::set)) {
      for (Rows& set : unit_sets) set_in_units(*panel, set, name, option_number("--set " + name, value));
    }
    doubt_options(*panel->units.front(), ignored, options, unit_sets.size(), units.panel->warnings);
    FlatPanel flat = flatten(panel, unit_sets, estimated_names(given), team);
    problem = flat.problem, sets = std::move(flat.sets);
  }

  void doubt_options(const Problem& bound, const Names& ignored, const PompOptions& options, std::size_t count,
                     Warnings& warnings) {
    if (!bound.data.assumption.empty()) notes.push_back(bound.data.assumption);
    if (!ignored.empty())
      warnings.add(message("{}: ignoring what the model has no parameter for: {}; rename or remove those columns",
                           given.text(option::params), comma_list(ignored)));
    for (const std::string& text : idle_options(given, bound, options, count)) warnings.add(text);
  }

  const Method& choose(const Option& kind, const std::vector<Method>& methods) const {
    return methods[given.has(kind) ? index_of(kind.name, given.text(kind), method_names(methods)) : 0];
  }

  /// The ODE, or else any deterministic process that the program offers.
  static const Method& skeleton_of(const Program& program) {
    for (const bool ode : {true, false}) {
      for (const Method& method : program.processes) {
        if (ode ? method.process.timing == Timing::ode : method.process.deterministic) return method;
      }
    }
    return program.processes.front();
  }

  static Kernels joined(Kernels process, const Kernels& measure) {
    process.rmeasure = measure.rmeasure;
    process.dmeasure = measure.dmeasure;
    return process;
  }

  /// Where t0 follows the data and time is in years, a year starts on 1 January, as a seasonal model expects.
  void lead_in(const ModelFacts& model, const Table& data, double time, PompOptions& options) {
    if (time < 0) refuse("the lead-in is {}, but must be finite and >= 0", time);
    Series found = bind_series(model, data, options);
    if (found.calendar.in_tables && found.calendar.unit == days_in_year) {
      options.binding.origin = date_text(month_start(civil_date(found.calendar.origin).year, 1));
      notes.push_back(message("time 0 is {}", options.binding.origin));
      found = bind_series(model, data, options);
    }
    options.t0 = found.times.front() - time;
  }

  /// Returns the columns that may have been meant for a parameter.
  Names read_sets(const Program& program) {
    const Names& names = program.model.params;
    Names ignored;
    const Table table = given.has(option::params) ? given.table(option::params) : Table();
    sets = given.has(option::params) ? read_rows(table, names, program.params, &ignored) : Rows{program.params};
    if (contents_of(table).find(".weight") != nullptr) weights = table.column(".weight");
    for (const auto& [name, value] : given.pairs(option::set)) {
      for (const std::size_t index : indices_of("parameter", name, names)) {
        const double number = option_number("--set " + name, value);
        for (auto& set : sets) set[index] = number;
      }
    }
    return ignored;
  }

  PompOptions options_for(const Program& program) const {
    PompOptions options = program.options;
    if (team.rank() > 0) options.warn = {};
    options.strict |= given.has(option::strict);
    if (given.has(option::t0)) options.t0 = given.number(option::t0);
    if (given.has(option::dt) || given.has(option::nstep)) {
      options.dt.reset();
      options.nstep.reset();
    }
    if (given.has(option::dt)) options.dt = given.number(option::dt);
    if (given.has(option::nstep)) options.nstep = given.count(option::nstep);
    if (given.has(option::rtol)) options.rtol = given.number(option::rtol);
    if (given.has(option::atol)) options.atol = given.number(option::atol);
    if (given.has(option::max_events)) options.max_events = given.count(option::max_events);

    Binding& binding = options.binding;
    for (const auto& [setting, source] : {std::pair{&binding.time, &option::time},
                                          {&binding.origin, &option::origin},
                                          {&binding.unit, &option::unit},
                                          {&binding.date_order, &option::date_order},
                                          {&binding.weeks, &option::weeks},
                                          {&binding.gaps, &option::gaps}}) {
      if (given.has(*source)) *setting = given.text(*source);
    }
    binding.new_counts |= given.has(option::new_counts);
    CovariateOptions how = options_of(options.covariates);
    Names bindable = ShapedData::observed_fields(program.model, given.has(option::spread));
    const std::size_t in_data = bindable.size();
    bindable.insert(bindable.end(), program.model.covariates.begin(), program.model.covariates.end());
    for (const auto& [name, column] : given.pairs(option::column)) {
      const bool observed = index_of("observed variable or covariate", name, bindable) < in_data;
      (observed ? binding : how.binding).columns[name] = column;
    }
    options.covariates = covariates_for(program, std::move(how), binding);
    return options;
  }

  Covariates covariates_for(const Program& program, CovariateOptions how, const Binding& data) const {
    if (given.has(option::stepwise)) how.interpolation = Interpolation::stepwise;
    how.extrapolate |= given.has(option::extrapolate);
    // The program's own covariates go with its own data, and would be silently wrong for another's.
    if (!given.has(option::covariates))
      return {given.has(option::data) ? Table() : source_of(program.options.covariates), how};
    Table table = given.table(option::covariates);
    if (!data.time.empty() && contents_of(table).find(data.time) != nullptr) how.binding.time = data.time;
    how.binding.origin = data.origin;
    how.binding.unit = data.unit.empty() ? program.options.unit : data.unit;
    how.binding.weeks = data.weeks;
    how.binding.date_order = data.date_order;
    return {std::move(table), how};
  }
};

}  // namespace pomp::detail::inline POMP_ABI
