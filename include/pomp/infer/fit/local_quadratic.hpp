// Local quadratic regression, which smooths a profile.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

namespace pomp::detail {

struct CurvePoint {
  double x;
  double y;
};

/// A weighted least-squares parabola around one place on a curve.
struct LocalQuadratic {
  double value;            ///< at that place
  double curvature;        ///< the coefficient of x^2
  double vertex_variance;  ///< of the position of the turning point, by the delta method
  double noise;            ///< the variance of the points about the parabola
  std::size_t points;      ///< that had weight; the variance needs more than 3
};

/// The distance from `centre` to its `neighbours`-th nearest point.
inline double neighbourhood(std::span<const CurvePoint> curve, double centre,
                            std::size_t neighbours) {
  if (neighbours == 0) return 0;
  std::vector<double> distances;
  for (const CurvePoint& point : curve) distances.push_back(std::abs(point.x - centre));
  std::nth_element(distances.begin(),
                   distances.begin() + static_cast<std::ptrdiff_t>(neighbours - 1),
                   distances.end());
  return distances[neighbours - 1];
}

/// Cleveland's local regression, with tricube weights that reach 0 at `radius`. `curve` ascends in
/// x. Gives nothing if fewer than three distinct x have weight.
inline std::optional<LocalQuadratic> fit_local_quadratic(std::span<const CurvePoint> curve,
                                                         double centre, double radius) {
  struct Term {
    double weight;
    /// Its distance from the centre, in radii.
    double t;
    double residual;
    double basis;
  };
  std::vector<Term> terms;
  int distinct = 0;
  for (const CurvePoint& point : curve) {
    const double t = (point.x - centre) / radius;
    if (!(std::abs(t) < 1)) continue;
    if (terms.empty() || terms.back().t != t) ++distinct;
    const double root = 1 - std::abs(t * t * t);
    terms.push_back({root * root * root, t, point.y, 1});
  }
  if (distinct < 3) return std::nullopt;

  const auto weighted_sum = [&](auto summand) {
    double sum = 0;
    for (const Term& term : terms) sum += term.weight * summand(term);
    return sum;
  };
  // Fitting orthogonal polynomials one after another is stable, and leaves their coefficients
  // uncorrelated.
  struct Projection {
    double norm;
    double coefficient;
    double mean_t;
  };
  const auto project = [&] {
    const double norm = weighted_sum([](const Term& e) { return e.basis * e.basis; });
    const double coefficient =
        weighted_sum([](const Term& e) { return e.basis * e.residual; }) / norm;
    for (Term& term : terms) term.residual -= coefficient * term.basis;
    return Projection{norm, coefficient,
                      weighted_sum([](const Term& e) { return e.t * e.basis * e.basis; }) / norm};
  };
  const Projection constant = project();
  const auto first_degree = [&](double t) { return t - constant.mean_t; };
  for (Term& term : terms) term.basis = first_degree(term.t);
  const Projection linear = project();
  const auto second_degree = [&](double t) {
    return (t - linear.mean_t) * first_degree(t) - linear.norm / constant.norm;
  };
  for (Term& term : terms) term.basis = second_degree(term.t);
  const Projection square = project();

  const double freedom = std::max(static_cast<double>(terms.size()) - 3, 1.0);
  const double noise =
      weighted_sum([](const Term& e) { return e.residual * e.residual; }) / freedom;
  const double ratio = linear.coefficient / square.coefficient;
  const double scale = radius / (2 * square.coefficient);
  return LocalQuadratic{
      .value = constant.coefficient + linear.coefficient * first_degree(0) +
               square.coefficient * second_degree(0),
      .curvature = square.coefficient / (radius * radius),
      .vertex_variance = scale * scale * noise * (1 / linear.norm + ratio * ratio / square.norm),
      .noise = noise,
      .points = terms.size()};
}

}  // namespace pomp::detail
