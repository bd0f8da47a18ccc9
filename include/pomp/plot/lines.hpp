// Plots any long table as lines, in one panel or several.
#pragma once

#include <algorithm>
#include <cstddef>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include <pomp/data/table.hpp>
#include <pomp/plot/arrange.hpp>
#include <pomp/plot/results.hpp>

namespace pomp::detail {

/// The index of a label among those seen so far, which it joins if it is new.
inline std::size_t number_label(Names& seen, const std::string& label) {
  const auto index =
      static_cast<std::size_t>(std::find(seen.begin(), seen.end(), label) - seen.begin());
  if (index == seen.size()) seen.push_back(label);
  return index;
}

/// The rows of a table, sorted into panels and lines in the order in which those first appear.
struct GroupedLines {
  struct Line {
    std::vector<double> x;
    std::vector<double> y;
  };

  Names panel_titles;
  Names line_labels;
  /// By the index of the panel's title, and then that of the line's label.
  std::map<std::pair<std::size_t, std::size_t>, Line> lines;
};

inline GroupedLines grouped_lines(const Table& table, const LineColumns& columns) {
  const std::vector<double> x = table.column(columns.x);
  const std::vector<double> y = table.column(columns.y);
  const auto labels = [&](const std::string& name) {
    return name.empty() ? Names(x.size()) : table.text(name);
  };
  const Names line_of_row = labels(columns.line);
  const Names panel_of_row = labels(columns.panel);

  GroupedLines grouped;
  for (std::size_t row = 0; row < x.size(); ++row) {
    const std::size_t panel = number_label(grouped.panel_titles, panel_of_row[row]);
    const std::size_t line = number_label(grouped.line_labels, line_of_row[row]);
    if (grouped.panel_titles.size() > most_panels) {
      refuse("plot: column {} has more than {} values", columns.panel, most_panels);
    }
    GroupedLines::Line& points = grouped.lines[{panel, line}];
    points.x.push_back(x[row]);
    points.y.push_back(y[row]);
  }
  return grouped;
}

}  // namespace pomp::detail

namespace pomp {

POMP_DRIVER Figure plot(const Table& table, const LineColumns& columns,
                        const PlotOptions& options) {
  const detail::GroupedLines grouped = detail::grouped_lines(table, columns);
  std::vector<detail::Panel> panels;
  for (const std::string& title : grouped.panel_titles) {
    panels.push_back({.title = title, .x_label = columns.x, .y_label = columns.y});
  }
  for (const auto& [indices, points] : grouped.lines) {
    const auto [panel, line] = indices;
    // Dashes tell the lines apart once the colours repeat.
    panels[panel].line(points.x, points.y,
                       {.label = grouped.line_labels[line],
                        .color = detail::colors::series(line),
                        .dashed = line >= detail::colors::cycle.size()});
  }
  return detail::arrange(options, "", panels);
}

}  // namespace pomp
