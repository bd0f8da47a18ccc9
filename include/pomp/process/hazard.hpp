// When the next event comes under Gillespie's algorithm, if the rates vary in time.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include <pomp/parallel/stop.hpp>
#include <pomp/simd/arithmetic.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The time in (t, end] at which the integral of rate(time) reaches `hazard`, to within `tolerance`
/// of it; infinity if it does not. Steps are at most `longest`, and use the Lobatto-Kronrod pair of
/// Gander and Gautschi (2000), whose uneven nodes include both ends, so that neither a jump nor a
/// period that fits the step goes unseen.
template <class Rate>
double time_of_hazard(Rate rate, double t, double end, double hazard, double tolerance,
                      double longest) {
  // The nodes on [-1, 1] are 0, the ends, and plus or minus sqrt(2 / 3) and 1 / sqrt(5).
  constexpr double outer_node = 0.816496580927726;
  constexpr double inner_node = 0.4472135954999579;
  // A step is at least this share of the time, or rounding would keep it from advancing.
  constexpr double shortest_share = 1e-14;
  // A step that proves too rough is halved, and one that succeeds lets the next be longer.
  constexpr double shrinkage = 0.5;
  constexpr double growth = 4;

  const double shortest = shortest_share * std::max(std::abs(t), std::abs(end));
  double here = rate(t);
  double limit = longest;
  while (t < end) {
    stop_if_asked();
    // Aim for where the hazard would run out if the rate stayed as it is.
    const double h = std::min(end - t, std::max(std::min(limit, hazard / here), shortest));
    const auto pair_at = [&](double node) {
      return rate(t + h * (1 - node) / 2) + rate(t + h * (1 + node) / 2);
    };
    const double there = rate(std::min(t + h, end));
    const double inner = pair_at(inner_node);
    // Kronrod's rule of seven points gives the area, and Lobatto's of four shows its error.
    const double area =
        h / 2940 *
        (77 * (here + there) + 432 * pair_at(outer_node) + 625 * inner + 672 * rate(t + h / 2));
    const bool rough = std::abs(area - h / 12 * (here + there + 5 * inner)) > tolerance;
    const bool overshoots = area > hazard + tolerance;
    if (h > shortest && (rough || overshoots)) {
      limit = h * (rough ? shrinkage : hazard / area);
      continue;
    }
    const bool is_last = h == end - t;
    t = is_last ? end : t + h;
    hazard -= area;
    here = there;
    // No event can happen while the rate is 0, so a little hazard is kept until it is positive.
    if (hazard <= tolerance && here > 0) return t;
    hazard = std::max(hazard, tolerance);
    limit = std::min(longest, growth * h);
  }
  return infinity;
}

}  // namespace pomp::detail::inline POMP_ABI
