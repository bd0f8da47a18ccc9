// A lockdown and a vaccination campaign, seen through daily cases, weekly deaths and Rt. Writes interventions.svg.
#include <cstdio>
#include <pomp/plot/plot.hpp>

struct Start {
  void operator()(auto& x, const auto& p) const {
    x.S = p.N - 20;
    x.I = 20;
    x.contact = 1;
    x.lifted = 1e9;  // never, so far
  }
};
struct Flows {
  void operator()(auto& flow, const auto& x, const auto& p) const {
    flow.from(x.S, pomp::to(x.E[0], x.contact * p.R0 * p.gamma * x.I / p.N));
    flow.through(x.E, pomp::to(x.I, p.sigma).tally(x.C));  // a latent period of three stages
    flow.from(x.I, pomp::to(x.R, 0.99 * p.gamma), pomp::to(pomp::outside, 0.01 * p.gamma).tally(x.D));
  }
};
struct Events {
  void operator()(auto& event, auto& x, const auto& p, auto& now) const {
    if (event.once(x.I > p.alarm)) {
      x.contact = 0.35;
      x.lifted = now.t + 60;
    }
    if (event.at(x.lifted)) x.contact = 1;
    if (event.every(7, /*first=*/50, /*last=*/100)) event.move(x.S, x.R, p.weekly_share);
  }
};
struct Reports {
  void operator()(auto& observe, auto& y, const auto& x, const auto& /*p*/) const {
    observe(y.cases, pomp::negative_binomial_mu(30, 0.4 * x.C));
    observe(y.deaths, pomp::poisson(x.D));
  }
};
struct Outputs {
  void operator()(auto& out, const auto& x, const auto& p) const { out.Rt = x.contact * p.R0 * x.S / p.N; }
};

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
  const pomp::Pomp<Epidemic> city(pomp::time_grid(1, 280), {.t0 = 0, .dt = 0.25});
  std::vector<Epidemic::Params> plans(
      3, {.R0 = 2.5, .sigma = 1.0 / 3, .gamma = 0.2, .N = 1e5, .alarm = 1e9, .weekly_share = 0});
  plans[1].alarm = plans[2].alarm = 500;
  plans[2].weekly_share = 0.1;
  const auto sims = city.simulate(plans, {.nsim = 200, .seed = 1});

  // Replicate i has the same luck under each plan, so their differences are sharp.
  const Eigen::ArrayXd infected = sims["C"].colwise().sum().transpose();
  for (const int plan : {1, 2}) {
    const Eigen::ArrayXd spared = infected.head(200) - infected.segment(Eigen::Index{200} * plan, 200);
    std::printf("set %d spares %.0f of %.0f, sd %.0f\n", plan + 1, spared.mean(), infected.head(200).mean(),
                std::sqrt((spared - spared.mean()).square().mean()));
  }
  pomp::plot(sims.summary({0.05, 0.5, 0.95}), {.title = "1: no action. 2: lockdown. 3: lockdown and vaccination"})
      .save("interventions.svg");
}
