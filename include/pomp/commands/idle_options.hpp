// Finding the options that were given but can do nothing.
#pragma once

#include <cstddef>
#include <initializer_list>
#include <string>

#include <pomp/commands/arguments.hpp>
#include <pomp/engine/problem.hpp>

namespace pomp::detail::inline POMP_ABI {

inline bool asks_for_blocks(const Arguments& given) {
  return given.has(option::block) || given.has(option::block_size);
}

/// A doubt for each idle option. In a panel, the first unit's problem stands for all.
inline Doubts idle_options(const Arguments& given, const Problem& problem,
                           const PompOptions& settings, std::size_t sets) {
  Doubts doubts;
  const auto idle_if = [&](bool idle, const std::string& why,
                           std::initializer_list<const OptionInfo*> options) {
    for (const OptionInfo* each : options) {
      if (!idle || !given.has(*each) || given.is_default(*each)) continue;
      const std::string facts = message("{} has no effect, since {}", each->name(), why);
      doubts.push_back(
          Doubt{DoubtKind::idle_option, facts, "leave it out"}.about(std::string(each->key())));
    }
  };

  const CovariateLookup& covariates = *problem.schedule.settings().covariates;
  const bool dated = problem.data.calendar.exists() || covariates.dated();
  const char* const undated = "the times are numbers, which are taken as they are, not dates";
  idle_if(!dated, undated,
          {&option::origin, &option::keep_dates, &option::date_order, &option::weeks});
  idle_if(!dated && !confirms_unit(problem.data, settings), undated, {&option::unit});
  idle_if(covariates.size() == 0, "the model has no covariates",
          {&option::stepwise, &option::extrapolate});

  const Timing timing = problem.model.process.timing;
  // Gillespie's algorithm integrates the rates that change with time.
  const bool integrates = timing == Timing::events && problem.model.process.takes_now;
  idle_if(timing != Timing::ode && !integrates, "the process is not the ODE", {&option::rtol});
  idle_if(timing != Timing::ode, "the process is not the ODE", {&option::atol});
  idle_if(timing != Timing::events, "the process is not Gillespie's", {&option::max_events});
  idle_if(timing == Timing::events && !integrates, "Gillespie's algorithm takes no steps",
          {&option::dt});
  idle_if(timing != Timing::equal_steps, "this process takes no fixed number of steps",
          {&option::nstep});

  const bool reads_a_file =
      given.has(option::data) || given.has(option::covariates) || given.has(option::params);
  idle_if(!reads_a_file, "no file is given", {&option::decimal});
  idle_if(sets == 1, "there is one parameter set", {&option::independent, &option::paired});

  idle_if(!given.has(option::states), "there is no " + option::states.name(), {&option::paths});
  idle_if(problem.model.inputs.empty(), "the model has no inputs", {&option::future});

  const std::string no_panel = "there is no " + option::by.name();
  idle_if(!given.has(option::by), no_panel, {&option::joint});
  idle_if(!given.has(option::by) && !asks_for_blocks(given), no_panel + " and there are no blocks",
          {&option::specific});
  return doubts;
}

}  // namespace pomp::detail::inline POMP_ABI
