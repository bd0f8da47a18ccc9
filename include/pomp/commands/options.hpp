#pragma once

#include <cstdint>
#include <string_view>

// Every option of every command, with its default and its help.
namespace pomp::detail {

struct Option {
  enum class Kind : std::uint8_t {
    flag,
    value,
    /// May be given more than once.
    list,
    /// A table, or the name of its file.
    table,
    /// Asks for a second table, and on the command line names its file.
    second_table
  };

  std::string_view name;
  Kind kind;
  /// What a value looks like.
  std::string_view form;
  std::string_view help;
  /// The value when none is given; empty if the program or the data decide.
  std::string_view usual{};
  const Option* excludes = nullptr;
  bool required = false;
};

namespace option {

using enum Option::Kind;

inline constexpr Option set{"set", list, "NAME=VALUE", "Set a parameter"};
inline constexpr Option params{"params", table, "FILE", "A table with a row for each parameter set"};
inline constexpr Option process{"process", value, "NAME", "The method that moves the state"};
inline constexpr Option measure{"measure", value, "NAME", "The measurement"};
inline constexpr Option t0{"t0", value, "X", "The time of the initial state"};
inline constexpr Option dt{"dt", value, "X", "The longest step, as 0.1 or 1/7"};
inline constexpr Option nstep{"nstep", value, "N", "Steps in each interval, in place of --dt", "", &dt};
inline constexpr Option rtol{"rtol", value, "X", "Relative tolerance of the ODE solver"};
inline constexpr Option atol{"atol", value, "X", "Absolute tolerance of the ODE solver"};
inline constexpr Option max_events{"max-events", value, "N", "The most Gillespie events in one interval"};
inline constexpr Option seed{"seed", value, "N", "Without one, a seed is chosen and reported"};
inline constexpr Option threads{"threads", value, "N", "All cores by default; results do not depend on it"};
inline constexpr Option strict{"strict", flag, "", "Stop at a warning, as at bad input"};

inline constexpr Option data{"data", table, "FILE", "Times and observations"};
inline constexpr Option covariates{"covariates", table, "FILE", "Times and covariates"};
inline constexpr Option stepwise{"stepwise", flag, "", "Hold each row of covariates until the next"};
inline constexpr Option extrapolate{"extrapolate", flag, "", "Allow a run beyond the covariates' times"};
inline constexpr Option time{"time", value, "COLUMN", "The column of times, or YEAR,WEEK"};
inline constexpr Option column{"column", list, "NAME=COLUMN", "The column of an observed variable or covariate"};
inline constexpr Option origin{"origin", value, "DATE", "For dates: the one that is time 0"};
inline constexpr Option unit{"unit", value, "UNIT", "For dates: the model's unit of time, as day, week, month or year"};
inline constexpr Option date_order{"date-order", value, "ORDER", "For dates that read both ways: dmy or mdy"};
inline constexpr Option decimal{"decimal", value, "MARK", "For numbers that read both ways: . or ,"};

inline constexpr Option weeks{"weeks", value, "SYSTEM", "For numbered weeks: iso or mmwr"};
inline constexpr Option gaps{"gaps", value, "RULE",
                             "Skipped rows are missing, or the next count will span them: missing or span"};
inline constexpr Option where{"where", list, "COLUMN=VALUE", "Keep only these rows; COLUMN!=VALUE drops them"};
inline constexpr Option wide{"wide", flag, "", "The dates are across the header"};
inline constexpr Option line_list{"line-list", value, "COLUMN", "Each row is a case: count them by this column"};
inline constexpr Option cumulative{"cumulative", flag, "", "The values are running totals"};
inline constexpr Option new_counts{
    "new-counts", flag, "", "The values are no running totals, though they never fall", "", &cumulative};
inline constexpr Option from{"from", value, "X", "The first time to keep, as a number, date or week"};
inline constexpr Option to{"to", value, "X", "The last time to keep"};
inline constexpr Option sum{"sum", flag, "", "Add up the rows of equal time"};
inline constexpr Option spread{"spread", value, "COLUMN",
                               "Make an array of observed variables from this column's groups"};
inline constexpr Option every{"every", value, "X",
                              "Add up into intervals of this length, as week, 14days or a number of units"};
inline constexpr Option negative{"negative", value, "RULE", "What a negative count becomes: missing or zero"};

inline constexpr Option by{"by", value, "COLUMN", "Make a panel of the units that this column names"};
inline constexpr Option specific{"specific", list, "NAME", "Estimate this parameter for each unit or place apart"};
inline constexpr Option lead_in{"lead-in", value, "X", "Start this long before the first observation, of each unit",
                                "",        &t0};
inline constexpr Option joint{"joint", flag, "",
                              "Resample all units' specific parameters together, not each on its own"};
inline constexpr Option block_size{"block-size", value, "N", "Use the block filter, with this many places in a block",
                                   "",           &by};
inline constexpr Option block{"block", list, "PLACE,PLACE,...", "Use the block filter, with these places as one block",
                              "",      &by};

inline constexpr Option nsim{"nsim", value, "N", "Replicates of each parameter set", "1"};
inline constexpr Option first{"first", value, "I", "The id of the first replicate", "1"};
inline constexpr Option include_data{"include-data", flag, "", "Add the data, with .id 'data'"};
inline constexpr Option summary{"summary", flag,         "", "Write mean, sd and quantiles in place of replicates",
                                "",        &include_data};
inline constexpr Option independent{"independent", flag, "", "Give each parameter set its own noise"};
inline constexpr Option paired{
    "paired", flag, "", "Let the sets share their noise, as by default, without a warning", "", &independent};

inline constexpr Option keep_going{"keep-going", flag, "",
                                   "Mark a replicate that fails with NA, and let the others go on"};

inline constexpr Option particles{"particles", value, "N", "Particles in each filter", "2000"};
inline constexpr Option reps{"reps", value, "R", "Filters behind each log likelihood", "10"};
inline constexpr Option ess_threshold{"ess-threshold", value, "F", "Resample when the ESS is below this fraction", "1"};

inline constexpr Option iterations{"iterations", value, "M", "Passes over the data", "50"};
inline constexpr Option rw_sd{
    "rw-sd", list, "NAME=SD",
    "Estimate a parameter, with steps of this sd on its log or logit scale, where 0.02 is about 2%"};
inline constexpr Option ivp{"ivp", list, "NAME[:LAG]", "Let it walk only at t0, or only before observation LAG"};
inline constexpr Option rw_during{"rw-during", list, "NAME=FROM:TO",
                                  "Let it walk only toward observations at these times"};
inline constexpr Option cooling{"cooling", value, "F", "The fraction of each sd left after 50 iterations", "0.5"};
inline constexpr Option hyperbolic{"hyperbolic", flag, "", "Cool hyperbolically, not geometrically"};
inline constexpr Option starts{"starts", value, "K", "Starts for each parameter set", "1"};
inline constexpr Option box{"box", list, "NAME=LO:HI", "Draw the starts from this range"};
inline constexpr Option checkpoint{"checkpoint", value, "FILE",
                                   "Save and resume here; with --out, beside it by default"};
inline constexpr Option over{"over",  value, "NAME=LO:HI:POINTS", "The parameter to hold at evenly spaced values", "",
                             nullptr, true};

inline constexpr Option states{"states", second_table, "FILE",
                               "Also give quantiles of the filtered and smoothed states"};
inline constexpr Option conditional{"conditional", flag, "",
                                    "Write one filter's log likelihood of each observation, in place of the table"};
inline constexpr Option horizon{"horizon", value,   "X", "How far past the data to go; 0 simulates the data anew",
                                "",        nullptr, true};
inline constexpr Option replicates{"nsim", value, "N", "Replicates in all", "1000"};
inline constexpr Option estimate{"estimate", list, "NAME", "A parameter that is estimated"};
inline constexpr Option match_over{"over", value, "NAME=LO:HI:POINTS",
                                   "Profile: hold this parameter at evenly spaced values"};
inline constexpr Option prior{
    "prior", list, "NAME=KIND:A:B",
    "Estimate a parameter: uniform:LO:HI, normal:MEAN:SD, log-normal:MEANLOG:SDLOG, gamma:SHAPE:SCALE or beta:A:B"};
inline constexpr Option probe{"probe", list, "[VARIABLE=]KIND",
                              "Compare by mean, sd, quantile:P, acf:LAG, peak or peak-time"};
inline constexpr Option chains{"chains", value, "N", "Markov chains", "4"};
inline constexpr Option chain_length{"iterations", value, "M", "Draws of each chain", "5000"};
inline constexpr Option warmup{"warmup", value, "M", "Steps for each chain that tune the proposals", "1000"};
inline constexpr Option chain_particles{"particles", value, "N",
                                        "Particles in each filter; by default the warm-up chooses"};
inline constexpr Option draws{"draws", value, "N", "Draws to keep", "1000"};
inline constexpr Option tolerance{"tolerance", value, "X", "Stop once all draws are this close to the data", "0"};
inline constexpr Option simulations{"simulations", value, "N", "Stop after about this many", "2e6"};
inline constexpr Option of_draws{"summary", flag, "", "Write a row for each parameter in place of the draws"};

inline constexpr Option graphviz{"graphviz", flag, "",
                                 "Write the flow diagram as Graphviz text, in place of the table"};

}  // namespace option

}  // namespace pomp::detail
