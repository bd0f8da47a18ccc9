// Measles in a town before vaccination: He, Ionides and King (2010), J. R. Soc. Interface 7:271.
// Time is in years.
//
//   S, E, I    people who are susceptible, latent and infectious
//   C          recoveries since the last report
//   R0         the basic reproduction number
//   mu         the death rate
//   sigma      the rate of becoming infectious
//   gamma      the rate of recovery
//   alpha      the mixing exponent; 1 is mass action
//   iota       the mean number of infectious visitors
//   rho, psi   the share of cases that is reported, and the overdispersion of the reports
//   sigmaSE    the intensity of the noise in transmission
//   cohort     the share of children who become susceptible only when they start school
//   amplitude  how far transmission falls in the holidays
//
// Each part has a function `in_town`, which coupled_measles.hpp calls for each of several towns.
#pragma once

#include <cmath>

#include <pomp/pomp.hpp>

namespace measles {

inline constexpr double days_per_year = 365.25;
inline constexpr double day = 1 / days_per_year;
inline constexpr double week = 7 * day;

/// The shares of the year that are school term and holiday.
inline constexpr double term_share = 0.7589;
inline constexpr double holiday_share = 0.2411;

/// The part of the year that has passed on the day when children start school.
inline constexpr double school_entry = 251.0 / 365;

/// Far below any probability or standard deviation that matters, but not zero.
inline constexpr double tiny = 1e-18;

/// The state at the start: the town is divided in the proportions S_0, E_0, I_0 and R_0.
struct Start {
  void operator()(auto& x, const auto& p, const auto& now) const {
    in_town(x, p, now.covariates.pop);
  }

  static void in_town(auto& x, const auto& p, double pop) {
    const auto people = pop / (p.S_0 + p.E_0 + p.I_0 + p.R_0);
    x.S = pomp::round(people * p.S_0);
    x.E = pomp::round(people * p.E_0);
    x.I = pomp::round(people * p.I_0);
  }
};

/// The four terms lie between the holidays at Christmas, at Easter, in summer and in autumn.
inline bool in_school_term(double day_of_year) {
  const auto between = [=](double first, double last) {
    return day_of_year >= first && day_of_year <= last;
  };
  return between(7, 100) || between(115, 199) || between(252, 300) || between(308, 356);
}

/// Births, infection, recovery and deaths. The recovered are the rest of the population, so they
/// need no state.
struct Flows {
  void operator()(auto& flow, const auto& x, const auto& p, const auto& now) const {
    in_town(flow, x, p, now, now.covariates.pop, now.covariates.birthrate,
            pomp::pow(x.I + p.iota, p.alpha));
  }

  /// `infectious` is the number of cases that the town's susceptibles can meet.
  static void in_town(auto& flow, const auto& x, const auto& p, const auto& now, double pop,
                      double birthrate, const auto& infectious) {
    const double time_of_year = now.t - std::floor(now.t);

    // Transmission rises in term and falls in the holidays, so that the season averages 1.
    const bool in_term = in_school_term(days_per_year * time_of_year);
    const auto season = 1 + p.amplitude * (in_term ? holiday_share / term_share : -1);
    // R0 times the rate of leaving I, as a step of length dt sees that rate.
    const auto beta = p.R0 * season * -pomp::expm1(-(p.gamma + p.mu) * now.dt) / now.dt;
    const auto infection = beta / pop * infectious * now.gamma_noise(p.sigmaSE);

    // A share of each year's children starts school on one day, and the rest join all year round.
    const bool intake = std::abs(time_of_year - school_entry) < now.dt / 2;
    const auto entrants = birthrate * (1 - p.cohort + p.cohort * (intake ? 1 / now.dt : 0));

    flow.from(pomp::outside, pomp::to(x.S, entrants));
    flow.from(x.S, pomp::to(x.E, infection), pomp::to(pomp::outside, p.mu));
    flow.from(x.E, pomp::to(x.I, p.sigma), pomp::to(pomp::outside, p.mu));
    flow.from(x.I, pomp::to(pomp::outside, p.gamma).tally(x.C), pomp::to(pomp::outside, p.mu));
  }
};

/// A distribution of the user's own: another, with a tiny amount added to every probability so that
/// no count is impossible.
template <class Law>
struct NeverImpossible {
  static constexpr bool counts = true;
  auto draw(auto& rng) const { return rng.draw(law); }
  auto log_density(double y) const { return pomp::log(pomp::exp(law.log_density(y)) + tiny); }
  Law law;
};

/// A share rho of the week's cases is reported, with the variance of a binomial and more by psi.
struct Reports {
  static auto in_town(const auto& x, const auto& p) {
    const auto mean = p.rho * x.C;
    const auto variance = mean * (1 - p.rho + p.psi * p.psi * mean);
    const auto law = pomp::rounded_normal(mean, pomp::sqrt(variance) + tiny);
    return NeverImpossible<decltype(law)>{law};
  }

  void operator()(auto& observe, auto& y, const auto& x, const auto& p) const {
    observe(y.cases, in_town(x, p));
  }
};

/// The values that each parameter can take. A search stays within them.
struct Ranges {
  void operator()(auto& range, const auto& p) const {
    range.non_negative(p.R0, p.mu, p.sigma, p.gamma, p.alpha, p.iota, p.sigmaSE, p.psi);
    range.probability(p.rho, p.cohort, p.amplitude);
    range.proportions(p.S_0, p.E_0, p.I_0, p.R_0);
  }
};

/// The model: its variables, and which of the parts above plays each role.
struct Model {
  POMP_STATES(S, E, I, C);
  POMP_ACCUMULATORS(C);
  POMP_PARAMS(R0, mu, sigma, gamma, alpha, iota, rho, sigmaSE, psi, cohort, amplitude, S_0, E_0,
              I_0, R_0);
  POMP_OBSERVED(cases);
  POMP_COVARIATES(pop, birthrate);
  using rinit = Start;
  using rprocess = pomp::Euler<Flows>;
  using dmeasure = pomp::Density<Reports>;
  using rmeasure = pomp::Draw<Reports>;
  using ranges = Ranges;
};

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
