// What a survey says of the shape of a hill, allowing for its noise and for what was known before.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include <pomp/infer/maximum/survey.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The sd of one log likelihood, of the owner's unit or of all. `variances` go by unit.
inline double noise_of(std::span<const double> variances, std::size_t owner) {
  if (variances.empty()) return 0;
  return std::sqrt(owner == all_units ? sum_of(variances) : variances[owner]);
}

/// The slope and the curvature along one stride.
struct Section {
  /// `ahead` and `behind` are the rises at its ends, and `expected` is the curvature so far.
  Section(double ahead, double behind, double expected, double noise, bool is_exact)
      : meets_wall(std::min(ahead, behind) == -infinity) {
    // A stride that meets a wall was too long, and must halve at least.
    const double cliff = -4 * std::max(expected, noise);
    if (ahead == -infinity) ahead = behind > -infinity ? std::min(cliff, behind) : cliff;
    if (behind == -infinity) behind = std::min(cliff, ahead);
    slope = (ahead - behind) / 2;

    // A hollow or a flat must not promise a top that is many strides away, or one made of noise.
    constexpr double most_strides = 4;
    const double most_flattening = is_exact ? 1e8 : 25;
    double least = std::max(noise, expected / most_flattening);
    if (!is_exact || ahead + behind >= 0) least = std::max(least, std::abs(slope) / most_strides);
    curvature = std::max(-ahead - behind, least);
  }

  bool meets_wall;
  double slope = 0;
  double curvature = 0;
};

struct Shape {
  Axes axes{};
  /// The gain that the slopes would promise if they were only noise.
  double gain_by_noise = 0;
  bool meets_wall = false;
};

/// The `slope` of each stride holds how many steps of the old axes it is. `weight` is how much the
/// survey counts against those.
inline Shape surveyed_shape(const Workshop& workshop, Axes strides, const Surveyor& surveyor,
                            const Survey& survey, std::span<const double> variances,
                            double weight) {
  Shape shape;
  Reals measured(strides.size());
  Reals blended(strides.size());
  for (std::size_t i = 0; i < strides.size(); ++i) {
    HillAxis& stride = strides[i];
    const double expected = stride.slope * stride.slope;
    const double noise = noise_of(variances, stride.owner);
    const Section section(survey.ahead[i], survey.behind[i], expected, noise, workshop.is_exact());
    shape.meets_wall = shape.meets_wall || section.meets_wall;
    measured[i] = section.curvature;
    blended[i] = weight * measured[i] + (1 - weight) * expected;
    shape.gain_by_noise += noise * noise / (4 * blended[i]);
    stride.slope = section.slope;
    stride.stretch(1 / std::sqrt(blended[i]));
  }

  Square curvature(strides.size());
  for (std::size_t i = 0; i < strides.size(); ++i) curvature[i][i] = 1;
  for (std::size_t p = 0; p < surveyor.pairs.size(); ++p) {
    const auto [i, j] = surveyor.pairs[p];
    const double both = std::sqrt(measured[i] * measured[j]);
    const double link =
        surveyor.uses_scores ? survey.links[p] * both : std::clamp(survey.links[p], -both, both);
    curvature[i][j] = weight * link / std::sqrt(blended[i] * blended[j]);
    curvature[j][i] = curvature[i][j];
  }
  const double flattest = workshop.is_noisy() ? 0.1 : 0.01;
  shape.axes = independent_axes(std::move(strides), std::move(curvature), flattest);
  return shape;
}

}  // namespace pomp::detail::inline POMP_ABI
