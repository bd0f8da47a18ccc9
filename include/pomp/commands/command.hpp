#pragma once

#include <pomp/commands/job.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

using OptionList = std::vector<const Option*>;

struct OptionGroup {
  std::string_view title;
  OptionList options;
};

/// All that a front needs to offer a command: it fills Arguments, makes a Job, and runs.
struct Command {
  OptionList options() const {
    OptionList all;
    for (const OptionGroup& group : groups) all.insert(all.end(), group.options.begin(), group.options.end());
    return all;
  }

  /// Refuses options that are missing, or that do not go together.
  void check(const Arguments& given) const {
    for (const Option* each : options()) {
      if (each->required && !given.has(*each)) refuse("{} is required", flag_of(*each));
      if (given.has(*each) && each->excludes != nullptr && given.has(*each->excludes))
        refuse("{} excludes {}", flag_of(*each), flag_of(*each->excludes));
    }
  }

  std::string_view name;
  std::string_view about;
  void (*run)(Job&, CommandOutput&);
  std::vector<OptionGroup> groups;
  /// Whether its table is one of parameter sets.
  bool gives_parameters = false;
  Needs needs = Needs::model;
};

const std::vector<Command>& commands();

/// An option's help, with its default.
inline std::string help_of(const Option& described) {
  return described.usual.empty() ? std::string(described.help) : message("{} [{}]", described.help, described.usual);
}

/// The same, with any choices of this program.
inline std::string help_of(const Option& described, const Program& program) {
  const auto choices = [&](const std::vector<Method>& methods) {
    return message("{}: {} [{}]", described.help, comma_list(method_names(methods)), methods.front().name);
  };
  if (&described == &option::process) return choices(program.processes);
  if (&described == &option::measure) return choices(program.measures);
  if (described.kind == Option::Kind::list) return message("{} (repeatable)", described.help);
  return help_of(described);
}

}  // namespace pomp::detail::inline POMP_ABI
