#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <pomp/base/message.hpp>
#include <pomp/plot/axis.hpp>
#include <pomp/plot/fmt.hpp>
#include <pomp/plot/panel.hpp>
#include <string>
#include <vector>

namespace pomp::detail {

/// A rectangle of the picture, and the axes that place values in it.
struct Frame {
  double left = 0, top = 0, width = 1, height = 1;
  Axis x{}, y{};

  double right() const { return left + width; }
  double bottom() const { return top + height; }
  double across(double value) const { return left + width * x.fraction(value); }
  double down(double value) const { return bottom() - height * std::clamp(y.fraction(value), 0.0, 1.0); }

  /// Whether an interval can be drawn. On a log scale its lower end may lie below the panel.
  bool shows_interval(double low, double high) const { return std::isfinite(low) && y.shows(high); }
};

/// A place where a line or band crosses the picture; a line has `low` equal to `high`.
struct Vertex {
  double x, low, high;
};

using Polyline = std::vector<Vertex>;

/// The unbroken polylines of a series, in pixels. In a long series, a gap within one pixel column is not a break.
inline std::vector<Polyline> polylines(const Frame& frame, Panel::Values x, Panel::Values low, Panel::Values high) {
  const bool dense = static_cast<double>(x.size()) > 2 * frame.width;
  std::vector<Polyline> found;
  bool broken = false;
  for (std::size_t i = 0; i < x.size(); ++i) {
    if (!frame.x.shows(x[i]) || !frame.shows_interval(low[i], high[i])) {
      broken = true;
      continue;
    }
    const Vertex vertex{frame.across(x[i]), frame.down(low[i]), frame.down(high[i])};
    if (found.empty() || (broken && !(dense && std::abs(vertex.x - found.back().back().x) < 1))) found.emplace_back();
    found.back().push_back(vertex);
    broken = false;
  }
  return found;
}

/// Keeps the first, last and extreme vertices of each visit to a pixel column, which leaves the picture the same.
inline Polyline thinned(const Polyline& polyline) {
  Polyline kept;
  for (std::size_t first = 0, end = 0; first < polyline.size(); first = end) {
    std::size_t lowest = first;
    std::size_t highest = first;
    for (; end < polyline.size() && std::floor(polyline[end].x) == std::floor(polyline[first].x); ++end) {
      if (polyline[end].low > polyline[lowest].low) lowest = end;
      if (polyline[end].high < polyline[highest].high) highest = end;
    }
    const std::array chosen{first, std::min(lowest, highest), std::max(lowest, highest), end - 1};
    for (std::size_t i = 0; i < chosen.size(); ++i) {
      if (i == 0 || chosen[i] != chosen[i - 1]) kept.push_back(polyline[chosen[i]]);
    }
  }
  return kept;
}

inline void append_vertex(std::string& path, bool starts, double x, double y) {
  path += fmt::format("{}{:.1f} {:.1f}", starts ? 'M' : 'L', x, y);
}

inline std::string stroked(const std::string& path, const Style& style) {
  if (path.empty()) return {};
  return fmt::format("<path fill=\"none\" stroke=\"#{:06x}\" stroke-width=\"{:g}\" opacity=\"{:g}\"{} d=\"{}\"/>\n",
                     style.color, style.width, style.opacity, style.dashed ? " stroke-dasharray=\"5 5\"" : "", path);
}

/// A dot at each very short line of the path.
inline std::string dots(const std::string& path, const Style& style) {
  return stroked(path, {.color = style.color, .opacity = style.opacity, .width = 3.5 * style.width});
}

inline std::string segment(double x0, double y0, double x1, double y1) {
  std::string path;
  append_vertex(path, true, x0, y0);
  append_vertex(path, false, x1, y1);
  return path;
}

inline std::string draw_line(const Frame& frame, const Layer& layer) {
  std::string path, lone;
  for (const Polyline& polyline : polylines(frame, layer.x, layer.y, layer.y)) {
    const Polyline kept = thinned(polyline);
    for (std::size_t i = 0; i < kept.size(); ++i)
      append_vertex(kept.size() == 1 ? lone : path, i == 0, kept[i].x, kept[i].high);
    if (kept.size() == 1) lone += "h.1";
  }
  return stroked(path, layer.style) + dots(lone, layer.style);
}

inline std::string draw_band(const Frame& frame, const Layer& layer) {
  std::string path;
  for (const Polyline& polyline : polylines(frame, layer.x, layer.low, layer.high)) {
    Polyline kept = thinned(polyline);
    if (kept.size() == 1) {
      const Vertex lone = kept.front();
      kept = {{lone.x - 2, lone.low, lone.high}, {lone.x + 2, lone.low, lone.high}};
    }
    for (std::size_t i = 0; i < kept.size(); ++i) append_vertex(path, i == 0, kept[i].x, kept[i].high);
    for (std::size_t i = kept.size(); i-- > 0;) append_vertex(path, false, kept[i].x, kept[i].low);
    path += 'Z';
  }
  if (path.empty()) return {};
  return fmt::format("<path fill=\"#{:06x}\" opacity=\"{:g}\" d=\"{}\"/>\n", layer.style.color, layer.style.opacity,
                     path);
}

inline std::string draw_points(const Frame& frame, const Layer& layer) {
  // Of very many points, one is drawn in each small cell of the picture.
  constexpr std::size_t most_drawn_in_full = 2000;
  constexpr double cell = 3;
  const auto cell_of = [](double offset) { return static_cast<std::size_t>(offset / cell); };
  const std::size_t columns = cell_of(frame.width) + 1;
  std::vector<bool> taken(layer.x.size() > most_drawn_in_full ? columns * (cell_of(frame.height) + 1) : 0);

  std::string bars;
  std::string centres;
  for (std::size_t i = 0; i < layer.x.size(); ++i) {
    if (!frame.x.shows(layer.x[i]) || !frame.y.shows(layer.y[i])) continue;
    const double x = frame.across(layer.x[i]);
    const double y = frame.down(layer.y[i]);
    if (!taken.empty()) {
      const std::size_t index = cell_of(y - frame.top) * columns + cell_of(x - frame.left);
      if (taken[index]) continue;
      taken[index] = true;
    }
    if (!layer.low.empty() && frame.shows_interval(layer.low[i], layer.high[i])) {
      bars += segment(x, frame.down(layer.low[i]), x, frame.down(layer.high[i]));
    }
    append_vertex(centres, true, x, y);
    centres += "h.1";
  }
  const Style& style = layer.style;
  return stroked(bars, {.color = style.color, .opacity = style.opacity, .width = 1}) + dots(centres, style);
}

/// SVG for one layer. The enclosing element must set round line caps, since dots are very short lines.
inline std::string draw_layer(const Frame& frame, const Layer& layer) {
  switch (layer.kind) {
    case Layer::Kind::line:
      return draw_line(frame, layer);
    case Layer::Kind::points:
      return draw_points(frame, layer);
    case Layer::Kind::band:
      return draw_band(frame, layer);
    case Layer::Kind::horizontal_rule:
      if (!frame.y.shows(layer.y[0])) return {};
      return stroked(segment(frame.left, frame.down(layer.y[0]), frame.right(), frame.down(layer.y[0])), layer.style);
    case Layer::Kind::vertical_rule:
      if (!frame.x.shows(layer.x[0])) return {};
      return stroked(segment(frame.across(layer.x[0]), frame.top, frame.across(layer.x[0]), frame.bottom()),
                     layer.style);
  }
  return {};
}

}  // namespace pomp::detail
