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

// Two groups have Poisson counts of known means.
struct Ages {
  POMP_STATES(X[2]);
  POMP_OBSERVED(cases[2]);
  struct rinit {
    void operator()(auto& x, const auto& /*p*/) const {
      x.X[0] = 100;
      x.X[1] = 1000;
    }
  };
  struct Stay {
    void operator()(auto& /*x*/, const auto& /*p*/) const {}
  };
  struct Reports {
    void operator()(auto& observe, auto& y, const auto& x, const auto& /*p*/) const {
      for (std::size_t i = 0; i < 2; ++i) observe(y.cases[i], pomp::poisson(x.X[i]));
    }
  };
  using rprocess = pomp::Step<Stay>;
  using dmeasure = pomp::Density<Reports>;
  using rmeasure = pomp::Draw<Reports>;
};

// The same, but the means are constants: a matrix times a vector, plus the sum of a list.
struct Given : Ages {
  POMP_CONSTANTS(contacts, sizes, extra);
  struct rinit {
    void operator()(auto& x, const auto& /*p*/, auto& now) const {
      const Given& given = now.model;
      for (int i = 0; i < 2; ++i)
        x.X[i] = given.contacts(i, 0) * given.sizes[0] + given.contacts(i, 1) * given.sizes[1];
      for (const double each : given.extra) x.X[0] += each;
    }
  };
  Eigen::Matrix2d contacts;
  std::array<double, 2> sizes{};
  std::vector<double> extra;
};

int main(int argc, char** argv) {
  const std::string_view name = argc > 1 ? argv[1] : "";
  const auto run = [&](auto&& cli) { return cli.run(argc - 1, argv + 1); };
  const pomp::PompOptions weekly{.t0 = 0, .dt = 1, .unit = "week"};
  if (name == "walk") return run(pomp::Cli<Walk>("Walk", {.sd = 1, .tau = 1}, weekly));
  if (name == "weather") return run(pomp::Cli<Weather>("Weather", {.sd = 0.2, .level = 50}, weekly));
  if (name == "ages") return run(pomp::Cli<Ages>("Ages", {}, weekly));
  if (name == "given") return run(pomp::Cli<Given>("Given", {}, weekly));
  if (name == "stream") {
    pomp::Cli<Stream> cli("Stream", {.start = 100, .rate = 1, .when = 1e6}, weekly);
    return run(cli.completeness("reported").prior([](const Stream::Params& p) { return -p.start / 10; }));
  }
  return 2;
}
