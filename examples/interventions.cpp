// A lockdown and a vaccination campaign, seen through daily cases, weekly deaths and Rt. Writes
// interventions.svg.
#include <cmath>
#include <cstdio>
#include <vector>

#include <pomp/plot/plot.hpp>

// Time is in days.
constexpr double lockdown_days = 60;
constexpr double contact_in_lockdown = 0.35;
/// A day that never comes, or a number of cases that is never reached.
constexpr double never = 1e9;

/// Twenty cases. `contact` is the share of the usual contacts that people have, and `lifted` is the
/// day on which the lockdown ends.
struct Start {
  void operator()(auto& x, const auto& p) const {
    x.S = p.N - 20;
    x.I = 20;
    x.contact = 1;
    x.lifted = never;
  }
};

/// One case in a hundred dies. C counts new cases and D deaths, each since its last report.
struct Flows {
  void operator()(auto& flow, const auto& x, const auto& p) const {
    flow.from(x.S, pomp::to(x.E[0], x.contact * p.R0 * p.gamma * x.I / p.N));
    flow.through(x.E, pomp::to(x.I, p.sigma).tally(x.C));  // a latent period of three stages
    flow.from(x.I, pomp::to(x.R, 0.99 * p.gamma),
              pomp::to(pomp::outside, 0.01 * p.gamma).tally(x.D));
  }
};

/// The lockdown begins when the infectious first pass `alarm`. From day 50 to day 100, a share of
/// the susceptibles is vaccinated each week.
struct Events {
  void operator()(auto& event, auto& x, const auto& p, auto& now) const {
    if (event.once(x.I > p.alarm)) {
      x.contact = contact_in_lockdown;
      x.lifted = now.t + lockdown_days;
    }
    if (event.at(x.lifted)) x.contact = 1;
    if (event.every(7, /*first=*/50, /*last=*/100)) event.move(x.S, x.R, p.weekly_share);
  }
};

/// On average, 40% of the cases are reported, and all the deaths.
struct Reports {
  void operator()(auto& observe, auto& y, const auto& x, const auto& /*p*/) const {
    observe(y.cases, pomp::negative_binomial_mu(30, 0.4 * x.C));
    observe(y.deaths, pomp::poisson(x.D));
  }
};

/// The length of a step, in days.
constexpr double dt = 0.25;

/// Rt is the number of people whom one case would infect, as things stand.
struct Outputs {
  void operator()(auto& out, const auto& x, const auto& p) const {
    // A case leaves only at the end of a step, which makes its stay a little longer.

    const auto longer = p.gamma * dt / -pomp::expm1(-p.gamma * dt);
    out.Rt = x.contact * p.R0 * longer * x.S / p.N;
  }
};

/// The model. Cases are reported every day, and deaths every seventh.
struct Epidemic {
  POMP_STATES(S, E[3], I, R, C, D, contact, lifted);
  POMP_ACCUMULATORS(C);
  POMP_STREAMS((D, deaths, 7));
  POMP_PARAMS(R0, sigma, gamma, N, alarm, weekly_share);
  POMP_OBSERVED(cases, deaths);
  POMP_OUTPUTS(Rt);
  using rinit = Start;
  using rprocess = pomp::Euler<Flows>;
  using events = Events;
  using outputs = Outputs;
  using rmeasure = pomp::Draw<Reports>;
};

int main() {
  const pomp::Pomp<Epidemic> city(pomp::time_grid(1, 280), {.t0 = 0, .dt = dt});

  // No action; a lockdown; and a lockdown with vaccination.
  std::vector<Epidemic::Params> plans(
      3, {.R0 = 2.5, .sigma = 1.0 / 3, .gamma = 0.2, .N = 1e5, .alarm = never, .weekly_share = 0});
  plans[1].alarm = 500;
  plans[2].alarm = 500;
  plans[2].weekly_share = 0.1;
  constexpr Eigen::Index nsim = 200;
  const auto sims = city.simulate(plans, {.nsim = nsim, .seed = 1});

  // Replicate i has the same luck under each plan, so their differences are sharp.
  const Eigen::ArrayXd infected = sims["C"].colwise().sum().transpose();
  const auto no_action = infected.head(nsim);
  for (const int plan : {1, 2}) {
    const Eigen::ArrayXd spared = no_action - infected.segment(nsim * plan, nsim);
    const double sd = std::sqrt((spared - spared.mean()).square().mean());
    std::printf("set %d spares %.0f of %.0f, sd %.0f\n", plan + 1, spared.mean(), no_action.mean(),
                sd);
  }
  pomp::plot(sims.summary({0.05, 0.5, 0.95}),
             {.title = "1: no action. 2: lockdown. 3: lockdown and vaccination"})
      .save("interventions.svg");
}
