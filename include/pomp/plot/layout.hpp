#pragma once

#include <algorithm>
#include <cstddef>
#include <pomp/base/message.hpp>
#include <pomp/plot/axis.hpp>
#include <pomp/plot/date_ticks.hpp>
#include <pomp/plot/fmt.hpp>
#include <pomp/plot/marks.hpp>
#include <pomp/plot/panel.hpp>
#include <pomp/plot/svg_text.hpp>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace pomp::detail {

/// Arranges a title, a legend and a grid of panels from top to bottom, so that nothing covers the data.
class FigureLayout {
 public:
  FigureLayout(std::string_view title, std::span<const Panel> panels, std::size_t columns)
      : title_(title),
        columns_(std::clamp<std::size_t>(panels.size(), 1, columns)),
        width_(std::max(800.0, 360.0 * static_cast<double>(columns_))) {
    if (!title.empty()) {
      body_ += svg_text(width_ / 2, height_ + 16, title, {.size = 16, .room = width_ - 2 * margin, .bold = true});
      height_ += 28;
    }
    add_legend(panels);
    add_panels(panels);
  }

  std::string svg() const { return svg_document(width_, height_, title_, body_); }

 private:
  static constexpr double margin = 12;
  static constexpr double tick_size = 11;
  static constexpr double label_size = 12;
  static constexpr double legend_row = 20;
  static constexpr double key_width = 22;

  /// The first layer with each label.
  static std::vector<const Layer*> legend_entries(std::span<const Panel> panels) {
    std::vector<const Layer*> entries;
    for (const Panel& panel : panels) {
      for (const Layer& layer : panel.layers) {
        const auto same = [&](const Layer* entry) { return entry->style.label == layer.style.label; };
        if (!layer.style.label.empty() && std::none_of(entries.begin(), entries.end(), same)) entries.push_back(&layer);
      }
    }
    return entries;
  }

  static std::string legend_key(const Layer& layer, double left, double top) {
    Layer key{layer.kind, layer.style, {0, 1}, {0.5, 0.5}, {0, 0}, {1, 1}};
    if (layer.kind == Layer::Kind::points) key = {layer.kind, layer.style, {0.5}, {0.5}};
    if (layer.kind == Layer::Kind::vertical_rule) key.x = {0.5};
    // One of many faint lines would be hard to see alone.
    if (layer.kind != Layer::Kind::band) key.style.opacity = std::max(key.style.opacity, 0.6);
    return draw_layer({left, top, key_width, label_size}, key);
  }

  void add_legend(std::span<const Panel> panels) {
    const std::vector<const Layer*> entries = legend_entries(panels);
    constexpr double gap = 6;
    const double room = width_ - 2 * margin;
    const auto width_of = [&](std::size_t i) {
      return std::min(key_width + 5 * gap + text_width(entries[i]->style.label, label_size), room);
    };
    for (std::size_t next = 0; next < entries.size(); height_ += legend_row) {
      std::size_t end = next;
      double used = 0;
      while (end < entries.size() && used + width_of(end) <= room) used += width_of(end++);
      for (double left = (width_ - used) / 2; next < end; left += width_of(next++)) {
        body_ += legend_key(*entries[next], left, height_ + 2);
        body_ += svg_text(left + key_width + gap, height_ + label_size, entries[next]->style.label,
                          {.size = label_size, .anchor = "start", .room = room - key_width - gap});
      }
    }
  }

  static Frame fitted_axes(const Panel& panel) {
    Frame frame{.y = Axis(panel.y_scale)};
    for (const Layer& layer : panel.layers) {
      frame.x.include(layer.x);
      for (const auto* values : {&layer.y, &layer.low, &layer.high}) frame.y.include(*values, panel.y_floor);
    }
    return frame;
  }

  static double widest_label(std::span<const double> ticks) {
    double widest = 0;
    for (const double tick : ticks) widest = std::max(widest, text_width(tick_label(tick), tick_size));
    return widest;
  }

  static int most_y_ticks(const Frame& frame) { return static_cast<int>(frame.height / 40) + 2; }

