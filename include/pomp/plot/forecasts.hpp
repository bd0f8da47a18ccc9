// Plots scenarios, and forecasts that have been scored: their fans, and their calibration.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include <pomp/infer/forecast/scorecard.hpp>
#include <pomp/plot/checks.hpp>
#include <pomp/plot/places.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The panels of one series, or of each unit of a panel.
inline Figure plot_units(const Names& labels, const std::string& title,
                         const std::function<std::vector<Panel>(std::size_t)>& panels_of) {
  if (labels.front().empty()) return arrange({}, title, panels_of(0));
  return plot_each(labels, title, panels_of);
}

inline Panel scenario_panel(const Names& scenarios, const std::vector<Simulations>& runs,
                            const std::string& name) {
  Panel panel = panel_over_time(results_of(runs.front()).shape.problem->data, name);
  for (std::size_t s = 0; s < runs.size(); ++s) {
    const Summary summary = runs[s].summary({0.05, 0.5, 0.95});
    const auto quantile = [&](double p) {
      const Eigen::MatrixXd values = summary.quantile(name, p);
      return std::vector<double>(values.data(), values.data() + values.size());
    };
    const Color color = colors::series(s);
    panel.band(runs[s].times(), quantile(0.05), quantile(0.95), {.color = color, .opacity = 0.18});
    panel.line(runs[s].times(), quantile(0.5), {.label = scenarios[s], .color = color, .width = 2});
  }
  for (Layer& layer : panel.layers) layer.close_gaps();
  return panel;
}

POMP_DRIVER Figure plot_scenarios(const Names& labels, const Names& scenarios,
                                  const std::vector<std::vector<Simulations>>& runs,
                                  const std::string& versus) {
  const std::string title = versus.empty() ? "Scenarios" : "Each scenario less " + versus;
  return plot_units(labels, title + ": median, and 5% to 95%", [&](std::size_t u) {
    const Problem& problem = *results_of(runs[u].front()).shape.problem;
    std::vector<Panel> panels;
    for (std::size_t v = 0; v < std::min(problem.model.observed.size(), most_panels / 2); ++v) {
      const std::string& name = problem.model.observed[v];
      panels.push_back(scenario_panel(scenarios, runs[u], name));
      if (versus.empty()) {
        add_data(panels.back(), problem, v);
      } else {
        panels.push_back(scenario_panel(scenarios, runs[u], name + ".total"));
        panels.back().horizontal_rule(0, reference_style());
      }
    }
    return panels;
  });
}

/// The targets of one origin, in order of time.
using Fan = std::vector<const ScoredTarget*>;

inline void add_fan(Panel& panel, const Fan& fan) {
  std::vector<double> times;
  for (const ScoredTarget* target : fan) times.push_back(target->time);
  const auto quantile = [&](double p) {
    std::vector<double> values;
    for (const ScoredTarget* target : fan) values.push_back(target->forecast.at(p));
    return values;
  };
  if (fan.size() == 1) {
    panel.points(times, quantile(0.5), quantile(0.025), quantile(0.975),
                 {.label = "median and 95%"});
    return;
  }
  panel.band(times, quantile(0.025), quantile(0.975), {.label = "95%", .opacity = 0.18});
  panel.band(times, quantile(0.25), quantile(0.75), {.label = "50%", .opacity = 0.35});
  panel.line(times, quantile(0.5), {.label = "median"});
}

/// Fans would hide each other, so one is left out if it starts before the last has ended.
inline Panel fan_panel(const Scorecard& card, std::size_t unit, std::size_t variable) {
  const Series& truth = card.truth[unit];
  std::vector<Fan> fans;
  for (const ScoredTarget& target : card.targets) {
    if (target.unit != unit || target.variable != variable) continue;
    if (fans.empty() || fans.back().front()->as_of != target.as_of) fans.emplace_back();
    fans.back().push_back(&target);
  }
  Panel panel = panel_over_time(truth, truth.names[variable]);
  if (fans.empty()) return panel;
  double end = -infinity;
  for (const Fan& fan : fans) {
    if (fan.front()->time <= end) continue;
    add_fan(panel, fan);
    end = fan.back()->time;
  }
  // This many intervals of the truth lead up to the first fan.
  constexpr double lead_in = 8;
  std::vector<double> times;
  std::vector<double> values;
  for (const double time : truth.times) {
    const bool is_shown = time >= fans.front().front()->time - lead_in * truth.step &&
                          time <= fans.back().back()->time + truth.step;
    if (!is_shown) continue;
    times.push_back(time);
    values.push_back(card.true_value(unit, time, variable));
  }
  panel.line(times, values, {.label = "observed", .color = colors::black});
  panel.layers.back().close_gaps();
  return panel;
}

