#pragma once

#include <memory>
#include <pomp/engine/problem.hpp>

// Changed copies of a bound problem.
namespace pomp::detail::inline POMP_ABI {

/// For the many small runs inside a method, which has its own warnings.
inline std::shared_ptr<Problem> quiet_copy(const Problem& problem) {
  auto copy = std::make_shared<Problem>(problem);
  copy->warnings = Warnings({}, false);
  return copy;
}

inline std::shared_ptr<Problem> with_time_settings(const Problem& problem, const TimeSettings& settings) {
  auto copy = std::make_shared<Problem>(problem);
  copy->schedule = Schedule(settings, settings.t0, problem.data.times);
  return copy;
}

}  // namespace pomp::detail::inline POMP_ABI
