// Changed copies of a bound problem.
#pragma once

#include <memory>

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

}  // namespace pomp::detail::inline POMP_ABI
