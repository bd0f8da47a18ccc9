// The extra drivers of models with events. engine/extra_drivers.hpp declares them, and says what
// each one does.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <pomp/base/doubt.hpp>
#include <pomp/engine/event_probe.hpp>
#include <pomp/engine/event_runner.hpp>

namespace pomp::detail::inline POMP_ABI {

POMP_DRIVER void run_with_events(const Runner& runner, const Block& block, std::size_t k,
                                 bool at_start) {
  EventRunner events(runner, block, runner.schedule()[k]);
  if (at_start) {
    events.start();
  } else {
    events.cross();
  }
}

[[gnu::cold]] POMP_DRIVER std::optional<Doubt> doubt_event_times(const Problem& problem,
                                                                 std::span<const double> params) {
  const EventProbe probe(problem, {params.begin(), params.end()});
  const double t0 = probe.t0();
  const std::vector<double> start = probe.initial_state();
  const EventList events = probe.list(start, t0);
  std::vector<std::size_t> suspects =
      moved_events(events, probe.list(with_telltale_times(start), t0));
  std::erase_if(suspects, [&](std::size_t event) { return events[event].last < t0; });
  if (t0 == 0 && !suspects.empty()) {
    for (const WaitingEvent& waiting : waiting_events(probe)) std::erase(suspects, waiting.event);
  }
  if (suspects.empty()) return {};

  // A suspect is doubted if its time rests on a state that an event with another time sets.
  Rows outcomes;
  for (std::size_t event = 0; event < events.size(); ++event) {
    outcomes.push_back(probe.after(start, event, t0));
  }
  for (std::size_t j = 0; j < start.size(); ++j) {
    if (!EventProbe::is_untouched(start[j])) continue;
    std::vector<double> changed = start;
    changed[j] = telltale_time(j);
    const std::vector<std::size_t> moved = moved_events(events, probe.list(changed, t0));
    const auto suspect =
        std::find_first_of(moved.begin(), moved.end(), suspects.begin(), suspects.end());
    if (suspect == moved.end()) continue;
    for (std::size_t setter = 0; setter < events.size(); ++setter) {
      if (EventProbe::is_untouched(outcomes[setter][j])) continue;
      if (std::find(moved.begin(), moved.end(), setter) != moved.end()) continue;
      const std::string& name = problem.model.states[j];
      return Doubt{DoubtKind::unset_event_time,
                   message("the time of an event depends on {}, which is 0 until another event "
                           "sets it, so it can happen too soon, from time {:.10}",
                           name, events[*suspect].first + 0.0),
                   message("set {} in rinit: to 1e9 if the event must wait, or to 0 if that is "
                           "meant",
                           name)}
          .about(name);
    }
  }
  return {};
}

}  // namespace pomp::detail::inline POMP_ABI
