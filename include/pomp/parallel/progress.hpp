// How a run tells its caller how far it has got.
#pragma once

#include <cstddef>
#include <functional>

namespace pomp {

/// Called now and then, on the caller's thread, with the fraction done. What it throws stops the
/// run.
using Progress = std::function<void(double)>;

}  // namespace pomp

namespace pomp::detail {

inline void report(const Progress& progress, std::size_t done, std::size_t total) {
  if (progress) progress(static_cast<double>(done) / static_cast<double>(total));
}

/// Reports progress through the stretch between two fractions of the whole. `progress` must
/// outlive the result.
inline Progress stage_of(const Progress& progress, double from, double to) {
  if (!progress) return {};
  return [&progress, from, to](double fraction) { progress(from + (to - from) * fraction); };
}

/// The same for part `index` of `count` equal parts.
inline Progress part_of(const Progress& progress, std::size_t index, std::size_t count) {
  if (!progress) return {};
  return [&progress, index, count](double fraction) {
    progress((static_cast<double>(index) + fraction) / static_cast<double>(count));
  };
}

}  // namespace pomp::detail
