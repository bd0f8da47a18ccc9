#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <pomp/infer/filter/estimate_record.hpp>
#include <pomp/infer/fit/mcap.hpp>
#include <utility>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

/// A profile without noise needs no smoothing. Its top is that of the parabola through the best three points, and the
/// root of the fall from there, which is nearly straight, is interpolated.
inline ProfileInterval exact_interval(const std::vector<double>& values, const std::vector<double>& loglik) {
  std::vector<std::pair<double, double>> points;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (std::isfinite(loglik[i])) points.emplace_back(values[i], loglik[i]);
  }
  std::sort(points.begin(), points.end());
  ProfileInterval found;
  std::vector<double>&x = found.grid, &y = found.smoothed;
  for (const auto& [value, height] : points) x.push_back(value), y.push_back(height);
  const auto best = static_cast<std::size_t>(std::max_element(y.begin(), y.end()) - y.begin());
  if (best == 0 || best + 1 >= y.size())
    refuse("the profile is highest at its edge; profile over a range around the estimate");
  const double before = (y[best] - y[best - 1]) / (x[best] - x[best - 1]),
               after = (y[best + 1] - y[best]) / (x[best + 1] - x[best]);
  const double bend = (before - after) / (x[best + 1] - x[best - 1]);
  found.mle = (x[best - 1] + x[best] + before / bend) / 2;
  const double top = y[best] + bend * (found.mle - x[best]) * (found.mle - x[best]),
               reach = 1.959963984540054 / std::sqrt(2.0);
  found.delta = reach * reach - (top - y[best]);
  const auto root = [&](std::size_t i) { return std::copysign(std::sqrt(top - y[i]), x[i] - found.mle); };
  const auto crossing = [&](std::size_t i, double level) {
    return x[i] + (x[i + 1] - x[i]) * (level - root(i)) / (root(i + 1) - root(i));
  };
  std::size_t low = 0, high = y.size() - 1;
  while (root(low + 1) < -reach) ++low;
  while (root(high - 1) > reach) --high;
  found.lower = (found.lower_open = root(low) >= -reach) ? x.front() : crossing(low, -reach);
  found.upper = (found.upper_open = root(high) <= reach) ? x.back() : crossing(high - 1, reach);
  if (high - low < 4)
    found.warnings = {
        "fewer than 3 points of the profile lie inside its interval, so its ends are rough; profile over a narrower "
        "range"};
  return found;
}

/// The 95% interval of a profile. Its warnings are left to the caller.
inline ProfileInterval interval_of(const EstimateRecord& record) {
  const auto [values, loglik] = record.curve();
  return record.exact ? exact_interval(values, loglik) : mcap(values, loglik, {.warn = {}});
}

}  // namespace pomp::detail::inline POMP_ABI
