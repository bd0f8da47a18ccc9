// The driver of `mcap`, and the doubts that it has about a profile.
#pragma once

#include <algorithm>
#include <cmath>
#include <iterator>
#include <span>
#include <vector>

#include <pomp/engine/warnings.hpp>
#include <pomp/infer/fit/local_quadratic.hpp>
#include <pomp/infer/fit/mcap.hpp>

namespace pomp::detail {

using Curve = std::vector<CurvePoint>;

/// Keeps a product such as 0.29 * 100 on the right side of a whole number.
inline constexpr double rounding_nudge = 1e-9;

/// Quantile of chi-squared on one degree of freedom, whose upper tail at x is erfc(sqrt(x / 2)).
inline double chi_squared_1_quantile(double p) {
  constexpr int bisections = 100;
  double low = 0;
  double high = 100;
  for (int i = 0; i < bisections; ++i) {
    const double middle = (low + high) / 2;
    if (std::erfc(std::sqrt(middle / 2)) > 1 - p) {
      low = middle;
    } else {
      high = middle;
    }
  }
  return high;
}

/// The finite points, in ascending order.
inline Curve profile_curve(std::span<const double> values, std::span<const double> loglik) {
  if (values.size() != loglik.size()) {
    refuse("mcap: there are {} parameter values but {} log likelihoods", values.size(),
           loglik.size());
  }
  Curve curve;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (std::isfinite(values[i]) && std::isfinite(loglik[i])) {
      curve.push_back({values[i], loglik[i]});
    }
  }
  std::sort(curve.begin(), curve.end(),
            [](CurvePoint a, CurvePoint b) { return a.x != b.x ? a.x < b.x : a.y < b.y; });
  return curve;
}

inline bool is_evenly_spaced(std::span<const double> given) {
  // Values in a file are often rounded.
  constexpr double tolerance = 1e-3;
  std::vector<double> values;
  std::copy_if(given.begin(), given.end(), std::back_inserter(values),
               [](double x) { return std::isfinite(x); });
  std::sort(values.begin(), values.end());
  values.erase(std::unique(values.begin(), values.end()), values.end());
  for (std::size_t i = 2; i < values.size(); ++i) {
    if (std::abs((values[i] - values[i - 1]) / (values[1] - values[0]) - 1) > tolerance) {
      return false;
    }
  }
  return values.size() > 3;
}

/// How many times a curve crosses its own height: 1 if it only rises, and at most 2 if it has one
/// peak.
inline double roughness(const Curve& curve) {
  double travelled = 0;
  for (std::size_t i = 1; i < curve.size(); ++i) travelled += std::abs(curve[i].y - curve[i - 1].y);
  const auto [low, high] = std::minmax_element(
      curve.begin(), curve.end(), [](CurvePoint a, CurvePoint b) { return a.y < b.y; });
  return travelled / (high->y - low->y);
}

/// Parameter values are chosen, often evenly, and the log likelihood is a smooth function of them,
/// mostly below 0.
inline bool looks_swapped(std::span<const double> values, std::span<const double> loglik) {
  const Curve curve = profile_curve(values, loglik);
  if (curve.empty() || is_evenly_spaced(values)) return false;
  if (is_evenly_spaced(loglik)) return true;
  const bool signs_suggest_it =
      std::all_of(curve.begin(), curve.end(), [](CurvePoint p) { return p.x < 0 && p.y >= 0; });
  // With such signs a tie is enough. Otherwise the curve must be clearly rougher than its mirror.
  const double needed_ratio = signs_suggest_it ? 0.99 : 1.5;
  return roughness(curve) > needed_ratio * roughness(profile_curve(loglik, values));
}

/// The root mean square of the points about the smooth, where that is near its `top`.
inline double scatter(const Curve& curve, std::size_t neighbours, double top) {
  // Points further down have no bearing on the interval.
  constexpr double depth = 10;
  double squares = 0;
  double count = 0;
  for (const CurvePoint& point : curve) {
    const auto fit = fit_local_quadratic(curve, point.x, neighbourhood(curve, point.x, neighbours));
    if (!fit || fit->value < top - depth) continue;
    squares += (point.y - fit->value) * (point.y - fit->value);
    ++count;
  }
  return std::sqrt(squares / count);
}

/// Fills in the grid, the smooth and its highest point, and returns the local fit there.
inline LocalQuadratic smooth_profile(const Curve& curve, std::size_t neighbours, double span,
                                     ProfileInterval& interval) {
  const auto refuse_too_few = [&] {
    refuse(
        "mcap: {} finite points are too few for a span of {}: a local fit needs 4 points at 3 or "
        "more parameter values. Profile at more values, or widen the span",
        curve.size(), span);
  };
  if (curve.empty()) refuse_too_few();
  // As in R's pomp.
  constexpr int grid_size = 1000;
  LocalQuadratic peak{};
  for (int i = 0; i < grid_size; ++i) {
    const double x = std::lerp(curve.front().x, curve.back().x, i / (grid_size - 1.0));
    const auto fit = fit_local_quadratic(curve, x, neighbourhood(curve, x, neighbours));
    if (!fit) refuse_too_few();
    interval.grid.push_back(x);
    interval.smoothed.push_back(fit->value);
    if (i == 0 || fit->value > peak.value) {
      peak = *fit;
      interval.mle = x;
    }
  }
  if (peak.points <= 3) refuse_too_few();
  return peak;
}

