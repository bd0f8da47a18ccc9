// The model that the options choose from a program, with its settings and its covariates.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <pomp/commands/arguments.hpp>
#include <pomp/commands/program.hpp>

namespace pomp::detail::inline POMP_ABI {

/// What a command needs of a program: its data alone, its model, or a deterministic form of that.
enum class Needs : std::uint8_t { series, model, skeleton };

inline Names method_names(const std::vector<Method>& methods) {
  Names names;
  for (const Method& method : methods) names.push_back(method.name);
  return names;
}

inline const Method& chosen_method(const Arguments& given, const Option<std::string>& choice,
                                   const std::vector<Method>& methods) {
  if (!given.has(choice)) return methods.front();
  return methods[index_of(choice.key(), given[choice], method_names(methods))];
}

/// The ODE, or else any deterministic process that the program offers.
inline const Method& skeleton_of(const Program& program) {
  for (const Method& method : program.processes) {
    if (method.process.timing == Timing::ode) return method;
  }
  for (const Method& method : program.processes) {
    if (method.process.deterministic) return method;
  }
  return program.processes.front();
}

inline Kernels with_measurement(Kernels process, const Kernels& measure) {
  process.rmeasure = measure.rmeasure;
  process.dmeasure = measure.dmeasure;
  return process;
}

/// A program's model under one of its processes and one of its measurements.
struct ChosenModel {
  ChosenModel(const Program& program, const Arguments& given, Needs needs) : facts(program.model) {
    const Method& process = needs == Needs::skeleton && !given.has(option::process)
                                ? skeleton_of(program)
                                : chosen_method(given, option::process, program.processes);
    const Method& measure = chosen_method(given, option::measure, program.measures);
    facts.process = process.process;
    facts.list_observed = measure.list_observed;
    fixed = with_measurement(process.fixed, measure.fixed);
    varying = with_measurement(process.varying, measure.varying);
    if (process.process.tries_lanes) fixed.across_sets = &varying;
  }

  /// `fixed` may point to `varying`, so this stays where it was made.
  ChosenModel(const ChosenModel&) = delete;
  ChosenModel& operator=(const ChosenModel&) = delete;

  ModelFacts facts;
  /// These take parameters as doubles.
  Kernels fixed;
  /// These take them in lanes.
  Kernels varying;
};

/// What the model reads from the data: its observed variables and its inputs. With `whole_arrays`,
/// each array goes by one name.
inline Names data_fields(const ModelFacts& model, bool whole_arrays) {
  Names fields;
  for (const Names* names : {&model.observed, &model.inputs}) {
    for (const std::string& name : *names) {
      const std::string stem = name.substr(0, name.rfind('_'));
      const std::string first = stem + "_1";
      if (!whole_arrays || std::count(names->begin(), names->end(), first) == 0) {
        fields.push_back(name);
      } else if (name == first) {
        fields.push_back(stem);
      }
    }
  }
  return fields;
}

inline void apply_time_options(const Arguments& given, PompOptions& options) {
  options.t0 = given[option::t0].value_or(options.t0);
  // Either of these replaces both of the program's own.
  if (given.has(option::dt) || given.has(option::nstep)) {
    options.dt = given[option::dt];
    options.nstep = given[option::nstep];
  }
  options.rtol = given[option::rtol].value_or(options.rtol);
  options.atol = given[option::atol].value_or(options.atol);
  options.max_events = given[option::max_events].value_or(options.max_events);
}

inline void apply_binding_options(const Arguments& given, Binding& binding) {
  const auto apply = [&](const Option<std::string>& source, std::string& member) {
    if (given.has(source)) member = given[source];
  };
  apply(option::time, binding.time);
  apply(option::origin, binding.origin);
  apply(option::unit, binding.unit);
  apply(option::date_order, binding.date_order);
  apply(option::weeks, binding.weeks);
  apply(option::gaps, binding.gaps);
  binding.new_counts |= given[option::new_counts];
  binding.keep_dates |= given[option::keep_dates];
}

/// Each choice of a column goes to the table that holds its variable.
inline void apply_columns(const Arguments& given, const ModelFacts& model, Binding& data,
                          Binding& covariates) {
  Names bindable = data_fields(model, given.has(option::spread));
  const std::size_t in_data = bindable.size();
  bindable.insert(bindable.end(), model.covariates.begin(), model.covariates.end());
  for (const auto& [name, column] : given[option::column]) {
    const std::size_t position = index_of("observed variable or covariate", name, bindable);
    Binding& binding = position < in_data ? data : covariates;
    binding.columns[name] = column;
  }
}

/// The one reader of covariates. Their times are read as those of the `data` are.
inline Covariates read_covariates(const Program& program, const Arguments& given,
                                  CovariateOptions how, const Binding& data) {
  if (given[option::stepwise]) how.interpolation = Interpolation::stepwise;
  how.extrapolate |= given[option::extrapolate];
  if (!given.has(option::covariates)) {
    // The program's own covariates go with its own data, and would be silently wrong for others.
    return {given.has(option::data) ? Table() : source_of(program.options.covariates), how};
  }
  Table table = given[option::covariates];
  if (!data.time.empty() && contents_of(table).find(data.time) != nullptr) {
    how.binding.time = data.time;
  }
  how.binding.origin = data.origin;
  how.binding.unit = data.unit.empty() ? program.options.unit : data.unit;
  how.binding.weeks = data.weeks;
  how.binding.date_order = data.date_order;
  return {std::move(table), how};
}

/// The program's settings, with the options in their place wherever they are given.
inline PompOptions model_options(const Program& program, const Arguments& given) {
  PompOptions options = program.options;
  options.strict |= given[option::strict];
  apply_time_options(given, options);
  apply_binding_options(given, options.binding);
  CovariateOptions covariates = options_of(options.covariates);
  apply_columns(given, program.model, options.binding, covariates.binding);
  options.covariates = read_covariates(program, given, std::move(covariates), options.binding);
  return options;
}

/// How long before its first observation each unit starts. Nothing, if t0 decides.
inline std::optional<double> lead_in_of(const Program& program, const Arguments& given) {
  if (given.has(option::lead_in)) return given[option::lead_in];
  if (given.has(option::t0)) return std::nullopt;
  return program.lead_in;
}

}  // namespace pomp::detail::inline POMP_ABI
