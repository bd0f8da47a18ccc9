// The shape of a hill, as axes along which it can be climbed independently.
//
// In a panel each unit has axes for its specific parameters, which no other unit feels. An axis of
// the shared parameters takes the specific ones along, to where they are best. So the work of
// measuring them all grows only as the number of units.
#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <span>
#include <vector>

#include <pomp/infer/maximum/eigen_system.hpp>
#include <pomp/infer/maximum/fit_space.hpp>

namespace pomp::detail::inline POMP_ABI {

/// At t steps along it, the log likelihood has risen by about slope * t - t^2 / 2. So a step is one
/// standard error.
struct HillAxis {
  /// In these units, one for each coordinate.
  double length(const Point& units) const {
    double total = 0;
    for (std::size_t j = 0; j < step.size(); ++j) {
      total += step[j] * step[j] / (units[j] * units[j]);
    }
    return std::sqrt(total);
  }

  void add(double factor, const HillAxis& other) {
    add_multiple(step, factor, other.step);
    slope += factor * other.slope;
  }

  void stretch(double factor) {
    for (double& each : step) each *= factor;
    slope *= factor;
  }

  Point step;
  std::size_t owner = all_units;
  double slope = 0;
};

using Axes = std::vector<HillAxis>;

inline double longest_of(const Axes& axes, const Point& units) {
  double longest = 0;
  for (const HillAxis& axis : axes) longest = std::max(longest, axis.length(units));
  return longest;
}

/// The numbers of the axes of each owner. Those of all the units come last.
inline std::map<std::size_t, std::vector<std::size_t>> by_owner(const Axes& axes) {
  std::map<std::size_t, std::vector<std::size_t>> groups;
  for (std::size_t i = 0; i < axes.size(); ++i) groups[axes[i].owner].push_back(i);
  return groups;
}

inline HillAxis combination(const Axes& axes, std::span<const std::size_t> group,
                            std::span<const double> weights) {
  const HillAxis& first = axes[group.front()];
  HillAxis sum{Point(first.step.size()), first.owner};
  for (std::size_t i = 0; i < group.size(); ++i) sum.add(weights[i], axes[group[i]]);
  return sum;
}

/// Turns each owner's axes until they are at right angles, which sets those that are well known
/// apart from those that are not.
inline Axes principal_axes(const Axes& axes) {
  Axes turned;
  for (const auto& [owner, group] : by_owner(axes)) {
    Square products(group.size());
    for (std::size_t i = 0; i < group.size(); ++i) {
      for (std::size_t j = 0; j < group.size(); ++j) {
        products[i][j] = inner(axes[group[i]].step, axes[group[j]].step);
      }
    }
    const EigenSystem system(products);
    for (std::size_t i = 0; i < group.size(); ++i) {
      turned.push_back(combination(axes, group, system.vectors[i]));
    }
  }
  return turned;
}

/// The axes of a hill whose slopes and `curvature` were measured along any others, each of a
/// curvature of about 1. Noise may make a direction look flat or hollow, so none is taken as
/// flatter than `flattest`.
inline Axes independent_axes(Axes measured, Square curvature, double flattest) {
  const auto groups = by_owner(measured);
  const std::vector<std::size_t> shared =
      groups.contains(all_units) ? groups.at(all_units) : std::vector<std::size_t>();
  Axes found;
  for (const auto& [owner, group] : groups) {
    Square own(group.size());
    for (std::size_t i = 0; i < group.size(); ++i) {
      for (std::size_t j = 0; j < group.size(); ++j) own[i][j] = curvature[group[i]][group[j]];
    }
    const EigenSystem system(own);
    for (std::size_t e = 0; e < group.size(); ++e) {
      const double stretch = 1 / std::sqrt(std::max(std::abs(system.values[e]), flattest));
      HillAxis& axis = found.emplace_back(combination(measured, group, system.vectors[e]));
      axis.stretch(stretch);
      if (owner == all_units) continue;

      // This leaves the shared axes with the Schur complement of the unit's.
      Reals links(shared.size());
      for (std::size_t s = 0; s < shared.size(); ++s) {
        for (std::size_t i = 0; i < group.size(); ++i) {
          links[s] += stretch * system.vectors[e][i] * curvature[shared[s]][group[i]];
        }
      }
      for (std::size_t s = 0; s < shared.size(); ++s) {
        measured[shared[s]].add(-links[s], axis);
        for (std::size_t t = 0; t < shared.size(); ++t) {
          curvature[shared[s]][shared[t]] -= links[s] * links[t];
        }
      }
    }
  }
  return principal_axes(found);
}

inline double standard_error(const Axes& axes, std::size_t j) {
  double variance = 0;
  for (const HillAxis& axis : axes) variance += axis.step[j] * axis.step[j];
  return std::sqrt(variance);
}

/// By coordinate, the standard error that it would have if all the others were known.
inline Reals errors_given_the_rest(const Axes& axes) {
  const std::size_t n = axes.size();
  Reals steps;
  for (std::size_t j = 0; j < n; ++j) {
    for (const HillAxis& axis : axes) steps.push_back(axis.step[j]);
  }
  const LinearSystem system(std::move(steps), n);
  Reals errors;
  for (std::size_t j = 0; j < n; ++j) {
    // How many steps along each axis make up a unit move in j.
    Reals move(n);
    move[j] = 1;
    system.solve(move.data());
    errors.push_back(1 / std::sqrt(inner(move, move)));
  }
  return errors;
}

/// The covariance of every coordinate with coordinate j.
inline Point covariance_with(const Axes& axes, std::size_t j) {
  Point column(axes.front().step.size());
  for (const HillAxis& axis : axes) add_multiple(column, axis.step[j], axis.step);
  return column;
}

/// The axes that are left once coordinate j is held. `owner` is that of the coordinate.
inline Axes holding(Axes axes, std::size_t j, std::size_t owner) {
  const auto pull = [&](const HillAxis& axis) {
    return axis.owner == owner ? std::abs(axis.step[j]) : -1;
  };
  Axes own;
  for (const HillAxis& axis : axes) {
    if (axis.owner == owner) own.push_back(axis);
  }
  const Point along = covariance_with(own, j);
  const auto pivot = std::max_element(axes.begin(), axes.end(),
                                      [&](auto& a, auto& b) { return pull(a) < pull(b); });
  // A reflection (Householder 1958) puts all the motion of j into the pivot, and keeps the axes
  // independent.
  const double sd = std::copysign(std::sqrt(along[j]), pivot->step[j]);
  Point mirror = pivot->step;
  add_multiple(mirror, 1 / sd, along);
  axes.erase(pivot);
  for (HillAxis& axis : axes) {
    const Point& spent = axis.owner == owner ? mirror : along;
    add_multiple(axis.step, -axis.step[j] / spent[j], spent);
    axis.step[j] = 0;
  }
  return principal_axes(axes);
}

}  // namespace pomp::detail::inline POMP_ABI
