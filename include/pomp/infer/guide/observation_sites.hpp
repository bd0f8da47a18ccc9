// Turns each observation into normal sites, for any dmeasure.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include <pomp/infer/guide/measurement_terms.hpp>
#include <pomp/infer/guide/site_fit.hpp>

namespace pomp::detail::inline POMP_ABI {

class ObservationSites {
 public:
  /// The coordinates are read at each call.
  ObservationSites(const Problem& problem, const Kernels& kernels, const KernelParams& params,
                   const Coordinates& coordinates)
      : problem_(problem),
        coordinates_(coordinates),
        probe_(problem, kernels, params),
        terms_(terms_of(problem.model)) {}

  /// Where the last observation's state is thought to be, by all that is known.
  const Reals& best_guess() const { return cavity_.mean; }

  /// Whether any state has proved to be observed exactly.
  bool has_anchors() const {
    return std::any_of(terms_.begin(), terms_.end(),
                       [](const MeasurementTerm& term) { return !term.anchors.empty(); });
  }

  /// The sites of observation k. `belief` is what the earlier data say of the state, and takes the
  /// sites in. After a first pass, `ahead` is what the later data say, and `last_z` is where the
  /// path then was.
  std::vector<Site> fit(std::size_t k, Belief& belief, const Quadratic* ahead = nullptr,
                        std::span<const double> last_z = {}) {
    last_z_ = last_z;
    k_ = k;
    sites_.clear();
    belief_ = &belief;
    confine(belief);
    cavity_ = ahead != nullptr ? belief.given(*ahead) : belief;
    confine(cavity_);
    for (MeasurementTerm& term : terms_) {
      data_ = term.own_data(problem_.observation(k));
      if (!all_missing(data_)) fit_term(term);
    }
    confine(belief);
    confine(cavity_);
    return sites_;
  }

 private:
  /// A linear model lets an empty state go negative, and its spread grow without bound.
  void confine(Belief& belief) const {
    // Over a wider range than this, no normal is like the density of a count.
    constexpr double widest_log_sd = 0.8;
    constexpr double most_sds = 3;
    // The stand-in holds only so near to the path that it was taken along.
    constexpr double trust_radius = 1;
    for (std::size_t i = 0; i < coordinates_.size(); ++i) {
      const Coordinate& coordinate = coordinates_[i];
      if (!coordinate.is_log()) continue;
      const double sd = std::sqrt(belief.covariance[i][i]);
      const double empty = coordinate.z_of(0.0);
      if (belief.mean[i] < empty && sd > 0) {
        // What was inferred from the negative state is undone with it.
        const double rise = std::min(empty - belief.mean[i], most_sds * sd);
        add_multiple(belief.mean, rise / (sd * sd), belief.covariance[i]);
      }
      if (!(sd > widest_log_sd)) continue;
      for (std::size_t j = 0; j < coordinates_.size(); ++j) {
        belief.covariance[i][j] *= widest_log_sd / sd;
        belief.covariance[j][i] *= widest_log_sd / sd;
      }
    }
    for (std::size_t i = 0; i < coordinates_.size(); ++i) {
      if (!coordinates_[i].is_log()) continue;
      double& mean = belief.mean[i];
      if (!last_z_.empty()) {
        mean = std::clamp(mean, last_z_[i] - trust_radius, last_z_[i] + trust_radius);
      }
      mean = std::max(mean, coordinates_[i].z_of(0.0));
    }
  }

  void fit_term(MeasurementTerm& term) {
    centre_.resize(coordinates_.size());
    for (std::size_t i = 0; i < centre_.size(); ++i) {
      centre_[i] = coordinates_[i].shown(cavity_.mean[i]);
    }
    term.explore(probe_, coordinates_, k_, data_, centre_);
    term.set_anchors(data_, centre_);
    for (const auto& [variable, state] : term.anchors) {
      if (!std::isnan(data_[variable])) add(anchor_site(state, data_[variable]));
    }
    if (term.support.size() > 1 && !term.is_joint()) {
      fit_along(term.support, direction_in(term.support));
      return;
    }
    for (const std::size_t& state : term.support) fit_along({&state, 1}, axis(state));
  }

  void add(Site site) {
    belief_->take_in(site);
    cavity_.take_in(site);
    sites_.push_back(std::move(site));
  }

  Reals axis(std::size_t state) const {
    Reals direction(coordinates_.size());
    direction[state] = 1;
    return direction;
  }

