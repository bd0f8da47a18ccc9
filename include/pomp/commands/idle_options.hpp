#pragma once

#include <cstddef>
#include <initializer_list>
#include <pomp/commands/arguments.hpp>
#include <pomp/engine/problem.hpp>

namespace pomp::detail::inline POMP_ABI {

/// A warning for each option that was given but can do nothing.
inline Names idle_options(const Arguments& given, const Problem& problem, const PompOptions& settings,
                          std::size_t sets) {
  Names warnings;
  const auto idle_if = [&](bool idle, const char* why, std::initializer_list<const Option*> options) {
    for (const Option* each : options) {
      if (idle && given.has(*each) && !given.is_default(*each))
        warnings.push_back(message("{} has no effect, since {}; leave it out", flag_of(*each), why));
    }
  };
  const Timing timing = problem.model.process.timing;
  const CovariateLookup& covariates = *problem.schedule.settings().covariates;
  const bool reads_a_file = given.has(option::data) || given.has(option::covariates) || given.has(option::params);
  const bool dated = problem.data.calendar.exists() || covariates.dated();
  const char* const undated = "the times are numbers, which are taken as they are, not dates";
  idle_if(!dated, undated, {&option::origin, &option::date_order, &option::weeks});
  idle_if(!dated && !confirms_unit(problem.data, settings), undated, {&option::unit});
  idle_if(covariates.size() == 0, "the model has no covariates", {&option::stepwise, &option::extrapolate});
  const bool integrates = timing == Timing::events && problem.model.process.takes_now;
  idle_if(timing != Timing::ode && !integrates, "the process is not the ODE", {&option::rtol});
  idle_if(timing != Timing::ode, "the process is not the ODE", {&option::atol});
  idle_if(timing != Timing::events, "the process is not Gillespie's", {&option::max_events});
  idle_if(timing == Timing::events && !integrates, "Gillespie's algorithm takes no steps", {&option::dt});
  idle_if(timing != Timing::equal_steps, "this process takes no fixed number of steps", {&option::nstep});
  idle_if(!reads_a_file, "no file is given", {&option::decimal});
  idle_if(sets == 1, "there is one parameter set", {&option::independent, &option::paired});
  idle_if(!given.has(option::by), "there is no --by", {&option::joint});
  idle_if(!given.has(option::by) && !given.has(option::block) && !given.has(option::block_size),
          "there is no --by and there are no blocks", {&option::specific});
  return warnings;
}

}  // namespace pomp::detail::inline POMP_ABI
