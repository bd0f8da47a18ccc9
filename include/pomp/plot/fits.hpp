#pragma once

#include <algorithm>
#include <cstddef>
#include <pomp/infer/estimates.hpp>
#include <pomp/infer/mcap.hpp>
#include <pomp/infer/mif2.hpp>
#include <pomp/infer/pfilter.hpp>
#include <pomp/plot/options.hpp>
#include <string>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

inline Panel trace_panel(const EstimateRecord& record, const std::string& name, std::size_t position) {
  const std::size_t width = record.problem->model.params.size() + 1;
  Panel panel{.x_label = "iteration", .y_label = name};
  for (std::size_t start = 0; start < record.rows.size(); ++start) {
    std::vector<double> iterations, values;
    for (std::size_t i = position; i < record.rows[start].trace.size(); i += width) {
      iterations.push_back(static_cast<double>(values.size()));
      values.push_back(record.rows[start].trace[i]);
    }
    const bool labelled = record.rows.size() > 1 && record.rows.size() <= colors::cycle.size();
    panel.line(
        iterations, values,
        {.label = labelled ? message("start {}", start + 1) : "", .color = colors::series(start), .opacity = 0.8});
  }
  return panel;
}

inline Figure plot_traces(const EstimateRecord& record, const PlotOptions& options) {
  const Names& names = record.problem->model.params;
  Names moved;
  for (std::size_t i = 0; i < names.size(); ++i) {
    const auto moves = [&](const EstimateRow& row) { return !row.trace.empty() && row.trace[1 + i] != row.params[i]; };
    if (std::any_of(record.rows.begin(), record.rows.end(), moves)) moved.push_back(names[i]);
  }
  std::vector<Panel> panels{trace_panel(record, "log likelihood, perturbed", 0)};
  for (const std::string& name : chosen_variables(options, moved))
    panels.push_back(trace_panel(record, name, 1 + index_of("parameter", name, names)));
  return arrange(options, "Iterated filtering", panels);
}

inline Figure plot_curve(const EstimateRecord& record, const PlotOptions& options) {
  const Table table = record.table();
  const std::vector<double> values = table.column(record.over), loglik = table.column("loglik");
  std::vector<double> low, high;
  for (const EstimateRow& row : record.rows) {
    low.push_back(row.loglik - 2 * row.se);
    high.push_back(row.loglik + 2 * row.se);
  }
  Panel panel{.x_label = record.over, .y_label = "log likelihood"};
  panel.points(values, loglik, low, high, {.label = "estimate, 2 standard errors"});
  const bool is_profile =
      std::any_of(record.rows.begin(), record.rows.end(), [](const auto& row) { return !row.trace.empty(); });
  if (!is_profile) return arrange(options, "Likelihood slice over " + record.over, {panel});
  try {
    const ProfileInterval interval = mcap(values, loglik);
    const Style ends{.label = "95% interval", .color = colors::grey, .dashed = true};
    panel.line(interval.grid, interval.smoothed, {.label = "smoothed", .color = colors::vermilion});
    panel.horizontal_rule(*std::max_element(interval.smoothed.begin(), interval.smoothed.end()) - interval.delta, ends);
    if (!interval.lower_open) panel.vertical_rule(interval.lower, ends);
    if (!interval.upper_open) panel.vertical_rule(interval.upper, ends);
  } catch (const InputError&) {
    panel.title = "too few points, or no peak, for an interval";
  }
  return arrange(options, "Profile likelihood of " + record.over, {panel});
}

inline Figure plot_estimates(const EstimateRecord& record, const PlotOptions& options) {
  return record.over.empty() ? plot_traces(record, options) : plot_curve(record, options);
}

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// Effective sample size and conditional log likelihood, then the means of any states asked for.
inline Figure plot(const Filtered& filtered, const PlotOptions& options = {}) {
  const std::string& time = record_of(filtered).problem->data.time_name;
  std::vector<detail::Panel> panels{
      {.x_label = time, .y_label = "effective sample size", .y_scale = detail::Scale::log},
      {.x_label = time, .y_label = "conditional log likelihood"}};
  panels[0].line(filtered.times(), filtered.ess());
  panels[1].line(filtered.times(), filtered.cond_loglik());
  for (const FilterFailure& failure : filtered.failures()) {
    panels[1].vertical_rule(failure.time,
                            {.label = "likelihood 0", .color = detail::colors::vermilion, .dashed = true});
  }
  for (const std::string& name : options.variables) {
    panels.push_back({.x_label = time, .y_label = name});
    panels.back().line(filtered.times(), filtered.prediction_mean(name),
                       {.label = "prediction mean", .color = detail::colors::orange});
    panels.back().line(filtered.times(), filtered.filter_mean(name),
                       {.label = "filter mean", .color = detail::colors::green});
  }
  return detail::arrange(options, detail::message("Particle filter: log likelihood {6}", filtered.loglik()), panels);
}

/// Traces.
template <class Params>
Figure plot(const Fit<Params>& fit, const PlotOptions& options = {}) {
  return detail::plot_traces(record_of(fit), options);
}

/// The traces of a search, or the curve of a slice or profile.
template <class Params>
Figure plot(const Estimates<Params>& estimates, const PlotOptions& options = {}) {
  return detail::plot_estimates(record_of(estimates), options);
}

}  // namespace pomp::inline POMP_ABI
