#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <map>
#include <pomp/data/table.hpp>
#include <pomp/plot/arrange.hpp>
#include <pomp/plot/results.hpp>
#include <string>
#include <utility>
#include <vector>

namespace pomp {

POMP_DRIVER Figure plot(const Table& table, const LineColumns& columns, const PlotOptions& options) {
  const std::vector<double> x = table.column(columns.x), y = table.column(columns.y);
  const auto labels = [&](const std::string& name) {
    return name.empty() ? detail::Names(x.size()) : table.text(name);
  };
  const auto number = [](detail::Names& seen, const std::string& label) {
    const auto at = static_cast<std::size_t>(std::find(seen.begin(), seen.end(), label) - seen.begin());
    if (at == seen.size()) seen.push_back(label);
    return at;
  };
  const detail::Names line_of = labels(columns.line), panel_of = labels(columns.panel);
  detail::Names lines, titles;
  std::map<std::pair<std::size_t, std::size_t>, std::array<std::vector<double>, 2>> points;
  for (std::size_t row = 0; row < x.size(); ++row) {
    auto& [xs, ys] = points[{number(titles, panel_of[row]), number(lines, line_of[row])}];
    if (titles.size() > detail::most_panels)
      detail::refuse("plot: column {} has more than {} values", columns.panel, detail::most_panels);
    xs.push_back(x[row]);
    ys.push_back(y[row]);
  }
  std::vector<detail::Panel> panels;
  for (const std::string& title : titles)
    panels.push_back({.title = title, .x_label = columns.x, .y_label = columns.y});
  for (const auto& [place, values] : points) {
    const auto [panel, line] = place;
    panels[panel].line(
        values[0], values[1],
        {.label = lines[line], .color = detail::colors::series(line), .dashed = line >= detail::colors::cycle.size()});
  }
  return detail::arrange(options, "", panels);
}

}  // namespace pomp
