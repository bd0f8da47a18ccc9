#pragma once

#if __has_include(<CLI/CLI.hpp>)
#include <CLI/CLI.hpp>
#include <pomp/commands/spellings.hpp>
#else
#error "pomp's command line needs CLI11. On Debian: sudo apt-get install libcli11-dev"
#endif

#include <algorithm>
#include <cstdio>
#include <pomp/base/names.hpp>
#include <pomp/base/version.hpp>
#include <pomp/cli/outputs.hpp>
#include <pomp/commands/command.hpp>
#include <pomp/io/cell_text.hpp>
#include <pomp/io/posix_file.hpp>
#include <string>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

inline bool looks_like_file(const std::string& word) {
  if (word.starts_with('-') || word.find('=') != word.npos) return false;
  return word.find('.') != word.npos &&
         (exists(word) || is_one_of(word.substr(word.rfind('.') + 1), "csv tsv txt dat gz"));
}

class FlagParser {
 public:
  explicit FlagParser(const Program& program) : program_(program), app_(program.about) {
    const std::string parameters = "Parameters: " + assignments(program.model.params, program.params);
    app_.footer(
        "Results go to standard output as CSV. COMMAND --help lists a command's flags, and --version the library's "
        "version.\n" +
        parameters);
    for (const Command& command : commands()) {
      CLI::App& app = *app_.add_subcommand(names_.emplace_back(command.name), std::string(command.about));
      app.footer(parameters);
      app.get_formatter()->column_width(32);
      for (const OptionGroup& group : command.groups) add(app, group);
      add(app, {"Output", {&option::out, &option::plot}});
    }
  }

  /// Null if help or the version was asked for, and printed.
  const Command* parse(int argc, const char* const* argv) {
    if (argc < 2) refuse("name a command: {}; --help says more", comma_list(names_));
    const std::string first = argv[1];
    if (std::find(argv + 1, argv + argc, std::string_view("--version")) != argv + argc) {
      std::printf("pomp %s\n", version);
      return nullptr;
    }
    if (looks_like_file(first))
      refuse("name a command first ({}), and give the file as --data {}", comma_list(names_), first);
    const Command* command = nullptr;
    if (first != "--help" && first != "-h") {
      if (first.starts_with('-')) refuse("a command comes before the flags: {}", comma_list(names_));
      command = &commands()[index_of("command", first, names_)];
    }
    try {
      app_.parse(argc, argv);
    } catch (const CLI::CallForHelp&) {
      std::fputs(app_.help().c_str(), stdout);
      return nullptr;
    } catch (const CLI::ExtrasError&) {
      refuse_extra(first, app_.remaining(true).front());
    } catch (const CLI::ParseError& error) {
      refuse("{}", error.what());
    }
    return command;
  }

  Arguments given;

 private:
  void add(CLI::App& app, const OptionGroup& group) {
    app.option_defaults()->group(std::string(group.title));
    for (const Option* each : group.options) {
      if (each->kind == Option::Kind::flag) {
        app.add_flag_callback(
            flag_of(*each), [this, each] { given.give(*each); }, help_of(*each, program_));
        continue;
      }
      const auto store = [this, each](const CLI::results_t& values) {
        given.give(*each, values);
        return true;
      };
      CLI::Option* const added =
          app.add_option(flag_of(*each), store, help_of(*each, program_))->type_name(std::string(each->form));
      if (each->kind == Option::Kind::list) added->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
    }
  }

  [[noreturn]] void refuse_extra(const std::string& command, const std::string& word) {
    if (looks_like_file(word)) refuse("'{}' belongs to no flag; give a file of observations as --data {}", word, word);
    if (!word.starts_with('-')) refuse("'{}' belongs to no flag; a flag takes one value, so repeat it for more", word);
    Names known;
    for (const CLI::Option* option : app_.get_subcommand(command)->get_options())
      known.push_back(option->get_single_name());
    const std::string flag = word.substr(0, word.find('='));
    const std::string name = our_spelling(flag.substr(std::min(flag.find_first_not_of('-'), flag.size())));
    const std::string* const meant = likely_meant(name, known);
    refuse("unknown flag '{}'{} (see {} --help)", flag,
           meant != nullptr ? message("; did you mean '--{}'?", *meant) : "", command);
  }

  const Program& program_;
  Names names_;
  CLI::App app_;
};

}  // namespace pomp::detail::inline POMP_ABI
