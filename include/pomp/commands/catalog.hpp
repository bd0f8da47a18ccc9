// The list of commands, each with the options that it takes.
#pragma once

#include <vector>

#include <pomp/commands/backtest.hpp>
#include <pomp/commands/bayes.hpp>
#include <pomp/commands/check.hpp>
#include <pomp/commands/command.hpp>
#include <pomp/commands/components.hpp>
#include <pomp/commands/data.hpp>
#include <pomp/commands/describe.hpp>
#include <pomp/commands/filter.hpp>
#include <pomp/commands/fit.hpp>
#include <pomp/commands/forecast.hpp>
#include <pomp/commands/maximum.hpp>
#include <pomp/commands/score.hpp>
#include <pomp/commands/simulate.hpp>

namespace pomp::detail::inline POMP_ABI {

/// In the order of the help.
inline std::vector<Command> list_commands() {
  namespace o = option;
  const OptionGroup run{
      "Model and run",
      {&o::set, &o::params, &o::process, &o::measure, &o::t0, &o::lead_in, &o::dt, &o::nstep,
       &o::rtol, &o::atol, &o::max_events, &o::seed, &o::threads, &o::strict}};
  const OptionGroup data{
      "Data",
      {&o::data, &o::constants, &o::covariates, &o::stepwise, &o::extrapolate, &o::time, &o::column,
       &o::origin, &o::keep_dates, &o::unit, &o::date_order, &o::decimal, &o::weeks, &o::gaps,
       &o::dash, &o::versions, &o::as_of, &o::completeness}};
  const OptionGroup shape{"Shape of the data",
                          {&o::where, &o::wide, &o::line_list, &o::cumulative, &o::new_counts,
                           &o::from, &o::to, &o::sum, &o::spread, &o::every, &o::negative}};
  const OptionGroup search{
      "Search",
      {&o::particles, &o::reps, &o::iterations, &o::rw_sd, &o::ivp, &o::rw_during, &o::cooling,
       &o::hyperbolic, &o::starts, &o::box, &o::checkpoint, &o::joint, &o::filter}};
  const OptionGroup panel{"Panel", {&o::by, &o::specific}};
  const OptionGroup places{"Panel or blocks", {&o::by, &o::specific, &o::block_size, &o::block}};
  const OptionGroup simulation{"Simulation",
                               {&o::nsim, &o::first, &o::include_data, &o::summary, &o::independent,
                                &o::paired, &o::keep_going}};
  const OptionGroup filter{"Filter",
                           {&o::particles, &o::reps, &o::ess_threshold, &o::states, &o::paths,
                            &o::conditional, &o::filter}};
  const OptionGroup fitting{"Fit",
                            {&o::estimate, &o::box, &o::intervals, &o::effort, &o::checkpoint}};
  const OptionGroup matching{"Match", {&o::estimate, &o::starts, &o::box, &o::match_over}};
  const OptionGroup chains{
      "Sampler",
      {&o::prior, &o::under_own_prior, &o::chains, &o::chain_length, &o::warmup,
       &o::chain_particles, &o::probe, &o::of_draws, &o::checkpoint, &o::filter_or_best}};
  const OptionGroup approximation{
      "Sampler", {&o::prior, &o::probe, &o::draws, &o::tolerance, &o::simulations, &o::of_draws}};
  const OptionGroup forecasting{
      "Forecast",
      {&o::horizon, &o::until, &o::replicates, &o::particles, &o::include_data, &o::summary,
       &o::quantiles, &o::hub, &o::future, &o::scenarios, &o::versus, &o::filter_or_best}};
  const OptionGroup backtesting{
      "Backtest",
      {&o::origins, &o::horizon_of_backtest, &o::truth, &o::by_horizon, &o::quantiles, &o::future,
       &o::replicates, &o::particles, &o::filter_or_best, &o::refit, &o::box, &o::effort}};
  const OptionGroup scoring{"Score",
                            {&o::forecasts, &o::hub, &o::truth, &o::by_horizon, &o::strict}};
  const OptionGroup checks{
      "Checks",
      {&o::estimate, &o::probe, &o::particles, &o::reps, &o::replicates, &o::filter_or_best}};

  const auto component = [&](std::string_view name, std::string_view about, auto call,
                             OptionList own) {
    return Command{.name = name,
                   .about = about,
                   .run = call,
                   .groups = {{"Component", std::move(own)}, run, data, shape},
                   .is_on_command_line = false};
  };

  return {{.name = "simulate",
           .about = "Simulate states and observations",
           .run = simulate_command,
           .groups = {simulation, panel, run, data, shape}},
          {.name = "data",
           .about = "Show the series as the model will see it",
           .run = data_command,
           .groups = {{"Checks", {&o::strict}}, {"Panel", {&o::by}}, data, shape},
           .needs = Needs::series},
          {.name = "describe",
           .about = "List the fields, ranges and flows, and draw the flows",
           .run = describe_command,
           .groups = {{"Description", {&o::graphviz}}, run, data, shape}},
          {.name = "pfilter",
           .about = "Estimate the log likelihood with particle filters",
           .run = pfilter_command,
           .groups = {filter, places, run, data, shape},
           .gives_parameters = true},
          {.name = "fit",
           .about = "Find the maximum likelihood, with nothing to tune",
           .run = fit_command,
           .groups = {fitting, places, run, data, shape},
           .gives_parameters = true},
          {.name = "mif2",
           .about = "Fit parameters by iterated filtering",
           .run = mif2_command,
           .groups = {search, places, run, data, shape},
           .gives_parameters = true},
          {.name = "profile",
           .about = "Profile the likelihood of one parameter",
           .run = profile_command,
           .groups = {{"Profile", {&o::over}}, search, places, run, data, shape},
           .gives_parameters = true},
          {.name = "match",
           .about = "Fit a deterministic model by maximum likelihood",
           .run = match_command,
           .groups = {matching, run, data, shape},
           .gives_parameters = true,
           .needs = Needs::skeleton},
          {.name = "pmcmc",
           .about = "Sample the posterior by particle Markov chain Monte Carlo",
           .run = pmcmc_command,
           .groups = {chains, panel, run, data, shape},
           .gives_parameters = true},
          {.name = "abc",
           .about = "Approximate the posterior from simulations alone",
           .run = abc_command,
           .groups = {approximation, run, data, shape},
           .gives_parameters = true},
          {.name = "forecast",
           .about = "Filter the data at each parameter set, and simulate on",
           .run = forecast_command,
           .groups = {forecasting, panel, run, data, shape}},
          {.name = "backtest",
           .about = "Forecast from past origins with what was known then, and score it",
           .run = backtest_command,
           .groups = {backtesting, panel, run, data, shape}},
          {.name = "score",
           .about = "Score a file of forecasts against the data",
           .run = score_command,
           .groups = {scoring, {"Panel", {&o::by}}, data, shape},
           .needs = Needs::series},
          {.name = "check",
           .about = "Compare a fit with benchmarks, its own simulations and a finer step",
           .run = check_command,
           .groups = {checks, panel, run, data, shape}},
          component("rinit", "Draw initial states", rinit_command, {&o::nsim}),
          component("rprocess", "Move states on in time", rprocess_command,
                    {&o::x, &o::start, &o::end}),
          component("rmeasure", "Draw observations of states", rmeasure_command, {&o::x, &o::at}),
          component("dmeasure", "Give the log density of observations, given states",
                    dmeasure_command, {&o::x, &o::y, &o::at})};
}

POMP_DRIVER const std::vector<Command>& commands() {
  static const std::vector<Command> all = list_commands();
  return all;
}

}  // namespace pomp::detail::inline POMP_ABI
