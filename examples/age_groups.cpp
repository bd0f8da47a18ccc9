// SEIR in three age groups with births, ageing and deaths, over twenty years, without and with
// vaccination. Writes age_groups.svg and age_flows.svg.
#include <array>
#include <cmath>
#include <cstdio>
#include <numbers>
#include <vector>

#include <pomp/infer/infer.hpp>
#include <pomp/plot/plot.hpp>
#include <pomp/pomp.hpp>

constexpr std::size_t groups = 3;
/// How many years a person spends in each group, which add up to the lifespan.
constexpr std::array years_in{5.0, 15.0, 55.0};
constexpr double lifespan = 75;

/// Each group starts with its share of the people, of whom fifty are infectious.
struct Start {
  void operator()(auto& x, const auto& p) const {
    for (std::size_t i = 0; i < groups; ++i) {
      const auto people = pomp::round(p.N * years_in[i] / lifespan);
      x.S[i] = pomp::round(p.susceptible[i] * people);
      x.I[i] = 50;
      x.R[i] = people - x.S[i] - x.I[i];
    }
  }
};

/// Births, infection and ageing. C counts each group's new cases since the last report.
struct Flows {
  void operator()(auto& flow, const auto& x, const auto& p, const auto& now) const {
    const auto infectious_contacts = pomp::multiply(now.model.contacts, x.I);
    const double season = 1 + 0.2 * std::cos(2 * std::numbers::pi * now.t);
    // Births balance deaths. Vaccinated infants are immune from the start.
    flow.from(pomp::outside, pomp::to(x.S[0], (1 - p.vaccinated) * p.N / lifespan),
              pomp::to(x.R[0], p.vaccinated * p.N / lifespan));
    for (std::size_t i = 0; i < groups; ++i) {
      // Those who outgrow the last group die.
      const auto age = [i](const auto& state) {
        return i + 1 < groups ? pomp::to(state[i + 1], 1 / years_in[i])
                              : pomp::to(pomp::outside, 1 / years_in[i]);
      };
      const auto force_of_infection = season * p.Beta / p.N * (infectious_contacts[i] + p.imported);
      flow.from(x.S[i], pomp::to(x.E[i], force_of_infection), age(x.S));
      flow.from(x.E[i], pomp::to(x.I[i], p.sigma).tally(x.C[i]), age(x.E));
      flow.from(x.I[i], pomp::to(x.R[i], p.gamma), age(x.I));
      flow.from(x.R[i], age(x.R));
    }
  }
};

/// Each case is reported with probability rho.
struct Reports {
  void operator()(auto& observe, auto& y, const auto& x, const auto& p) const {
    for (std::size_t i = 0; i < groups; ++i) observe(y.cases[i], pomp::binomial(x.C[i], p.rho));
  }
};

/// The model. Time is in years.
struct AgedSeir {
  POMP_STATES(S[groups], E[groups], I[groups], R[groups], C[groups]);
  POMP_ACCUMULATORS(C);
  POMP_PARAMS(Beta, sigma, gamma, N, imported, rho, vaccinated, susceptible[groups]);
  POMP_OBSERVED(cases[groups]);
  using rinit = Start;
  using rprocess = pomp::Euler<Flows>;
  using rmeasure = pomp::Draw<Reports>;

  /// How much each group meets each other one; most of all, school children meet each other.
  Eigen::Matrix3d contacts{{1.5, 1, 0.5}, {1, 3, 0.5}, {0.5, 0.5, 0.8}};
};

int main() {
  constexpr double month = 1.0 / 12;
  constexpr double day = 1 / 365.25;
  const pomp::Pomp<AgedSeir> town(pomp::time_grid(month, 20, month), {.t0 = 0, .dt = day});

  std::vector<AgedSeir::Params> scenarios(2, {.Beta = 800,
                                              .sigma = 45,
                                              .gamma = 73,
                                              .N = 2e6,
                                              .imported = 2,
                                              .rho = 0.5,
                                              .vaccinated = 0,
                                              .susceptible = {0.6, 0.07, 0.002}});
  scenarios[1].vaccinated = 0.6;
  pomp::plot(pomp::describe(town, scenarios[1])).save("age_flows.svg");

  const auto sims = town.simulate(scenarios, {.nsim = 1, .seed = 1});
  std::printf("reports under five: %.0f, and %.0f with vaccination\n", sims["cases_1"].col(0).sum(),
              sims["cases_1"].col(1).sum());
  pomp::plot(sims, {.title = "Monthly reports by age; in set 2, 60% of infants are vaccinated"})
      .save("age_groups.svg");
}
