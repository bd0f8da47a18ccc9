// Data that the bootstrap filter cannot follow, guides that cannot help, and methods that choose.
#include <algorithm>
#include <cmath>
#include <models/sir.hpp>
#include <pomp/infer/infer.hpp>
#include <support/catch.hpp>
#include <support/eyam.hpp>
#include <support/heard.hpp>

namespace {

constexpr pomp::FilterKind guided = pomp::FilterKind::guided;
constexpr pomp::FilterKind bootstrap = pomp::FilterKind::bootstrap;
using Sir = consett::Sir<>;
constexpr Sir::Params outbreak{.Beta = 15, .mu_IR = 0.5, .N = 38000, .eta = 0.06, .rho = 0.5, .k = 10};
constexpr Sir::Params fitted{.Beta = 4, .mu_IR = 2, .N = 38000, .eta = 0.6, .rho = 0.06, .k = 10};

struct Spread {
  double loglik;
  double sd;
};

template <class Model>
Spread spread_of(const pomp::Pomp<Model>& model, const typename pomp::Pomp<Model>::Params& params,
                 pomp::FilterKind kind, std::int64_t particles) {
  Eigen::ArrayXd logliks(40);
  for (Eigen::Index i = 0; i < logliks.size(); ++i) {
    const auto seed = static_cast<std::uint64_t>(i);
    logliks[i] = pomp::pfilter(model, params, {.particles = particles, .seed = seed, .filter = kind}).loglik();
  }
  const double top = logliks.maxCoeff();
  return {top + std::log((logliks - top).exp().mean()), std::sqrt((logliks - logliks.mean()).square().mean())};
}

/// Only its square is seen, so a state suits the data as well as its opposite does.
struct Forking {
  POMP_STATES(X);
  POMP_OBSERVED(Y);
  struct rinit {
    void operator()(auto& /*x*/, const auto& /*p*/) const {}
  };
  struct Walk {
    void operator()(auto& x, const auto& /*p*/, auto& now) const { x.X += now.brownian(); }
  };
  struct Reports {
    void operator()(auto& observe, auto& y, const auto& x, const auto& /*p*/) const {
      observe(y.Y, pomp::normal(x.X * x.X, 2));
    }
  };
  using rprocess = pomp::Map<Walk>;
  using dmeasure = pomp::Density<Reports>;
};

/// Too many states for the guide's matrices.
struct Vast {
  static constexpr std::size_t size = 200;
  POMP_STATES(X[size]);
  POMP_OBSERVED(Y);
  struct rinit {
    void operator()(auto& /*x*/, const auto& /*p*/) const {}
  };
  struct Flows {
    void operator()(auto& flow, const auto& x, const auto& /*p*/) const {
      flow.from(pomp::outside, pomp::to(x.X[0], 2));
    }
  };
  struct Reports {
    void operator()(auto& observe, auto& y, const auto& x, const auto& /*p*/) const {
      observe(y.Y, pomp::poisson(x.X[0]));
    }
  };
  using rprocess = pomp::Euler<Flows>;
  using dmeasure = pomp::Density<Reports>;
};

}  // namespace

TEST_CASE("200 guided particles find the likelihood of the Consett outbreak") {
  Heard heard;
  const pomp::Pomp<Sir> model(consett::data(), heard.in(consett::daily_steps()));
  const Spread found = spread_of(model, outbreak, guided, 200);
  CHECK(found.loglik == Approx(-127.94).margin(0.12));
  CHECK(found.sd < 0.3);
  CHECK(heard.take().empty());
  pomp::likelihood(model, outbreak, {.particles = 2000, .seed = 1});
  CHECK_THAT(heard.take(), Contains("or try filter = pomp::FilterKind::guided"));
}

TEST_CASE("500 guided particles find the likelihood of a state that is observed exactly") {
  const Spread found = spread_of(pomp::Pomp<Eyam>(Eyam::data(), {.t0 = 0}), eyam_params, guided, 500);
  CHECK(found.loglik == Approx(eyam_loglik).margin(0.15));
  CHECK(found.sd < 0.5);
}

