#pragma once

#include <cmath>
#include <cstddef>
#include <pomp/base/memory.hpp>
#include <pomp/data/table.hpp>
#include <utility>
#include <vector>

namespace pomp {

POMP_DRIVER Table time_grid(double from, double to, double step) {
  if (!(std::isfinite(to - from) && from <= to && step > 0 && std::isfinite(step))) {
    detail::refuse("time_grid({}, {}, {}) needs finite ends in order and a step > 0", from, to, step);
  }
  const double count = std::floor((to - from) / step + 1e-6) + 1;
  detail::require_memory(128 * count, "this grid of times", "use a larger step");
  std::vector<double> times(static_cast<std::size_t>(count));
  for (std::size_t i = 0; i < times.size(); ++i) times[i] = std::fma(static_cast<double>(i), step, from);
  Table table;
  table.add("time", std::move(times));
  return table;
}

}  // namespace pomp
