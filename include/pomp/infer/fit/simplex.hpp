#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <pomp/simd/arithmetic.hpp>
#include <utility>
#include <vector>

// Maximising a function of a few numbers.
namespace pomp::detail::inline POMP_ABI {

using Objective = std::function<double(const std::vector<double>&)>;

struct Peak {
  std::vector<double> point;
  double height;
  bool converged = false;
};

/// One run of Nelder and Mead's method, with Gao and Han's (2012) coefficients. It needs no derivatives, and steps
/// back from where the function is -inf.
inline Peak climb_simplex(const Objective& height, const Peak& start, double size, double tolerance) {
  const std::size_t n = start.point.size();
  const double inverse = 1 / static_cast<double>(std::max<std::size_t>(n, 2));
  const auto peak_at = [&](std::vector<double> point) {
    const double value = height(point);
    return Peak{std::move(point), std::isnan(value) ? -infinity : value};
  };
  const auto between = [&](std::vector<double> from, const std::vector<double>& to, double share) {
    for (std::size_t j = 0; j < n; ++j) from[j] += share * (to[j] - from[j]);
    return peak_at(std::move(from));
  };
  std::vector<Peak> corners{start};
  for (std::size_t j = 0; j < n; ++j) {
    std::vector<double> point = start.point;
    point[j] += size * std::max(1.0, 0.1 * std::abs(point[j]));
    corners.push_back(peak_at(point));
  }
  for (std::size_t step = 0;; ++step) {
    std::stable_sort(corners.begin(), corners.end(), [](const Peak& a, const Peak& b) { return a.height > b.height; });
    corners[0].converged = corners[0].height - corners[n].height <= tolerance;
    if (corners[0].converged || corners[0].height == -infinity || step == 500 * n) return corners[0];
    std::vector<double> centre(n);
    for (std::size_t i = 0; i < n * n; ++i) centre[i % n] += corners[i / n].point[i % n] / static_cast<double>(n);
    Peak next = between(centre, corners[n].point, -1);
    if (next.height > corners[0].height) {
      const Peak further = between(centre, corners[n].point, -1 - 2 * inverse);
      if (further.height > next.height) next = further;
    } else if (next.height <= corners[n - 1].height) {
      const Peak& better = next.height > corners[n].height ? next : corners[n];
      const Peak nearer = between(centre, better.point, 0.75 - inverse / 2);
      if (nearer.height <= better.height) {
        for (std::size_t i = 1; i <= n; ++i) corners[i] = between(corners[0].point, corners[i].point, 1 - inverse);
        continue;
      }
      next = nearer;
    }
    corners[n] = std::move(next);
  }
}

/// Starts again from each answer until that gains nothing, since a simplex can collapse short of the top.
inline Peak maximize(const Objective& height, const std::vector<double>& start) {
  const double first = height(start);
  Peak peak{start, std::isnan(first) ? -infinity : first, true};
  for (int round = 0; round < 20 && !start.empty(); ++round) {
    const double before = peak.height;
    peak = climb_simplex(height, peak, round == 0 ? 0.3 : 0.05, 1e-9);
    if (!(peak.height - before > 1e-6)) return {peak.point, peak.height, true};
    peak.converged = false;
  }
  return peak;
}

/// Minus the second derivatives at a peak, by rows. Each step is one over which the function falls by about 0.001.
inline std::vector<double> curvature(const Objective& height, const Peak& peak) {
  const std::size_t n = peak.point.size();
  std::vector<double> steps(n, 1e-3), matrix(n * n);
  const auto fall = [&](std::size_t i, double a, std::size_t j, double b) {
    double total = 2 * peak.height;
    for (const double sign : {1, -1}) {
      std::vector<double> point = peak.point;
      point[i] += sign * a, point[j] += sign * b;
      total -= height(point);
    }
    return total;
  };
  for (std::size_t i = 0; i < n; ++i) {
    for (int round = 0; round < 3; ++round)
      steps[i] *= std::clamp(std::sqrt(2e-3 / std::max(1e-12, fall(i, steps[i], i, 0))), 0.05, 20.0);
    matrix[i * n + i] = fall(i, steps[i], i, 0) / (steps[i] * steps[i]);
    for (std::size_t j = 0; j < i; ++j)
      matrix[i * n + j] = matrix[j * n + i] =
          (fall(i, steps[i], j, steps[j]) - fall(i, steps[i], j, -steps[j])) / (4 * steps[i] * steps[j]);
  }
  return matrix;
}

}  // namespace pomp::detail::inline POMP_ABI
