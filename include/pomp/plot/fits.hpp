// Plots estimates: the traces of a search, and the curve of a slice or profile.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

#include <pomp/infer/fit/profile_interval.hpp>
#include <pomp/infer/objective/estimate_record.hpp>
#include <pomp/plot/arrange.hpp>
#include <pomp/plot/profiles.hpp>
#include <pomp/plot/results.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Keeps a few log likelihoods far below the rest from flattening them.
inline void cut_off_dips(Panel& panel) {
  std::vector<double> values;
  for (const Layer& layer : panel.layers) {
    for (const double y : layer.y) {
      if (std::isfinite(y)) values.push_back(y);
    }
  }
  if (values.empty()) return;
  std::sort(values.begin(), values.end());
  const double least = values.front();
  const double lower_quartile = values[values.size() / 4];
  const double greatest = values.back();

  // The axis keeps three times the range of the upper three quarters, and ten log units more. It is
  // cut only if that at least halves it.
  const double kept_range = 3 * (greatest - lower_quartile) + 10;
  if (least > greatest - 2 * kept_range) return;
  panel.y_floor = std::floor(greatest - kept_range);
  panel.title = message("cut off; the least is {:.6}", least);
}

/// Whether the values are positive and span over two powers of ten, and so read best on a log
/// scale.
inline bool spans_decades(const Panel& panel) {
  double least = infinity;
  double greatest = 0;
  for (const Layer& layer : panel.layers) {
    for (const double y : layer.y) {
      least = std::min(least, y);
      greatest = std::max(greatest, y);
    }
  }
  return least > 0 && greatest > 100 * least;
}

/// A line for each start. A trace has `width` numbers for each iteration, of which this draws the
/// one at `position`.
inline Panel trace_panel(const std::vector<EstimateRow>& starts, const std::string& name,
                         std::size_t position, std::size_t width) {
  Panel panel{.x_label = "iteration", .y_label = name};
  const bool labelled = starts.size() > 1 && starts.size() <= colors::cycle.size();
  for (std::size_t start = 0; start < starts.size(); ++start) {
    const std::vector<double>& trace = starts[start].trace;
    std::vector<double> iterations;
    std::vector<double> values;
    for (std::size_t i = position; i < trace.size(); i += width) {
      iterations.push_back(static_cast<double>(values.size()));
      values.push_back(trace[i]);
    }
    panel.line(iterations, values,
               {.label = labelled ? message("start {}", start + 1) : "",
                .color = colors::series(start),
                .opacity = 0.8});
  }
  return panel;
}

/// The parameters that some start left at another value than it began with.
inline Names moved_parameters(const std::vector<EstimateRow>& starts, const Names& names) {
  Names moved;
  for (std::size_t i = 0; i < names.size(); ++i) {
    const auto moves = [&](const EstimateRow& row) {
      return !row.trace.empty() && row.trace[1 + i] != row.params[i];
    };
    if (std::any_of(starts.begin(), starts.end(), moves)) moved.push_back(names[i]);
  }
  return moved;
}

/// The log likelihood and the parameters, by iteration.
inline Figure plot_traces(const EstimateRecord& record, const PlotOptions& options) {
  const Names& names = record.study->params.names;
  // For each iteration, a trace holds the log likelihood and then the parameters.
  const std::size_t width = 1 + names.size();

  const bool is_of_fit = !record.climbs.empty();
  const char* const height = is_of_fit ? "log likelihood, rough" : "log likelihood, perturbed";
  std::vector<Panel> panels{trace_panel(record.starts(), height, 0, width)};
  cut_off_dips(panels.front());
  const Names moved = moved_parameters(record.starts(), names);
  for (const std::string& name : chosen_variables(options, "parameter", names, moved)) {
    const std::size_t position = 1 + index_of("parameter", name, names);
    Panel& panel = panels.emplace_back(trace_panel(record.starts(), name, position, width));
    if (spans_decades(panel)) panel.y_scale = Scale::log;
  }
  return arrange(options,
                 is_of_fit ? "The starts of a fit, on their way to the top" : "Iterated filtering",
                 panels);
}

/// The log likelihood at each point, with two standard errors either way. A point whose error is
/// not known stands out in another colour.
inline Panel curve_panel(const EstimateRecord& record) {
  const auto [values, loglik] = record.curve();
  std::vector<double> low;
  std::vector<double> high;
  std::vector<double> with_error;
  std::vector<double> without_error;
  for (const EstimateRow& row : record.rows) {
    low.push_back(row.loglik - 2 * row.se);
    high.push_back(row.loglik + 2 * row.se);
    with_error.push_back(std::isfinite(row.se) ? row.loglik : not_a_number);
    without_error.push_back(std::isfinite(row.se) ? not_a_number : row.loglik);
  }
  Panel panel{.x_label = record.over, .y_label = "log likelihood"};
  if (!all_missing(with_error)) {
    panel.points(values, with_error, low, high,
                 {.label = record.exact ? "estimate" : "estimate, 2 standard errors"});
  }
  const auto is_finite = [](double y) { return std::isfinite(y); };
  if (std::any_of(without_error.begin(), without_error.end(), is_finite)) {
    panel.points(values, without_error,
                 {.label = "estimate of unknown error", .color = colors::orange, .width = 3});
  }
  cut_off_dips(panel);
  return panel;
}

/// Adds the smoothed profile, the cutoff below its peak, and the ends of the confidence interval.
inline void add_interval(Panel& panel, const ProfileInterval& interval, bool exact) {
  if (!interval.warnings.empty()) panel.title = "too few sound points to trust the interval";
  panel.line(interval.grid, interval.smoothed,
             {.label = exact ? "" : "smoothed", .color = colors::vermilion});
  const Style ends{.label = "95% interval", .color = colors::grey, .dashed = true};
  const double peak = *std::max_element(interval.smoothed.begin(), interval.smoothed.end());
  panel.horizontal_rule(peak - interval.delta, ends);
  if (!interval.lower_open) panel.vertical_rule(interval.lower, ends);
  if (!interval.upper_open) panel.vertical_rule(interval.upper, ends);
}

/// A slice, or a profile with its interval.
inline Figure plot_curve(const EstimateRecord& record, const PlotOptions& options) {
  Panel panel = curve_panel(record);
  if (!record.is_profile) return arrange(options, "Likelihood slice over " + record.over, {panel});
  try {
    add_interval(panel, interval_of(record), record.exact);
  } catch (const InputError&) {
    panel.title = "too few points, or no peak, for an interval";
  }
  return arrange(options, "Profile likelihood of " + record.over, {panel});
}

POMP_DRIVER Figure plot_estimates(const EstimateRecord& record, const PlotOptions& options) {
  if (!record.over.empty()) return plot_curve(record, options);
  if (!record.profiles.empty()) return plot_profiles(record, options);
  if (record.exact && record.climbs.empty()) {
    refuse("a match has no traces to draw; plot a simulation at its best parameters, or a profile");
  }
  return plot_traces(record, options);
}

}  // namespace pomp::detail::inline POMP_ABI
