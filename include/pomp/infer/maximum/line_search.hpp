// How far to go along a step that may be far too long or too short, when the heights are noisy.
#pragma once

#include <algorithm>
#include <functional>

#include <pomp/infer/maximum/survey.hpp>

namespace pomp::detail::inline POMP_ABI {

/// A multiple of a step, and the rise that it brings.
struct Gain {
  const Point* step;
  double factor;
  double rise;
};

/// `rises` tries some multiples of the step. The factor is 0 if all are clearly worse than staying.
inline Gain best_along(const Point& step, double noise,
                       const std::function<Reals(const Reals&)>& rises) {
  constexpr int most_tries = 4;
  Reals factors{0.3, 0.6, 1, 1.7};
  Gain best{&step, 0, -noise};
  for (int attempt = 0; attempt < most_tries; ++attempt) {
    const Reals found = rises(factors);
    for (std::size_t i = 0; i < found.size(); ++i) {
      // A longer step must be clearly better.
      const double handicap = factors[i] > 1 ? noise : 0;
      if (found[i] - handicap > best.rise) best = {&step, factors[i], found[i]};
    }
    constexpr double further = 6;
    if (best.factor == factors.back() && best.factor > 1) {
      factors = {best.factor * further / 4, best.factor * further / 2.4};
    } else if (best.factor == 0) {
      factors = {factors.front() / further, factors.front() / 2.4};
    } else {
      break;
    }
  }
  return best;
}

/// The same, or else the end of a stride that is better still.
inline Gain or_best_stride(Gain best, const Axes& strides, const Survey& survey, double noise) {
  for (std::size_t i = 0; i < strides.size(); ++i) {
    // The best of so many is lucky.
    const double rise = std::max(survey.ahead[i], survey.behind[i]) - 2 * noise;
    if (!(rise > std::max(best.rise, 0.0))) continue;
    best = {&strides[i].step, survey.ahead[i] > survey.behind[i] ? 1.0 : -1.0, rise};
  }
  return best;
}

}  // namespace pomp::detail::inline POMP_ABI
