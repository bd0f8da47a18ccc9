// A whole run of a program: from its words to its files and its exit status.
#pragma once

#include <cstddef>
#include <cstdint>
#include <exception>
#include <filesystem>
#include <new>
#include <optional>
#include <string>
#include <vector>

#include <pomp/cli/launcher.hpp>
#include <pomp/cli/outputs.hpp>
#include <pomp/cli/parser.hpp>
#include <pomp/infer/fit/checkpoint.hpp>
#include <pomp/parallel/lone_copies.hpp>
#include <pomp/platform/console.hpp>
#include <pomp/platform/file.hpp>
#include <pomp/platform/process.hpp>

namespace pomp::detail::inline POMP_ABI {

inline constexpr int failed_run_status = 1;
inline constexpr int bad_input_status = 2;

/// Where to keep the parameters that the result is about to replace. Empty if it replaces none.
inline std::string plan_spare_params(const Job& job) {
  const std::string out = job.given[option::out];
  if (!same_file(out, job.given.text(option::params))) return "";
  std::string spare = spare_name(out);
  warn(job, {DoubtKind::replaced_params,
             message("{} replaces the parameters in {}, so they are kept in {}", option::out.name(),
                     out, spare),
             "name another file to avoid that"});
  return spare;
}

/// A command that can resume gets a checkpoint beside its file, unless it was given one. Returns
/// the path of that checkpoint, or nothing. Only the first process of a team has `outputs`.
inline std::string give_own_checkpoint(Job& job, const Command& command,
                                       const std::optional<Outputs>& outputs) {
  const bool lacks_one =
      is_among(option::checkpoint, command.options()) && !job.given.has(option::checkpoint);
  std::uint64_t gets_one = lacks_one && outputs && outputs->replaces_file() ? 1 : 0;
  if (job.team.size() > 1) ranks_of(job.team).agree(gets_one);
  if (gets_one == 0) return "";
  std::string path = job.given[option::out] + ".checkpoint";
  job.given.give(option::checkpoint, {path});
  return path;
}

/// Removes the file of every process. An empty path has none.
inline void remove_checkpoint(const std::string& path) {
  if (path.empty()) return;
  std::size_t rank = 0;
  while (std::filesystem::remove(path_named(checkpoint_of_rank(path, rank)))) ++rank;
}

inline void run_command(const Program& program, const Command& command, const Arguments& given,
                        const Team& team) {
  command.check(given);
  Job job(program, given, command.needs, on_command_line, team);

  std::optional<Outputs> outputs;
  if (team.rank() == 0) outputs.emplace(checked_destinations(program, command, given));
  SilentOutput silence(given.has(option::plot));
  CommandOutput& output = outputs ? static_cast<CommandOutput&>(*outputs) : silence;
  for (const std::string& note : job.inputs.notes) output.note(note);

  const std::string spare_params = plan_spare_params(job);
  const std::string own_checkpoint = give_own_checkpoint(job, command, outputs);
  try {
    command.run(job, output);
  } catch (const FruitlessRun&) {
    if (outputs) remove_checkpoint(own_checkpoint);
    throw;
  }
  if (!outputs) return;
  if (!spare_params.empty()) {
    std::filesystem::copy_file(path_named(given[option::out]), path_named(spare_params));
  }
  outputs->commit();
  remove_checkpoint(own_checkpoint);
}

inline int report_failure(const Team& team, const std::string& draft, int status) {
  // The other processes of a team nearly always fail as the first does. While they wait, its end
  // stops them, so that the error is said once.
  constexpr unsigned seconds_to_wait = 5;
  if (team.rank() > 0) sleep_seconds(seconds_to_wait);
  print_note("error: " + draft);
  if (team.size() > 1) launcher.abort(status);
  return status;
}

POMP_DRIVER int run_program(const Program& program, int argc, const char* const* argv) {
  [[maybe_unused]] const PlainConsole console;
  const std::vector<std::string> words = words_in_utf8(argc, argv);
  std::vector<const char*> pointers;
  pointers.reserve(words.size());
  for (const std::string& word : words) pointers.push_back(word.c_str());
  Team team;
  try {
    if (launcher.start != nullptr) team = launcher.start();
    FlagParser parser(program);
    if (const Command* const command = parser.parse(argc, pointers.data())) {
      if (team.size() == 1) {
        refuse_lone_copies(launcher.start != nullptr
                               ? use_own_launcher
                               : "start only one, or build it with <pomp/cli/mpi.hpp>");
      }
      run_command(program, *command, parser.given(), team);
    }
    if (launcher.finish != nullptr) launcher.finish();
    return 0;
  } catch (const InputError& error) {
    return report_failure(team, draft_of(error), bad_input_status);
  } catch (const Error& error) {
    return report_failure(team, draft_of(error), failed_run_status);
  } catch (const std::bad_alloc&) {
    return report_failure(team,
                          "out of memory; use fewer replicates or particles, or a smaller file",
                          failed_run_status);
  } catch (const std::exception& error) {
    return report_failure(team, error.what(), failed_run_status);
  }
}

}  // namespace pomp::detail::inline POMP_ABI
