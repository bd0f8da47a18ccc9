#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <iterator>
#include <pomp/engine/warnings.hpp>
#include <pomp/infer/fit/local_quadratic.hpp>
#include <pomp/infer/fit/mcap.hpp>
#include <span>
#include <vector>

namespace pomp {

namespace detail {

/// Quantile of chi-squared on one degree of freedom, whose upper tail at x is erfc(sqrt(x / 2)).
inline double chi_squared_1_quantile(double p) {
  double low = 0;
  double high = 100;
  for (int i = 0; i < 100; ++i) {
    const double middle = (low + high) / 2;
    (std::erfc(std::sqrt(middle / 2)) > 1 - p ? low : high) = middle;
  }
  return high;
}

/// The finite points, in ascending order.
inline std::vector<CurvePoint> profile_curve(std::span<const double> values, std::span<const double> loglik) {
  if (values.size() != loglik.size()) {
    refuse("mcap: there are {} parameter values but {} log likelihoods", values.size(), loglik.size());
  }
  std::vector<CurvePoint> curve;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (std::isfinite(values[i]) && std::isfinite(loglik[i])) curve.push_back({values[i], loglik[i]});
  }
  std::sort(curve.begin(), curve.end(), [](CurvePoint a, CurvePoint b) { return a.x != b.x ? a.x < b.x : a.y < b.y; });
  return curve;
}

inline bool is_evenly_spaced(std::span<const double> given) {
  std::vector<double> values;
  std::copy_if(given.begin(), given.end(), std::back_inserter(values), [](double x) { return std::isfinite(x); });
  std::sort(values.begin(), values.end());
  values.erase(std::unique(values.begin(), values.end()), values.end());
  for (std::size_t i = 2; i < values.size(); ++i) {
    if (std::abs((values[i] - values[i - 1]) / (values[1] - values[0]) - 1) > 1e-3) return false;
  }
  return values.size() > 3;
}

/// How many times a curve crosses its own height: 1 if it only rises, and at most 2 if it has one peak.
inline double roughness(const std::vector<CurvePoint>& curve) {
  double travelled = 0;
  for (std::size_t i = 1; i < curve.size(); ++i) travelled += std::abs(curve[i].y - curve[i - 1].y);
  const auto [low, high] =
      std::minmax_element(curve.begin(), curve.end(), [](CurvePoint a, CurvePoint b) { return a.y < b.y; });
  return travelled / (high->y - low->y);
}

/// Parameter values are chosen, often evenly, and the log likelihood is a smooth function of them, mostly below 0.
inline bool looks_swapped(std::span<const double> values, std::span<const double> loglik) {
  const std::vector<CurvePoint> curve = profile_curve(values, loglik);
  if (curve.empty() || is_evenly_spaced(values)) return false;
  if (is_evenly_spaced(loglik)) return true;
  const bool signs = std::all_of(curve.begin(), curve.end(), [](CurvePoint p) { return p.x < 0 && p.y >= 0; });
  return roughness(curve) > (signs ? 0.99 : 1.5) * roughness(profile_curve(loglik, values));
}

/// The root mean square of the points about the smooth, where that is within 10 of its `top`.
inline double scatter(const std::vector<CurvePoint>& curve, std::size_t neighbours, double top) {
  double squares = 0, count = 0;
  for (const CurvePoint& point : curve) {
    const auto fit = fit_local_quadratic(curve, point.x, neighbourhood(curve, point.x, neighbours));
    if (!fit || fit->value < top - 10) continue;
    squares += (point.y - fit->value) * (point.y - fit->value);
    ++count;
  }
  return std::sqrt(squares / count);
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

}  // namespace detail

POMP_DRIVER ProfileInterval mcap(std::span<const double> values, std::span<const double> loglik,
                                 const McapOptions& options) {
  if (!(options.level > 0 && options.level < 1)) {
    detail::refuse("mcap: the level is {}; it must lie strictly between 0 and 1", options.level);
  }
  if (!(options.span > 0 && options.span <= 1)) {
    detail::refuse("mcap: the span is {}; it must be above 0 and at most 1", options.span);
  }
  const std::vector<detail::CurvePoint> curve = detail::profile_curve(values, loglik);
  detail::Warnings warnings(options.warn, options.strict);
  if (detail::looks_swapped(values, loglik)) {
    warnings.add(
        "mcap: the arguments look swapped; unlike R's, this one takes the parameter's values first and the log "
        "likelihoods second");
  }
  const auto refuse_too_few = [&] {
    detail::refuse(
        "mcap: {} finite points are too few for a span of {}: a local fit needs 4 points at 3 or more parameter "
        "values. Profile at more values, or widen the span",
        curve.size(), options.span);
  };
  if (curve.empty()) refuse_too_few();
  // The nudge keeps a product such as 0.29 * 100 from rounding down.
  const auto neighbours = static_cast<std::size_t>(options.span * static_cast<double>(curve.size()) + 1e-9);

  constexpr int grid_size = 1000;
  ProfileInterval interval;
  detail::LocalQuadratic peak{};
  for (int i = 0; i < grid_size; ++i) {
    const double x = std::lerp(curve.front().x, curve.back().x, i / (grid_size - 1.0));
    const auto fit = detail::fit_local_quadratic(curve, x, detail::neighbourhood(curve, x, neighbours));
    if (!fit) refuse_too_few();
    interval.grid.push_back(x);
    interval.smoothed.push_back(fit->value);
    if (i == 0 || fit->value > peak.value) {
      peak = *fit;
      interval.mle = x;
    }
  }
  if (peak.points <= 3) refuse_too_few();

  // A bend no larger than rounding error is a straight line.
  const double a = -peak.curvature;
  const double width = curve.back().x - curve.front().x;
  if (!(a * width * width > 1e-11 * (1 + std::abs(peak.value)))) {
    detail::refuse(
        "mcap: the profile is not concave near its highest point, {:.6}. Profile over a wider range, or reduce the "
        "Monte Carlo error",
        interval.mle);
  }
  interval.se_stat = std::sqrt(1 / (2 * a));
  interval.se_mc = std::sqrt(peak.vertex_variance);
  interval.delta = detail::chi_squared_1_quantile(options.level) * (a * peak.vertex_variance + 0.5);
  detail::set_interval_ends(interval, peak.value - interval.delta);

  // A local fit with under three points to spare cannot tell its own noise, unless all points lie near one parabola.
  if (neighbours < 7 && !(detail::fit_local_quadratic(curve, interval.mle, 1e3 * width).value_or(peak).noise < 0.01)) {
    warnings.add(detail::message(
        "mcap: {} points are too few to gauge the Monte Carlo error, so the interval may be far too narrow; profile at "
        "{} or more",
        curve.size(), std::ceil(7 / options.span - 1e-9)));
  } else if (const double scatter = detail::scatter(curve, neighbours, peak.value);
             scatter > 0.1 * static_cast<double>(neighbours)) {
    warnings.add(
        detail::message("mcap: the points scatter by {:.2} about the smooth, too much for {} of them, so the interval "
                        "may be too narrow; use more particles, starts or points",
                        scatter, curve.size()));
  }
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (std::isfinite(loglik[i]) || !(values[i] >= interval.lower && values[i] <= interval.upper)) continue;
    warnings.add(
        detail::message("mcap: the point at {} lies inside the interval, but was left out as its log likelihood is "
                        "{}; run it again with more particles",
                        values[i], loglik[i]));
    break;
  }
  interval.warnings = warnings.texts();
  return interval;
}

}  // namespace pomp
