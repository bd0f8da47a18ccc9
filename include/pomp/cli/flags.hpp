#pragma once

#if __has_include(<CLI/CLI.hpp>)
#include <CLI/CLI.hpp>
#else
#error "pomp's command line needs CLI11. On Debian: sudo apt-get install libcli11-dev"
#endif

#include <cstdio>
#include <optional>
#include <pomp/base/names.hpp>
#include <string>
#include <vector>

namespace pomp::detail {

/// The command line as it was typed. Empty is not given.
struct Flags {
  std::string command;
  std::string data, covariates, params, process, measure, t0, dt, nstep, rtol, atol, max_events, seed, threads, out,
      plot;
  std::string time, origin, unit, date_order, decimal;
  Names set, columns;
  bool stepwise = false, extrapolate = false;

  std::string nsim = "1", first = "1";
  bool include_data = false, summary = false;

  std::string particles = "2000", reps = "10", ess_threshold = "1";
  std::string iterations = "50", cooling = "0.5", starts = "1", checkpoint, over;
  bool hyperbolic = false;
  Names rw_sd, ivp, box;
};

struct HelpText {
  std::string about, processes, measures, parameters;
};

class FlagParser {
 public:
  explicit FlagParser(const HelpText& help) : help_(help), app_(help.about) {
    app_.footer("Results go to standard output as CSV. COMMAND --help lists a command's flags.\n" + help.parameters);
    CLI::App& simulate = command("simulate", "Simulate states and observations");
    value(simulate, "--nsim", "N", flags_.nsim, "Replicates of each parameter set");
    value(simulate, "--first", "I", flags_.first, "The id of the first replicate");
    simulate.add_flag("--include-data", flags_.include_data, "Add the data, with .id 'data'");
    simulate.add_flag("--summary", flags_.summary, "Write mean, sd and quantiles in place of replicates")
        ->excludes("--include-data");
    CLI::App& pfilter = command("pfilter", "Estimate the log likelihood with particle filters");
    add_filter_flags(pfilter);
    value(pfilter, "--ess-threshold", "F", flags_.ess_threshold, "Resample when the ESS is below this fraction");
    add_search_flags(command("mif2", "Fit parameters by iterated filtering"));
    CLI::App& profile = command("profile", "Profile the likelihood of one parameter");
    value(profile, "--over", "NAME=LO:HI:POINTS", flags_.over, "The parameter to hold at evenly spaced values")
        ->required();
    add_search_flags(profile);
  }

  /// Nothing if help was asked for, and printed.
  std::optional<Flags> parse(int argc, const char* const* argv) {
    if (argc < 2) refuse("name a command: {}; --help says more", comma_list(commands_));
    const std::string first = argv[1];
    if (first != "--help" && first != "-h") {
      if (first.starts_with('-')) refuse("a command comes before the flags: {}", comma_list(commands_));
      flags_.command = commands_[index_of("command", first, commands_)];
    }
    try {
      app_.parse(argc, argv);
    } catch (const CLI::CallForHelp&) {
      std::fputs(app_.help().c_str(), stdout);
      return {};
    } catch (const CLI::ExtrasError&) {
      refuse_extra(app_.remaining(true).front());
    } catch (const CLI::ParseError& error) {
      refuse("{}", error.what());
    }
    return flags_;
  }

 private:
  static CLI::Option* value(CLI::App& app, const char* flag, const char* form, std::string& target,
                            const std::string& about) {
    const auto store = [&target, flag](const CLI::results_t& given) {
      target = given.back();
      if (target.empty()) refuse("{} needs a value", flag);
      return true;
    };
    return app.add_option(flag, store, target.empty() ? about : about + " [" + target + "]")->type_name(form);
  }

  static void values(CLI::App& app, const char* flag, const char* form, Names& target, const std::string& about) {
    const auto store = [&target](const CLI::results_t& given) {
      target = given;
      return true;
    };
    app.add_option(flag, store, about + " (repeatable)")
        ->type_name(form)
        ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
  }

