// Lays out a figure: its title, its legend, and a grid of panels with their axes. All lengths are
// in pixels.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <pomp/calendar/calendar.hpp>
#include <pomp/plot/axis.hpp>
#include <pomp/plot/date_ticks.hpp>
#include <pomp/plot/fmt.hpp>
#include <pomp/plot/marks.hpp>
#include <pomp/plot/panel.hpp>
#include <pomp/plot/svg_text.hpp>

namespace pomp::detail {

/// Arranges a title, a legend and a grid of panels from top to bottom, so that nothing covers the
/// data.
class FigureLayout {
 public:
  FigureLayout(std::string_view title, std::span<const Panel> panels, std::size_t columns)
      : title_(title),
        columns_(std::clamp<std::size_t>(panels.size(), 1, columns)),
        width_(std::max(least_width, least_column_width * static_cast<double>(columns_))) {
    add_title();
    add_legend(panels);
    add_panels(panels);
  }

  std::string svg() const { return svg_document(width_, height_, title_, body_); }

 private:
  static constexpr double least_width = 800;
  static constexpr double least_column_width = 360;
  static constexpr double margin = 12;

  // The sizes of the fonts.
  static constexpr double title_size = 16;
  static constexpr double panel_title_size = 13;
  static constexpr double label_size = 12;
  static constexpr double tick_size = 11;

  static constexpr double title_row = 28;
  static constexpr double legend_row = 20;
  /// A key is the sample of a line, point or band that stands before its label in the legend.
  static constexpr double key_width = 22;
  static constexpr double key_gap = 6;

  static constexpr double sole_frame_height = 360;
  static constexpr double frame_height = 200;
  /// Room for the x axis's ticks and label.
  static constexpr double room_below_frame = 46;

  // About how far apart ticks stand.
  static constexpr double y_tick_spacing = 40;
  static constexpr double x_tick_spacing = 70;
  static constexpr double date_tick_spacing = 80;

  static constexpr Color grid_color = 0xe8e8e8;
  static constexpr Color border_color = 0x999999;

  double inner_width() const { return width_ - 2 * margin; }

  void add_title() {
    if (title_.empty()) return;
    body_ += svg_text(width_ / 2, height_ + title_size, title_,
                      {.size = title_size, .room = inner_width(), .bold = true});
    height_ += title_row;
  }

  /// The first layer with each label.
  static std::vector<const Layer*> legend_entries(std::span<const Panel> panels) {
    std::vector<const Layer*> entries;
    for (const Panel& panel : panels) {
      for (const Layer& layer : panel.layers) {
        if (layer.style.label.empty()) continue;
        const auto same = [&](const Layer* entry) {
          return entry->style.label == layer.style.label;
        };
        if (std::none_of(entries.begin(), entries.end(), same)) entries.push_back(&layer);
      }
    }
    return entries;
  }

  /// Draws a small layer of the same kind and style, in a frame whose axes run from 0 to 1.
  static std::string legend_key(const Layer& layer, double left, double top) {
    Layer key{.kind = layer.kind,
              .style = layer.style,
              .x = {0, 1},
              .y = {0.5, 0.5},
              .low = {0, 0},
              .high = {1, 1}};
    if (layer.kind == Layer::Kind::points) {
      key = {.kind = layer.kind, .style = layer.style, .x = {0.5}, .y = {0.5}};
    }
    if (layer.kind == Layer::Kind::vertical_rule) key.x = {0.5};
    // One of many faint lines would be hard to see alone.
    constexpr double least_opacity = 0.6;
    if (layer.kind != Layer::Kind::band) {
      key.style.opacity = std::max(key.style.opacity, least_opacity);
    }
    return draw_layer({.left = left, .top = top, .width = key_width, .height = label_size}, key);
  }

  /// The key, the label and the space after them. It never passes the width of a row.
  double entry_width(const Layer& entry) const {
    return std::min(key_width + 5 * key_gap + text_width(entry.style.label, label_size),
                    inner_width());
  }

  /// Fills centred rows with as many entries as fit each.
  void add_legend(std::span<const Panel> panels) {
    std::vector<const Layer*> row;
    double used = 0;
    for (const Layer* entry : legend_entries(panels)) {
      if (used + entry_width(*entry) > inner_width()) {
        add_legend_row(row, used);
        row.clear();
        used = 0;
      }
      row.push_back(entry);
      used += entry_width(*entry);
    }
    if (!row.empty()) add_legend_row(row, used);
  }

  void add_legend_row(const std::vector<const Layer*>& entries, double row_width) {
    const TextStyle style{
        .size = label_size, .anchor = "start", .room = inner_width() - key_width - key_gap};
    double left = (width_ - row_width) / 2;
    for (const Layer* entry : entries) {
      body_ += legend_key(*entry, left, height_ + 2);
      body_ +=
          svg_text(left + key_width + key_gap, height_ + label_size, entry->style.label, style);
      left += entry_width(*entry);
    }
    height_ += legend_row;
  }

  /// A frame whose axes hold all the panel's layers. It has yet to be placed.
  static Frame fitted_frame(const Panel& panel, double height) {
    Frame frame{.height = height, .y = Axis(panel.y_scale)};
    for (const Layer& layer : panel.layers) {
      frame.x.include(layer.x);
      frame.y.include(layer.y, panel.y_floor);
      frame.y.include(layer.low, panel.y_floor);
      frame.y.include(layer.high, panel.y_floor);
    }
    return frame;
  }

