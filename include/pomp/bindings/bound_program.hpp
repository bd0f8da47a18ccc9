#pragma once

#include <algorithm>
#include <pomp/bindings/library.hpp>
#include <pomp/bindings/named_options.hpp>
#include <string>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

/// All that R and Python keep of a model. It is plain data, so it can be saved or sent to another process.
struct ModelHandle {
  std::string library, name;
  /// The arguments of each call of `bind`, in order.
  std::vector<NamedOptions> bound;
};

/// The options that mean the same under every command that runs the model.
inline OptionList bindable_options() {
  OptionList all{&option::by, &option::specific};
  for (const Option* each : commands().front().options()) {
    const auto has_it = [&](const Command& command) {
      const OptionList own = command.options();
      return command.needs == Needs::series || std::count(own.begin(), own.end(), each) > 0;
    };
    if (std::all_of(commands().begin(), commands().end(), has_it)) all.push_back(each);
  }
  return all;
}

/// A program with what `bind` has added to its defaults.
class BoundProgram {
 public:
  explicit BoundProgram(const ModelHandle& handle)
      : name(export_in(handle.library, handle.name).name), program(export_in(handle.library, handle.name).make()) {
    const OptionList known = bindable_options();
    for (const NamedOptions& layer : handle.bound) {
      take_parameters(named_arguments(layer, known, "bind"));
      for (const NamedOption& given : layer) {
        const Option& option = option_named(given.name, known, "bind");
        std::erase_if(defaults_, [&](const Default& old) { return replaces(option, *old.option); });
        if (&option != &option::params && &option != &option::set) defaults_.push_back({&option, given});
      }
    }
  }

  /// Those of a call, and the defaults that it leaves alone.
  Arguments arguments(const Command& command, const NamedOptions& given) const {
    const OptionList known = arguments_of(command);
    Arguments all = named_arguments(given, known, command.name);
    for (const Default& each : defaults_) {
      const auto overrides = [&](const NamedOption& own) {
        return replaces(option_named(own.name, known, command.name), *each.option);
      };
      if (std::any_of(given.begin(), given.end(), overrides) && !(each.option == &option::by && !all.has(option::by)))
        continue;
      if (std::count(known.begin(), known.end(), each.option) == 0) {
        if (each.option == &option::by)
          refuse("{} takes no panel; bind the data of one unit, without --by", command.name);
        continue;
      }
      give_named(all, *each.option, each.value);
      all.mark_default(*each.option);
    }
    return all;
  }

  std::string text() const {
    std::string lines = message("<pomp model {}>{}{}\n", name, program.about.empty() ? "" : " ", program.about);
    const auto add = [&](const char* title, const std::string& items) {
      if (!items.empty()) lines += message("  {}: {}\n", title, items);
    };
    Names bound, methods;
    for (const Default& each : defaults_) bound.push_back(argument_name(*each.option));
    for (const Command& command : commands()) methods.emplace_back(command.name);
    add("states", comma_list(program.model.states));
    add("observed", comma_list(program.model.observed));
    add("covariates", comma_list(program.model.covariates));
    add("parameters", assignments(program.model.params, program.params));
    add("processes", program.processes.size() > 1 ? comma_list(method_names(program.processes)) : "");
    add("measures", program.measures.size() > 1 ? comma_list(method_names(program.measures)) : "");
    add("bound", comma_list(bound));
    add("methods", "bind, " + comma_list(methods));
    return lines;
  }

  std::string name;
  Program program;

 private:
  struct Default {
    const Option* option;
    NamedOption value;
  };

  static bool replaces(const Option& newer, const Option& older) {
    return &newer == &older || newer.excludes == &older || older.excludes == &newer;
  }

  /// They become the program's own, so that a call can change some and keep the others.
  void take_parameters(const Arguments& given) {
    const Names& names = program.model.params;
    if (given.has(option::params)) {
      Names ignored;
      const Rows sets = read_rows(given.table(option::params), names, program.params, &ignored);
      if (sets.size() > 1)
        refuse("bind takes one parameter set, but there are {}; give them to the command", sets.size());
      if (!ignored.empty()) throw InputError(unknown_name("parameter", ignored.front(), names));
      program.params = sets.front();
    }
    for (const auto& [parameter, value] : given.pairs(option::set)) {
      for (const std::size_t i : indices_of("parameter", parameter, names))
        program.params[i] = option_number("--set " + parameter, value);
    }
    if (given.has(option::params) || given.has(option::set)) program.model.extras.doubt_arrays = nullptr;
  }

  std::vector<Default> defaults_;
};

}  // namespace pomp::detail::inline POMP_ABI
