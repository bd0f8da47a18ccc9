// Plots results that have many parts, which are units or blocks, as a page of small panels.
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include <pomp/infer/places/panel_runs.hpp>
#include <pomp/infer/places/parts_record.hpp>
#include <pomp/plot/arrange.hpp>
#include <pomp/plot/filters.hpp>
#include <pomp/plot/results.hpp>
#include <pomp/plot/simulations.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Parts with several panels get a row each, if it can hold them. Otherwise the grid is about
/// square.
inline std::size_t columns_for_parts(std::size_t panels, std::size_t panels_per_part) {
  constexpr std::size_t most_columns = 4;
  if (panels_per_part > 1) return std::min(panels_per_part, most_columns);
  if (panels <= 4) return 2;
  if (panels <= 9) return 3;
  return most_columns;
}

/// The panels of each unit or block under its name, for as many as fit one page.
inline Figure plot_each(const Names& labels, std::string title,
                        const std::function<std::vector<Panel>(std::size_t)>& panels_of) {
  constexpr std::size_t most_small_panels = 100;
  std::vector<Panel> panels;
  std::size_t shown = 0;
  std::size_t panels_per_part = 1;
  while (shown < labels.size() && panels.size() + panels_per_part <= most_small_panels) {
    std::vector<Panel> own = panels_of(shown);
    panels_per_part = own.size();
    for (Panel& panel : own) {
      panel.title = labels[shown];
      panels.push_back(std::move(panel));
    }
    ++shown;
  }
  if (shown < labels.size()) title += message(": the first {} of {}", shown, labels.size());
  return figure_of(title, panels, columns_for_parts(panels.size(), panels_per_part));
}

POMP_DRIVER Figure plot_unit_series(const Names& labels, const std::vector<Series>& series,
                                    const std::vector<Table>& columns) {
  return plot_each(labels, series_title,
                   [&](std::size_t u) { return series_panels(series[u], columns[u]); });
}

/// The conditional log likelihoods of one unit or block.
inline Panel part_panel(const Series& data, const std::vector<double>& cond_loglik,
                        const std::vector<double>& ess) {
  Panel panel = panel_over_time(data, "conditional log likelihood");
  panel.line(data.times, cond_loglik);
  for (std::size_t k = 0; k < data.times.size(); ++k) {
    if (ess[k] == 0) mark_failure(panel, data.times[k]);
  }
  return panel;
}

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

POMP_DRIVER Figure plot(const PanelSimulations& simulations, const PlotOptions& options) {
  using namespace detail;
  const PanelRuns& runs = record_of(simulations);
  const std::string title = chosen_title(options, simulations_title(runs.results.front()));
  return plot_each(runs.units->labels, title,
                   [&](std::size_t u) { return simulation_panels(runs.results[u], options); });
}

POMP_DRIVER Figure plot(const FilteredParts& filtered, const PlotOptions& options) {
  using namespace detail;
  const PartsRecord& record = record_of(filtered);
  const Study& study = *record.study;
  const std::vector<PartOutcome>& outcomes = record.outcomes;

  if (!options.variables.empty()) {
    refuse("a filter of a panel or of blocks has no means of the states to draw");
  }
  const char* const prefix = study.units->blocks ? "block " : "";
  Names labels;
  for (std::size_t i = 0; i < study.part_labels().size(); ++i) {
    labels.push_back(message("{}{}: {:.6}", prefix, study.part_labels()[i], outcomes[i].loglik));
  }
  const std::string title = message("One filter: log likelihood {:.6}", filtered.loglik());
  return plot_each(labels, chosen_title(options, title), [&](std::size_t i) {
    return std::vector{part_panel(study.data_of_part(i), outcomes[i].cond_loglik, outcomes[i].ess)};
  });
}

}  // namespace pomp::inline POMP_ABI