  Site anchor_site(std::size_t state, double value) const {
    // That of a uniform over the numbers that round to it.
    constexpr double variance = 1.0 / 12;
    const Coordinate& coordinate = coordinates_[state];
    const double precision = coordinate.size_at(value) * coordinate.size_at(value) / variance;
    return {axis(state), precision * coordinate.z_of(value), precision};
  }

  /// The least sd that a cavity has in a state. For a count it reaches the neighbouring counts.
  double least_sd(std::size_t i) const {
    constexpr double counts = 0.5;
    constexpr double relative = 1e-4;
    const Coordinate& coordinate = coordinates_[i];
    const double smallest = relative * (coordinate.is_log() ? 1 : std::abs(centre_[i]) + relative);
    return std::max(smallest, coordinate.whole ? counts / coordinate.size_at(centre_[i]) : 0);
  }

  /// One variable is taken to depend on several states through one sum of them. Its weights are the
  /// density's slopes, which are found to either side since they vanish at the top.
  Reals direction_in(std::span<const std::size_t> states) {
    constexpr double aside = 0.25;
    constexpr double least_step = 0.05;
    const auto step_in = [&](std::size_t i) {
      const double sd = std::sqrt(std::max(cavity_.covariance[i][i], 0.0));
      return std::max(2 * least_sd(i), coordinates_[i].is_log() ? least_step : sd / 2);
    };
    Reals best(coordinates_.size());
    double steepest = 0;
    for (const double side : {aside, -aside}) {
      Reals base = centre_;
      for (const std::size_t i : states) {
        const double shift = coordinates_[i].is_log() ? side : std::copysign(step_in(i), side);
        base[i] = coordinates_[i].shown(cavity_.mean[i] + shift);
      }
      const auto moved = [&](std::size_t i) {
        return coordinates_[i].shown(coordinates_[i].z_of(base[i]) + step_in(i));
      };
      const Reals logs = probe_.log_densities(k_, data_, base, states.size() + 1,
                                              [&](std::size_t point, auto set) {
                                                if (point == 0) return;
                                                set(states[point - 1], moved(states[point - 1]));
                                              });
      Reals slopes(best.size());
      double total = 0;
      for (std::size_t j = 0; j < states.size(); ++j) {
        const std::size_t i = states[j];
        const double run = coordinates_[i].z_of(moved(i)) - coordinates_[i].z_of(base[i]);
        slopes[i] = run > 0 ? (logs[j + 1] - logs[0]) / run : 0;
        total += std::abs(slopes[i]);
      }
      if (!(total > steepest && total < infinity)) continue;
      steepest = total;
      best = slopes;
    }
    // Without any slope, the guess is their plain sum.
    if (steepest == 0) {
      for (const std::size_t i : states) best[i] = coordinates_[i].size_at(centre_[i]);
      for (const std::size_t i : states) steepest += best[i];
    }
    for (double& weight : best) weight /= steepest;
    return best;
  }

  /// Fits a site in this direction, with the states where the cavity expects them along it.
  void fit_along(std::span<const std::size_t> states, Reals direction) {
    Reals line = cavity_.covariance * direction;
    for (const std::size_t i : states) {
      const double lacking = least_sd(i) * least_sd(i) - cavity_.covariance[i][i];
      line[i] += std::max(lacking, 0.0) * direction[i];
    }
    const double mean = inner(direction, cavity_.mean);
    const double variance = inner(direction, line);
    if (!is_positive(variance) || !is_finite(mean)) return;
    const auto density = [&](const Reals& points) {
      return probe_.log_densities(k_, data_, centre_, points.size(), [&](std::size_t p, auto set) {
        for (const std::size_t i : states) {
          set(i, coordinates_[i].shown(cavity_.mean[i] + line[i] * (points[p] - mean) / variance));
        }
      });
    };
    Site site{std::move(direction)};
    if (SiteFit(density, mean, std::sqrt(variance)).fit(site)) add(std::move(site));
  }

  const Problem& problem_;
  const Coordinates& coordinates_;
  DensityProbe probe_;
  std::vector<MeasurementTerm> terms_;

  // The observation in hand.
  std::size_t k_ = 0;
  std::span<const double> last_z_;
  Reals data_;
  Belief* belief_ = nullptr;
  Belief cavity_;
  /// The state at the cavity's mean.
  Reals centre_;
  std::vector<Site> sites_;
};

}  // namespace pomp::detail::inline POMP_ABI
