#pragma once

#include <cstddef>
#include <pomp/cli/flags.hpp>
#include <pomp/simulate/problem.hpp>

namespace pomp::detail::inline POMP_ABI {

/// A warning for each flag that was given but can do nothing.
inline Names idle_flags(const Flags& flags, const Problem& problem, std::size_t sets) {
  Names warnings;
  const auto idle_if = [&](bool idle, const char* why, std::initializer_list<std::pair<const char*, bool>> given) {
    for (const auto& [flag, is_given] : given) {
      if (idle && is_given) warnings.push_back(message("{} has no effect, since {}; leave it out", flag, why));
    }
  };
  const Timing timing = problem.model.process.timing;
  const CovariateLookup& covariates = *problem.schedule.settings().covariates;
  idle_if(!problem.data.dated && !covariates.dated(), "the times are numbers, which are taken as they are, not dates",
          {{"--origin", !flags.origin.empty()},
           {"--unit", !flags.unit.empty()},
           {"--date-order", !flags.date_order.empty()}});
  idle_if(covariates.size() == 0, "the model has no covariates",
          {{"--stepwise", flags.stepwise}, {"--extrapolate", flags.extrapolate}});
  idle_if(timing != Timing::ode, "the process is not the ODE",
          {{"--rtol", !flags.rtol.empty()}, {"--atol", !flags.atol.empty()}});
  idle_if(timing != Timing::events, "the process is not Gillespie's", {{"--max-events", !flags.max_events.empty()}});
  idle_if(timing == Timing::events, "Gillespie's algorithm takes no steps", {{"--dt", !flags.dt.empty()}});
  idle_if(timing != Timing::equal_steps, "this process takes no fixed number of steps",
          {{"--nstep", !flags.nstep.empty()}});
  idle_if((flags.data + flags.covariates + flags.params).empty(), "no file is given",
          {{"--decimal", !flags.decimal.empty()}});
  idle_if(sets == 1, "there is one parameter set", {{"--independent", flags.independent}, {"--paired", flags.paired}});
  return warnings;
}

}  // namespace pomp::detail::inline POMP_ABI
