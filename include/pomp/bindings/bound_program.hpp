// A model as R and Python hold it, with the defaults that `bind` has added.
#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include <pomp/bindings/library.hpp>
#include <pomp/bindings/named_options.hpp>
#include <pomp/commands/inputs.hpp>
#include <pomp/commands/inputs_constants.hpp>

namespace pomp::detail::inline POMP_ABI {

/// All that R and Python keep of a model. It is plain data, so it can be saved or sent to another
/// process.
struct ModelHandle {
  std::string library;
  std::string name;
  /// The arguments of each call of `bind`, in order.
  std::vector<NamedOptions> bound;
};

/// Those of a panel, and the options that every command has which runs the model.
inline OptionList bindable_options() {
  OptionList all{&option::by, &option::specific};
  for (const OptionInfo* each : commands().front().options()) {
    const auto has_it = [&](const Command& command) {
      return command.needs == Needs::series || is_among(*each, command.options());
    };
    if (std::all_of(commands().begin(), commands().end(), has_it)) all.push_back(each);
  }
  return all;
}

/// A program with what `bind` has added to its defaults.
class BoundProgram {
 public:
  explicit BoundProgram(const ModelHandle& handle)
      : name(export_in(handle.library, handle.name).name),
        program(export_in(handle.library, handle.name).make()) {
    const OptionList known = bindable_options();
    for (const NamedOptions& layer : handle.bound) {
      take_parameters(named_arguments(layer, known, "bind"));
      for (const NamedOption& given : layer) {
        if (is_constant(given)) {
          index_of("constant", given.name.substr(constant_prefix.size()), constant_names(program));
          constants_.push_back(given);
          continue;
        }
        const OptionInfo& option = option_named(given.name, known, "bind");
        std::erase_if(defaults_, [&](const Default& old) { return replaces(option, *old.option); });
        const bool is_parameters = &option == &option::params || &option == &option::set;
        if (!is_parameters) defaults_.push_back({&option, given});
      }
    }
  }

  /// Those of a call, and the defaults that it leaves alone.
  Arguments arguments(const Command& command, const NamedOptions& given) const {
    const OptionList known = arguments_of(command);
    Arguments all = named_arguments(given, known, command.name);
    for (const Default& each : defaults_) {
      const auto overrides = [&](const NamedOption& own) {
        return !is_constant(own) &&
               replaces(option_named(own.name, known, command.name), *each.option);
      };
      // A panel's data make no sense as one series, so only another `by` takes its place.
      const bool is_panel = each.option == &option::by;
      const bool is_replaced =
          is_panel ? all.has(option::by) : std::any_of(given.begin(), given.end(), overrides);
      if (is_replaced) continue;
      if (is_among(*each.option, known)) {
        give_named(all, *each.option, each.value);
        all.mark_default(*each.option);
      } else if (is_panel) {
        refuse("{} takes no panel; bind the data of one unit, without {}", command.name,
               option::by.name());
      }
    }
    for (const NamedOptions* layer : {&constants_, &given}) {
      for (const NamedOption& each : *layer) {
        if (is_constant(each)) give_constant(all, each);
      }
    }
    return all;
  }

  /// What printing the model shows.
  std::string text() const {
    std::string lines =
        message("<pomp model {}>{}{}\n", name, program.about.empty() ? "" : " ", program.about);
    const auto add = [&](const char* title, const std::string& items) {
      if (!items.empty()) lines += message("  {}: {}\n", title, items);
    };
    add("states", comma_list(program.model.states));
    add("observed", comma_list(program.model.observed));
    add("covariates", comma_list(program.model.covariates));
    add("constants", comma_list(constant_names(program)));
    add("parameters", assignments(program.model.params, program.params));
    if (program.processes.size() > 1) add("processes", comma_list(method_names(program.processes)));
    if (program.measures.size() > 1) add("measures", comma_list(method_names(program.measures)));

    Names bound;
    for (const Default& each : defaults_) bound.push_back(argument_name(each.option->key()));
    for (const NamedOption& each : constants_)
      bound.push_back(each.name.substr(constant_prefix.size()));
    add("bound", comma_list(bound));
    Names methods{"bind"};
    for (const Command& command : commands()) methods.emplace_back(command.name);
    add("methods", comma_list(methods));
    return lines;
  }

  std::string name;
  Program program;

 private:
  struct Default {
    const OptionInfo* option;
    NamedOption value;
  };

  static bool replaces(const OptionInfo& newer, const OptionInfo& older) {
    return &newer == &older || newer.excludes == &older || older.excludes == &newer;
  }

  /// They become the program's own, so that a call can change some and keep the others.
  void take_parameters(const Arguments& given) {
    if (!gives_parameters(given)) return;
    const Units lone = unnamed_unit(Warnings::unheard());
    ParameterSets sets = read_sets_table(program, given, lone);
    if (sets.size() > 1) {
      refuse("bind takes one parameter set, but there are {}; give them to the command",
             sets.size());
    }
    if (!sets.ignored.empty()) {
      throw InputError(unknown_name("parameter", sets.ignored.front(), program.model.params));
    }
    apply_single_values(program, given, lone, sets);
    program.params = sets.values.front().front();
    // Zeros in an array are now the user's own, and no longer what C++ left there.
    program.model.extras.doubt_arrays = nullptr;
  }

  std::vector<Default> defaults_;
  NamedOptions constants_;
};

}  // namespace pomp::detail::inline POMP_ABI
