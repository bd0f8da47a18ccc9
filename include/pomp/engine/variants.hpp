// Changed copies of a bound problem.
#pragma once

#include <memory>
#include <utility>

#include <pomp/engine/problem.hpp>

namespace pomp::detail::inline POMP_ABI {

/// A copy that starts with no doubts and never warns. It suits the many small runs inside a
/// method, which gives warnings of its own.
inline std::shared_ptr<Problem> quiet_copy(const Problem& problem) {
  auto copy = std::make_shared<Problem>(problem);
  copy->warnings = Warnings::unheard();
  return copy;
}

/// A copy that crosses the same intervals in another way, such as with shorter steps.
inline std::shared_ptr<Problem> with_time_settings(const Problem& problem,
                                                   const TimeSettings& settings) {
  auto copy = std::make_shared<Problem>(problem);
  copy->schedule = Schedule(settings, settings.t0, problem.data.times);
  return copy;
}

/// A copy with other rows or other inputs. Its reporting streams stay as they were found.
inline std::shared_ptr<Problem> with_series(const Problem& problem, Series data) {
  auto copy = std::make_shared<Problem>(problem);
  copy->data = std::move(data);
  TimeSettings settings = problem.schedule.settings();
  if (settings.inputs) {
    settings.inputs = std::make_shared<const ObservationInputs>(
        ObservationInputs{settings.inputs->count, copy->data.times, copy->data.inputs});
  }
  copy->schedule = Schedule(settings, settings.t0, copy->data.times);
  copy->hidden_needs.clear();
  if (copy->model.extras.bind_inputs != nullptr) copy->model.extras.bind_inputs(*copy);
  return copy;
}

}  // namespace pomp::detail::inline POMP_ABI
