// Simulates SIR on the Consett data and prints CSV.
#include <iostream>

#include <pomp/pomp.hpp>

/// One person is infectious, and a share eta of the town is susceptible.
struct Start {
  void operator()(auto& x, const auto& p) const {
    x.S = pomp::round(p.eta * p.N);
    x.I = 1;
    x.R = p.N - x.S - x.I;
  }
};

/// Infection and recovery. H counts the recoveries since the last report.
struct Flows {
  void operator()(auto& flow, const auto& x, const auto& p) const {
    flow.from(x.S, pomp::to(x.I, p.Beta / p.N * x.I));
    flow.from(x.I, pomp::to(x.R, p.mu_IR).tally(x.H));
  }
};

/// A share rho of the week's recoveries is reported, on average.
struct Reports {
  void operator()(auto& observe, auto& y, const auto& x, const auto& p) const {
    observe(y.reports, pomp::negative_binomial_mu(p.k, p.rho * x.H));
  }
};

/// The model: its variables, and which of the parts above plays each role.
struct Sir {
  POMP_STATES(S, I, R, H);
  POMP_ACCUMULATORS(H);
  POMP_PARAMS(Beta, mu_IR, N, eta, rho, k);
  POMP_OBSERVED(reports);
  using rinit = Start;
  using rprocess = pomp::Euler<Flows>;
  using dmeasure = pomp::Density<Reports>;
  using rmeasure = pomp::Draw<Reports>;
};

int main() {
  const pomp::Pomp<Sir> consett(pomp::read_csv(CONSETT_CSV), {.t0 = 0, .dt = 1.0 / 7});
  const Sir::Params params{.Beta = 15, .mu_IR = 0.5, .N = 38000, .eta = 0.06, .rho = 0.5, .k = 10};
  consett.simulate(params, {.nsim = 20, .seed = 1}).write_csv(std::cout);
}
