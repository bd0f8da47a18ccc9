// One panel of a figure: its labels, and its lines, points and bands as values, not yet as pixels.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <pomp/base/message.hpp>
#include <pomp/calendar/calendar.hpp>

namespace pomp::detail {

/// 0xRRGGBB.
using Color = std::uint32_t;

/// Okabe and Ito's palette for colour-blind readers, without its yellow, which is faint on white.
namespace colors {
inline constexpr Color blue = 0x0072b2;
inline constexpr Color vermilion = 0xd55e00;
inline constexpr Color green = 0x009e73;
inline constexpr Color purple = 0xcc79a7;
inline constexpr Color orange = 0xe69f00;
inline constexpr Color sky = 0x56b4e9;
inline constexpr Color black = 0x000000;
inline constexpr Color grey = 0x777777;

inline constexpr std::array cycle{blue, vermilion, green, purple, orange, sky};

/// The colour of the i-th of several series. They repeat after the sixth.
constexpr Color series(std::size_t i) { return cycle[i % cycle.size()]; }
}  // namespace colors

enum class Scale { linear, log, sqrt };

/// How a layer looks, and what the legend calls it.
struct Style {
  std::string label{};  ///< Equal labels share one legend entry; an empty one has none.
  Color color = colors::blue;
  double opacity = 1;
  double width = 1.5;  ///< Of a line, in pixels. Points grow with it.
  bool dashed = false;
};

/// One thing drawn on a panel. It fills only the vectors that its kind needs.
struct Layer {
  enum class Kind { line, points, band, horizontal_rule, vertical_rule };

  /// Drops the points of a line or band that have no value, so that it runs on without a break.
  void close_gaps() {
    const std::vector<double> values = y.empty() ? high : y;
    for (std::vector<double>* series : {&x, &y, &low, &high}) {
      std::size_t kept = 0;
      for (std::size_t i = 0; i < series->size(); ++i) {
        if (std::isnan(values[i])) continue;
        (*series)[kept] = (*series)[i];
        ++kept;
      }
      series->resize(kept);
    }
  }

  Kind kind;
  Style style;
  std::vector<double> x{};
  std::vector<double> y{};
  /// The edges of a band, or the ends of error bars.
  std::vector<double> low{};
  std::vector<double> high{};
};

/// One pair of axes and what is drawn on it, later layers on top.
///
/// A value that is not finite, or not positive on a log scale, is left out and breaks its line or
/// band.
struct Panel {
  using Values = std::span<const double>;

  std::string title{};
  std::string x_label{};
  std::string y_label{};
  Scale y_scale = Scale::linear;
  std::vector<Layer> layers{};
  /// Lower values do not stretch the axis, and are drawn at its foot.
  double y_floor = -std::numeric_limits<double>::infinity();
  /// If it exists, the x axis shows dates.
  Calendar x_calendar{};

  Panel& line(Values x, Values y, Style style = {}) {
    return add(
        {.kind = Layer::Kind::line, .style = std::move(style), .x = copy(x, x), .y = copy(y, x)});
  }

  Panel& points(Values x, Values y, Style style = {}) {
    return add(
        {.kind = Layer::Kind::points, .style = std::move(style), .x = copy(x, x), .y = copy(y, x)});
  }

  /// Points with error bars from `low` to `high`.
  Panel& points(Values x, Values y, Values low, Values high, Style style = {}) {
    return add({.kind = Layer::Kind::points,
                .style = std::move(style),
                .x = copy(x, x),
                .y = copy(y, x),
                .low = copy(low, x),
                .high = copy(high, x)});
  }

  /// On a log scale, a lower edge that is not positive runs along the bottom of the panel.
  Panel& band(Values x, Values low, Values high, Style style = {.opacity = 0.25}) {
    return add({.kind = Layer::Kind::band,
                .style = std::move(style),
                .x = copy(x, x),
                .low = copy(low, x),
                .high = copy(high, x)});
  }

  Panel& horizontal_rule(double y, Style style = {}) {
    return add({.kind = Layer::Kind::horizontal_rule, .style = std::move(style), .y = {y}});
  }

  Panel& vertical_rule(double x, Style style = {}) {
    return add({.kind = Layer::Kind::vertical_rule, .style = std::move(style), .x = {x}});
  }

 private:
  Panel& add(Layer layer) {
    layers.push_back(std::move(layer));
    return *this;
  }

  /// Refuses values that are not as many as the x values.
  static std::vector<double> copy(Values values, Values x) {
    if (values.size() != x.size()) {
      refuse("plot: a series has {} x values but {} y values", x.size(), values.size());
    }
    return {values.begin(), values.end()};
  }
};

}  // namespace pomp::detail