  void add_panels(std::span<const Panel> panels) {
    const bool titled = std::any_of(panels.begin(), panels.end(), [](const Panel& p) { return !p.title.empty(); });
    const double above = titled ? 26 : 8;
    constexpr double below = 46;
    const double frame_height = panels.size() == 1 ? 360 : 200;
    const double cell_width = (width_ - margin) / static_cast<double>(columns_);

    // The panels of a column share a left edge, so that their x axes line up.
    std::vector<Frame> frames;
    std::vector<double> indents(columns_);
    for (std::size_t i = 0; i < panels.size(); ++i) {
      Frame& frame = frames.emplace_back(fitted_axes(panels[i]));
      frame.height = frame_height;
      const double labels = widest_label(frame.y.ticks(most_y_ticks(frame))) + (panels[i].y_label.empty() ? 8 : 28);
      indents[i % columns_] = std::max(indents[i % columns_], margin + labels);
    }
    for (std::size_t i = 0; i < panels.size(); ++i) {
      const std::size_t column = i % columns_;
      const double cell_left = cell_width * static_cast<double>(column);
      Frame& frame = frames[i];
      frame.left = cell_left + indents[column];
      frame.top = height_ + above;
      frame.width = cell_width - indents[column] - margin;
      add_axes(frame, panels[i].x_calendar);
      add_labels(frame, panels[i], cell_left);
      for (const Layer& layer : panels[i].layers) body_ += draw_layer(frame, layer);
      if (column + 1 == columns_ || i + 1 == panels.size()) height_ = frame.bottom() + below;
    }
  }

  static std::vector<Tick> x_ticks(const Frame& frame, const Calendar& calendar) {
    if (calendar.exists() && (frame.x.high() - frame.x.low()) * calendar.unit >= 2)
      return date_ticks(calendar, frame.x.low(), frame.x.high(), static_cast<int>(frame.width / 80));
    int most = static_cast<int>(frame.width / 70) + 3;
    std::vector<double> places = frame.x.ticks(most);
    while (most > 2 && (widest_label(places) + margin) * static_cast<double>(places.size()) > frame.width)
      places = frame.x.ticks(--most);
    std::vector<Tick> ticks;
    ticks.reserve(places.size());
    for (const double place : places) ticks.push_back({place, tick_label(place)});
    return ticks;
  }

  void add_axes(const Frame& frame, const Calendar& calendar) {
    std::string grid;
    for (const auto& [tick, label] : x_ticks(frame, calendar)) {
      const double x = frame.across(tick);
      grid += segment(x, frame.top, x, frame.bottom());
      if (x + text_width(label, tick_size) / 2 > width_) continue;
      body_ += svg_text(x, frame.bottom() + 16, label, {.size = tick_size});
    }
    for (const double tick : frame.y.ticks(most_y_ticks(frame))) {
      const double y = frame.down(tick);
      grid += segment(frame.left, y, frame.right(), y);
      body_ += svg_text(frame.left - 6, y + 4, tick_label(tick), {.size = tick_size, .anchor = "end"});
    }
    body_ += stroked(grid, {.color = 0xe8e8e8, .width = 1});
    body_ += stroked(fmt::format("M{:.1f} {:.1f}H{:.1f}V{:.1f}H{:.1f}Z", frame.left, frame.top, frame.right(),
                                 frame.bottom(), frame.left),
                     {.color = 0x999999, .width = 1});
  }

  void add_labels(const Frame& frame, const Panel& panel, double cell_left) {
    const double centre = frame.left + frame.width / 2;
    body_ += svg_text(centre, frame.top - 8, panel.title, {.size = 13, .room = frame.width, .bold = true});
    body_ += svg_text(centre, frame.bottom() + 34, panel.x_label, {.size = label_size, .room = frame.width});
    body_ += svg_text(cell_left + margin + label_size, frame.top + frame.height / 2, panel.y_label,
                      {.size = label_size, .room = frame.height + 40, .upright = true});
  }

  std::string title_;
  std::size_t columns_;
  double width_;
  double height_ = margin;  // used so far
  std::string body_;
};

}  // namespace pomp::detail
