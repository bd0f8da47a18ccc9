#pragma once

#include <pomp/commands/bayes.hpp>
#include <pomp/commands/command.hpp>
#include <pomp/commands/data.hpp>
#include <pomp/commands/describe.hpp>
#include <pomp/commands/filter.hpp>
#include <pomp/commands/fit.hpp>
#include <pomp/commands/forecast.hpp>
#include <pomp/commands/simulate.hpp>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

POMP_DRIVER const std::vector<Command>& commands() {
  namespace o = option;
  static const OptionGroup run{"Model and run",
                               {&o::set, &o::params, &o::process, &o::measure, &o::t0, &o::lead_in, &o::dt, &o::nstep,
                                &o::rtol, &o::atol, &o::max_events, &o::seed, &o::threads, &o::strict}};
  static const OptionGroup data{"Data",
                                {&o::data, &o::covariates, &o::stepwise, &o::extrapolate, &o::time, &o::column,
                                 &o::origin, &o::unit, &o::date_order, &o::decimal, &o::weeks, &o::gaps}};
  static const OptionGroup shape{"Shape of the data",
                                 {&o::where, &o::wide, &o::line_list, &o::cumulative, &o::new_counts, &o::from, &o::to,
                                  &o::sum, &o::spread, &o::every, &o::negative}};
  static const OptionGroup search{"Search",
                                  {&o::particles, &o::reps, &o::iterations, &o::rw_sd, &o::ivp, &o::rw_during,
                                   &o::cooling, &o::hyperbolic, &o::starts, &o::box, &o::checkpoint, &o::joint}};
  static const OptionGroup panel{"Panel", {&o::by, &o::specific}};
  static const OptionGroup places{"Panel or blocks", {&o::by, &o::specific, &o::block_size, &o::block}};
  static const std::vector<Command> all{
      {"simulate",
       "Simulate states and observations",
       simulate_command,
       {{"Simulation",
         {&o::nsim, &o::first, &o::include_data, &o::summary, &o::independent, &o::paired, &o::keep_going}},
        panel,
        run,
        data,
        shape}},
      {"data",
       "Show the series as the model will see it",
       data_command,
       {{"Checks", {&o::strict}}, {"Panel", {&o::by}}, data, shape},
       false,
       Needs::series},
      {"describe",
       "List the fields, ranges and flows, and draw the flows",
       describe_command,
       {{"Description", {&o::graphviz}}, run, data, shape}},
      {"pfilter",
       "Estimate the log likelihood with particle filters",
       pfilter_command,
       {{"Filter", {&o::particles, &o::reps, &o::ess_threshold, &o::states, &o::conditional}},
        places,
        run,
        data,
        shape},
       true},
      {"mif2", "Fit parameters by iterated filtering", mif2_command, {search, places, run, data, shape}, true},
      {"profile",
       "Profile the likelihood of one parameter",
       profile_command,
       {{"Profile", {&o::over}}, search, places, run, data, shape},
       true},
      {"match",
       "Fit a deterministic model by maximum likelihood",
       match_command,
       {{"Match", {&o::estimate, &o::starts, &o::box, &o::match_over}}, run, data, shape},
       true,
       Needs::skeleton},
      {"pmcmc",
       "Sample the posterior by particle Markov chain Monte Carlo",
       pmcmc_command,
       {{"Sampler",
         {&o::prior, &o::chains, &o::chain_length, &o::warmup, &o::chain_particles, &o::probe, &o::of_draws,
          &o::checkpoint}},
        panel,
        run,
        data,
        shape},
       true},
      {"abc",
       "Approximate the posterior from simulations alone",
       abc_command,
       {{"Sampler", {&o::prior, &o::probe, &o::draws, &o::tolerance, &o::simulations, &o::of_draws}}, run, data, shape},
       true},
      {"forecast",
       "Filter the data at each parameter set, and simulate on",
       forecast_command,
       {{"Forecast", {&o::horizon, &o::replicates, &o::particles, &o::include_data, &o::summary}},
        panel,
        run,
        data,
        shape}},
      {"check",
       "Compare a fit with benchmarks, its own simulations and a finer step",
       check_command,
       {{"Checks", {&o::estimate, &o::probe, &o::particles, &o::reps, &o::replicates}}, run, data, shape}}};
  return all;
}

}  // namespace pomp::detail::inline POMP_ABI
