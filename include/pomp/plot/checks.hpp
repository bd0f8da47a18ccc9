// Plots the checks of a model: its one-step forecasts, their calibration, and the probes.
#pragma once

#include <cmath>
#include <cstddef>
#include <numeric>
#include <string>
#include <vector>

#include <pomp/infer/check/check_record.hpp>
#include <pomp/plot/arrange.hpp>
#include <pomp/plot/histogram.hpp>
#include <pomp/plot/places.hpp>
#include <pomp/plot/results.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The style of a line that shows what a good model would give.
inline Style reference_style() { return {.color = colors::grey, .dashed = true}; }

/// The data of one observed variable, over the forecast of each from those before it.
inline Panel one_step_panel(const OneStepForecasts& forecasts, const Series& data,
                            const std::string& name) {
  const std::size_t variable = index_of("variable", name, data.names);
  // Each of these vectors holds all the variables of one time, and then those of the next.
  const auto over_time = [&](const std::vector<double>& all) {
    std::vector<double> values;
    for (std::size_t i = variable; i < all.size(); i += data.names.size()) values.push_back(all[i]);
    return values;
  };
  Panel panel = panel_over_time(data, name);
  panel.title = "One-step forecasts, 5% to 95%";
  panel.band(data.times, over_time(forecasts.low), over_time(forecasts.high));
  panel.line(data.times, over_time(forecasts.median), {.label = "model"});
  for (Layer& layer : panel.layers) layer.close_gaps();
  panel.points(data.times, over_time(data.values),
               {.label = "data", .color = colors::black, .width = 0.8});
  return panel;
}

/// The model's conditional log likelihoods, beside the benchmark's if there is one.
inline Panel benchmark_panel(const CheckRecord& record, const Series& data) {
  Panel panel = panel_over_time(data, "conditional log likelihood");
  panel.title = "Fit at each time";
  if (!record.benchmark.empty()) {
    panel.line(data.times, record.benchmark,
               {.label = "autoregressive benchmark", .color = colors::orange});
  }
  panel.line(data.times, record.forecasts.cond_loglik, {.label = "model"});
  return panel;
}

/// A histogram of where the observations fall in their forecasts, which is flat for a true model.
inline Panel calibration_panel(std::vector<double> ranks) {
  constexpr std::size_t bins = 10;
  std::erase_if(ranks, [](double rank) { return std::isnan(rank); });
  Panel panel{.title = "Calibration: level is best",
              .x_label = "rank of an observation in its forecast",
              .y_label = "density"};
  add_histogram(panel, ranks, 0, 1, bins, "");
  panel.horizontal_rule(1, reference_style());
  return panel;
}

/// Where each probe of the data falls among the simulations, with rules around the middle 95%.
inline Panel probes_panel(const CheckRecord& record) {
  std::vector<double> numbers(record.probes.size());
  std::iota(numbers.begin(), numbers.end(), 1);
  Panel panel{.title = "Probes of the data among simulations",
              .x_label = "probe, in the order of the table",
              .y_label = "share of simulations below"};
  panel.horizontal_rule(0.025, reference_style());
  panel.horizontal_rule(0.975, reference_style());
  panel.points(numbers, record.probe_ranks, {.color = colors::black});
  return panel;
}

POMP_DRIVER Figure plot_unit_checks(const Names& labels, const std::vector<Checks>& checks) {
  return plot_each(labels, "One-step forecasts, 5% to 95%", [&](std::size_t u) {
    const CheckRecord& record = record_of(checks[u]);
    const Series& data = record.problem->data;
    if (record.forecasts.ranks.empty()) return std::vector{benchmark_panel(record, data)};
    std::vector<Panel> panels;
    for (const std::string& name : data.names) {
      panels.push_back(one_step_panel(record.forecasts, data, name));
    }
    return panels;
  });
}

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

POMP_DRIVER Figure plot(const Checks& checks, const PlotOptions& options) {
  using namespace detail;
  const CheckRecord& record = record_of(checks);
  const Series& data = record.problem->data;
  const char* const title = "Checks of the model";

  const bool has_forecasts = !record.forecasts.ranks.empty();
  if (!has_forecasts) return arrange(options, title, {benchmark_panel(record, data)});

  const Names chosen = chosen_variables(options, "observed variable", data.names, data.names);
  std::vector<Panel> panels;
  for (const std::string& name : chosen) {
    panels.push_back(one_step_panel(record.forecasts, data, name));
  }
  panels.push_back(benchmark_panel(record, data));
  panels.push_back(calibration_panel(record.forecasts.ranks));
  panels.push_back(probes_panel(record));
  return arrange(options, title, panels);
}

}  // namespace pomp::inline POMP_ABI
