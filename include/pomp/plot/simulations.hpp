// Plots data, and simulations under them: a line for each replicate, or bands of quantiles.
#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <vector>

#include <pomp/plot/arrange.hpp>
#include <pomp/plot/results.hpp>
#include <pomp/simulate/simulations.hpp>
#include <pomp/simulate/summarizer.hpp>

namespace pomp::detail::inline POMP_ABI {

inline constexpr const char* series_title = "The data, as the model sees them";

/// A panel for each column other than the time.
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
  return arrange({}, series_title, series_panels(series, columns));
}

/// What is drawn unless others are asked for: the observed variables and the outputs, which follow
/// the model's own states. A run without observed variables shows its states.
inline Names usual_variables(const RunShape& shape) {
  const auto& model = shape.problem->model;
  if (shape.names.size() == model.states.size()) return shape.names;
  Names usual = model.observed;
  usual.insert(usual.end(), model.states.begin() + static_cast<std::ptrdiff_t>(model.own_states),
               model.states.end());
  return usual;
}

/// Draws the data of one observed variable over the simulations that the panel already has.
inline void add_data(Panel& panel, const Problem& problem, std::size_t observed) {
  // A reporting stream has no values between its reports, and its lines need no gaps there.
  const auto reports_it = [&](const ReportedStream& stream) { return stream.variable == observed; };
  if (std::any_of(problem.streams.begin(), problem.streams.end(), reports_it)) {
    for (Layer& layer : panel.layers) layer.close_gaps();
  }
  std::vector<double> data;
  for (std::size_t k = 0; k < problem.data.times.size(); ++k) {
    data.push_back(problem.observation(k)[observed]);
  }
  if (all_missing(data)) return;
  panel.line(problem.data.times, data, {.label = "data", .color = colors::black, .width = 2});
}

/// A panel for each variable, with what `draw(panel, variable)` adds under the data.
template <class Draw>
std::vector<Panel> panels_over_data(const RunShape& shape, const PlotOptions& options, Draw draw) {
  const Problem& problem = *shape.problem;
  const std::size_t states = problem.model.states.size();
  const Names chosen = chosen_variables(options, "variable", shape.names, usual_variables(shape));
  std::vector<Panel> panels;
  for (const std::string& name : chosen) {
    const std::size_t variable = index_of("variable", name, shape.names);
    Panel& panel = panels.emplace_back(panel_over_time(problem.data, name));
    draw(panel, variable);
    // The variables of a run are its states, and then the observed ones.
    if (variable >= states) add_data(panel, problem, variable - states);
  }
  return panels;
}

/// The legend names the parameter sets if there are several, and each has a colour of its own.
inline std::string set_label(const RunShape& shape, std::size_t set, const std::string& otherwise) {
  const bool names_sets = shape.sets > 1 && shape.sets <= colors::cycle.size();
  return names_sets ? message("set {}", set + 1) : otherwise;
}

/// For one parameter set, a band between each pair of quantiles from the outside in, and a line at
/// the median. Without a median, the line is the mean.
inline void add_bands(Panel& panel, const Statistics& statistics, std::size_t set,
                      std::size_t variable) {
  // The statistics of a cell are its mean, its sd, and then its quantiles.
  constexpr std::size_t mean = 0;
  constexpr std::size_t first_quantile = 2;

  const RunShape& shape = statistics.shape;
  const std::vector<double>& probabilities = statistics.probabilities;
  const auto over_time = [&](std::size_t statistic) {
    std::vector<double> values;
    for (std::size_t k = 0; k < shape.times.size(); ++k) {
      values.push_back(statistics.at(set, variable, k, statistic));
    }
    return values;
  };
  const Color color = colors::series(set);
  for (std::size_t low = 0; low < probabilities.size() / 2; ++low) {
    const std::size_t high = probabilities.size() - 1 - low;
    const std::string label =
        message("{:.6}% to {:.6}%", 100 * probabilities[low], 100 * probabilities[high]);
    panel.band(shape.times, over_time(first_quantile + low), over_time(first_quantile + high),
               {.label = set == 0 ? label : "", .color = color, .opacity = low == 0 ? 0.18 : 0.35});
  }

  const auto median = static_cast<std::size_t>(
      std::find(probabilities.begin(), probabilities.end(), 0.5) - probabilities.begin());
  const bool has_median = median < probabilities.size();
  const std::string label =
      set_label(shape, statistics.first_set + set, has_median ? "median" : "mean");
  panel.line(shape.times, over_time(has_median ? first_quantile + median : mean),
             {.label = label, .color = color, .width = 2});
}

/// A line for each replicate, in the colour of its parameter set.
inline void add_replicates(Panel& panel, const Results& results, std::size_t variable) {
  const RunShape& shape = results.shape;
  // More than a few lines are drawn faint, so that they show through each other.
  const double opacity = results.columns > 3 ? 0.55 : 1;
  for (std::size_t column = 0; column < results.columns; ++column) {
    std::vector<double> values;
    for (std::size_t k = 0; k < shape.times.size(); ++k) {
      values.push_back(results.row(variable, k)[column]);
    }
    const std::size_t set = shape.set_of(results.first_column + column);
    panel.line(shape.times, values,
               {.label = set_label(shape, set, "simulation"),
                .color = colors::series(set),
                .opacity = opacity,
                .width = 1.2});
  }
}

inline std::vector<Panel> band_panels(const Statistics& statistics, const PlotOptions& options) {
  return panels_over_data(statistics.shape, options, [&](Panel& panel, std::size_t variable) {
    const std::size_t sets = std::min(statistics.sets, most_lines);
    for (std::size_t set = 0; set < sets; ++set) add_bands(panel, statistics, set, variable);
  });
}

/// Lines for a few replicates, and bands for many.
inline std::vector<Panel> simulation_panels(const Simulations& simulations,
                                            const PlotOptions& options) {
  const Results& results = results_of(simulations);
  if (results.columns > most_lines) return band_panels(contents_of(simulations.summary()), options);
  return panels_over_data(results.shape, options, [&](Panel& panel, std::size_t variable) {
    add_replicates(panel, results, variable);
  });
}

inline std::string bands_title(const RunShape& shape) {
  return message("Quantiles of {} simulations", shape.nsim);
}

inline std::string simulations_title(const Simulations& simulations) {
  const Results& results = results_of(simulations);
  if (results.columns > most_lines) return bands_title(results.shape);
  return message("{} simulation{}", results.columns, results.columns == 1 ? "" : "s");
}

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

POMP_DRIVER Figure plot(const Summary& summary, const PlotOptions& options) {
  const detail::Statistics& statistics = contents_of(summary);
  return detail::arrange(options, detail::bands_title(statistics.shape),
                         detail::band_panels(statistics, options));
}

POMP_DRIVER Figure plot(const Simulations& simulations, const PlotOptions& options) {
  return detail::arrange(options, detail::simulations_title(simulations),
                         detail::simulation_panels(simulations, options));
}

}  // namespace pomp::inline POMP_ABI
