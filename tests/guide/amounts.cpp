// The guided filter against closed forms: a Kalman filter, and Poisson counts of gamma amounts.
#include <boost/math/distributions/negative_binomial.hpp>
#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/poisson.hpp>
#include <cmath>
#include <vector>

#include "tiny_filters.hpp"

namespace {

const std::vector<double> times{1, 2, 3, 4, 5};

/// Of x' = slope * x + offset + noise, from x = start, with y = x + an error of variance 1.
double kalman_loglik(const std::vector<double>& data, double start, double slope, double offset, double noise) {
  double mean = start;
  double variance = 0;
  double loglik = 0;
  for (const double y : data) {
    mean = slope * mean + offset;
    variance = slope * slope * variance + noise;
    if (std::isnan(y)) continue;
    loglik += std::log(pdf(boost::math::normal(mean, std::sqrt(variance + 1)), y));
    mean += variance / (variance + 1) * (y - mean);
    variance /= variance + 1;
  }
  return loglik;
}

template <class Process>
struct Level {
  POMP_STATES(X);
  POMP_PARAMS(start);
  POMP_OBSERVED(Y);
  struct rinit {
    void operator()(auto& x, const auto& p) const { x.X = p.start; }
  };
  struct Reports {
    void operator()(auto& observe, auto& y, const auto& x, const auto& /*p*/) const {
      observe(y.Y, pomp::normal(x.X, 1));
    }
  };
  using rprocess = Process;
  using dmeasure = pomp::Density<Reports>;
};

struct Reverting {
  void operator()(auto& dx, const auto& x, const auto& /*p*/, auto& now) const {
    dx.X = -0.2 * x.X * now.dt + now.brownian();
  }
};

struct Inflow {
  void operator()(auto& flow, const auto& x, const auto& /*p*/) const { flow.from(pomp::outside, pomp::to(x.X, 2)); }
};

/// Two tanks are filled by gamma amounts. Each is counted apart, or both as one, and they are emptied at each count.
struct Tanks {
  POMP_STATES(X[2]);
  POMP_ACCUMULATORS(X);
  POMP_OBSERVED(first, both);
  struct rinit {
    void operator()(auto& /*x*/, const auto& /*p*/) const {}
  };
  struct Flows {
    void operator()(auto& flow, const auto& x, const auto& /*p*/) const {
      flow.from(pomp::outside, pomp::to(x.X[0], 2), pomp::to(x.X[1], 3));
    }
  };
  struct Counts {
    void operator()(auto& observe, auto& y, const auto& x, const auto& /*p*/) const {
      observe(y.first, pomp::poisson(x.X[0]));
      observe(y.both, pomp::poisson(pomp::sum(x.X)));
    }
  };
  using rprocess = pomp::Euler<Flows, pomp::Gamma>;
  using dmeasure = pomp::Density<Counts>;
};

/// Deaths are reported every second time. Half of the cases are reported late, by one interval.
struct Delayed {
  POMP_STATES(D, onsets[2]);
  POMP_STREAMS((D, deaths, 2));
  POMP_LAGGED(onsets);
  POMP_OBSERVED(deaths, cases);
  struct rinit {
    void operator()(auto& /*x*/, const auto& /*p*/) const {}
  };
  struct Flows {
    void operator()(auto& flow, const auto& x, const auto& /*p*/) const {
      flow.from(pomp::outside, pomp::to(x.D, 2), pomp::to(x.onsets[0], 4));
    }
  };
  struct Reports {
    void operator()(auto& observe, auto& y, const auto& x, const auto& /*p*/) const {
      observe(y.deaths, pomp::binomial(x.D, 0.9));
      observe(y.cases, pomp::binomial(x.onsets[1], 0.5));
    }
  };
  using rprocess = pomp::Euler<Flows>;
  using dmeasure = pomp::Density<Reports>;
};

/// So few that the draws often ask for more than there is.
template <class Increment>
struct Draining {
  POMP_STATES(A, B, H);
  POMP_ACCUMULATORS(H);
  POMP_OBSERVED(Y);
  struct rinit {
    void operator()(auto& x, const auto& /*p*/) const { x.A = 3; }
  };
  struct Flows {
    void operator()(auto& flow, const auto& x, const auto& /*p*/) const {
      flow.from(x.A, pomp::to(x.B, 0.6).tally(x.H), pomp::to(pomp::outside, 0.3));
      flow.from(x.B, pomp::to(x.A, 0.5));
      flow.react(pomp::uses(x.B), pomp::makes(), 0.3);
    }
  };
  struct Reports {
    void operator()(auto& observe, auto& y, const auto& x, const auto& /*p*/) const {
      observe(y.Y, pomp::normal(x.H + x.B, 0.7));
    }
  };
  using rprocess = pomp::Euler<Flows, Increment>;
  using dmeasure = pomp::Density<Reports>;
};

}  // namespace

