// Draws a model's flows as boxes and arrows. All lengths are in pixels, and y counts downward.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include <pomp/base/assert.hpp>
#include <pomp/infer/check/outline.hpp>
#include <pomp/plot/arrange.hpp>
#include <pomp/plot/fmt.hpp>
#include <pomp/plot/marks.hpp>
#include <pomp/plot/results.hpp>
#include <pomp/plot/svg_text.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Compartments in a row. Arrows to the next one run straight, and those from and to the outside
/// come from above and go below. The rest are arches: forward over the row and backward under it,
/// each a level further out than those it spans.
class FlowDiagram {
 public:
  FlowDiagram(const ModelOutline& outline, std::string title)
      : outline_(outline), title_(std::move(title)) {
    fit_boxes();
    fit_stubs();
    fit_picture();
  }

  std::string svg() const {
    std::string body = svg_text(width_ / 2, title_baseline, title_,
                                {.size = name_size, .room = width_ - padding, .bold = true});
    for (const Compartment& box : outline_.compartments) body += draw_box(box);
    for (const Arrow& arrow : outline_.arrows) body += draw_arrow(arrow);
    return svg_document(width_, height_, title_, body);
  }

 private:
  struct Point {
    double x;
    double y;
  };

  static constexpr double margin = 70;
  static constexpr double padding = 20;
  static constexpr double title_baseline = 28;
  static constexpr double title_room = 50;
  /// The font size of the title and of the compartments' names.
  static constexpr double name_size = 16;

  static constexpr double least_box_width = 64;
  static constexpr double half_height = 22;
  static constexpr double gap = 150;

  /// The length of an arrow from or to the outside.
  static constexpr double stub = 50;
  /// The height of an arch that passes over no box.
  static constexpr double low_arch = 28;
  /// Other arches start from this height, and rise by a step for each further box that they pass.
  static constexpr double least_high_arch = 60;
  static constexpr double arch_step = 36;
  /// Keeps an arch off the labels of the stubs that it passes.
  static constexpr double arch_clearance = 10;

  static constexpr double head_length = 9;
  /// In radians, on each side of the shaft.
  static constexpr double head_angle = 0.45;
  static constexpr Color arrow_color = 0x444444;

  static constexpr double label_size = 11;
  static constexpr double line_height = 14;
  /// In characters.
  static constexpr std::size_t line_length = 20;

  /// An arrow's label, wrapped: what its rate depends on, and then where it is counted.
  static Names lines_of(const Arrow& arrow) {
    Names lines;
    for (std::size_t i = 0; i < arrow.causes.size(); ++i) {
      const std::string& cause = arrow.causes[i];
      if (lines.empty() || lines.back().size() + cause.size() >= line_length) lines.emplace_back();
      std::string& line = lines.back();
      if (!line.empty()) line += ' ';
      line += cause;
      if (i + 1 < arrow.causes.size()) line += ',';
    }
    if (!arrow.tallies.empty()) lines.push_back(arrow.tally_label());
    return lines;
  }

  static double label_height(const Arrow& arrow) {
    return line_height * static_cast<double>(lines_of(arrow).size());
  }

  /// Makes every box wide enough for the longest name.
  void fit_boxes() {
    for (const Compartment& box : outline_.compartments) {
      box_width_ = std::max(box_width_, text_width(box.label(), name_size) + padding);
    }
  }

  /// Finds how far the arrows from and to the outside reach, with their labels.
  void fit_stubs() {
    for (const Arrow& arrow : outline_.arrows) {
      const double reach = stub + padding + label_height(arrow);
      if (arrow.from.empty()) stubs_above_ = std::max(stubs_above_, reach);
      if (arrow.to.empty()) stubs_below_ = std::max(stubs_below_, reach);
    }
  }

  /// Places the row of boxes so that all the arrows and labels fit above and below it.
  void fit_picture() {
    double above = stubs_above_;
    double below = stubs_below_;
    for (const Arrow& arrow : outline_.arrows) {
      const double label = label_height(arrow);
      above = std::max(above, label);
      if (!is_arch(arrow)) continue;
      double& side = span_of(arrow) >= 0 ? above : below;
      side = std::max(side, label + arch_height(arrow));
    }
    const auto boxes = static_cast<double>(outline_.compartments.size());
    middle_ = title_room + above + half_height;
    width_ = 2 * margin + boxes * (box_width_ + gap) - gap;
    height_ = middle_ + half_height + below + padding;
  }

  /// The index of a compartment in the row.
  double position(const std::string& name) const {
    const auto& boxes = outline_.compartments;
    const auto named = [&](const Compartment& box) { return box.name == name; };
    return static_cast<double>(std::find_if(boxes.begin(), boxes.end(), named) - boxes.begin());
  }

  double centre(const std::string& name) const {
    return margin + box_width_ / 2 + position(name) * (box_width_ + gap);
  }

  double top() const { return middle_ - half_height; }
  double bottom() const { return middle_ + half_height; }

  /// How many boxes an arrow goes forward; negative if it goes back.
  double span_of(const Arrow& arrow) const { return position(arrow.to) - position(arrow.from); }

  bool is_arch(const Arrow& arrow) const {
    return !arrow.from.empty() && !arrow.to.empty() && span_of(arrow) != 1;
  }

