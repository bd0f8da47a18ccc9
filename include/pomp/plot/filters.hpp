// Plots one particle filter over time.
#pragma once

#include <string>
#include <vector>

#include <pomp/infer/filter/filter_record.hpp>
#include <pomp/plot/arrange.hpp>
#include <pomp/plot/results.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Marks a time at which no particle could explain the data.
inline void mark_failure(Panel& panel, double time) {
  panel.vertical_rule(time, {.label = "likelihood 0", .color = colors::vermilion, .dashed = true});
}

inline Panel ess_panel(const Filtered& filtered, const Series& data) {
  Panel panel = panel_over_time(data, "effective sample size", Scale::log);
  panel.line(filtered.times(), filtered.ess());
  return panel;
}

inline Panel cond_loglik_panel(const Filtered& filtered, const Series& data) {
  Panel panel = panel_over_time(data, "conditional log likelihood");
  panel.line(filtered.times(), filtered.cond_loglik());
  for (const FilterFailure& failure : filtered.failures()) mark_failure(panel, failure.time);
  return panel;
}

/// The mean of a state before and after each observation is taken into account.
inline Panel state_means_panel(const Filtered& filtered, const Series& data,
                               const std::string& state) {
  Panel panel = panel_over_time(data, state);
  panel.line(filtered.times(), filtered.prediction_mean(state),
             {.label = "prediction mean", .color = colors::orange});
  panel.line(filtered.times(), filtered.filter_mean(state),
             {.label = "filter mean", .color = colors::green});
  return panel;
}

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

POMP_DRIVER Figure plot(const Filtered& filtered, const PlotOptions& options) {
  using namespace detail;
  const auto& record = record_of(filtered);
  const Series& data = record.problem->data;
  const Names& states = record.problem->model.states;

  std::vector<Panel> panels{ess_panel(filtered, data), cond_loglik_panel(filtered, data)};
  for (const std::string& state : chosen_variables(options, "state", states, {})) {
    panels.push_back(state_means_panel(filtered, data, state));
  }
  const std::string title = message("One filter of {} particles: log likelihood {:.6}",
                                    record.particles, filtered.loglik());
  return arrange(options, title, panels);
}

}  // namespace pomp::inline POMP_ABI
