// The program `flu`: weekly admissions with influenza, for forecasts. See docs/forecasting.md.
#include <pomp/cli/cli.hpp>

struct Flu {
  POMP_STATES(S, I, R, H, trend, shock, severity);
  POMP_ACCUMULATORS(H);
  POMP_PARAMS(N);
  POMP_OBSERVED(admissions);
  POMP_INPUTS(reported);
  struct Start {
    void operator()(auto& x, const auto& p) const {
      x.S = p.N;
      x.I = 10;
    }
  };
  struct Flows {
    void operator()(auto& flow, const auto& x, const auto& p) const {
      flow.drift(x.trend, 0.1);
      flow.drift(x.shock, 0.1, pomp::toward(0, 1));
      flow.from(x.S, pomp::to(x.I, pomp::exp(x.trend + x.shock) * x.I / p.N).tally(x.H));
    }
  };
  struct Reports {
    void operator()(auto& observe, auto& y, const auto& x, const auto& /*p*/, auto& now) const {
      observe(y.admissions, pomp::negative_binomial_mu(10, now.inputs.reported * x.H));
    }
  };
  using rinit = Start;
  using rprocess = pomp::Euler<Flows>;
  using dmeasure = pomp::Density<Reports>;
  using rmeasure = pomp::Draw<Reports>;
};
int main(int argc, char** argv) {
  return pomp::Cli<Flu>("Flu", {.N = 1e6}, {.dt = 0.25, .unit = "week"})
      .lead_in(1)
      .completeness("reported")
      .run(argc, argv);
}
