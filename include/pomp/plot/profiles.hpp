// Plots the profiles behind the intervals of a fit.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include <pomp/infer/objective/estimate_record.hpp>
#include <pomp/plot/arrange.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The profile behind interval j of the best row.
inline Panel profile_panel(const EstimateRecord& record, std::size_t j) {
  // Half the 95% quantile of a chi-squared of one degree of freedom.
  constexpr double cutoff = 1.92;
  constexpr double deepest_shown = 8;
  const std::string& name = record.with_intervals[j];
  const EstimateRow& best = record.rows.front();
  const double estimate = best.params[record.study->params.index(name)];
  std::vector<std::pair<double, double>> points{{estimate, 0}};
  for (std::size_t i = 0; i < record.profiles[j].values.size(); ++i) {
    points.emplace_back(record.profiles[j].values[i], record.profiles[j].logliks[i]);
  }
  std::sort(points.begin(), points.end());

  const double least = points.front().first;
  const double greatest = points.back().first;
  const bool takes_logs = least > 0 && greatest > 100 * least;
  const auto shown = [&](double value) { return takes_logs ? std::log10(value) : value; };
  std::vector<double> x;
  std::vector<double> y;
  for (const auto& [value, loglik] : points) {
    x.push_back(shown(value));
    y.push_back(loglik);
  }
  Panel panel{.x_label = takes_logs ? "log10 of " + name : name,
              .y_label = "log likelihood, less the top",
              .y_floor = -deepest_shown};
  panel.line(x, y, {.opacity = 0.4});
  panel.points(x, y, {.label = "profile", .width = 2.5});
  const Style rule{.label = "95% interval", .color = colors::grey, .dashed = true};
  panel.horizontal_rule(-cutoff, rule);
  const Range& range = record.study->params.ranges[record.study->params.index(name)];
  for (const double end : {best.lower[j], best.upper[j]}) {
    const bool is_open = end == range.low || end == (range.group != 0 ? 1 : range.high);
    if (!is_open) panel.vertical_rule(shown(end), rule);
  }
  return panel;
}

inline Figure plot_profiles(const EstimateRecord& record, const PlotOptions& options) {
  const Names& names = record.with_intervals;
  std::vector<Panel> panels;
  for (const std::string& name : chosen_variables(options, "estimated parameter", names, names)) {
    panels.push_back(profile_panel(record, index_of("estimated parameter", name, names)));
  }
  return arrange(options, "Profile likelihoods", panels);
}

}  // namespace pomp::detail::inline POMP_ABI
