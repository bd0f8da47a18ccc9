#pragma once

#if __has_include(<CLI/CLI.hpp>)
#include <CLI/CLI.hpp>
#else
#error "pomp's command line needs CLI11. On Debian: sudo apt-get install libcli11-dev"
#endif

#include <algorithm>
#include <cstdio>
#include <optional>
#include <pomp/base/names.hpp>
#include <pomp/base/version.hpp>
#include <pomp/data/cell_text.hpp>
#include <pomp/data/posix_file.hpp>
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
  bool stepwise = false, extrapolate = false, strict = false;

  std::string nsim = "1", first = "1";
  bool include_data = false, summary = false, independent = false, paired = false;

  std::string particles = "2000", reps = "10", ess_threshold = "1";
  std::string iterations = "50", cooling = "0.5", starts = "1", checkpoint, over;
  bool hyperbolic = false;
  Names rw_sd, ivp, box;
};

struct HelpText {
  std::string about, processes, measures, parameters;
};

/// Our name for an argument of R's pomp or of pypomp.
inline std::string our_spelling(const std::string& name) {
  const std::pair<const char*, const char*> spellings[] = {
      {"Np J", "particles"},
      {"Nmif M", "iterations"},
      {"cooling.fraction.50 cooling-fraction-50 cooling.fraction a", "cooling"},
      {"cooling.type cooling-type", "hyperbolic"},
      {"delta.t delta-t delta_t", "dt"},
      {"covar covars", "covariates"},
      {"theta", "params"},
      {"ys", "data"},
      {"nrep nreps replicates", "reps"},
      {"thresh", "ess-threshold"},
      {"cores", "threads"}};
  for (const auto& [theirs, ours] : spellings) {
    if (is_one_of(name, theirs)) return ours;
  }
  return name;
}

inline bool looks_like_file(const std::string& word) {
  if (word.starts_with('-') || word.find('=') != word.npos) return false;
  return word.find('.') != word.npos &&
         (exists(word) || is_one_of(word.substr(word.rfind('.') + 1), "csv tsv txt dat gz"));
}

class FlagParser {
 public:
  explicit FlagParser(const HelpText& help) : help_(help), app_(help.about) {
    app_.footer(
        "Results go to standard output as CSV. COMMAND --help lists a command's flags, and --version the library's "
        "version.\n" +
        help.parameters);
    CLI::App& simulate = command("simulate", "Simulate states and observations");
    value(simulate, "--nsim", "N", flags_.nsim, "Replicates of each parameter set");
    value(simulate, "--first", "I", flags_.first, "The id of the first replicate");
    simulate.add_flag("--include-data", flags_.include_data, "Add the data, with .id 'data'");
    simulate.add_flag("--summary", flags_.summary, "Write mean, sd and quantiles in place of replicates")
        ->excludes("--include-data");
    simulate.add_flag("--independent", flags_.independent, "Give each parameter set its own noise");
    simulate.add_flag("--paired", flags_.paired, "Let the sets share their noise, as by default, without a warning")
        ->excludes("--independent");
    CLI::App& pfilter = command("pfilter", "Estimate the log likelihood with particle filters");
    add_filter_flags(pfilter);
    value(pfilter, "--ess-threshold", "F", flags_.ess_threshold, "Resample when the ESS is below this fraction");
    add_search_flags(command("mif2", "Fit parameters by iterated filtering"));
    CLI::App& profile = command("profile", "Profile the likelihood of one parameter");
    value(profile, "--over", "NAME=LO:HI:POINTS", flags_.over, "The parameter to hold at evenly spaced values")
        ->required();
    add_search_flags(profile);
  }

  /// Nothing if help or the version was asked for, and printed.
  std::optional<Flags> parse(int argc, const char* const* argv) {
    if (argc < 2) refuse("name a command: {}; --help says more", comma_list(commands_));
    const std::string first = argv[1];
    if (std::find(argv + 1, argv + argc, std::string_view("--version")) != argv + argc) {
      std::printf("pomp %s\n", version);
      return {};
    }
    if (looks_like_file(first))
      refuse("name a command first ({}), and give the file as --data {}", comma_list(commands_), first);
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
    app.add_flag("--strict", flags_.strict, "Stop at a warning, with status 2");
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
    values(app, "--rw-sd", "NAME=SD", flags_.rw_sd,
           "Estimate a parameter, with steps of this sd on its log or logit scale, where 0.02 is about 2%");
    values(app, "--ivp", "NAME", flags_.ivp, "Let it walk only at t0");
    value(app, "--cooling", "F", flags_.cooling, "The fraction of each sd left after 50 iterations");
    app.add_flag("--hyperbolic", flags_.hyperbolic, "Cool hyperbolically, not geometrically");
    value(app, "--starts", "K", flags_.starts, "Starts for each parameter set");
    values(app, "--box", "NAME=LO:HI", flags_.box, "Draw the starts from this range");
    value(app, "--checkpoint", "FILE", flags_.checkpoint,
          "Save and resume starts here; with --out, beside it by default");
  }

  [[noreturn]] void refuse_extra(const std::string& word) {
    if (looks_like_file(word)) refuse("'{}' belongs to no flag; give a file of observations as --data {}", word, word);
    if (!word.starts_with('-')) refuse("'{}' belongs to no flag; a flag takes one value, so repeat it for more", word);
    Names known;
    for (const CLI::Option* option : app_.get_subcommand(flags_.command)->get_options())
      known.push_back(option->get_single_name());
    const std::string flag = word.substr(0, word.find('='));
    const std::string name = our_spelling(flag.substr(std::min(flag.find_first_not_of('-'), flag.size())));
    const std::string* const meant = likely_meant(name, known);
    refuse("unknown flag '{}'{} (see {} --help)", flag,
           meant != nullptr ? message("; did you mean '--{}'?", *meant) : "", flags_.command);
  }

  HelpText help_;
  Flags flags_;
  Names commands_;
  CLI::App app_;
};

}  // namespace pomp::detail
