#pragma once

#include <cmath>
#include <pomp/pomp.hpp>

// Measles in a town before vaccination: He, Ionides and King (2010), J. R. Soc. Interface 7:271. Time is in years.
namespace measles {

inline constexpr double days_per_year = 365.25;

struct Start {
  void operator()(auto& x, const auto& p, const auto& now) const { in_town(x, p, now.covariates.pop); }

  static void in_town(auto& x, const auto& p, double pop) {
    const auto people = pop / (p.S_0 + p.E_0 + p.I_0 + p.R_0);
    x.S = pomp::round(people * p.S_0);
    x.E = pomp::round(people * p.E_0);
    x.I = pomp::round(people * p.I_0);
  }
};

inline bool in_school_term(double day) {
  return (day >= 7 && day <= 100) || (day >= 115 && day <= 199) || (day >= 252 && day <= 300) ||
         (day >= 308 && day <= 356);
}

// The recovered are the rest of the population, so they need no state.
struct Flows {
  void operator()(auto& flow, const auto& x, const auto& p, const auto& now) const {
    in_town(flow, x, p, now, now.covariates.pop, now.covariates.birthrate, pomp::pow(x.I + p.iota, p.alpha));
  }

  /// `infectious` is the number of cases that the town's susceptibles can meet.
  static void in_town(auto& flow, const auto& x, const auto& p, const auto& now, double pop, double birthrate,
                      const auto& infectious) {
    const double phase = now.t - std::floor(now.t);
    // Term is 75.89% of the year, so the season averages 1.
    const auto season = 1 + p.amplitude * (in_school_term(days_per_year * phase) ? 0.2411 / 0.7589 : -1);
    const auto beta = p.R0 * season * -pomp::expm1(-(p.gamma + p.mu) * now.dt) / now.dt;
    const auto infection = beta / pop * infectious * now.gamma_noise(p.sigmaSE);
    // A share of each year's children starts school on one day.
    const bool intake = std::abs(phase - 251.0 / 365) < now.dt / 2;
    const auto entrants = birthrate * (1 - p.cohort + p.cohort * (intake ? 1 / now.dt : 0));

    flow.from(pomp::outside, pomp::to(x.S, entrants));
    flow.from(x.S, pomp::to(x.E, infection), pomp::to(pomp::outside, p.mu));
    flow.from(x.E, pomp::to(x.I, p.sigma), pomp::to(pomp::outside, p.mu));
    flow.from(x.I, pomp::to(pomp::outside, p.gamma).tally(x.C), pomp::to(pomp::outside, p.mu));
  }
};

/// A distribution of the user's own: another, with 1e-18 added to every probability so that no count is impossible.
template <class Law>
struct NeverImpossible {
  static constexpr bool counts = true;
  auto draw(auto& rng) const { return rng.draw(law); }
  auto log_density(double y) const { return pomp::log(pomp::exp(law.log_density(y)) + 1e-18); }
  Law law;
};

struct Reports {
  static auto in_town(const auto& x, const auto& p) {
    const auto mean = p.rho * x.C;
    const auto law = pomp::rounded_normal(mean, pomp::sqrt(mean * (1 - p.rho + p.psi * p.psi * mean)) + 1e-18);
    return NeverImpossible<decltype(law)>{law};
  }

  void operator()(auto& observe, auto& y, const auto& x, const auto& p) const { observe(y.cases, in_town(x, p)); }
};

struct Ranges {
  void operator()(auto& range, const auto& p) const {
    range.non_negative(p.R0, p.mu, p.sigma, p.gamma, p.alpha, p.iota, p.sigmaSE, p.psi);
    range.probability(p.rho, p.cohort, p.amplitude);
    range.proportions(p.S_0, p.E_0, p.I_0, p.R_0);
  }
};

struct Model {
  POMP_STATES(S, E, I, C);
  POMP_ACCUMULATORS(C);
  POMP_PARAMS(R0, mu, sigma, gamma, alpha, iota, rho, sigmaSE, psi, cohort, amplitude, S_0, E_0, I_0, R_0);
  POMP_OBSERVED(cases);
  POMP_COVARIATES(pop, birthrate);
  using rinit = Start;
  using rprocess = pomp::Euler<Flows>;
  using dmeasure = pomp::Density<Reports>;
  using rmeasure = pomp::Draw<Reports>;
  using ranges = Ranges;
};

inline constexpr double day = 1 / days_per_year;
inline constexpr double week = 7 * day;

/// He, Ionides and King's estimates for Consett.
inline constexpr Model::Params consett{.R0 = 35.9,
                                       .mu = 0.02,
                                       .sigma = 42.6,
                                       .gamma = 172,
                                       .alpha = 1.01,
                                       .iota = 0.0731,
                                       .rho = 0.65,
                                       .sigmaSE = 0.0712,
                                       .psi = 0.406,
                                       .cohort = 0.31,
                                       .amplitude = 0.2,
                                       .S_0 = 0.0322,
                                       .E_0 = 1.83e-5,
                                       .I_0 = 1.97e-5,
                                       .R_0 = 0.968};

}  // namespace measles