  CLI::App& command(const char* name, const char* about) {
    commands_.emplace_back(name);
    CLI::App& app = *app_.add_subcommand(name, about);
    app.footer(help_.parameters);
    app.get_formatter()->column_width(32);
    app.option_defaults()->group("Model and run");
    values(app, "--set", "NAME=VALUE", flags_.set, "Set a parameter");
    value(app, "--params", "FILE", flags_.params, "A CSV with a row for each parameter set");
    value(app, "--process", "NAME", flags_.process, help_.processes);
    value(app, "--measure", "NAME", flags_.measure, help_.measures);
    value(app, "--t0", "X", flags_.t0, "The time of the initial state");
    value(app, "--dt", "X", flags_.dt, "The longest step, as 0.1 or 1/7");
    value(app, "--nstep", "N", flags_.nstep, "Steps in each interval, in place of --dt")->excludes("--dt");
    value(app, "--rtol", "X", flags_.rtol, "Relative tolerance of the ODE solver");
    value(app, "--atol", "X", flags_.atol, "Absolute tolerance of the ODE solver");
    value(app, "--max-events", "N", flags_.max_events, "The most Gillespie events in one interval");
    value(app, "--seed", "N", flags_.seed, "Without one, a seed is chosen and printed");
    value(app, "--threads", "N", flags_.threads, "All cores by default; results do not depend on it");
    value(app, "--out", "FILE", flags_.out, "Write the CSV here");
    value(app, "--plot", "FILE.svg", flags_.plot, "Draw the result");
    app.option_defaults()->group("Data");
    value(app, "--data", "FILE", flags_.data, "Times and observations");
    value(app, "--covariates", "FILE", flags_.covariates, "Times and covariates");
    app.add_flag("--stepwise", flags_.stepwise, "Hold each row of covariates until the next");
    app.add_flag("--extrapolate", flags_.extrapolate, "Allow a run beyond the covariates' times");
    value(app, "--time", "COLUMN", flags_.time, "The column of times");
    values(app, "--column", "NAME=COLUMN", flags_.columns, "The column of an observed variable or covariate");
    value(app, "--origin", "DATE", flags_.origin, "For dates: the one that is time 0");
    value(app, "--unit", "UNIT", flags_.unit, "For dates: day, week or year");
    value(app, "--date-order", "ORDER", flags_.date_order, "For dates that read both ways: dmy or mdy");
    value(app, "--decimal", "MARK", flags_.decimal, "For numbers that read both ways: . or ,");
    app.option_defaults()->group("Options");
    return app;
  }

  void add_filter_flags(CLI::App& app) {
    value(app, "--particles", "N", flags_.particles, "Particles in each filter");
    value(app, "--reps", "R", flags_.reps, "Filters behind each log likelihood");
  }

  void add_search_flags(CLI::App& app) {
    add_filter_flags(app);
    value(app, "--iterations", "M", flags_.iterations, "Passes over the data");
    values(app, "--rw-sd", "NAME=SD", flags_.rw_sd, "Estimate a parameter, with this random-walk sd");
    values(app, "--ivp", "NAME", flags_.ivp, "Let it walk only at t0");
    value(app, "--cooling", "F", flags_.cooling, "The fraction of each sd left after 50 iterations");
    app.add_flag("--hyperbolic", flags_.hyperbolic, "Cool hyperbolically, not geometrically");
    value(app, "--starts", "K", flags_.starts, "Starts for each parameter set");
    values(app, "--box", "NAME=LO:HI", flags_.box, "Draw the starts from this range");
    value(app, "--checkpoint", "FILE", flags_.checkpoint,
          "Save and resume starts here; with --out, beside it by default");
  }

  [[noreturn]] void refuse_extra(const std::string& word) {
    if (!word.starts_with('-')) refuse("'{}' belongs to no flag; a flag takes one value, so repeat it for more", word);
    Names known;
    for (const CLI::Option* option : app_.get_subcommand(flags_.command)->get_options())
      known.push_back(option->get_name());
    const std::string text = unknown_name("flag", word.substr(0, word.find('=')), known);
    refuse("{} (see {} --help)", text.substr(0, text.rfind(" (known")), flags_.command);
  }

  HelpText help_;
  Flags flags_;
  Names commands_;
  CLI::App app_;
};

}  // namespace pomp::detail
