#pragma once

#include <algorithm>
#include <functional>
#include <pomp/infer/places/panel_data.hpp>
#include <pomp/infer/places/parts_record.hpp>
#include <pomp/plot/simulations.hpp>
#include <string>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

/// The panels of each unit or block under its name, for as many as fit one page.
inline Figure plot_each(const Names& labels, std::string title,
                        const std::function<std::vector<Panel>(std::size_t)>& panels_of) {
  constexpr std::size_t most_small_panels = 100;
  std::vector<Panel> panels;
  std::size_t shown = 0, each = 1;
  for (; shown < labels.size() && panels.size() + each <= most_small_panels; ++shown) {
    std::vector<Panel> own = panels_of(shown);
    each = own.size();
    for (Panel& panel : own) panel.title = labels[shown], panels.push_back(std::move(panel));
  }
  if (shown < labels.size()) title += message(": the first {} of {}", shown, labels.size());
  return figure_of(title, panels,
                   each > 1             ? std::min<std::size_t>(each, 4)
                   : panels.size() <= 4 ? 2
                   : panels.size() <= 9 ? 3
                                        : 4);
}

POMP_DRIVER Figure plot_unit_series(const Names& labels, const std::vector<Series>& series,
                                    const std::vector<Table>& columns) {
  return plot_each(labels, "The data, as the model sees them",
                   [&](std::size_t u) { return series_panels(series[u], columns[u]); });
}

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

POMP_DRIVER Figure plot(const PanelSimulations& simulations, const PlotOptions& options) {
  const detail::PanelRuns& runs = record_of(simulations);
  return detail::plot_each(
      runs.panel->labels,
      options.title.empty() ? detail::simulations_title(results_of(runs.units.front())) : options.title,
      [&](std::size_t u) {
        const detail::Results& results = results_of(runs.units[u]);
        return results.columns <= detail::most_lines
                   ? detail::line_panels(results, options)
                   : detail::band_panels(contents_of(runs.units[u].summary()), options);
      });
}

POMP_DRIVER Figure plot(const FilteredParts& filtered, const PlotOptions& options) {
  const detail::PartsRecord& record = record_of(filtered);
  const detail::Parts& parts = *record.problem->parts;
  if (!options.variables.empty()) detail::refuse("a filter of a panel or of blocks has no means of the states to draw");
  detail::Names titles;
  for (std::size_t i = 0; i < parts.labels.size(); ++i)
    titles.push_back(
        detail::message("{}{}: {:.6}", parts.are_units() ? "" : "block ", parts.labels[i], record.outcomes[i].loglik));
  return detail::plot_each(
      titles,
      options.title.empty() ? detail::message("One filter: log likelihood {:.6}", filtered.loglik()) : options.title,
      [&](std::size_t i) {
        const detail::Series& data = parts.series[i]->data;
        detail::Panel panel = detail::panel_over_time(data, "conditional log likelihood");
        panel.line(data.times, record.outcomes[i].terms);
        for (std::size_t k = 0; k < data.times.size(); ++k) {
          if (record.outcomes[i].ess[k] == 0)
            panel.vertical_rule(data.times[k],
                                {.label = "likelihood 0", .color = detail::colors::vermilion, .dashed = true});
        }
        return std::vector{panel};
      });
}

}  // namespace pomp::inline POMP_ABI
