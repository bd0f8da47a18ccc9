#pragma once

#include <algorithm>
#include <exception>
#include <filesystem>
#include <new>
#include <pomp/cli/outputs.hpp>
#include <pomp/cli/parser.hpp>
#include <string>

namespace pomp::detail::inline POMP_ABI {

inline void run_command(const Program& program, const Command& command, const Arguments& given) {
  command.check(given);
  Job job(program, given, command.runs_model);
  Outputs outputs(program, command, given);
  for (const std::string& note : job.notes) outputs.note(note);
  const std::string out = given.text(option::out);
  const std::string kept = same_file(out, given.text(option::params)) ? spare_name(out) : "";
  if (!kept.empty())
    job.warn(message("--out replaces the parameters in {}, so they are kept in {}; name another file to avoid that",
                     out, kept));

  const OptionList options = command.options();
  const bool own_checkpoint = std::count(options.begin(), options.end(), &option::checkpoint) > 0 &&
                              !given.has(option::checkpoint) && outputs.replaces_file();
  if (own_checkpoint) job.given.give(option::checkpoint, {out + ".checkpoint"});
  try {
    command.run(job, outputs);
  } catch (const FruitlessRun&) {
    if (own_checkpoint) std::filesystem::remove(out + ".checkpoint");
    throw;
  }
  if (!kept.empty()) std::filesystem::copy_file(out, kept);
  outputs.commit();
  if (own_checkpoint) std::filesystem::remove(out + ".checkpoint");
}

POMP_DRIVER int run_program(const Program& program, int argc, const char* const* argv) {
  try {
    FlagParser parser(program);
    if (const Command* const command = parser.parse(argc, argv)) run_command(program, *command, parser.given);
    return 0;
  } catch (const std::bad_alloc&) {
    print_note("error: out of memory; use fewer replicates or particles, or a smaller file");
    return 1;
  } catch (const std::exception& error) {
    print_note(message("error: {}", error.what()));
    return dynamic_cast<const InputError*>(&error) != nullptr ? 2 : 1;
  }
}

}  // namespace pomp::detail::inline POMP_ABI