  double arch_height(const Arrow& arrow) const {
    const double span = span_of(arrow);
    if (span == 0 || span == -1) return low_arch;
    const double stubs = span > 0 ? stubs_above_ : stubs_below_;
    return std::max(stubs, least_high_arch) + arch_step * (std::abs(span) - 2) + arch_clearance;
  }

  /// A line through the points, with a head at the last.
  static std::string pointer(const std::vector<Point>& points) {
    POMP_ASSERT(points.size() >= 2);
    std::string path;
    for (const Point& point : points) append_vertex(path, path.empty(), point.x, point.y);
    const Point tip = points.back();
    const Point before = points[points.size() - 2];
    const double angle = std::atan2(tip.y - before.y, tip.x - before.x);
    for (const double turn : {-head_angle, head_angle}) {
      path += segment(tip.x - head_length * std::cos(angle + turn),
                      tip.y - head_length * std::sin(angle + turn), tip.x, tip.y);
    }
    return stroked(path, {.color = arrow_color});
  }

  static std::string draw_lines(const Names& lines, double x, double first_baseline) {
    std::string text;
    double baseline = first_baseline;
    for (const std::string& line : lines) {
      text += svg_text(x, baseline, line, {.size = label_size});
      baseline += line_height;
    }
    return text;
  }

  static std::string label_above(const Arrow& arrow, Point at) {
    const Names lines = lines_of(arrow);
    const double last_baseline = at.y - 6;
    return draw_lines(lines, at.x,
                      last_baseline - line_height * (static_cast<double>(lines.size()) - 1));
  }

  static std::string label_below(const Arrow& arrow, Point at) {
    return draw_lines(lines_of(arrow), at.x, at.y + line_height);
  }

  std::string draw_box(const Compartment& box) const {
    const double x = centre(box.name);
    const std::string rectangle = fmt::format(
        "<rect x=\"{:.1f}\" y=\"{:.1f}\" width=\"{:.1f}\" height=\"{}\" rx=\"8\" "
        "fill=\"#e3f1f9\" stroke=\"#0072b2\"/>\n",
        x - box_width_ / 2, top(), box_width_, 2 * half_height);
    return rectangle + svg_text(x, middle_ + 6, box.label(), {.size = name_size, .bold = true});
  }

  std::string draw_arrow(const Arrow& arrow) const {
    if (arrow.from.empty()) return draw_inflow(arrow);
    if (arrow.to.empty()) return draw_outflow(arrow);
    return is_arch(arrow) ? draw_arch(arrow) : draw_straight(arrow);
  }

  /// It enters left of the centre, since a loop from the box to itself stands on the right.
  std::string draw_inflow(const Arrow& arrow) const {
    const Point start{centre(arrow.to) - box_width_ / 4, top() - stub};
    return pointer({start, {start.x, top() - 1}}) + label_above(arrow, start);
  }

  std::string draw_outflow(const Arrow& arrow) const {
    const Point end{centre(arrow.from), bottom() + stub};
    return pointer({{end.x, bottom()}, end}) + label_below(arrow, end);
  }

  std::string draw_straight(const Arrow& arrow) const {
    const double half_width = box_width_ / 2;
    const double from = centre(arrow.from);
    const double to = centre(arrow.to);
    return pointer({{from + half_width, middle_}, {to - half_width - 1, middle_}}) +
           label_above(arrow, {(from + to) / 2, middle_});
  }

  /// The x at which an arch leaves its box, and that at which it arrives.
  std::pair<double, double> arch_feet(const Arrow& arrow) const {
    const double half_width = box_width_ / 2;
    const double from = centre(arrow.from);
    const double to = centre(arrow.to);
    const double span = span_of(arrow);
    if (span == 0) return {from, to + half_width * 0.7};
    // Wider arches stand nearer the middle of their boxes, so that they nest.
    const double shift = std::copysign(half_width * (0.2 + 0.7 / std::abs(span)), span);
    // An arch over the row arrives a little further left, where it is clear of any inflow.
    const double aside = span > 0 ? half_width * 0.2 : 0;
    return {from + shift, to - shift - aside};
  }

  std::string draw_arch(const Arrow& arrow) const {
    const bool over = span_of(arrow) >= 0;
    const double edge = over ? top() : bottom();
    const double level = over ? edge - arch_height(arrow) : edge + arch_height(arrow);
    const auto [start, end] = arch_feet(arrow);
    const Point crown{(start + end) / 2, level};
    const std::string label = over ? label_above(arrow, crown) : label_below(arrow, crown);
    return pointer({{start, edge}, {start, level}, {end, level}, {end, edge}}) + label;
  }

  const ModelOutline& outline_;
  std::string title_;
  double box_width_ = least_box_width;
  double stubs_above_ = 0;
  double stubs_below_ = 0;
  /// The y of the middle of the boxes.
  double middle_ = 0;
  double width_ = 0;
  double height_ = 0;
};

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

POMP_DRIVER Figure plot(const Description& description, const PlotOptions& options) {
  const detail::ModelOutline& outline = outline_in(description);
  detail::require_flows(outline);
  const std::string title = detail::chosen_title(options, "Flows, and what their rates depend on");
  return Figure(detail::FlowDiagram(outline, title).svg());
}

}  // namespace pomp::inline POMP_ABI
