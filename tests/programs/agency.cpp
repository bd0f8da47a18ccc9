// Small models whose forecasts are known, for tests/cli. Time is in weeks. Usage: agency MODEL COMMAND [FLAGS]
#include <pomp/cli/cli.hpp>
#include <string_view>

// X is a random walk from 0, and cases ~ Normal(X, tau).
struct Walk {
  POMP_STATES(X);
  POMP_PARAMS(sd, tau);
  POMP_OBSERVED(cases);
  struct rinit {
    void operator()(auto& /*x*/, const auto& /*p*/) const {}
  };
  struct Flows {
    void operator()(auto& flow, const auto& x, const auto& p) const { flow.drift(x.X, p.sd); }
  };
  struct Reports {
    void operator()(auto& observe, auto& y, const auto& x, const auto& p) const {
      observe(y.cases, pomp::normal(x.X, p.tau));
    }
  };
  struct ranges {
    void operator()(auto& range, const auto& p) const { range.positive(p.sd, p.tau); }
  };
  using rprocess = pomp::Euler<Flows>;
  using dmeasure = pomp::Density<Reports>;
  using rmeasure = pomp::Draw<Reports>;
};

// X starts at `start` and stays, but is halved at the time `when`. Both H and the cases are Poisson counts of mean
// `rate` * X.
struct Stream {
  POMP_STATES(X, H);
  POMP_ACCUMULATORS(H);
  POMP_PARAMS(start, rate, when);
  POMP_OBSERVED(cases);
  POMP_INPUTS(reported);
  struct rinit {
    void operator()(auto& x, const auto& p) const { x.X = p.start; }
  };
  struct Flows {
    void operator()(auto& flow, const auto& x, const auto& p) const {
      flow.from(pomp::outside, pomp::to(x.H, p.rate * x.X));
    }
  };
  struct events {
    void operator()(auto& event, auto& x, const auto& p) const {
      if (event.at(p.when)) x.X = x.X / 2;
    }
  };
  struct Reports {
    void operator()(auto& observe, auto& y, const auto& x, const auto& p, auto& now) const {
      observe(y.cases, pomp::poisson(p.rate * x.X * now.inputs.reported));
    }
  };
  struct ranges {
    void operator()(auto& range, const auto& p) const { range.positive(p.start, p.rate); }
  };
  using rprocess = pomp::Euler<Flows>;
  using dmeasure = pomp::Density<Reports>;
  using rmeasure = pomp::Draw<Reports>;
};

// It reads every kind of input: a covariate, an input that is given, and one that is learnt.
struct Weather {
  POMP_STATES(X);
  POMP_PARAMS(sd, level);
  POMP_OBSERVED(cases);
  POMP_COVARIATES(warmth);
  POMP_INPUTS(reported, tested);
  using rinit = Walk::rinit;
  struct Flows {
    void operator()(auto& flow, const auto& x, const auto& p, auto& now) const {
      flow.drift(x.X, p.sd, pomp::toward(now.covariates.warmth, 1));
    }
  };
  struct Reports {
    void operator()(auto& observe, auto& y, const auto& x, const auto& p, auto& now) const {
      const auto mean = p.level * pomp::exp(x.X) * now.inputs.reported * now.inputs.tested;
      observe(y.cases, pomp::negative_binomial_mu(20, mean));
    }
  };
  struct ranges {
    void operator()(auto& range, const auto& p) const { range.positive(p.sd, p.level); }
  };
  using rprocess = pomp::Euler<Flows>;
  using dmeasure = pomp::Density<Reports>;
  using rmeasure = pomp::Draw<Reports>;
};

int main(int argc, char** argv) {
  const std::string_view name = argc > 1 ? argv[1] : "";
  const auto run = [&](auto&& cli) { return cli.run(argc - 1, argv + 1); };
  const pomp::PompOptions weekly{.t0 = 0, .dt = 1, .unit = "week"};
  if (name == "walk") return run(pomp::Cli<Walk>("Walk", {.sd = 1, .tau = 1}, weekly));
  if (name == "weather") return run(pomp::Cli<Weather>("Weather", {.sd = 0.2, .level = 50}, weekly));
  if (name == "stream") {
    return run(pomp::Cli<Stream>("Stream", {.start = 100, .rate = 1, .when = 1e6}, weekly).completeness("reported"));
  }
  return 2;
}