TEST_CASE("a guide does no great harm where the model forks") {
  const pomp::Pomp<Forking> model({{"time", {1, 2, 3, 4, 5, 6, 7, 8}}, {"Y", {1, 3, 7, 9, 14, 12, 20, 24}}},
                                  {.t0 = 0, .dt = 1, .warn = {}});
  const Spread blind = spread_of(model, {}, bootstrap, 1000);
  const Spread found = spread_of(model, {}, guided, 1000);
  CHECK(found.loglik == Approx(blind.loglik).margin(0.15));
  CHECK(found.sd < 2 * blind.sd);
}

TEST_CASE("a guide does no harm at hopeless parameters") {
  const pomp::Pomp<Sir> model(consett::data(), {.t0 = 0, .dt = 1.0 / 7, .warn = {}});
  for (const double beta : {0.5, 300.0}) {
    Sir::Params hopeless = outbreak;
    hopeless.Beta = beta;
    const auto by = [&](pomp::FilterKind kind) {
      return pomp::likelihood(model, hopeless, {.particles = 500, .seed = 1, .filter = kind}).loglik;
    };
    CHECK(by(guided) >= by(bootstrap));
  }
}

TEST_CASE("a guide that is wrong about rare paths is doubted") {
  Heard heard;
  const pomp::Pomp<Sir> model(consett::data(), heard.in(consett::daily_steps()));
  Sir::Params far = outbreak;
  far.eta = 0.1;
  for (const std::uint64_t seed : {1U, 2U, 3U}) {
    CHECK_FALSE(pomp::likelihood(model, far, {.particles = 2000, .seed = seed, .filter = guided}).warnings.empty());
  }
}

TEST_CASE("a guide that cannot pay steps aside, and says so") {
  Heard heard;
  const pomp::Pomp<Vast> model({{"time", {1, 2}}, {"Y", {3, 4}}}, heard.in());
  const double found = pomp::likelihood(model, {}, {.particles = 100, .seed = 1, .filter = guided}).loglik;
  CHECK_THAT(heard.take(), Contains("ran without it") && Contains("filter = pomp::FilterKind::bootstrap"));
  // Remedy of dropped_guide.
  CHECK(found == pomp::likelihood(model, {}, {.particles = 100, .seed = 1, .filter = bootstrap}).loglik);
  CHECK(heard.take().empty());
}

TEST_CASE("check takes the guided filter where it pays, and says which") {
  const pomp::Pomp<Sir> model(consett::data(), consett::daily_steps());
  const pomp::Table hard = pomp::check(model, outbreak, {.nsim = 100, .seed = 1}).table();
  CHECK_THAT(hard.text("detail").front(), Contains("by the guided filter"));
  CHECK(hard.column("value").front() == Approx(-127.94).margin(0.1));
  const pomp::Table easy = pomp::check(model, fitted, {.nsim = 100, .seed = 1}).table();
  CHECK_THAT(easy.text("detail").front(), Contains("by the bootstrap filter"));
}

TEST_CASE("pmcmc finds its own way to the guided filter") {
  const pomp::Priors priors{{"Beta", pomp::log_normal(std::log(0.02), 0.3)}};
  const auto posterior = pomp::pmcmc(pomp::Pomp<Eyam>(Eyam::data(), {.t0 = 0, .warn = {}}), eyam_params,
                                     {.priors = priors, .chains = 2, .iterations = 1000, .warmup = 200, .seed = 1});
  CHECK(posterior.filter() == guided);
  // From the chain's transition probabilities, on a grid of Beta.
  const pomp::Table summary = posterior.summary();
  CHECK(summary.column("mean").front() == Approx(0.019675).margin(0.0003));
  CHECK(summary.column("sd").front() == Approx(0.001647).margin(0.0003));
}

TEST_CASE("iterated filtering climbs with the guided filter") {
  const pomp::Pomp<Sir> model(consett::data(), consett::daily_steps());
  const pomp::RandomWalk walk{.sd = {{"Beta", 0.02}, {"rho", 0.02}, {"eta", 0.05}}, .ivp = {"eta"}};
  const auto fits =
      pomp::search(model, {fitted}, {.particles = 300, .iterations = 30, .walk = walk, .seed = 1, .filter = guided});
  // R's pomp finds at most -104.36, and the start has -109.52.
  CHECK(fits[0].loglik > -106.5);
  CHECK(fits[0].loglik < -104);
}