  static double widest_label(std::span<const double> ticks) {
    double widest = 0;
    for (const double tick : ticks) {
      widest = std::max(widest, text_width(tick_label(tick), tick_size));
    }
    return widest;
  }

  static std::vector<double> y_ticks(const Frame& frame) {
    return frame.y.ticks(static_cast<int>(frame.height / y_tick_spacing) + 2);
  }

  /// Dates if there is a calendar and the axis spans two days or more. Otherwise numbers, and as
  /// many as have room for their labels.
  static std::vector<Tick> x_ticks(const Frame& frame, const Calendar& calendar) {
    if (calendar.exists() && (frame.x.high() - frame.x.low()) * calendar.unit >= 2) {
      const int most_dates = static_cast<int>(frame.width / date_tick_spacing);
      return date_ticks(calendar, frame.x.low(), frame.x.high(), most_dates);
    }
    const auto crowded = [&](const std::vector<double>& values) {
      return (widest_label(values) + margin) * static_cast<double>(values.size()) > frame.width;
    };
    int most = static_cast<int>(frame.width / x_tick_spacing) + 3;
    std::vector<double> values = frame.x.ticks(most);
    while (most > 2 && crowded(values)) {
      --most;
      values = frame.x.ticks(most);
    }
    std::vector<Tick> ticks;
    ticks.reserve(values.size());
    for (const double value : values) ticks.push_back({value, tick_label(value)});
    return ticks;
  }

  /// For each column, the room that its y axes need on their left. The panels of a column share it,
  /// so that their x axes line up.
  std::vector<double> column_indents(std::span<const Panel> panels,
                                     const std::vector<Frame>& frames) const {
    std::vector<double> indents(columns_);
    for (std::size_t i = 0; i < panels.size(); ++i) {
      const double label_room = panels[i].y_label.empty() ? 8 : 28;
      const double needed = widest_label(y_ticks(frames[i])) + label_room;
      double& indent = indents[i % columns_];
      indent = std::max(indent, margin + needed);
    }
    return indents;
  }

  void add_panels(std::span<const Panel> panels) {
    const auto has_title = [](const Panel& panel) { return !panel.title.empty(); };
    const double room_above = std::any_of(panels.begin(), panels.end(), has_title) ? 26 : 8;
    const double cell_width = (width_ - margin) / static_cast<double>(columns_);

    std::vector<Frame> frames;
    frames.reserve(panels.size());
    for (const Panel& panel : panels) {
      frames.push_back(fitted_frame(panel, panels.size() == 1 ? sole_frame_height : frame_height));
    }
    const std::vector<double> indents = column_indents(panels, frames);

    for (std::size_t i = 0; i < panels.size(); ++i) {
      const std::size_t column = i % columns_;
      const double cell_left = cell_width * static_cast<double>(column);
      Frame& frame = frames[i];
      frame.left = cell_left + indents[column];
      frame.top = height_ + room_above;
      frame.width = cell_width - indents[column] - margin;
      add_axes(frame, panels[i].x_calendar);
      add_labels(frame, panels[i], cell_left);
      for (const Layer& layer : panels[i].layers) body_ += draw_layer(frame, layer);
      const bool ends_row = column + 1 == columns_ || i + 1 == panels.size();
      if (ends_row) height_ = frame.bottom() + room_below_frame;
    }
  }

  /// The labels of the ticks, the grid, and the border of the frame.
  void add_axes(const Frame& frame, const Calendar& calendar) {
    std::string grid;
    for (const auto& [tick, label] : x_ticks(frame, calendar)) {
      const double x = frame.across(tick);
      grid += segment(x, frame.top, x, frame.bottom());
      const bool leaves_figure = x + text_width(label, tick_size) / 2 > width_;
      if (!leaves_figure) body_ += svg_text(x, frame.bottom() + 16, label, {.size = tick_size});
    }
    for (const double tick : y_ticks(frame)) {
      const double y = frame.down(tick);
      grid += segment(frame.left, y, frame.right(), y);
      body_ +=
          svg_text(frame.left - 6, y + 4, tick_label(tick), {.size = tick_size, .anchor = "end"});
    }
    const std::string border = fmt::format("M{:.1f} {:.1f}H{:.1f}V{:.1f}H{:.1f}Z", frame.left,
                                           frame.top, frame.right(), frame.bottom(), frame.left);
    body_ += stroked(grid, {.color = grid_color, .width = 1});
    body_ += stroked(border, {.color = border_color, .width = 1});
  }

  /// The panel's title, and the names of its axes.
  void add_labels(const Frame& frame, const Panel& panel, double cell_left) {
    const double centre = frame.left + frame.width / 2;
    body_ += svg_text(centre, frame.top - 8, panel.title,
                      {.size = panel_title_size, .room = frame.width, .bold = true});
    body_ += svg_text(centre, frame.bottom() + 34, panel.x_label,
                      {.size = label_size, .room = frame.width});
    body_ += svg_text(cell_left + margin + label_size, frame.top + frame.height / 2, panel.y_label,
                      {.size = label_size, .room = frame.height + 40, .upright = true});
  }

  std::string title_;
  std::size_t columns_;
  double width_;
  /// How much is filled so far.
  double height_ = margin;
  std::string body_;
};

}  // namespace pomp::detail
