// The linear-Gaussian stand-in for a model, from which the guide is worked out.
//
// A belief about the state goes forward through it, as in a Kalman filter. A quadratic goes
// backward, as in an information filter, and says how well a state suits the data still to come.
// All of it is in the guide's coordinates, z: see coordinates.hpp.
#pragma once

#include <cstddef>
#include <span>
#include <utility>

#include <pomp/infer/guide/square.hpp>

namespace pomp::detail {

/// The next z is normal, with the mean `slope` z + `offset` and the covariance `noise`.
struct LinearStep {
  explicit LinearStep(std::size_t n) : slope(n), offset(n), noise(n) {}

  /// Sets the offset so that `from` is expected to go `to`.
  void pass_through(std::span<const double> from, std::span<const double> to) {
    for (std::size_t i = 0; i < offset.size(); ++i) offset[i] = to[i] - inner(slope[i], from);
  }

  Square slope;
  Reals offset;
  Square noise;
};

/// The log density of one observed value, taken as pull * u - precision * u^2 / 2 in
/// u = `direction`' z.
struct Site {
  Reals direction;
  double pull = 0;
  double precision = 0;
};

/// The function h' z - z' W z / 2, which stands for the logarithm of a look-ahead.
struct Quadratic {
  explicit Quadratic(std::size_t n = 0) : h(n), w(n) {}

  Reals gradient_at(std::span<const double> z) const {
    Reals gradient = h;
    add_multiple(gradient, -1, w * z);
    return gradient;
  }

  /// Takes in an observed value, raised to a power.
  void add(const Site& site, double power) {
    add_multiple(h, power * site.pull, site.direction);
    w.add_outer(power * site.precision, site.direction);
  }

  /// The same as a function of the mean of z, if z has this covariance.
  Quadratic blurred(const Square& noise) const {
    const LinearSystem system = (w * noise).plus_identity();
    Quadratic result;
    result.h = h;
    system.solve(result.h.data());
    result.w = solve_symmetric(system, w);
    return result;
  }

  /// A function of a step's mean, as one of the state before that step.
  Quadratic pulled_back(const LinearStep& step) const {
    const Square turned = step.slope.transposed();
    Quadratic result;
    result.h = turned * gradient_at(step.offset);
    result.w = sandwich(turned, w);
    return result;
  }

  Reals h;
  Square w;
};

/// A normal distribution of z.
struct Belief {
  explicit Belief(std::size_t n = 0) : mean(n), covariance(n) {}

  void advance(const LinearStep& step) {
    mean = step.slope * mean;
    add_multiple(mean, 1, step.offset);
    covariance = sandwich(step.slope, covariance);
    covariance.add(step.noise);
  }

  void take_in(const Site& site) {
    const Reals gain = covariance * site.direction;
    const double damping = 1 + site.precision * inner(site.direction, gain);
    add_multiple(mean, (site.pull - site.precision * inner(site.direction, mean)) / damping, gain);
    covariance.add_outer(-site.precision / damping, gain);
  }

  /// This belief times a look-ahead.
  Belief given(const Quadratic& ahead) const {
    Belief result;
    result.covariance = solve_symmetric((covariance * ahead.w).plus_identity(), covariance);
    result.mean = mean;
    add_multiple(result.mean, 1, result.covariance * ahead.gradient_at(mean));
    return result;
  }

  Reals mean;
  Square covariance;
};

/// The mean and the covariance of some points.
inline Belief belief_of(std::span<const Reals> points) {
  const double share = 1 / static_cast<double>(points.size());
  // Sums of differences keep a state that is the same in all points exactly as it is.
  Belief belief(points.front().size());
  for (Reals point : points) {
    add_multiple(point, -1, points.front());
    add_multiple(belief.mean, share, point);
  }
  add_multiple(belief.mean, 1, points.front());
  for (Reals point : points) {
    add_multiple(point, -1, belief.mean);
    belief.covariance.add_outer(share, point);
  }
  return belief;
}

}  // namespace pomp::detail
