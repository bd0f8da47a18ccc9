// Every option of every command, with its type, its default and its help.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include <pomp/base/settings.hpp>
#include <pomp/commands/option.hpp>
#include <pomp/infer/bayes/abc.hpp>
#include <pomp/infer/bayes/pmcmc.hpp>
#include <pomp/infer/fit/search.hpp>
#include <pomp/infer/forecast/ensemble.hpp>
#include <pomp/infer/objective/likelihood.hpp>

namespace pomp::detail::inline POMP_ABI::option {

using Count = Option<std::int64_t>;
using Number = Option<double>;
using OptionalCount = Option<std::optional<std::int64_t>>;
using OptionalNumber = Option<std::optional<double>>;
/// Empty unless it is given.
using Text = Option<std::string>;

// The model and its run.

inline constexpr auto set = Option<NamedTexts>(setting::set, "NAME=VALUE", "Set a parameter")
                                .written({.after_label = '=', .is_numeric = true});
inline constexpr Option<Table> params{"params", "FILE",
                                      "A table with a row for each parameter set"};
inline constexpr auto constants =
    Option<Names>("constants", "NAME=FILE",
                  "A number, vector or matrix of the model's POMP_CONSTANTS")
        .written({.after_label = '='});
inline constexpr Text process{setting::process, "NAME", "The method that moves the state"};
inline constexpr Text measure{"measure", "NAME", "The measurement"};
inline constexpr OptionalNumber t0{setting::t0, "X", "The time of the initial state, or its date"};
inline constexpr OptionalNumber dt{setting::dt, "X", "The longest step, as 0.1 or 1/7"};
inline constexpr auto nstep =
    OptionalCount(setting::nstep, "N", "Steps in each interval, in place of")
        .with_help_naming(dt)
        .excluding(dt);
inline constexpr OptionalNumber rtol{"rtol", "X", "Relative tolerance of the ODE solver"};
inline constexpr OptionalNumber atol{"atol", "X", "Absolute tolerance of the ODE solver"};
inline constexpr OptionalCount max_events{setting::max_events, "N",
                                          "The most Gillespie events in one interval"};
inline constexpr Option<std::optional<std::uint64_t>> seed{
    "seed", "N", "Without one, a seed is chosen and reported"};
inline constexpr OptionalCount threads{"threads", "N",
                                       "All cores by default; results do not depend on it"};
inline constexpr auto strict = flag_option("strict", "Stop at a warning, as at bad input");

// Reading data.

inline constexpr Option<Table> data{setting::data, "FILE", "Times and observations"};
inline constexpr Option<Table> covariates{setting::covariates, "FILE", "Times and covariates"};
inline constexpr auto stepwise =
    flag_option("stepwise", "Hold each row of covariates until the next");
inline constexpr auto extrapolate =
    flag_option(setting::extrapolate, "Allow a run beyond the covariates' times");
inline constexpr auto time = Text(setting::time, "COLUMN", "The column of times, or YEAR,WEEK")
                                 .written({.gathers_vector = true});
inline constexpr Option<NamedTexts> column{setting::column, "NAME=COLUMN",
                                           "The column of an observed variable or covariate"};
inline constexpr Text origin{setting::origin, "DATE", "For dates: the one that is time 0"};
inline constexpr auto keep_dates =
    flag_option("keep-dates", "Write dates, though there is an origin");
inline constexpr Text unit{setting::unit, "UNIT",
                           "For dates: the model's unit of time, as day, week, month or year"};
inline constexpr Text date_order{setting::date_order, "ORDER",
                                 "For dates that read both ways: dmy or mdy"};
inline constexpr Text decimal{setting::decimal, "MARK", "For numbers that read both ways: . or ,"};
inline constexpr Text dash{setting::dash, "RULE", "What a dash in the data means: zero or missing"};
inline constexpr Text weeks{setting::weeks, "SYSTEM", "For numbered weeks: iso or mmwr"};
inline constexpr Text gaps{
    setting::gaps, "RULE",
    "Skipped rows are missing, or the next count will span them: missing or span"};

// Data as they were known.

inline constexpr Text versions{setting::versions, "COLUMN",
                               "The rows are revisions, dated in this column"};
inline constexpr Text as_of{setting::as_of, "X",
                            "Use what was known then; by default the latest version"};
inline constexpr auto completeness =
    Option<Names>("completeness", "INPUT[=VARIABLE]",
                  "Fill this input with the share of each count that is reported so far")
        .written({.after_label = '='});

// Reshaping them.

inline constexpr auto where = Option<NamedTexts>(setting::where, "COLUMN=VALUE",
                                                 "Keep only these rows; COLUMN!=VALUE drops them")
                                  .written({.after_label = '=', .may_be_empty = true});
inline constexpr auto wide =
    flag_option(setting::wide, "The dates, years or groups are across the header");
inline constexpr Text line_list{setting::line_list, "COLUMN",
                                "Each row is a case: count them by this column"};
inline constexpr auto cumulative =
    flag_option(setting::cumulative, "The values are running totals");
inline constexpr auto new_counts =
    flag_option(setting::new_counts, "The values are no running totals, though they never fall")
        .excluding(cumulative);
inline constexpr Text from{setting::from, "X", "The first time to keep, as a number, date or week"};
inline constexpr Text to{setting::to, "X", "The last time to keep"};
inline constexpr auto sum = flag_option(setting::sum, "Add up the rows of equal time");
inline constexpr Text spread{setting::spread, "COLUMN",
                             "Make an array of observed variables from this column's groups"};
inline constexpr Text every{
    setting::every, "X",
    "Add up into intervals of this length, as week, 14days or a number of units"};
inline constexpr Text negative{setting::negative, "RULE",
                               "What a negative count becomes: missing or zero"};

// Panels and blocks.

inline constexpr Text by{setting::by, "COLUMN", "Make a panel of the units that this column names"};
inline constexpr Option<Names> specific{setting::specific, "NAME",
                                        "Estimate this parameter for each unit or place apart"};
inline constexpr auto lead_in =
    OptionalNumber(setting::lead_in, "X",
                   "Start this long before the first observation, of each unit")
        .excluding(t0);
inline constexpr auto joint =
    flag_option("joint", "Resample all units' specific parameters together, not each on its own");
inline constexpr auto block_size =
    OptionalCount("block-size", "N", "Use the block filter, with this many places in a block")
        .excluding(by);
inline constexpr auto block = Option<Names>("block", "PLACE,PLACE,...",
                                            "Use the block filter, with these places as one block")
                                  .written({.between_fields = ',', .gathers_vector = true})
                                  .excluding(by);

// Simulations and forecasts.

inline constexpr auto nsim =
    Count("nsim", "N", "Replicates of each parameter set").by_default_as<&SimulateOptions::nsim>();
inline constexpr auto first =
    Count("first", "I", "The id of the first replicate").by_default_as<&SimulateOptions::first>();
inline constexpr auto include_data = flag_option("include-data", "Add the data, with .id 'data'");
inline constexpr auto summary =
    flag_option("summary", "Write mean, sd and quantiles in place of replicates")
        .excluding(include_data);
inline constexpr auto independent =
    flag_option(setting::independent, "Give each parameter set its own noise");
inline constexpr auto paired =
    flag_option(setting::paired, "Let the sets share their noise, as by default, without a warning")
        .excluding(independent);
inline constexpr auto keep_going =
    flag_option("keep-going", "Mark a replicate that fails with NA, and let the others go on");
inline constexpr OptionalNumber horizon{
    "horizon", "X", "How far past the data to go, as 4 or 28days; 0 simulates the data anew"};
inline constexpr auto until =
    Text("until", "X", "The last time to forecast, in every unit").excluding(horizon);
inline constexpr Option<Table> future{"future", "FILE", "The model's inputs at the times to come"};
inline constexpr auto quantiles =
    Text("quantiles", "hub|P,P,...", "Write these quantiles, a row for each")
        .written({.gathers_vector = true});
inline constexpr auto hub =
    Text("hub", "[VARIABLE=]TARGET", "The file is a forecast hub's submission, for this target")
        .written({.after_label = '='});
inline constexpr Option<Table> scenarios{
    "scenarios", "FILE", "A scenario in each row, with parameters that hold from the data's end"};
inline constexpr Text versus{"versus", "NAME", "Give each scenario less this one, pair by pair"};
inline constexpr auto replicates =
    Count("nsim", "N", "Replicates in all").by_default_as<&EnsembleOptions::nsim>();

// Scores.

inline constexpr auto origins =
    Text("origins", "FROM:TO", "Forecast from each version between these, or else each time")
        .written({.between_fields = ':', .gathers_vector = true})
        .required();
inline constexpr auto horizon_of_backtest =
    Number("horizon", "X", "How far past each origin to go").required();
inline constexpr Option<Table> truth{"truth", "FILE",
                                     "What to score against; by default the latest data"};
inline constexpr auto forecasts =
    Option<Table>("forecasts", "FILE", "Quantiles from `forecast`, or a hub's file").required();
inline constexpr Option<Names> refit{setting::estimate_by_fit, "NAME",
                                     "Fit this parameter anew at each origin"};
inline constexpr auto by_horizon =
    flag_option("summary", "Write a row for each horizon in place of each target");

// Filters.

/// This default is the commands' own. LikelihoodOptions and its like have a smaller one.
inline constexpr auto particles =
    Count("particles", "N", "Particles in each filter").by_default<2000>();
inline constexpr Text filter{
    setting::filter, "NAME",
    "bootstrap, the default, or guided, which steers its particles toward the data"};
inline constexpr Text filter_or_best{
    setting::filter, "NAME", "bootstrap or guided; by default whichever does better for its work"};
inline constexpr auto reps = Count("reps", "R", "Filters behind each log likelihood")
                                 .by_default_as<&LikelihoodOptions::reps>();
inline constexpr auto ess_threshold =
    Number("ess-threshold", "F", "Resample when the ESS is below this fraction")
        .by_default_as<&LikelihoodOptions::ess_threshold>();
inline constexpr auto states =
    Option<bool>("states", "FILE", "Also give quantiles of the filtered and smoothed states")
        .of_kind(OptionKind::second_table);
inline constexpr auto paths =
    Count("paths", "N", "Smoothed paths behind the states, at a filter each; 0 for none")
        .by_default<400>();
/// Only R and Python have this one.
inline constexpr auto keep = flag_option(
    "keep",
    "Keep one filter's means and conditional log likelihoods, for means() and conditionals()");
inline constexpr auto conditional = flag_option(
    "conditional", "Write one filter's log likelihood of each observation, in place of the table");

// Searches.

inline constexpr auto iterations =
    Count("iterations", "M", "Passes over the data").by_default_as<&SearchOptions::iterations>();
inline constexpr Option<NamedNumbers<1>> rw_sd{setting::rw_sd, "NAME=SD",
                                               "Estimate a parameter, with steps of this sd on its "
                                               "log or logit scale, where 0.02 is about 2%"};
inline constexpr auto ivp =
    Option<Names>("ivp", "NAME[:LAG]", "Let it walk only at t0, or only before observation LAG")
        .written({.after_label = ':'});
inline constexpr Option<NamedNumbers<2>> rw_during{
    "rw-during", "NAME=FROM:TO", "Let it walk only toward observations at these times"};
inline constexpr auto cooling =
    Number("cooling", "F", "The fraction of each sd left after 50 iterations")
        .by_default_as<&RandomWalk::cooling_fraction>();
inline constexpr auto hyperbolic =
    flag_option("hyperbolic", "Cool hyperbolically, not geometrically");
inline constexpr auto starts =
    Count("starts", "K", "Starts for each parameter set").by_default<1>();
inline constexpr Option<NamedNumbers<2>> box{setting::box, "NAME=LO:HI",
                                             "Draw the starts from this range"};
inline constexpr Text checkpoint{"checkpoint", "FILE",
                                 "Save and resume here; with --out, beside it by default"};
inline constexpr auto over =
    Option<NamedNumbers<3>>(setting::over, "NAME=LO:HI:POINTS",
                            "The parameter to hold at evenly spaced values")
        .of_kind(OptionKind::value)
        .required();
inline constexpr auto match_over =
    Option<NamedNumbers<3>>(setting::over, "NAME=LO:HI:POINTS",
                            "Profile: hold this parameter at evenly spaced values")
        .of_kind(OptionKind::value);
inline constexpr Option<Names> estimate{setting::estimate_by_match, "NAME",
                                        "A parameter that is estimated"};

inline constexpr auto intervals = flag_option("intervals", "Also find 95% profile intervals");
inline constexpr Text effort{setting::effort, "LEVEL",
                             "quick, normal, which is the default, or thorough"};

// Samplers.

inline constexpr auto prior =
    Option<NamedTexts>(setting::prior, "NAME=KIND:A:B",
                       "Estimate a parameter: uniform:LO:HI, normal:MEAN:SD, "
                       "log-normal:MEANLOG:SDLOG, gamma:SHAPE:SCALE or beta:A:B")
        .written({.after_label = '=', .between_fields = ':'});
inline constexpr Option<Names> under_own_prior{
    setting::estimate_by_match, "NAME", "Estimate a parameter under the prior in the model's file"};
inline constexpr auto probe =
    Option<Names>("probe", "[VARIABLE=]KIND",
                  "Compare by mean, sd, quantile:P, acf:LAG, peak or peak-time")
        .written({.after_label = '='});
inline constexpr auto chains =
    Count("chains", "N", "Markov chains").by_default_as<&PmcmcOptions::chains>();
inline constexpr auto chain_length =
    Count("iterations", "M", "Draws of each chain").by_default_as<&PmcmcOptions::iterations>();
inline constexpr auto warmup = Count("warmup", "M", "Steps for each chain that tune the proposals")
                                   .by_default_as<&PmcmcOptions::warmup>();
inline constexpr OptionalCount chain_particles{
    "particles", "N", "Particles in each filter; by default the warm-up chooses"};
inline constexpr auto draws =
    Count("draws", "N", "Draws to keep").by_default_as<&AbcOptions::draws>();
inline constexpr auto tolerance =
    Number("tolerance", "X", "Stop once all draws are this close to the data")
        .by_default_as<&AbcOptions::tolerance>();
inline constexpr auto simulations = Count(setting::simulations, "N", "Stop after about this many")
                                        .by_default_as<&AbcOptions::simulations>();
inline constexpr auto of_draws =
    flag_option("summary", "Write a row for each parameter in place of the draws");

// One component at a time.

inline constexpr auto x = Option<Table>("x", "FILE", "States, in a row for each call").required();
inline constexpr Option<Table> y{"y", "FILE", "Observations; by default the data at that time"};
inline constexpr Text start{"start", "X", "The time of the states; by default t0"};
inline constexpr auto end = Text("end", "X", "The time to move them to").required();
inline constexpr auto at = Text("at", "X", "The time of the observation").required();

// Descriptions.

inline constexpr auto graphviz =
    flag_option("graphviz", "Write the flow diagram as Graphviz text, in place of the table");

}  // namespace pomp::detail::inline POMP_ABI::option
