#pragma once

#include <algorithm>
#include <exception>
#include <filesystem>
#include <new>
#include <optional>
#include <pomp/cli/launcher.hpp>
#include <pomp/cli/outputs.hpp>
#include <pomp/cli/parser.hpp>
#include <pomp/infer/fit/checkpoint.hpp>
#include <string>

namespace pomp::detail::inline POMP_ABI {

inline void remove_checkpoint(const std::string& path) {
  for (std::size_t rank = 0; std::filesystem::remove(checkpoint_of_rank(path, rank));) ++rank;
}

inline void run_command(const Program& program, const Command& command, const Arguments& given, const Team& team) {
  command.check(given);
  Job job(program, given, command.needs, team);
  std::optional<Outputs> outputs;
  SilentOutput silence(given.has(option::plot));
  if (team.rank() == 0) outputs.emplace(program, command, given);
  CommandOutput& output = outputs ? static_cast<CommandOutput&>(*outputs) : silence;
  for (const std::string& note : job.notes) output.note(note);
  const std::string out = given.text(option::out);
  const std::string kept = same_file(out, given.text(option::params)) ? spare_name(out) : "";
  if (!kept.empty())
    job.warn(message("--out replaces the parameters in {}, so they are kept in {}; name another file to avoid that",
                     out, kept));

  const OptionList options = command.options();
  std::uint64_t own_checkpoint = std::count(options.begin(), options.end(), &option::checkpoint) > 0 &&
                                 !given.has(option::checkpoint) && outputs && outputs->replaces_file();
  if (team.size() > 1) ranks_of(team).agree(own_checkpoint);
  if (own_checkpoint != 0) job.given.give(option::checkpoint, {out + ".checkpoint"});
  try {
    command.run(job, output);
  } catch (const FruitlessRun&) {
    if (own_checkpoint != 0 && outputs) remove_checkpoint(out + ".checkpoint");
    throw;
  }
  if (!outputs) return;
  if (!kept.empty()) std::filesystem::copy_file(out, kept);
  outputs->commit();
  if (own_checkpoint != 0) remove_checkpoint(out + ".checkpoint");
}

/// The other processes of a team nearly always fail as the first does, and its end stops them before they speak.
inline int report_failure(const Team& team, const std::string& text, int status) {
  if (team.rank() > 0) ::sleep(5);
  print_note("error: " + text);
  return status;
}

POMP_DRIVER int run_program(const Program& program, int argc, const char* const* argv) {
  Team team;
  try {
    if (launcher.start != nullptr) team = launcher.start();
    FlagParser parser(program);
    if (const Command* const command = parser.parse(argc, argv)) run_command(program, *command, parser.given, team);
    if (launcher.finish != nullptr) launcher.finish();
    return 0;
  } catch (const std::bad_alloc&) {
    return report_failure(team, "out of memory; use fewer replicates or particles, or a smaller file", 1);
  } catch (const std::exception& error) {
    return report_failure(team, error.what(), dynamic_cast<const InputError*>(&error) != nullptr ? 2 : 1);
  }
}

}  // namespace pomp::detail::inline POMP_ABI
