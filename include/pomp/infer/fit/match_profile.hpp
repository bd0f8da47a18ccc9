// The ends of intervals from the profile of an exact likelihood, for where its curvature misleads.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include <pomp/infer/fit/wald.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Where the first guess at an end comes from.
enum class FirstReach : std::uint8_t { curvature, slice };

/// One end of one member's interval.
struct ProfileEnd {
  void each_field(auto visit) { visit(value, fall_at_wald, highest, highest_point); }

  /// On the parameter's own scale.
  double value = not_a_number;
  /// How far the profile has fallen at the end of Wald's interval.
  double fall_at_wald = not_a_number;
  /// The best that was met on the way.
  double highest = -infinity;
  Point highest_point{};
};

/// The best point at which a member lies `shift` from the peak.
inline Peak profile_at(const WaldAxis& axis, const HeightFunction& height, double shift,
                       Point guess) {
  const auto place = static_cast<std::ptrdiff_t>(axis.member());
  const auto whole = [&](Point others) {
    others.insert(others.begin() + place, 0);
    return axis.held_at(std::move(others), shift);
  };
  guess.erase(guess.begin() + place);
  Peak best = maximize([&](const Point& others) { return height(whole(others)); }, guess);
  best.point = whole(best.point);
  return best;
}

/// Follows the profile to the side of `sign`, until it has fallen by 1.92. The root of the fall is
/// nearly straight, so the secant finds that in a few tries. A profile that never falls so far
/// gives the end of the parameter's range. From a slice the likelihood has stairs, so the end is
/// found by halving, and is NaN if the profile stays high far beyond that slice.
inline ProfileEnd profile_end(const WaldAxis& axis, const HeightFunction& height, const Peak& peak,
                              double sign, FirstReach first) {
  constexpr int most_tries = 16;
  // The end is then within about half a percent of the interval's width.
  constexpr double near_enough = 0.02;
  constexpr double most_growth = 4;
  // A try keeps this share of a bracket from its ends, so that a cliff is closed in on too.
  constexpr double margin = 0.1;
  // A search on stairs can lose a long ridge, which would then seem to end.
  constexpr double most_slices = 10;
  // A whole stair may lie near the level, so only a narrow bracket tells the end.
  constexpr double narrow_enough = 0.002;
  const bool has_stairs = first == FirstReach::slice;
  struct Try {
    double distance;
    double root;
  };

  ProfileEnd end;
  Try inside{0, 0};
  std::optional<Try> outside;
  double distance = axis.reach();
  Point guess = axis.on_ridge(sign * distance);
  for (int tries = 0; tries < most_tries; ++tries) {
    const Peak best = profile_at(axis, height, sign * distance, guess);
    if (tries == 0) end.fall_at_wald = peak.height - best.height;
    if (best.height > end.highest) {
      end.highest = best.height;
      end.highest_point = best.point;
    }
    const Try last{distance, root_of_fall(peak.height - best.height)};
    if (!has_stairs && std::abs(last.root - z_95) < near_enough) {
      outside = last;
      break;
    }
    if (last.root < z_95) {
      if (has_stairs && distance > most_slices * axis.reach()) return end;
      inside = last;
    } else {
      outside = last;
    }
    if (outside) {
      const double secant = (z_95 - inside.root) / (outside->root - inside.root);
      const double share =
          outside->root < infinity && !has_stairs ? std::clamp(secant, margin, 1 - margin) : 0.5;
      distance = inside.distance + share * (outside->distance - inside.distance);
      if (has_stairs && distance - inside.distance < narrow_enough * distance) break;
    } else {
      if (axis.is_too_far(distance)) break;
      distance *= std::clamp(z_95 / last.root, 1 + margin, most_growth);
      if (axis.is_too_far(distance)) distance = widest_reach;
    }
    guess = point_between(peak.point, best.point, distance / last.distance);
    // Where the ridge bends, the last best point is a safer start than the line through it.
    if (!(height(axis.held_at(guess, sign * distance)) >
          height(axis.held_at(best.point, sign * distance)))) {
      guess = best.point;
    }
  }
  if (has_stairs && !outside) return end;
  end.value = axis.value_at(sign * (outside ? distance : infinity));
  return end;
}

}  // namespace pomp::detail::inline POMP_ABI