POMP_DRIVER Figure plot_fans(const Scorecard& card) {
  std::vector<std::size_t> units;
  for (const ScoredTarget& target : card.targets) units.push_back(target.unit);
  std::sort(units.begin(), units.end());
  units.erase(std::unique(units.begin(), units.end()), units.end());
  Names labels;
  for (const std::size_t unit : units) labels.push_back(card.labels[unit]);
  return plot_units(labels, "Forecasts, and what came to pass", [&](std::size_t i) {
    std::vector<Panel> panels;
    for (std::size_t v = 0; v < std::min(card.truth.front().names.size(), most_panels); ++v) {
      panels.push_back(fan_panel(card, units[i], v));
    }
    return panels;
  });
}

/// A line for each of the first few horizons. A tie counts as half below.
inline Panel quantile_calibration_panel(const Scorecard& card, std::size_t variable) {
  struct Tally {
    double below = 0;
    double all = 0;
  };
  std::map<double, std::map<double, Tally>> by_horizon;
  for (const ScoredTarget& target : card.targets) {
    if (target.variable != variable || std::isnan(target.observed)) continue;
    const Quantiles& forecast = target.forecast;
    for (std::size_t i = 0; i < forecast.values.size(); ++i) {
      Tally& tally = by_horizon[target.horizon][forecast.probabilities[i]];
      ++tally.all;
      if (target.observed <= forecast.values[i]) {
        tally.below += target.observed < forecast.values[i] ? 1 : 0.5;
      }
    }
  }
  Panel panel{.title = "Calibration of " + card.truth.front().names[variable],
              .x_label = "quantile",
              .y_label = "share of the truth below it"};
  const std::vector<double> ends{0, 1};
  panel.line(ends, ends, reference_style());
  for (const auto& [horizon, tallies] : by_horizon) {
    const std::size_t line = panel.layers.size() - 1;
    if (line == colors::cycle.size()) break;
    std::vector<double> levels;
    std::vector<double> shares;
    for (const auto& [level, tally] : tallies) {
      levels.push_back(level);
      shares.push_back(tally.below / tally.all);
    }
    panel.line(levels, shares,
               {.label = message("horizon {:.4}", horizon), .color = colors::series(line)});
  }
  return panel;
}

inline Panel score_panel(const Scorecard& card, std::size_t variable) {
  std::vector<double> horizons;
  std::vector<double> scores;
  std::vector<double> baselines;
  for (const auto& [key, sums] : card.totals_by_horizon()) {
    if (key.second != variable) continue;
    horizons.push_back(key.first);
    scores.push_back(sums.score / sums.targets);
    baselines.push_back(sums.baseline / sums.targets);
  }
  Panel panel{.title = "Lower is better", .x_label = "horizon", .y_label = "mean interval score"};
  panel.horizontal_rule(0, reference_style());
  for (const bool is_flat : {true, false}) {
    const Style style{.label = is_flat ? "flat baseline" : "forecast",
                      .color = is_flat ? colors::grey : colors::black};
    panel.line(horizons, is_flat ? baselines : scores, style);
    panel.points(horizons, is_flat ? baselines : scores, {.color = style.color});
  }
  return panel;
}

POMP_DRIVER Figure plot_calibration(const Scorecard& card) {
  std::vector<Panel> panels;
  for (std::size_t v = 0; v < std::min(card.truth.front().names.size(), most_panels / 2); ++v) {
    panels.push_back(quantile_calibration_panel(card, v));
    panels.push_back(score_panel(card, v));
  }
  return figure_of("Scores of the forecasts", panels, 2);
}

}  // namespace pomp::detail::inline POMP_ABI
