// Makes a table of evenly spaced times, for simulating without data.
#pragma once

#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include <pomp/data/table.hpp>
#include <pomp/platform/memory.hpp>

namespace pomp {

POMP_DRIVER Table time_grid(double from, double to, double step) {
  if (!(std::isfinite(to - from) && from <= to && step > 0 && std::isfinite(step))) {
    detail::refuse("time_grid({}, {}, {}) needs finite ends in order and a step > 0", from, to,
                   step);
  }
  // This share of a step keeps the last time where rounding puts it just past `to`.
  constexpr double rounding = 1e-6;
  // An allowance for the time itself, and for what a model that is bound to the grid keeps of it.
  constexpr double bytes_per_time = 128;
  const double count = std::floor((to - from) / step + rounding) + 1;
  detail::require_memory(bytes_per_time * count, "this grid of times", "use a larger step");

  std::vector<double> times(static_cast<std::size_t>(count));
  for (std::size_t i = 0; i < times.size(); ++i) {
    times[i] = std::fma(static_cast<double>(i), step, from);
  }
  Table table;
  table.add("time", std::move(times));
  return table;
}

}  // namespace pomp
