// An epidemic among a handful of people, with every feature that a filter must carry, and its exact likelihood.
#pragma once

#include <cmath>
#include <pomp/infer/infer.hpp>
#include <vector>

#include "forward.hpp"

namespace village {

inline constexpr double dt = 0.5;
inline constexpr double vaccination_time = 2.25;
inline constexpr double alarm = 3;
inline constexpr double background = 0.05;

/// Contacts double at time 2.
inline double contacts_at(double t) { return t < 2 ? 1 : 2; }

template <bool Noisy>
struct Flows {
  void operator()(auto& flow, const auto& x, const auto& p, const auto& now) const {
    auto force = p.Beta * now.covariates.contacts * (x.I + background);
    if constexpr (Noisy) force *= now.gamma_noise(p.sigma);
    flow.from(pomp::outside, pomp::to(x.S, p.births));
    flow.from(x.S, pomp::to(x.I, force));
    flow.from(x.I, pomp::to(pomp::outside, p.gamma).tally(x.H), pomp::to(pomp::outside, p.mu));
  }
};

/// The same without births, deaths or noise.
struct Reactions {
  void operator()(auto& flow, const auto& x, const auto& p, const auto& now) const {
    flow.react(pomp::uses(x.S), pomp::makes(x.I), p.Beta * now.covariates.contacts * (x.I + background));
    flow.react(pomp::uses(x.I), pomp::makes().tally(x.H), p.gamma);
  }
};

/// Exponential-binomial increments without births, deaths or noise.
struct ByHand {
  void operator()(auto& x, const auto& p, auto& now) const {
    const auto force = p.Beta * now.covariates.contacts * (x.I + background);
    const auto infected = now.draw(pomp::binomial(x.S, -pomp::expm1(-force * now.dt)));
    const auto recovered = now.draw(pomp::binomial(x.I, -pomp::expm1(-p.gamma * now.dt)));
    x.S -= infected;
    x.I += infected - recovered;
    x.H += recovered;
  }
};

template <class Process>
struct Model {
  POMP_STATES(S, I, H);
  POMP_ACCUMULATORS(H);
  POMP_PARAMS(Beta, gamma, mu, births, sigma, vaccinated, fleeing);
  POMP_OBSERVED(reports, ill);
  POMP_COVARIATES(contacts);
  struct rinit {
    void operator()(auto& x, const auto& /*p*/, auto& now) const {
      x.S = 6;
      x.I = now.draw(pomp::binomial(2, 0.5));
    }
  };
  struct events {
    void operator()(auto& event, auto& x, const auto& p) const {
      if (event.at(vaccination_time)) event.move(x.S, pomp::outside, p.vaccinated);
      if (event.when(x.I >= alarm && p.fleeing > 0)) x.I -= 1;
    }
  };
  struct Reports {
    void operator()(auto& observe, auto& y, const auto& x, const auto& /*p*/) const {
      observe(y.reports, pomp::binomial(x.H, 0.8));
      observe(y.ill, pomp::poisson(x.I + background));
    }
  };
  using rprocess = Process;
  using dmeasure = pomp::Density<Reports>;
  using rmeasure = pomp::Draw<Reports>;
};

inline const std::vector<double> reports{0, 2, NAN, 2, NAN};
inline const std::vector<double> ill{1, NAN, NAN, 3, 0};

inline pomp::PompOptions options() {
  const pomp::Table contacts{{"time", {0, 2, 9}}, {"contacts", {1, 2, 2}}};
  return {.t0 = 0, .dt = dt, .covariates = {contacts, {.interpolation = pomp::Interpolation::stepwise}}, .warn = {}};
}

template <class Process>
pomp::Pomp<Model<Process>> bound() {
  return {{{"time", {1, 2, 3, 4, 5}}, {"reports", reports}, {"ill", ill}}, options()};
}

struct Rates {
  template <class Process>
  typename Model<Process>::Params as_params() const {
    return {Beta, gamma, mu, births, sigma, vaccinated, fleeing};
  }

