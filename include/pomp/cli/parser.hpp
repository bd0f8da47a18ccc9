// From the words of a command line to a command and its arguments.
#pragma once

#if __has_include(<CLI/CLI.hpp>)
#include <CLI/CLI.hpp>
#else
#error "pomp's command line needs CLI11. On Debian: sudo apt-get install libcli11-dev"
#endif

#include <algorithm>
#include <cstddef>
#include <cstdio>
#include <string>
#include <string_view>

#include <pomp/base/names.hpp>
#include <pomp/base/version.hpp>
#include <pomp/cli/flags.hpp>
#include <pomp/commands/command.hpp>
#include <pomp/commands/spellings.hpp>
#include <pomp/io/cell_text.hpp>
#include <pomp/platform/file.hpp>

namespace pomp::detail::inline POMP_ABI {

inline bool looks_like_file(const std::string& word) {
  if (word.starts_with('-') || word.find('=') != word.npos) return false;
  const std::size_t dot = word.rfind('.');
  if (dot == word.npos) return false;
  return exists(word) || is_one_of(word.substr(dot + 1), "csv tsv txt dat gz");
}

/// CLI11 only sorts the words by flag. Their values are read later, by Arguments.
class FlagParser {
 public:
  explicit FlagParser(const Program& program) : program_(program), app_(program.about) {
    const std::string parameters =
        "Parameters: " + assignments(program.model.params, program.params);
    app_.footer(
        "Results go to standard output as CSV. COMMAND --help lists a command's flags, and "
        "--version the library's version.\n" +
        parameters);
    // Otherwise a second command would be taken, with its flags, and never run.
    app_.require_subcommand(0, 1);
    for (const Command& command : commands()) {
      if (!command.is_on_command_line) continue;
      command_names_.emplace_back(command.name);
      CLI::App& app = *app_.add_subcommand(command_names_.back(), std::string(command.about));
      app.footer(parameters);
      app.get_formatter()->column_width(flag_column_width);
      for (const OptionGroup& group : command.groups) add(app, group);
      add(app, {"Output", {&option::out, &option::plot}});
    }
  }

  /// Null if help or the version was asked for, and printed.
  const Command* parse(int argc, const char* const* argv) {
    if (argc < 2) refuse("name a command: {}; --help says more", comma_list(command_names_));
    if (std::find(argv + 1, argv + argc, std::string_view("--version")) != argv + argc) {
      std::printf("pomp %s\n", version);
      return nullptr;
    }
    const Command* const command = command_named(argv[1]);
    try {
      app_.parse(argc, argv);
    } catch (const CLI::CallForHelp&) {
      std::fputs(app_.help().c_str(), stdout);
      return nullptr;
    } catch (const CLI::ExtrasError&) {
      refuse_extra(argv[1], app_.remaining(true).front());
    } catch (const CLI::ParseError& error) {
      refuse("{}", error.what());
    }
    return command;
  }

  const Arguments& given() const { return given_; }

 private:
  /// Wide enough for nearly every flag with the form of its value.
  static constexpr std::size_t flag_column_width = 32;

  void add(CLI::App& app, const OptionGroup& group) {
    app.option_defaults()->group(std::string(group.title));
    for (const OptionInfo* each : group.options) {
      const std::string flag = flag_of(each->key());
      const std::string help = flag_help(*each, program_);
      if (each->kind == OptionKind::flag) {
        const auto turn_on = [this, each] { given_.give(*each); };
        app.add_flag_callback(flag, turn_on, help);
        continue;
      }
      const auto store = [this, each](const CLI::results_t& values) {
        given_.give(*each, values);
        return true;
      };
      CLI::Option* const added = app.add_option(flag, store, help);
      added->type_name(std::string(each->form));
      if (each->kind == OptionKind::list) {
        added->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
      }
    }
  }

  /// Null if the first word asks for help.
  const Command* command_named(const std::string& first) const {
    if (looks_like_file(first)) {
      refuse("name a command first ({}), and give the file as {}", comma_list(command_names_),
             option::data.set_like(first));
    }
    if (first == "--help" || first == "-h") return nullptr;
    if (first.starts_with('-')) {
      refuse("a command comes before the flags: {}", comma_list(command_names_));
    }
    // Those that the command line lacks come last.
    return &commands()[index_of("command", first, command_names_)];
  }

  /// Says what may have been meant by a word that no flag took.
  [[noreturn]] void refuse_extra(const std::string& command, const std::string& word) {
    if (std::find(command_names_.begin(), command_names_.end(), word) != command_names_.end()) {
      refuse("'{}' is a second command, after {}; run one at a time", word, command);
    }
    if (looks_like_file(word)) {
      refuse("'{}' belongs to no flag; give a file of observations as {}", word,
             option::data.set_like(word));
    }
    if (!word.starts_with('-')) {
      refuse("'{}' belongs to no flag; a flag takes one value, so repeat it for more", word);
    }
    Names known;
    for (const CLI::Option* option : app_.get_subcommand(command)->get_options()) {
      known.push_back(option->get_single_name());
    }
    const std::string flag = word.substr(0, word.find('='));
    const std::size_t dashes = std::min(flag.find_first_not_of('-'), flag.size());
    const std::string* const meant = likely_meant(our_spelling(flag.substr(dashes)), known);
    const std::string guess =
        meant != nullptr ? message("; did you mean '{}'?", flag_of(*meant)) : "";
    refuse("unknown flag '{}'{} (see {} --help)", flag, guess, command);
  }

  Arguments given_;
  const Program& program_;
  Names command_names_;
  CLI::App app_;
};

}  // namespace pomp::detail::inline POMP_ABI
