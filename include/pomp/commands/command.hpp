// A command as the fronts see it: its name, its options with their help, and how to run it.
#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <string_view>
#include <vector>

#include <pomp/commands/job.hpp>
#include <pomp/commands/output.hpp>

namespace pomp::detail::inline POMP_ABI {

inline bool is_among(const OptionInfo& option, const OptionList& options) {
  return std::find(options.begin(), options.end(), &option) != options.end();
}

struct OptionGroup {
  std::string_view title;
  OptionList options;
};

/// All that a front needs to offer a command: it fills Arguments, makes a Job, and runs.
struct Command {
  OptionList options() const {
    OptionList all;
    for (const OptionGroup& group : groups) {
      all.insert(all.end(), group.options.begin(), group.options.end());
    }
    return all;
  }

  /// Refuses options that are missing, or that do not go together.
  void check(const Arguments& given) const {
    for (const OptionInfo* each : options()) {
      if (each->is_required && !given.has(*each)) refuse("{} is required", each->name());
      if (given.has(*each) && each->excludes != nullptr && given.has(*each->excludes)) {
        refuse("{} excludes {}", each->name(), each->excludes->name());
      }
    }
  }

  std::string_view name;
  std::string_view about;
  void (*run)(Job&, CommandOutput&);
  std::vector<OptionGroup> groups;
  /// Whether its table is one of parameter sets.
  bool gives_parameters = false;
  Needs needs = Needs::model;
  /// Otherwise only R and Python have it.
  bool is_on_command_line = true;
};

/// Defined in commands/catalog.hpp.
const std::vector<Command>& commands();

/// A default as the help shows it. Whole millions are easier to read as 2e6.
inline std::string usual_text(double value) {
  const double millions = value / 1e6;
  if (millions >= 1 && millions == std::floor(millions)) return message("{}e6", millions);
  return message("{}", value);
}

/// A draft of an option's help, with its default.
inline std::string help_of(const OptionInfo& described) {
  std::string draft(described.help);
  if (described.named_in_help != nullptr) draft += ' ' + described.named_in_help->name();
  if (described.usual != nullptr) draft += message(" [{}]", usual_text(described.usual()));
  return draft;
}

}  // namespace pomp::detail::inline POMP_ABI
