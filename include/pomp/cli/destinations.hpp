// The files that a run will write, checked so that none of them replaces an input or another.
#pragma once

#include <filesystem>
#include <string>
#include <system_error>

#include <pomp/cli/flags.hpp>
#include <pomp/commands/command.hpp>
#include <pomp/platform/path.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Whether two paths lead to one ordinary file, which need not exist yet.
inline bool same_file(const std::string& a, const std::string& b) {
  namespace fs = std::filesystem;
  if (a.empty() || b.empty()) return false;
  const fs::path first = path_named(a);
  const fs::path second = path_named(b);
  std::error_code absent;
  if (fs::exists(first, absent)) {
    return fs::is_regular_file(first, absent) && fs::equivalent(first, second, absent);
  }
  return fs::absolute(first).lexically_normal() == fs::absolute(second).lexically_normal();
}

/// Each is empty if it was not asked for.
struct Destinations {
  std::string out;
  std::string plot;
  std::string checkpoint;
  std::string states;
};

/// The files that a run reads and must not replace.
inline Names protected_inputs(const Program& program, const Command& command,
                              const Arguments& given) {
  Names files;
  if (!given.has(option::data)) files.push_back(file_name(program.data_file));
  for (const std::string& text : given[option::constants]) {
    files.push_back(text.substr(text.find('=') + 1));
  }
  for (const OptionInfo* each : command.options()) {
    if (each->kind != OptionKind::table) continue;
    // Parameters may be replaced by other parameters, and are then kept under another name.
    const bool updated = each == &option::params && command.gives_parameters &&
                         same_file(given[option::out], given.text(*each));
    if (!updated) files.push_back(given.text(*each));
  }
  return files;
}

inline Destinations checked_destinations(const Program& program, const Command& command,
                                         const Arguments& given) {
  Destinations files{.out = given[option::out],
                     .plot = given[option::plot],
                     .checkpoint = given[option::checkpoint],
                     .states = given.text(option::states)};
  const auto& [out, plot, checkpoint, states] = files;

  const std::string extension = file_name(path_named(plot).extension());
  if (!extension.empty() && !equal_ignoring_case(extension, ".svg")) {
    refuse("{} writes SVG, so name the file .svg, not {}", option::plot.name(), extension);
  }
  const Names inputs = protected_inputs(program, command, given);
  for (const std::string& written : {out, plot, checkpoint, states}) {
    for (const std::string& input : inputs) {
      if (!same_file(written, input)) continue;
      refuse("{} is an input, so write the result elsewhere", written);
    }
  }
  if (same_file(out, plot) || same_file(out, checkpoint) || same_file(plot, checkpoint)) {
    refuse("{}, {} and {} need a file each", option::out.name(), option::plot.name(),
           option::checkpoint.name());
  }
  if (same_file(states, out) || same_file(states, plot)) {
    refuse("{} needs a file of its own", option::states.name());
  }
  return files;
}

}  // namespace pomp::detail::inline POMP_ABI
