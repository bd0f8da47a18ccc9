#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <iterator>
#include <pomp/infer/filter/estimate_record.hpp>
#include <pomp/infer/filter/filter_record.hpp>
#include <pomp/infer/fit/profile_interval.hpp>
#include <pomp/plot/arrange.hpp>
#include <pomp/plot/results.hpp>
#include <string>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

/// Keeps a few log likelihoods far below the rest from flattening them.
inline void cut_off_dips(Panel& panel) {
  std::vector<double> values;
  for (const Layer& layer : panel.layers)
    std::copy_if(layer.y.begin(), layer.y.end(), std::back_inserter(values), [](double y) { return std::isfinite(y); });
  if (values.empty()) return;
  std::sort(values.begin(), values.end());
  const double room = 3 * (values.back() - values[values.size() / 4]) + 10;
  if (values.front() > values.back() - 2 * room) return;
  panel.y_floor = std::floor(values.back() - room);
  panel.title = message("cut off; the least is {:.6}", values.front());
}

inline bool spans_decades(const Panel& panel) {
  double least = infinity, greatest = 0;
  for (const Layer& layer : panel.layers) {
    for (const double y : layer.y) least = std::min(least, y), greatest = std::max(greatest, y);
  }
  return least > 0 && greatest > 100 * least;
}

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
  if (position == 0) cut_off_dips(panel);
  if (position > 0 && spans_decades(panel)) panel.y_scale = Scale::log;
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
  for (const std::string& name : chosen_variables(options, "parameter", names, moved))
    panels.push_back(trace_panel(record, name, 1 + index_of("parameter", name, names)));
  return arrange(options, "Iterated filtering", panels);
}

inline Figure plot_curve(const EstimateRecord& record, const PlotOptions& options) {
  const auto [values, loglik] = record.curve();
  std::vector<double> low, high, gauged, ungauged;
  for (const EstimateRow& row : record.rows) {
    low.push_back(row.loglik - 2 * row.se);
    high.push_back(row.loglik + 2 * row.se);
    gauged.push_back(std::isfinite(row.se) ? row.loglik : not_a_number);
    ungauged.push_back(std::isfinite(row.se) ? not_a_number : row.loglik);
  }
  Panel panel{.x_label = record.over, .y_label = "log likelihood"};
  if (!all_missing(gauged))
    panel.points(values, gauged, low, high, {.label = record.exact ? "estimate" : "estimate, 2 standard errors"});
  if (std::any_of(ungauged.begin(), ungauged.end(), [](double y) { return std::isfinite(y); }))
    panel.points(values, ungauged, {.label = "estimate of unknown error", .color = colors::orange, .width = 3});
  cut_off_dips(panel);
  if (!record.is_profile) return arrange(options, "Likelihood slice over " + record.over, {panel});
  try {
    const ProfileInterval interval = interval_of(record);
    if (!interval.warnings.empty()) panel.title = "too few sound points to trust the interval";
    const Style ends{.label = "95% interval", .color = colors::grey, .dashed = true};
    panel.line(interval.grid, interval.smoothed, {.label = record.exact ? "" : "smoothed", .color = colors::vermilion});
    panel.horizontal_rule(*std::max_element(interval.smoothed.begin(), interval.smoothed.end()) - interval.delta, ends);
    if (!interval.lower_open) panel.vertical_rule(interval.lower, ends);
    if (!interval.upper_open) panel.vertical_rule(interval.upper, ends);
  } catch (const InputError&) {
    panel.title = "too few points, or no peak, for an interval";
  }
  return arrange(options, "Profile likelihood of " + record.over, {panel});
}

POMP_DRIVER Figure plot_estimates(const EstimateRecord& record, const PlotOptions& options) {
  if (record.exact && record.over.empty())
    refuse("a match has no traces to draw; plot a simulation at its best parameters, or a profile");
  return record.over.empty() ? plot_traces(record, options) : plot_curve(record, options);
}

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

POMP_DRIVER Figure plot(const Filtered& filtered, const PlotOptions& options) {
  const detail::Series& data = record_of(filtered).problem->data;
  std::vector<detail::Panel> panels{detail::panel_over_time(data, "effective sample size", detail::Scale::log),
                                    detail::panel_over_time(data, "conditional log likelihood")};
  panels[0].line(filtered.times(), filtered.ess());
  panels[1].line(filtered.times(), filtered.cond_loglik());
  for (const FilterFailure& failure : filtered.failures()) {
    panels[1].vertical_rule(failure.time,
                            {.label = "likelihood 0", .color = detail::colors::vermilion, .dashed = true});
  }
  for (const std::string& name :
       detail::chosen_variables(options, "state", record_of(filtered).problem->model.states, {})) {
    panels.push_back(detail::panel_over_time(data, name));
    panels.back().line(filtered.times(), filtered.prediction_mean(name),
                       {.label = "prediction mean", .color = detail::colors::orange});
    panels.back().line(filtered.times(), filtered.filter_mean(name),
                       {.label = "filter mean", .color = detail::colors::green});
  }
  return detail::arrange(options,
                         detail::message("One filter of {} particles: log likelihood {:.6}",
                                         record_of(filtered).particles, filtered.loglik()),
                         panels);
}

}  // namespace pomp::inline POMP_ABI
