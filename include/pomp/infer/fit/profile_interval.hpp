// The 95% interval of a profile, whether its likelihoods are noisy or exact.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>
#include <vector>

#include <pomp/infer/fit/mcap.hpp>
#include <pomp/infer/fit/wald.hpp>
#include <pomp/infer/objective/estimate_record.hpp>

namespace pomp::detail::inline POMP_ABI {

/// A profile without noise needs no smoothing. Its top is that of the parabola through the best
/// three points. The root of the fall from there is nearly straight, so it is interpolated.
inline ProfileInterval exact_interval(const LikelihoodCurve& curve, Warnings& warnings) {
  std::vector<std::pair<double, double>> points;
  for (std::size_t i = 0; i < curve.values.size(); ++i) {
    if (std::isfinite(curve.logliks[i])) points.emplace_back(curve.values[i], curve.logliks[i]);
  }
  std::sort(points.begin(), points.end());
  ProfileInterval found;
  std::vector<double>& x = found.grid;
  std::vector<double>& y = found.smoothed;
  for (const auto& [value, height] : points) {
    x.push_back(value);
    y.push_back(height);
  }
  const auto best = static_cast<std::size_t>(std::max_element(y.begin(), y.end()) - y.begin());
  if (best == 0 || best + 1 >= y.size()) {
    refuse("the profile is highest at its edge; profile over a range around the estimate");
  }

  const double slope_before = (y[best] - y[best - 1]) / (x[best] - x[best - 1]);
  const double slope_after = (y[best + 1] - y[best]) / (x[best + 1] - x[best]);
  const double bend = (slope_before - slope_after) / (x[best + 1] - x[best - 1]);
  found.mle = (x[best - 1] + x[best] + slope_before / bend) / 2;
  const double top = y[best] + bend * (found.mle - x[best]) * (found.mle - x[best]);
  const double reach = z_95 / std::sqrt(2.0);
  found.delta = reach * reach - (top - y[best]);

  const auto root = [&](std::size_t i) {
    return std::copysign(std::sqrt(top - y[i]), x[i] - found.mle);
  };
  const auto crossing = [&](std::size_t i, double level) {
    return x[i] + (x[i + 1] - x[i]) * (level - root(i)) / (root(i + 1) - root(i));
  };
  // The nearest points outside the interval, or else the outermost.
  std::size_t low = 0;
  std::size_t high = y.size() - 1;
  while (root(low + 1) < -reach) ++low;
  while (root(high - 1) > reach) --high;
  found.lower_open = root(low) >= -reach;
  found.upper_open = root(high) <= reach;
  found.lower = found.lower_open ? x.front() : crossing(low, -reach);
  found.upper = found.upper_open ? x.back() : crossing(high - 1, reach);
  if (high - low < 4) {
    warnings.add(
        {DoubtKind::rough_interval,
         "fewer than 3 points of the profile lie inside its interval, so its ends are rough",
         "profile over a narrower range"});
  }
  found.warnings = warnings.texts();
  return found;
}

/// Its doubts are not said, but left in `doubts` for the caller.
inline ProfileInterval interval_of(const EstimateRecord& record, Doubts* doubts = nullptr) {
  const LikelihoodCurve curve = record.curve();
  Warnings warnings = Warnings::unheard();
  ProfileInterval found = record.exact ? exact_interval(curve, warnings)
                                       : run_mcap(curve.values, curve.logliks, {}, warnings);
  if (doubts != nullptr) *doubts = warnings.doubts();
  return found;
}

}  // namespace pomp::detail::inline POMP_ABI
