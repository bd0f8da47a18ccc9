#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <pomp/simd/arithmetic.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The time in (t, end] at which the integral of rate(time) reaches `hazard`, to within `tolerance` of it; infinity if
/// it does not. Steps are at most `longest`, and use the Lobatto-Kronrod pair of Gander and Gautschi (2000), whose
/// uneven nodes include both ends, so that neither a jump nor a period that fits the step goes unseen.
template <class Rate>
double time_of_hazard(Rate rate, double t, double end, double hazard, double tolerance, double longest) {
  constexpr double outer = 0.816496580927726, inner = 0.4472135954999579;
  const double shortest = 1e-14 * std::max(std::abs(t), std::abs(end));
  double here = rate(t);
  for (double limit = longest; t < end;) {
    const double h = std::min(end - t, std::max(std::min(limit, hazard / here), shortest));
    const auto pair = [&](double node) { return rate(t + h * (1 - node) / 2) + rate(t + h * (1 + node) / 2); };
    const double there = rate(std::min(t + h, end)), near = pair(inner);
    const double area = h / 2940 * (77 * (here + there) + 432 * pair(outer) + 625 * near + 672 * rate(t + h / 2));
    const bool rough = std::abs(area - h / 12 * (here + there + 5 * near)) > tolerance;
    if (h > shortest && (rough || area > hazard + tolerance)) {
      limit = h * (rough ? 0.5 : hazard / area);
      continue;
    }
    t = h == end - t ? end : t + h;
    hazard -= area;
    here = there;
    if (hazard <= tolerance && here > 0) return t;
    hazard = std::max(hazard, tolerance);
    limit = std::min(longest, 4 * h);
  }
  return infinity;
}

}  // namespace pomp::detail::inline POMP_ABI
