// Draws the layers of a panel as SVG paths: lines, bands, points and rules.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

#include <pomp/plot/axis.hpp>
#include <pomp/plot/fmt.hpp>
#include <pomp/plot/panel.hpp>

namespace pomp::detail {

/// A rectangle of the picture, and the axes that place values in it.
struct Frame {
  double left = 0;
  double top = 0;
  double width = 1;
  double height = 1;
  Axis x{};
  Axis y{};

  double right() const { return left + width; }
  double bottom() const { return top + height; }

  /// The pixel column of an x value.
  double across(double value) const { return left + width * x.fraction(value); }

  /// The pixel row of a y value, kept inside the frame.
  double down(double value) const {
    return bottom() - height * std::clamp(y.fraction(value), 0.0, 1.0);
  }

  /// Whether an interval can be drawn. On a log scale its lower end may lie below the panel.
  bool shows_interval(double low, double high) const { return std::isfinite(low) && y.shows(high); }
};

/// A place where a line or band crosses the picture; a line has `low` equal to `high`.
struct Vertex {
  double x;
  double low;
  double high;
};

using Polyline = std::vector<Vertex>;

/// The unbroken polylines of a series, in pixels. In a long series, a gap within one pixel column
/// is not a break.
inline std::vector<Polyline> polylines(const Frame& frame, Panel::Values x, Panel::Values low,
                                       Panel::Values high) {
  const bool dense = static_cast<double>(x.size()) > 2 * frame.width;
  std::vector<Polyline> found;
  bool broken = false;
  for (std::size_t i = 0; i < x.size(); ++i) {
    if (!frame.x.shows(x[i]) || !frame.shows_interval(low[i], high[i])) {
      broken = true;
      continue;
    }
    const Vertex vertex{frame.across(x[i]), frame.down(low[i]), frame.down(high[i])};
    const bool gap_is_hidden =
        dense && !found.empty() && std::abs(vertex.x - found.back().back().x) < 1;
    if (found.empty() || (broken && !gap_is_hidden)) found.emplace_back();
    found.back().push_back(vertex);
    broken = false;
  }
  return found;
}

/// One past the last vertex that stays in the pixel column of the vertex `first`.
inline std::size_t end_of_column(const Polyline& polyline, std::size_t first) {
  const double column = std::floor(polyline[first].x);
  std::size_t end = first + 1;
  while (end < polyline.size() && std::floor(polyline[end].x) == column) ++end;
  return end;
}

/// Keeps the first, last and extreme vertices of each visit to a pixel column, which leaves the
/// picture the same.
inline Polyline thinned(const Polyline& polyline) {
  Polyline kept;
  std::size_t first = 0;
  while (first < polyline.size()) {
    const std::size_t end = end_of_column(polyline, first);
    // Pixel rows count downward, so the lowest vertex has the greatest row.
    std::size_t lowest = first;
    std::size_t highest = first;
    for (std::size_t i = first; i < end; ++i) {
      if (polyline[i].low > polyline[lowest].low) lowest = i;
      if (polyline[i].high < polyline[highest].high) highest = i;
    }
    const std::array chosen{first, std::min(lowest, highest), std::max(lowest, highest), end - 1};
    for (std::size_t i = 0; i < chosen.size(); ++i) {
      if (i == 0 || chosen[i] != chosen[i - 1]) kept.push_back(polyline[chosen[i]]);
    }
    first = end;
  }
  return kept;
}

/// Adds a line to this point, or if it `starts` a new stroke, a move there.
inline void append_vertex(std::string& path, bool starts, double x, double y) {
  path += fmt::format("{}{:.1f} {:.1f}", starts ? 'M' : 'L', x, y);
}

/// Adds a line so short that its round caps make a dot.
inline void append_dot(std::string& path, double x, double y) {
  append_vertex(path, true, x, y);
  path += "h.1";
}

/// The element that draws a path as a line; nothing for an empty path.
inline std::string stroked(const std::string& path, const Style& style) {
  if (path.empty()) return {};
  return fmt::format(
      "<path fill=\"none\" stroke=\"#{:06x}\" stroke-width=\"{:g}\" opacity=\"{:g}\"{} "
      "d=\"{}\"/>\n",
      style.color, style.width, style.opacity, style.dashed ? " stroke-dasharray=\"5 5\"" : "",
      path);
}

/// The element that draws a path of dots.
inline std::string dots(const std::string& path, const Style& style) {
  constexpr double diameter_per_width = 3.5;
  return stroked(
      path,
      {.color = style.color, .opacity = style.opacity, .width = diameter_per_width * style.width});
}

/// The path of one straight line.
inline std::string segment(double x0, double y0, double x1, double y1) {
  std::string path;
  append_vertex(path, true, x0, y0);
  append_vertex(path, false, x1, y1);
  return path;
}

/// Adds a stroke through the high ends of the vertices.
inline void append_upper_edge(std::string& path, const Polyline& polyline) {
  for (std::size_t i = 0; i < polyline.size(); ++i) {
    append_vertex(path, i == 0, polyline[i].x, polyline[i].high);
  }
}

/// A line, with a dot for any value that stands alone between two gaps.
inline std::string draw_line(const Frame& frame, const Layer& layer) {
  std::string path;
  std::string lone;
  for (const Polyline& polyline : polylines(frame, layer.x, layer.y, layer.y)) {
    const Polyline kept = thinned(polyline);
    if (kept.size() == 1) {
      append_dot(lone, kept.front().x, kept.front().high);
    } else {
      append_upper_edge(path, kept);
    }
  }
  return stroked(path, layer.style) + dots(lone, layer.style);
}

/// A filled band, with a narrow bar for any interval that stands alone between two gaps.
inline std::string draw_band(const Frame& frame, const Layer& layer) {
  constexpr double half_bar = 2;
  std::string path;
  for (const Polyline& polyline : polylines(frame, layer.x, layer.low, layer.high)) {
    Polyline kept = thinned(polyline);
    if (kept.size() == 1) {
      const Vertex lone = kept.front();
      kept = {{lone.x - half_bar, lone.low, lone.high}, {lone.x + half_bar, lone.low, lone.high}};
    }
    append_upper_edge(path, kept);
    for (auto vertex = kept.rbegin(); vertex != kept.rend(); ++vertex) {
      append_vertex(path, false, vertex->x, vertex->low);
    }
    path += 'Z';
  }
  if (path.empty()) return {};
  return fmt::format("<path fill=\"#{:06x}\" opacity=\"{:g}\" d=\"{}\"/>\n", layer.style.color,
                     layer.style.opacity, path);
}

/// Dots, over their error bars if they have any.
inline std::string draw_points(const Frame& frame, const Layer& layer) {
  // Of very many points, only one is drawn in each square of `cell` pixels, which keeps the file
  // small.
  constexpr std::size_t most_drawn_in_full = 2000;
  constexpr double cell = 3;
  const auto cell_of = [](double offset) { return static_cast<std::size_t>(offset / cell); };
  const std::size_t columns = cell_of(frame.width) + 1;
  const std::size_t rows = cell_of(frame.height) + 1;
  const bool thins = layer.x.size() > most_drawn_in_full;
  std::vector<bool> taken(thins ? columns * rows : 0);

  std::string bars;
  std::string centres;
  for (std::size_t i = 0; i < layer.x.size(); ++i) {
    if (!frame.x.shows(layer.x[i]) || !frame.y.shows(layer.y[i])) continue;
    const double x = frame.across(layer.x[i]);
    const double y = frame.down(layer.y[i]);
    if (thins) {
      const std::size_t index = cell_of(y - frame.top) * columns + cell_of(x - frame.left);
      if (taken[index]) continue;
      taken[index] = true;
    }
    if (!layer.low.empty() && frame.shows_interval(layer.low[i], layer.high[i])) {
      bars += segment(x, frame.down(layer.low[i]), x, frame.down(layer.high[i]));
    }
    append_dot(centres, x, y);
  }
  const Style& style = layer.style;
  return stroked(bars, {.color = style.color, .opacity = style.opacity, .width = 1}) +
         dots(centres, style);
}

inline std::string draw_horizontal_rule(const Frame& frame, const Layer& layer) {
  if (!frame.y.shows(layer.y[0])) return {};
  const double y = frame.down(layer.y[0]);
  return stroked(segment(frame.left, y, frame.right(), y), layer.style);
}

inline std::string draw_vertical_rule(const Frame& frame, const Layer& layer) {
  if (!frame.x.shows(layer.x[0])) return {};
  const double x = frame.across(layer.x[0]);
  return stroked(segment(x, frame.top, x, frame.bottom()), layer.style);
}

/// SVG for one layer. The enclosing element must set round line caps, since dots are very short
/// lines.
inline std::string draw_layer(const Frame& frame, const Layer& layer) {
  switch (layer.kind) {
    case Layer::Kind::line:
      return draw_line(frame, layer);
    case Layer::Kind::points:
      return draw_points(frame, layer);
    case Layer::Kind::band:
      return draw_band(frame, layer);
    case Layer::Kind::horizontal_rule:
      return draw_horizontal_rule(frame, layer);
    case Layer::Kind::vertical_rule:
      return draw_vertical_rule(frame, layer);
  }
  return {};
}

}  // namespace pomp::detail
