#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <pomp/infer/bayes/posterior_record.hpp>
#include <pomp/infer/check/check_record.hpp>
#include <pomp/plot/arrange.hpp>
#include <pomp/plot/results.hpp>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

/// The density of the values between two ends, as bars.
inline void add_histogram(Panel& panel, const std::vector<double>& values, double low, double high, std::size_t bins,
                          const std::string& label) {
  std::vector<double> x, heights(2 * bins);
  const double width = (high - low) / static_cast<double>(bins);
  for (std::size_t i = 0; i < bins; ++i)
    x.insert(x.end(), {low + width * static_cast<double>(i), low + width * static_cast<double>(i + 1)});
  for (const double value : values) {
    if (!(value >= low && value <= high && width > 0)) continue;
    const std::size_t bin = std::min(static_cast<std::size_t>((value - low) / width), bins - 1);
    heights[2 * bin + 1] = heights[2 * bin] += 1 / (width * static_cast<double>(values.size()));
  }
  panel.band(x, std::vector<double>(x.size()), heights, {.label = label, .opacity = 0.55});
}

/// One parameter's draws of equal weight, and draws from its prior.
struct PlottedParameter {
  PlottedParameter(const PosteriorRecord& record, const EstimatedParameter& own)
      : name(record.problem->model.params[own.index]) {
    for (const std::size_t i : record.equal) draws.push_back(record.draws[i][own.index]);
    low = *std::min_element(draws.begin(), draws.end()), high = *std::max_element(draws.begin(), draws.end());
    Stream<double> rng{StreamFamily(1, Purpose::sampler).member(own.index + 1)};
    for (int tries = 0; own.prior && tries < 40000 && prior.size() < 400; ++tries) {
      if (const double x = own.prior->draw(rng); x >= low && x <= high) prior.push_back(x);
    }
    for (int i = 0; own.prior && i <= 60; ++i)
      grid.push_back(low + (high - low) * i / 60), density.push_back(pomp::exp(own.prior->log_density(grid.back())));
  }

  std::vector<double> thinned(std::size_t from, std::size_t count, std::size_t most) const {
    std::vector<double> some;
    for (std::size_t i = 0; i < count; i += (count + most - 1) / most) some.push_back(draws[from + i]);
    return some;
  }

  std::string name;
  std::vector<double> draws, prior, grid, density;
  double low, high;
};

inline Panel chains_panel(const PlottedParameter& parameter, std::size_t chains) {
  Panel panel{.x_label = "iteration", .y_label = parameter.name};
  const std::size_t length = parameter.draws.size() / chains, most = 400;
  std::vector<double> iterations;
  for (std::size_t i = 0; i < length; i += (length + most - 1) / most) iterations.push_back(static_cast<double>(i + 1));
  for (std::size_t c = 0; c < std::min(chains, colors::cycle.size()); ++c)
    panel.line(iterations, parameter.thinned(c * length, length, most),
               {.label = message("chain {}", c + 1), .color = colors::series(c), .opacity = 0.6, .width = 0.7});
  return panel;
}

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

POMP_DRIVER Figure plot(const detail::UntypedPosterior& posterior, const PlotOptions& options) {
  using namespace detail;
  const PosteriorRecord& record = record_of(posterior);
  Names names;
  for (const EstimatedParameter& each : record.estimated) names.push_back(record.problem->model.params[each.index]);
  std::vector<PlottedParameter> shown;
  for (const std::string& name : chosen_variables(options, "estimated parameter", names, names))
    shown.emplace_back(record, record.estimated[index_of("parameter", name, names)]);
  std::vector<Panel> panels;
  for (std::size_t i = 0; i < shown.size() && record.chains > 0; ++i)
    panels.push_back(chains_panel(shown[i], record.chains));
  for (const PlottedParameter& each : shown) {
    Panel& panel = panels.emplace_back(Panel{.x_label = each.name, .y_label = "density"});
    if (!each.grid.empty()) panel.line(each.grid, each.density, {.label = "prior", .color = colors::grey, .width = 2});
    add_histogram(panel, each.draws, each.low, each.high, 30, "posterior");
  }
  for (std::size_t j = 1; j < std::min<std::size_t>(shown.size(), 6); ++j) {
    for (std::size_t i = 0; i < j; ++i) {
      Panel& panel = panels.emplace_back(Panel{.x_label = shown[i].name, .y_label = shown[j].name});
      const std::size_t both = std::min(shown[i].prior.size(), shown[j].prior.size()), count = shown[i].draws.size();
      panel.points(std::span(shown[i].prior).first(both), std::span(shown[j].prior).first(both),
                   {.color = colors::grey, .opacity = 0.25, .width = 0.5});
      panel.points(shown[i].thinned(0, count, 500), shown[j].thinned(0, count, 500), {.opacity = 0.5, .width = 0.5});
    }
  }
  return figure_of(!options.title.empty() ? options.title
                   : record.chains > 0    ? "Posterior, by Markov chain Monte Carlo"
                                          : "Approximate posterior, by ABC",
                   panels, std::clamp<std::size_t>(shown.size(), 2, 4));
}

POMP_DRIVER Figure plot(const Checks& checks, const PlotOptions& options) {
  using namespace detail;
  const CheckRecord& record = record_of(checks);
  const Series& data = record.problem->data;
  const OneStepForecasts& forecasts = record.forecasts;
  std::vector<Panel> panels;
  for (const std::string& name :
       forecasts.ranks.empty() ? Names() : chosen_variables(options, "observed variable", data.names, data.names)) {
    const auto own = [&](const std::vector<double>& all) {
      std::vector<double> values;
      for (std::size_t i = index_of("variable", name, data.names); i < all.size(); i += data.names.size())
        values.push_back(all[i]);
      return values;
    };
    Panel& panel = panels.emplace_back(panel_over_time(data, name));
    panel.title = "One-step forecasts, 5% to 95%";
    panel.band(data.times, own(forecasts.low), own(forecasts.high))
        .line(data.times, own(forecasts.median), {.label = "model"});
    for (Layer& layer : panel.layers) layer.close_gaps();
    panel.points(data.times, own(data.values), {.label = "data", .color = colors::black, .width = 0.8});
  }
  panels.push_back(panel_over_time(data, "conditional log likelihood"));
  panels.back().title = "Fit at each time";
  if (!record.benchmark.empty())
    panels.back().line(data.times, record.benchmark, {.label = "autoregressive benchmark", .color = colors::orange});
  panels.back().line(data.times, forecasts.cond_loglik, {.label = "model"});
  if (forecasts.ranks.empty()) return arrange(options, "Checks of the model", panels);
  std::vector<double> ranks = forecasts.ranks;
  std::erase_if(ranks, [](double rank) { return std::isnan(rank); });
  const Style ideal{.color = colors::grey, .dashed = true};
  add_histogram(panels.emplace_back(Panel{.title = "Calibration: level is best",
                                          .x_label = "rank of an observation in its forecast",
                                          .y_label = "density"}),
                ranks, 0, 1, 10, "");
  panels.back().horizontal_rule(1, ideal);
  std::vector<double> places(record.probes.size());
  std::iota(places.begin(), places.end(), 1);
  panels.push_back({.title = "Probes of the data among simulations",
                    .x_label = "probe, in the order of the table",
                    .y_label = "share of simulations below"});
  panels.back()
      .horizontal_rule(0.025, ideal)
      .horizontal_rule(0.975, ideal)
      .points(places, record.probe_ranks, {.color = colors::black});
  return arrange(options, "Checks of the model", panels);
}

}  // namespace pomp::inline POMP_ABI
