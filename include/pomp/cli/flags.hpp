// The options that only the command line has, and the help of every flag.
#pragma once

#include <string>
#include <vector>

#include <pomp/commands/command.hpp>
#include <pomp/commands/spellings.hpp>

namespace pomp::detail::inline POMP_ABI {

namespace option {

inline constexpr Text out{"out", "FILE", "Write the CSV here"};
inline constexpr Text plot{"plot", "FILE.svg", "Draw the result"};

}  // namespace option

/// An option's help, with any choices that this program offers.
inline std::string flag_help(const OptionInfo& described, const Program& program) {
  const auto with_choices = [&](const std::vector<Method>& methods) {
    return message("{}: {} [{}]", described.help, comma_list(method_names(methods)),
                   methods.front().name);
  };
  if (&described == &option::process) return with_choices(program.processes);
  if (&described == &option::measure) return with_choices(program.measures);
  const std::string help = on_command_line(help_of(described));
  return described.kind == OptionKind::list ? help + " (repeatable)" : help;
}

}  // namespace pomp::detail::inline POMP_ABI