/// Sets the ends to the outermost places where the smoothed profile reaches `cutoff`.
inline void set_interval_ends(ProfileInterval& interval, double cutoff) {
  const std::vector<double>& x = interval.grid;
  const std::vector<double>& y = interval.smoothed;
  const auto crossing = [&](std::size_t inside, std::size_t outside) {
    return std::lerp(x[inside], x[outside], (y[inside] - cutoff) / (y[inside] - y[outside]));
  };
  std::size_t first = 0;
  std::size_t last = y.size() - 1;
  while (y[first] < cutoff) ++first;
  while (y[last] < cutoff) --last;
  interval.lower_open = first == 0;
  interval.upper_open = last == y.size() - 1;
  interval.lower = interval.lower_open ? x.front() : crossing(first, first - 1);
  interval.upper = interval.upper_open ? x.back() : crossing(last, last + 1);
}

/// The limits follow from the coverage of simulated profiles; see docs/methods.md.
inline Doubts doubt_profile_noise(const Curve& curve, std::size_t neighbours, double span,
                                  double mle, const LocalQuadratic& peak) {
  // A local fit needs three points to spare to tell its own noise, and its furthest has no weight.
  constexpr std::size_t fewest_neighbours = 7;
  constexpr double negligible_variance = 0.01;
  constexpr double most_scatter_per_neighbour = 0.1;
  if (neighbours < fewest_neighbours) {
    // With so large a radius, all points weigh the same.
    const auto overall = fit_local_quadratic(curve, mle, 1e3 * (curve.back().x - curve.front().x));
    if (!(overall.value_or(peak).noise < negligible_variance)) {
      return {
          {DoubtKind::few_points,
           message("mcap: {} points are too few to gauge the Monte Carlo error, so the interval "
                   "may be far too narrow",
                   curve.size()),
           message("profile at {} or more", std::ceil(fewest_neighbours / span - rounding_nudge))}};
    }
  }
  const double spread = scatter(curve, neighbours, peak.value);
  if (!(spread > most_scatter_per_neighbour * static_cast<double>(neighbours))) return {};
  return {
      {DoubtKind::scattered_points,
       message("mcap: the points scatter by {:.2} about the smooth, too much for {} of them, so "
               "the interval may be too narrow",
               spread, curve.size()),
       "use more particles, starts or points"}};
}

inline Doubts doubt_points_left_out(std::span<const double> values, std::span<const double> loglik,
                                    const ProfileInterval& interval) {
  for (std::size_t i = 0; i < values.size(); ++i) {
    const bool is_inside = values[i] >= interval.lower && values[i] <= interval.upper;
    if (std::isfinite(loglik[i]) || !is_inside) continue;
    return {{DoubtKind::point_left_out,
             message("mcap: the point at {} lies inside the interval, but was left out as its log "
                     "likelihood is {}",
                     values[i], loglik[i]),
             "run it again with more particles"}};
  }
  return {};
}

POMP_DRIVER ProfileInterval run_mcap(std::span<const double> values, std::span<const double> loglik,
                                     const McapOptions& options, Warnings& warnings) {
  if (!(options.level > 0 && options.level < 1)) {
    refuse("mcap: the level is {}; it must lie strictly between 0 and 1", options.level);
  }
  if (!(options.span > 0 && options.span <= 1)) {
    refuse("mcap: the span is {}; it must be above 0 and at most 1", options.span);
  }
  const Curve curve = profile_curve(values, loglik);
  if (looks_swapped(values, loglik)) {
    warnings.add({DoubtKind::swapped_arguments, "mcap: the arguments look swapped",
                  "unlike R's, this one takes the parameter's values first and the log likelihoods "
                  "second"});
  }
  const auto neighbours =
      static_cast<std::size_t>(options.span * static_cast<double>(curve.size()) + rounding_nudge);
  ProfileInterval interval;
  const LocalQuadratic peak = smooth_profile(curve, neighbours, options.span, interval);

  // A bend no larger than this share of the height is rounding error in a straight line.
  constexpr double least_bend = 1e-11;
  const double a = -peak.curvature;
  const double width = curve.back().x - curve.front().x;
  if (!(a * width * width > least_bend * (1 + std::abs(peak.value)))) {
    refuse(
        "mcap: the profile is not concave near its highest point, {:.6}. Profile over a wider "
        "range, or reduce the Monte Carlo error",
        interval.mle);
  }
  interval.se_stat = std::sqrt(1 / (2 * a));
  interval.se_mc = std::sqrt(peak.vertex_variance);
  interval.delta = chi_squared_1_quantile(options.level) * (a * peak.vertex_variance + 0.5);
  set_interval_ends(interval, peak.value - interval.delta);

  warnings.add(doubt_profile_noise(curve, neighbours, options.span, interval.mle, peak));
  warnings.add(doubt_points_left_out(values, loglik, interval));
  interval.warnings = warnings.texts();
  return interval;
}

}  // namespace pomp::detail

namespace pomp {

POMP_DRIVER ProfileInterval mcap(std::span<const double> values, std::span<const double> loglik,
                                 const McapOptions& options) {
  detail::Warnings warnings(options.warn, options.strict);
  return detail::run_mcap(values, loglik, options, warnings);
}

}  // namespace pomp
