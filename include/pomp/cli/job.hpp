#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <optional>
#include <pomp/cli/flag_values.hpp>
#include <pomp/cli/flags.hpp>
#include <pomp/cli/idle_flags.hpp>
#include <pomp/data/csv.hpp>
#include <pomp/infer/checkpoint.hpp>
#include <pomp/simulate/simulator.hpp>
#include <string>
#include <utility>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

/// One choice of --process or --measure, compiled for parameters as doubles and in lanes.
struct Method {
  std::string name;
  Kernels fixed;
  Kernels varying;
  ProcessFacts process{};
  ObserveLister list_observed = nullptr;
};

/// All that a program knows before its flags. The first of each list of methods is the default.
struct Program {
  std::string about;
  ModelFacts model;
  std::vector<double> params;
  PompOptions options;
  std::vector<Method> processes{};
  std::vector<Method> measures{};
  std::filesystem::path data_file{};
  Table data{};
  std::optional<double> lead_in{};
};

inline Names method_names(const std::vector<Method>& methods) {
  Names names;
  for (const Method& method : methods) names.push_back(method.name);
  return names;
}

inline void note(const std::string& text) { std::fprintf(stderr, "%s\n", text.c_str()); }

/// A program with its flags applied, and checked.
class Job {
 public:
  Job(const Program& program, const Flags& given) : flags(given) {
    const Method& process = choose("process", flags.process, program.processes);
    const Method& measure = choose("measure", flags.measure, program.measures);
    fixed = joined(process.fixed, measure.fixed);
    varying = joined(process.varying, measure.varying);
    if (!flags.threads.empty())
      threads = static_cast<int>(
          std::clamp<std::int64_t>(flag_count("--threads", flags.threads), -1'000'000'000, 1'000'000'000));
    thread_count(threads);
    if (!flags.seed.empty()) seed = flag_seed(flags.seed);
    ModelFacts model = program.model;
    model.process = process.process;
    model.list_observed = measure.list_observed;
    const Names ignored = read_sets(program);
    // Only C++ fills an array with zeros unasked.
    if (doubt_arrays(model, program.params) != doubt_arrays(model, sets.front())) model.param_ends.clear();
    const Table data = read_data(program);
    PompOptions options = options_for(program);
    if (program.lead_in && flags.t0.empty()) {
      options.t0 = bind_observations(data, model.observed, counted_variables(model), options.binding).times.front() -
                   *program.lead_in;
    }
    const auto bound = std::make_shared<Problem>(std::move(model), data, options);
    problem = bound;
    if (!ignored.empty()) {
      bound->warnings.add(
          message("{}: ignoring what the model has no parameter for: {}; rename or remove those columns", flags.params,
                  comma_list(ignored)));
    }
    for (const std::string& text : idle_flags(flags, *problem, sets.size())) bound->warnings.add(text);
  }

  /// Call this once the command's own flags have passed, so that a refusal is the only message.
  void announce_seed() const {
    if (flags.seed.empty()) note(message("seed: {}", seed));
  }

  /// For a run that checks its own options: its first report shows that they have passed.
  Progress announcing_seed(Progress progress) const {
    return [this, progress = std::move(progress), announced = std::make_shared<bool>()](double fraction) {
      if (!std::exchange(*announced, true)) announce_seed();
      if (progress) progress(fraction);
    };
  }

  void warn(const std::string& text) const { Warnings(problem->warnings).add(text); }

  Flags flags;
  std::shared_ptr<const Problem> problem;
  Kernels fixed;
  Kernels varying;
  Rows sets;
  int threads = 0;
  std::uint64_t seed = settle_seed({});

 private:
  static const Method& choose(const char* kind, const std::string& name, const std::vector<Method>& methods) {
    return methods[name.empty() ? 0 : index_of(kind, name, method_names(methods))];
  }

  static Kernels joined(Kernels process, const Kernels& measure) {
    process.rmeasure = measure.rmeasure;
    process.dmeasure = measure.dmeasure;
    return process;
  }

  Table read(const std::filesystem::path& path) const {
    if (flags.decimal.size() > 1) refuse("--decimal takes . or , but got {}", excerpt(flags.decimal));
    return read_csv(path, {.decimal = flags.decimal.empty() ? '\0' : flags.decimal[0]});
  }

  Table read_data(const Program& program) const {
    if (!flags.data.empty()) return read(flags.data);
    if (!program.data_file.empty()) return read_csv(program.data_file);
    if (program.data.rows() == 0) refuse("give the times and observations with --data FILE");
    return program.data;
  }

  /// Returns the columns that may have been meant for a parameter.
  Names read_sets(const Program& program) {
    const Names& names = program.model.params;
    Names ignored;
    sets = flags.params.empty() ? Rows{program.params} : read_rows(read(flags.params), names, program.params, &ignored);
    for (const std::string& text : flags.set) {
      const auto [name, value] = flag_pair("--set", "NAME=VALUE", text);
      for (const std::size_t index : indices_of("parameter", name, names)) {
        const double number = flag_number("--set " + name, value);
        for (auto& set : sets) set[index] = number;
      }
    }
    return ignored;
  }

  PompOptions options_for(const Program& program) const {
    PompOptions options = program.options;
    options.strict |= flags.strict;
    if (!flags.t0.empty()) options.t0 = flag_number("--t0", flags.t0);
    if (!flags.dt.empty() || !flags.nstep.empty()) {
      options.dt.reset();
      options.nstep.reset();
    }
    if (!flags.dt.empty()) options.dt = flag_number("--dt", flags.dt);
    if (!flags.nstep.empty()) options.nstep = flag_count("--nstep", flags.nstep);
    if (!flags.rtol.empty()) options.rtol = flag_number("--rtol", flags.rtol);
    if (!flags.atol.empty()) options.atol = flag_number("--atol", flags.atol);
    if (!flags.max_events.empty()) options.max_events = flag_count("--max-events", flags.max_events);

    Binding& binding = options.binding;
    for (const auto& [setting, flag] : {std::pair{&binding.time, &flags.time},
                                        {&binding.origin, &flags.origin},
                                        {&binding.unit, &flags.unit},
                                        {&binding.date_order, &flags.date_order}}) {
      if (!flag->empty()) *setting = *flag;
    }
    CovariateOptions how = options_of(options.covariates);
    Names bindable = program.model.observed;
    bindable.insert(bindable.end(), program.model.covariates.begin(), program.model.covariates.end());
    for (const std::string& text : flags.columns) {
      const auto [name, column] = flag_pair("--column", "NAME=COLUMN", text);
      const bool observed = index_of("observed variable or covariate", name, bindable) < program.model.observed.size();
      (observed ? binding : how.binding).columns[name] = column;
    }
    options.covariates = covariates_for(program, std::move(how), binding);
    return options;
  }

  Covariates covariates_for(const Program& program, CovariateOptions how, const Binding& data) const {
    if (flags.stepwise) how.interpolation = Interpolation::stepwise;
    how.extrapolate |= flags.extrapolate;
    // The program's own covariates go with its own data, and would be silently wrong for another's.
    if (flags.covariates.empty()) return {flags.data.empty() ? source_of(program.options.covariates) : Table(), how};
    Table table = read(flags.covariates);
    if (!data.time.empty() && contents_of(table).find(data.time) != nullptr) how.binding.time = data.time;
    how.binding.origin = data.origin;
    how.binding.unit = data.unit;
    how.binding.date_order = data.date_order;
    return {std::move(table), how};
  }
};

}  // namespace pomp::detail::inline POMP_ABI