  double Beta = 0.15;
  double gamma = 0.7;
  double mu = 0;
  double births = 0;
  double sigma = 0;
  double vaccinated = 0;
  double fleeing = 0;
};

enum class Draws : std::uint8_t { exp_binomial, binomial, poisson, map, gillespie };

/// It knows the trigger only under Gillespie, where no step can overshoot it.
class Exact {
 public:
  Exact(const Rates& rates, Draws draws) : rates_(rates), draws_(draws) {
    forward::each(forward::binomial(2, 0.5), [&](int infected, double chance) { law_[{6, infected, 0}] = chance; });
    for (std::size_t k = 0; k < reports.size(); ++k) {
      law_ = forward::after(law_, [](const forward::Counts& x, const auto& to) { to({x.S, x.I, 0}, 1); });
      for (const double t : {static_cast<double>(k), static_cast<double>(k) + dt}) cross_step(t);
      steps.push_back(forward::observe(law_, [&](const forward::Counts& x) { return density(k, x); }));
      loglik += steps.back().cond_loglik;
    }
  }

  double loglik = 0;
  std::vector<forward::Step> steps;

 private:
  static double density(std::size_t k, const forward::Counts& x) {
    double mass = std::isnan(ill[k]) ? 1 : forward::poisson_mass(ill[k], x.I + background);
    if (std::isnan(reports[k])) return mass;
    return reports[k] > x.H ? 0 : mass * forward::binomial(x.H, 0.8)[static_cast<std::size_t>(reports[k])];
  }

  /// An event cuts a step in two, but a map's step comes whole after it.
  void cross_step(double t) {
    const bool holds_event = t < vaccination_time && vaccination_time < t + dt;
    const double before = holds_event && draws_ != Draws::map ? vaccination_time - t : 0;
    if (before > 0) advance(t, before);
    if (holds_event) {
      law_ = forward::after(law_, [&](const forward::Counts& x, const auto& to) {
        forward::each(forward::binomial(x.S, rates_.vaccinated), [&](int moved, double chance) {
          to({x.S - moved, x.I, x.H}, chance);
        });
      });
    }
    advance(t + before, dt - before);
  }

  double force(double t, int infected) const { return rates_.Beta * contacts_at(t) * (infected + background); }

  void advance(double t, double span) {
    if (draws_ != Draws::gillespie) {
      law_ = forward::after(law_, [&](const forward::Counts& x, const auto& to) { euler_step(x, t, span, to); });
      return;
    }
    law_ = forward::after_time(law_, span, 30, [&](const forward::Counts& x, const auto& to) {
      const bool flees = rates_.fleeing > 0 && x.I + 1 >= alarm;
      to({x.S + 1, x.I, x.H}, rates_.births);
      to({x.S - 1, flees ? x.I : x.I + 1, x.H}, force(t, x.I) * x.S);
      to({x.S, x.I - 1, x.H + 1}, rates_.gamma * x.I);
      to({x.S, x.I - 1, x.H}, rates_.mu * x.I);
    });
  }

  forward::Masses leavers(int n, double hazard) const {
    if (draws_ == Draws::poisson) return forward::capped_poisson(n * hazard, n);
    return forward::binomial(n, draws_ == Draws::binomial ? hazard : -std::expm1(-hazard));
  }

  void euler_step(const forward::Counts& x, double t, double span, const forward::Outcome& to) {
    const double hazard = force(t, x.I) * span;
    forward::Masses& infections = known_infections_[{x.S, hazard}];
    if (infections.empty()) {
      infections =
          forward::over_noise(rates_.sigma * rates_.sigma / span, [&](double w) { return leavers(x.S, hazard * w); });
    }
    const forward::Masses births = forward::capped_poisson(rates_.births * span, 5);
    forward::each(leavers(x.I, (rates_.gamma + rates_.mu) * span), [&](int left, double of_left) {
      forward::each(forward::binomial(left, rates_.gamma / (rates_.gamma + rates_.mu)),
                    [&](int recovered, double of_recovered) {
                      forward::each(infections, [&](int infected, double of_infected) {
                        forward::each(births, [&](int born, double of_born) {
                          to({x.S - infected + born, x.I + infected - left, x.H + recovered},
                             of_left * of_recovered * of_infected * of_born);
                        });
                      });
                    });
    });
  }

  Rates rates_;
  Draws draws_;
  forward::Law law_;
  std::map<std::pair<int, double>, forward::Masses> known_infections_;
};

}  // namespace village
