#pragma once

#include <algorithm>
#include <cstddef>
#include <pomp/plot/arrange.hpp>
#include <pomp/plot/results.hpp>
#include <pomp/simulate/simulations.hpp>
#include <pomp/simulate/summarizer.hpp>
#include <string>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

inline std::vector<Panel> series_panels(const Series& series, const Table& columns) {
  std::vector<Panel> panels;
  for (const std::string& name : columns.names()) {
    if (name == series.time_name) continue;
    panels.push_back(panel_over_time(series, name));
    panels.back().line(series.times, columns.column(name), {.color = colors::black});
  }
  if (panels.empty()) refuse("the model observes nothing, so there is no series to draw");
  return panels;
}

POMP_DRIVER Figure plot_series(const Series& series, const Table& columns) {
  return arrange({}, "The data, as the model sees them", series_panels(series, columns));
}

/// A panel for each variable, with what `draw` adds under the data.
template <class Draw>
std::vector<Panel> panels_over_data(const RunShape& shape, const PlotOptions& options, Draw draw) {
  const Problem& problem = *shape.problem;
  const std::size_t states = problem.model.states.size();
  Names usual = problem.model.observed;
  usual.insert(usual.end(), problem.model.states.begin() + static_cast<std::ptrdiff_t>(problem.model.own_states),
               problem.model.states.end());
  if (shape.names.size() == states) usual = shape.names;
  std::vector<Panel> panels;
  for (const std::string& name : chosen_variables(options, "variable", shape.names, usual)) {
    const std::size_t variable = index_of("variable", name, shape.names);
    Panel& panel = panels.emplace_back(panel_over_time(problem.data, name));
    draw(panel, variable);
    // A stream with a period of its own has no values between its reports, and its lines need no gaps there.
    const auto is_own = [&](const ReportedStream& stream) { return stream.variable + states == variable; };
    for (Layer& layer : panel.layers) {
      if (std::any_of(problem.streams.begin(), problem.streams.end(), is_own)) layer.close_gaps();
    }
    std::vector<double> data;
    for (std::size_t k = 0; variable >= states && k < problem.data.times.size(); ++k)
      data.push_back(problem.observation(k)[variable - states]);
    if (!all_missing(data)) panel.line(problem.data.times, data, {.label = "data", .color = colors::black, .width = 2});
  }
  return panels;
}

inline std::string set_label(const RunShape& shape, std::size_t set, const std::string& label) {
  return shape.sets > 1 && shape.sets <= colors::cycle.size() ? message("set {}", set + 1) : label;
}

inline std::vector<Panel> band_panels(const Statistics& statistics, const PlotOptions& options) {
  const RunShape& shape = statistics.shape;
  const std::vector<double>& probabilities = statistics.probabilities;
  const auto draw = [&](Panel& panel, std::size_t variable) {
    for (std::size_t set = 0; set < std::min(statistics.sets, most_lines); ++set) {
      const auto series = [&](std::size_t statistic) {
        std::vector<double> values;
        for (std::size_t k = 0; k < shape.times.size(); ++k)
          values.push_back(statistics.at(set, variable, k, statistic));
        return values;
      };
      const Color color = colors::series(set);
      for (std::size_t low = 0; low < probabilities.size() / 2; ++low) {
        const std::size_t high = probabilities.size() - 1 - low;
        const std::string label = message("{:.6}% to {:.6}%", 100 * probabilities[low], 100 * probabilities[high]);
        panel.band(shape.times, series(2 + low), series(2 + high),
                   {.label = set == 0 ? label : "", .color = color, .opacity = low == 0 ? 0.18 : 0.35});
      }
      const auto median = std::find(probabilities.begin(), probabilities.end(), 0.5);
      const bool has_median = median != probabilities.end();
      panel.line(shape.times, series(has_median ? 2 + static_cast<std::size_t>(median - probabilities.begin()) : 0),
                 {.label = set_label(shape, statistics.first_set + set, has_median ? "median" : "mean"),
                  .color = color,
                  .width = 2});
    }
  };
  return panels_over_data(shape, options, draw);
}

inline std::vector<Panel> line_panels(const Results& results, const PlotOptions& options) {
  const RunShape& shape = results.shape;
  const auto draw = [&](Panel& panel, std::size_t variable) {
    for (std::size_t column = 0; column < results.columns; ++column) {
      std::vector<double> values;
      for (std::size_t k = 0; k < shape.times.size(); ++k) values.push_back(results.row(variable, k)[column]);
      const std::size_t set = shape.set_of(results.first_column + column);
      panel.line(shape.times, values,
                 {.label = set_label(shape, set, "simulation"),
                  .color = colors::series(set),
                  .opacity = results.columns > 3 ? 0.55 : 1,
                  .width = 1.2});
    }
  };
  return panels_over_data(shape, options, draw);
}

inline std::string simulations_title(const Results& results) {
  if (results.columns > most_lines) return message("Quantiles of {} simulations", results.shape.nsim);
  return message("{} simulation{}", results.columns, results.columns == 1 ? "" : "s");
}

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

POMP_DRIVER Figure plot(const Summary& summary, const PlotOptions& options) {
  return detail::arrange(options, detail::message("Quantiles of {} simulations", contents_of(summary).shape.nsim),
                         detail::band_panels(contents_of(summary), options));
}

POMP_DRIVER Figure plot(const Simulations& simulations, const PlotOptions& options) {
  const detail::Results& results = results_of(simulations);
  return results.columns <= detail::most_lines
             ? detail::arrange(options, detail::simulations_title(results), detail::line_panels(results, options))
             : plot(simulations.summary(), options);
}

}  // namespace pomp::inline POMP_ABI