TEST_CASE("the look-ahead of an SDE agrees with a Kalman filter") {
  const std::vector<double> data{0.5, -1.5, NAN, -3, 1};
  const pomp::Pomp<Level<pomp::Sde<Reverting>>> model({{"time", times}, {"Y", data}}, {.t0 = 0, .dt = 0.5});
  check_unbiased(model, {.start = 1}, kalman_loglik(data, 1, 0.81, 0, 0.5 * 1.81), {.particles = 16, .tilted = false});
}

TEST_CASE("tilted Euler-Maruyama steps agree with a Kalman filter") {
  const std::vector<double> data{104, 108, NAN, 108, 109};
  const pomp::Pomp<Level<pomp::Euler<Inflow, pomp::EulerMaruyama>>> model({{"time", times}, {"Y", data}},
                                                                          {.t0 = 0, .dt = 0.5});
  check_unbiased(model, {.start = 100}, kalman_loglik(data, 100, 1, 2, 2));
}

TEST_CASE("tilted gamma amounts in an array give negative binomial counts") {
  const pomp::Pomp<Tanks> model({{"time", {1, 2, 3}}, {"first", {7, NAN, 0}}, {"both", {NAN, 13, NAN}}},
                                {.t0 = 0, .dt = 0.25, .warn = {}});
  const auto mass = [](double shape, double count) { return pdf(boost::math::negative_binomial(shape, 0.5), count); };
  const double exact = std::log(mass(2, 7) * mass(5, 13) * mass(2, 0));
  // Nothing is carried from one count to the next, so there is nothing to look ahead to.
  check_unbiased(model, {}, exact, {.looks_ahead = false});
}

TEST_CASE("streams and lags of tilted entrants give Poisson counts") {
  const pomp::Pomp<Delayed> model({{"time", {1, 2, 3, 4}}, {"deaths", {NAN, 8, NAN, 2}}, {"cases", {0, 5, NAN, 1}}},
                                  {.t0 = 0, .dt = 0.5});
  const auto mass = [](double mean, double count) { return pdf(boost::math::poisson(mean), count); };
  check_unbiased(model, {}, std::log(mass(3.6, 8) * mass(3.6, 2) * mass(2, 5) * mass(2, 1)), {.particles = 16});
}

TEMPLATE_TEST_CASE("tilted real amounts are capped as the model's own are", "", pomp::Gamma, pomp::EulerMaruyama) {
  const pomp::Pomp<Draining<TestType>> model({{"time", {1, 2, 3}}, {"Y", {3, 0.5, 2}}}, {.t0 = 0, .dt = 0.5});
  const auto blind = pomp::likelihood(model, {}, {.particles = 100000, .seed = 1});
  REQUIRE(blind.se < 0.003);
  check_unbiased(model, {}, blind.loglik);
}

namespace {

struct Drift {
  void operator()(auto& flow, const auto& x, const auto& /*p*/) const { flow.drift(x.X, 1, pomp::toward(0, 0.2)); }
};

}  // namespace

TEST_CASE("a drift is steered, and keeps the Kalman filter's likelihood") {
  // It starts at 0, as a count might, and the data lead it below that.
  const std::vector<double> data{-1.5, -3.5, NAN, -4, -1};
  const pomp::Pomp<Level<pomp::Euler<Drift>>> model(pomp::Table{{"time", times}, {"Y", data}}, {.t0 = 0, .dt = 0.25});
  const double exact = kalman_loglik(data, 0, std::exp(-0.2), 0, -std::expm1(-0.4) / 0.4);
  check_unbiased(model, {.start = 0}, exact);
}
