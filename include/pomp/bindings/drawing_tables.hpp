// A figure as three tables, which r/plot.R and python/_plot.py draw.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdio>
#include <string>
#include <vector>

#include <pomp/data/table.hpp>
#include <pomp/plot/drawing.hpp>

namespace pomp::detail {

class DrawingTables {
 public:
  explicit DrawingTables(const Drawing& drawing) {
    for (const Panel& panel : drawing.panels) {
      constexpr std::array scales{"linear", "log", "sqrt"};
      panels_.add_texts({{"figure", drawing.title},
                         {"title", panel.title},
                         {"x_label", panel.x_label},
                         {"y_label", panel.y_label},
                         {"scale", scales[static_cast<std::size_t>(panel.y_scale)]}});
      panels_.add_numbers({{"columns", static_cast<double>(drawing.columns)},
                           {"dated", panel.x_calendar.exists() ? 1 : 0}});
      for (const Layer& layer : panel.layers) add(panel, layer);
    }
  }

  Table panels() const { return panels_.table(); }
  /// Each names its `panel`, counted from 1.
  Table layers() const { return layers_.table(); }
  /// Each names its `layer`. Under dates, `x` is in days since 1970.
  Table points() const { return points_.table(); }

 private:
  /// A table that grows by rows.
  class Growing {
   public:
    void add_texts(std::initializer_list<std::pair<const char*, std::string>> cells) {
      for (const auto& [name, text] : cells) column(name, TableColumn::Kind::text).append(text);
    }
    void add_numbers(std::initializer_list<std::pair<const char*, double>> cells) {
      for (const auto& [name, number] : cells)
        column(name, TableColumn::Kind::numbers).numbers.push_back(number);
    }
    double rows() const { return static_cast<double>(contents_.rows()); }
    Table table() const { return table_of(contents_); }

   private:
    TableColumn& column(const char* name, TableColumn::Kind kind) {
      for (TableColumn& each : contents_.columns) {
        if (each.name == name) return each;
      }
      return contents_.columns.emplace_back(TableColumn{.name = name, .kind = kind});
    }

    TableContents contents_;
  };

  static std::string hex_of(Color color) {
    std::array<char, sizeof "#rrggbbaa" + 1> text{};
    std::snprintf(text.data(), text.size(), "#%06x", static_cast<unsigned>(color));
    return text.data();
  }

  void add(const Panel& panel, const Layer& layer) {
    constexpr std::array kinds{"line", "points", "band", "horizontal", "vertical"};
    const Style& style = layer.style;
    layers_.add_texts({{"kind", kinds[static_cast<std::size_t>(layer.kind)]},
                       {"label", style.label},
                       {"color", hex_of(style.color)}});
    layers_.add_numbers({{"panel", panels_.rows()},
                         {"opacity", style.opacity},
                         {"width", style.width},
                         {"dashed", style.dashed ? 1 : 0}});
    for (std::size_t i = 0; i < std::max(layer.x.size(), layer.y.size()); ++i) {
      const auto finite = [i](const std::vector<double>& values) {
        return i < values.size() && std::isfinite(values[i]) ? values[i] : missing_value;
      };
      const auto height = [&](const std::vector<double>& values) {
        return std::max(finite(values), panel.y_floor);
      };
      const Calendar& calendar = panel.x_calendar;
      points_.add_numbers(
          {{"layer", layers_.rows()},
           {"x", calendar.exists() ? calendar.days_at(finite(layer.x)) : finite(layer.x)},
           {"y", height(layer.y)},
           {"low", height(layer.low)},
           {"high", height(layer.high)}});
    }
  }

  Growing panels_;
  Growing layers_;
  Growing points_;
};

}  // namespace pomp::detail
