#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <pomp/infer/check/outline.hpp>
#include <pomp/plot/marks.hpp>
#include <pomp/plot/results.hpp>
#include <pomp/plot/svg_text.hpp>
#include <string>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

/// Compartments in a row. Arrows to the next one run straight, those from and to the outside come from above and go
/// below, and the rest arch over or under, each a level further out than those it spans.
class FlowDiagram {
 public:
  FlowDiagram(const ModelOutline& outline, const std::string& title) : outline_(outline), title_(title) {
    for (const Compartment& box : outline.compartments)
      box_width_ = std::max(box_width_, text_width(box.label(), 16) + 20);
    double above = 0, below = 0;
    for (const Arrow& arrow : outline.arrows) {
      const double reach = 20 + line_height * static_cast<double>(lines_of(arrow).size());
      if (arrow.from.empty()) clear_above_ = std::max(clear_above_, stub + reach);
      if (arrow.to.empty()) clear_below_ = std::max(clear_below_, stub + reach);
    }
    for (const Arrow& arrow : outline.arrows) {
      const double reach = line_height * static_cast<double>(lines_of(arrow).size());
      above = std::max({above, clear_above_, reach + (is_arch(arrow) && span_of(arrow) >= 0 ? height_of(arrow) : 0)});
      below = std::max({below, clear_below_, is_arch(arrow) && span_of(arrow) < 0 ? reach + height_of(arrow) : 0});
    }
    middle_ = 50 + above + half_height;
    width_ = 2 * margin + static_cast<double>(outline.compartments.size()) * (box_width_ + gap) - gap;
    height_ = middle_ + half_height + below + 20;
  }

  std::string svg() const {
    std::string body = svg_text(width_ / 2, 28, title_, {.size = 16, .room = width_ - 20, .bold = true});
    for (const Compartment& box : outline_.compartments) {
      body += fmt::format(
          "<rect x=\"{:.1f}\" y=\"{:.1f}\" width=\"{:.1f}\" height=\"{}\" rx=\"8\" fill=\"#e3f1f9\" "
          "stroke=\"#0072b2\"/>\n",
          centre(box.name) - box_width_ / 2, middle_ - half_height, box_width_, 2 * half_height);
      body += svg_text(centre(box.name), middle_ + 6, box.label(), {.size = 16, .bold = true});
    }
    for (const Arrow& arrow : outline_.arrows) body += drawn(arrow);
    return svg_document(width_, height_, title_, body);
  }

 private:
  static constexpr double margin = 70, gap = 150, half_height = 22, stub = 50, line_height = 14;
  static constexpr std::size_t line_length = 20;

  static Names lines_of(const Arrow& arrow) {
    Names lines;
    for (std::size_t i = 0; i < arrow.causes.size(); ++i) {
      if (lines.empty() || lines.back().size() + arrow.causes[i].size() >= line_length) lines.emplace_back();
      lines.back() += (lines.back().empty() ? "" : " ") + arrow.causes[i] + (i + 1 < arrow.causes.size() ? "," : "");
    }
    if (!arrow.tallies.empty()) lines.push_back(arrow.tally_label());
    return lines;
  }

  double place(const std::string& name) const {
    const auto& boxes = outline_.compartments;
    return static_cast<double>(
        std::find_if(boxes.begin(), boxes.end(), [&](const Compartment& box) { return box.name == name; }) -
        boxes.begin());
  }
  double centre(const std::string& name) const { return margin + box_width_ / 2 + place(name) * (box_width_ + gap); }
  double span_of(const Arrow& arrow) const { return place(arrow.to) - place(arrow.from); }
  bool is_arch(const Arrow& arrow) const { return !arrow.from.empty() && !arrow.to.empty() && span_of(arrow) != 1; }

  double height_of(const Arrow& arrow) const {
    const double span = span_of(arrow);
    if (span == 0 || span == -1) return 28;
    return std::max(span > 0 ? clear_above_ : clear_below_, 60.0) + 36 * (std::abs(span) - 2) + 10;
  }

  /// A line through the points, with a head at the last.
  static std::string pointer(const std::vector<std::array<double, 2>>& points) {
    std::string path;
    for (const auto& [x, y] : points) append_vertex(path, path.empty(), x, y);
    const auto [x, y] = points.back();
    const double angle = std::atan2(y - points.end()[-2][1], x - points.end()[-2][0]);
    for (const double side : {-0.45, 0.45})
      path += segment(x - 9 * std::cos(angle + side), y - 9 * std::sin(angle + side), x, y);
    return stroked(path, {.color = 0x444444});
  }

  /// The lines end above y, or begin below it.
  static std::string label(const Arrow& arrow, double x, double y, bool above) {
    const Names lines = lines_of(arrow);
    double baseline = above ? y - 6 - line_height * (static_cast<double>(lines.size()) - 1) : y + line_height;
    std::string text;
    for (const std::string& line : lines)
      text += svg_text(x, std::exchange(baseline, baseline + line_height), line, {.size = 11});
    return text;
  }

  std::string drawn(const Arrow& arrow) const {
    const double top = middle_ - half_height, bottom = middle_ + half_height, side = box_width_ / 2;
    const double from = centre(arrow.from), to = centre(arrow.to), span = span_of(arrow);
    if (arrow.from.empty())
      return pointer({{to - side / 2, top - stub}, {to - side / 2, top - 1}}) +
             label(arrow, to - side / 2, top - stub, true);
    if (arrow.to.empty())
      return pointer({{from, bottom}, {from, bottom + stub}}) + label(arrow, from, bottom + stub, false);
    if (span == 1)
      return pointer({{from + side, middle_}, {to - side - 1, middle_}}) + label(arrow, (from + to) / 2, middle_, true);
    const double edge = span >= 0 ? top : bottom, level = edge + (span >= 0 ? -1 : 1) * height_of(arrow);
    // Wider arches start nearer the middle of their boxes, so that they nest.
    const double shift = span == 0 ? 0 : std::copysign(side * (0.2 + 0.7 / std::abs(span)), span);
    const double start = span == 0 ? from : from + shift,
                 end = span == 0 ? to + side * 0.7 : to - shift + (span > 0 ? -side * 0.2 : 0);
    return pointer({{start, edge}, {start, level}, {end, level}, {end, edge}}) +
           label(arrow, (start + end) / 2, level, span >= 0);
  }

  const ModelOutline& outline_;
  std::string title_;
  double box_width_ = 64, clear_above_ = 0, clear_below_ = 0, middle_ = 0, width_ = 0, height_ = 0;
};

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

POMP_DRIVER Figure plot(const Description& description, const PlotOptions& options) {
  detail::require_flows(outline_in(description));
  return Figure(detail::FlowDiagram(outline_in(description),
                                    options.title.empty() ? "Flows, and what their rates depend on" : options.title)
                    .svg());
}

}  // namespace pomp::inline POMP_ABI
