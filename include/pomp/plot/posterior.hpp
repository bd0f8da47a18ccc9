// Plots a posterior: each parameter's chains and density, and each pair of parameters.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include <pomp/base/assert.hpp>
#include <pomp/infer/bayes/posterior_record.hpp>
#include <pomp/plot/arrange.hpp>
#include <pomp/plot/histogram.hpp>
#include <pomp/plot/results.hpp>
#include <pomp/random/stream.hpp>

namespace pomp::detail::inline POMP_ABI {

/// What is drawn of one estimated parameter.
struct PlottedParameter {
  std::string name;
  /// Draws of equal weight from the posterior, chain after chain.
  std::vector<double> draws{};
  /// The range of those draws. The prior is shown only within it.
  double low = 0;
  double high = 0;
  std::vector<double> prior_draws{};
  /// The density of the prior at the points of a grid.
  std::vector<double> grid{};
  std::vector<double> prior_density{};
};

/// Draws from a prior that fall between two ends. The seed is fixed, so a picture is always the
/// same.
inline std::vector<double> prior_draws_between(const Prior& prior, std::size_t parameter,
                                               double low, double high) {
  constexpr std::size_t wanted = 400;
  // A posterior may cover very little of its prior, so the search must give up at some point.
  constexpr int most_tries = 40000;
  Stream<double> rng{StreamFamily(1, Purpose::sampler).member(parameter + 1)};
  std::vector<double> draws;
  for (int tries = 0; tries < most_tries; ++tries) {
    const double x = prior.draw(rng);
    if (x >= low && x <= high) draws.push_back(x);
    if (draws.size() == wanted) break;
  }
  return draws;
}

inline PlottedParameter plotted_parameter(const PosteriorRecord& record,
                                          const EstimatedParameter& estimated,
                                          const std::string& name) {
  PlottedParameter parameter{.name = name};
  for (const std::size_t i : record.equal) {
    parameter.draws.push_back(record.draws[i][estimated.index]);
  }
  POMP_ASSERT(!parameter.draws.empty());
  parameter.low = *std::min_element(parameter.draws.begin(), parameter.draws.end());
  parameter.high = *std::max_element(parameter.draws.begin(), parameter.draws.end());
  if (!estimated.prior) return parameter;

  const Prior& prior = *estimated.prior;
  parameter.prior_draws =
      prior_draws_between(prior, estimated.index, parameter.low, parameter.high);
  constexpr int grid_steps = 60;
  for (int i = 0; i <= grid_steps; ++i) {
    const double x = parameter.low + (parameter.high - parameter.low) * i / grid_steps;
    parameter.grid.push_back(x);
    parameter.prior_density.push_back(pomp::exp(prior.log_density(x)));
  }
  return parameter;
}

/// The estimated parameters that the options name, or else all of them.
inline std::vector<PlottedParameter> plotted_parameters(const PosteriorRecord& record,
                                                        const PlotOptions& options) {
  const Names& all_names = record.study->params.names;
  Names names;
  for (const EstimatedParameter& each : record.estimated) names.push_back(all_names[each.index]);
  std::vector<PlottedParameter> shown;
  for (const std::string& name : chosen_variables(options, "estimated parameter", names, names)) {
    const EstimatedParameter& estimated = record.estimated[index_of("parameter", name, names)];
    shown.push_back(plotted_parameter(record, estimated, name));
  }
  return shown;
}

/// At most `most` of the values, at even steps from the first.
inline std::vector<double> evenly_thinned(std::span<const double> values, std::size_t most) {
  const std::size_t step = (values.size() + most - 1) / most;
  std::vector<double> kept;
  for (std::size_t i = 0; i < values.size(); i += step) kept.push_back(values[i]);
  return kept;
}

/// The draws by iteration, for as many chains as there are colours.
inline Panel chains_panel(const PlottedParameter& parameter, std::size_t chains) {
  // A panel is about this many pixels wide.
  constexpr std::size_t most_points = 400;
  const std::size_t length = parameter.draws.size() / chains;
  std::vector<double> iterations;
  for (std::size_t i = 1; i <= length; ++i) iterations.push_back(static_cast<double>(i));
  iterations = evenly_thinned(iterations, most_points);

  Panel panel{.x_label = "iteration", .y_label = parameter.name};
  for (std::size_t chain = 0; chain < std::min(chains, colors::cycle.size()); ++chain) {
    const auto draws = std::span(parameter.draws).subspan(chain * length, length);
    panel.line(iterations, evenly_thinned(draws, most_points),
               {.label = message("chain {}", chain + 1),
                .color = colors::series(chain),
                .opacity = 0.6,
                .width = 0.7});
  }
  return panel;
}

/// A histogram of the posterior over the density of the prior.
inline Panel density_panel(const PlottedParameter& parameter) {
  constexpr std::size_t bins = 30;
  Panel panel{.x_label = parameter.name, .y_label = "density"};
  if (!parameter.grid.empty()) {
    panel.line(parameter.grid, parameter.prior_density,
               {.label = "prior", .color = colors::grey, .width = 2});
  }
  add_histogram(panel, parameter.draws, parameter.low, parameter.high, bins, "posterior");
  return panel;
}

/// Draws of two parameters against each other, over draws from their priors.
inline Panel pair_panel(const PlottedParameter& x, const PlottedParameter& y) {
  // More points would only hide each other.
  constexpr std::size_t most_points = 500;
  Panel panel{.x_label = x.name, .y_label = y.name};
  const std::size_t pairs = std::min(x.prior_draws.size(), y.prior_draws.size());
  panel.points(std::span(x.prior_draws).first(pairs), std::span(y.prior_draws).first(pairs),
               {.color = colors::grey, .opacity = 0.25, .width = 0.5});
  panel.points(evenly_thinned(x.draws, most_points), evenly_thinned(y.draws, most_points),
               {.opacity = 0.5, .width = 0.5});
  return panel;
}

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

POMP_DRIVER Figure plot(const detail::UntypedPosterior& posterior, const PlotOptions& options) {
  using namespace detail;
  // Pairs grow as the square of the parameters; these make fifteen panels.
  constexpr std::size_t most_paired = 6;
  const PosteriorRecord& record = record_of(posterior);
  const std::vector<PlottedParameter> shown = plotted_parameters(record, options);
  const bool has_chains = record.chains > 0;

  std::vector<Panel> panels;
  if (has_chains) {
    for (const PlottedParameter& each : shown) panels.push_back(chains_panel(each, record.chains));
  }
  for (const PlottedParameter& each : shown) panels.push_back(density_panel(each));
  for (std::size_t j = 1; j < std::min(shown.size(), most_paired); ++j) {
    for (std::size_t i = 0; i < j; ++i) panels.push_back(pair_panel(shown[i], shown[j]));
  }
  const char* const title =
      has_chains ? "Posterior, by Markov chain Monte Carlo" : "Approximate posterior, by ABC";
  const std::size_t columns = std::clamp<std::size_t>(shown.size(), 2, 4);
  return figure_of(chosen_title(options, title), panels, columns);
}

}  // namespace pomp::inline POMP_ABI
