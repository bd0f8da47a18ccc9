#include <cmath>
#include <limits>
#include <string>
#include <vector>

#include "clocks.hpp"
#include "continuous.hpp"
#include "moments.hpp"

using namespace clocks;
using namespace continuous;

namespace {

using Values = std::vector<double>;
using Stepped = pomp::Pomp<Clock<pomp::Step<Tick>>>;
using Mapped = pomp::Pomp<Clock<pomp::Map<Tick>>>;
using ForcedEuler = pomp::Pomp<Forced<pomp::Euler<Inflow, pomp::Deterministic>>>;
using ForcedOde = pomp::Pomp<Forced<pomp::Ode<Inflow>>>;
using ForcedGillespie = pomp::Pomp<Forced<pomp::Gillespie<Inflow>>>;

constexpr double na = std::numeric_limits<double>::quiet_NaN();

pomp::Table at(const Values& times) { return {{"time", times}}; }

template <class Model>
Values path(const pomp::Pomp<Model>& model, const char* name) {
  const auto sims = model.simulate({}, {.seed = 1});
  const Eigen::VectorXd values = sims[name];
  return {values.data(), values.data() + values.size()};
}

/// y = t at the times 1 to 8.
pomp::Covariates ramp(pomp::Interpolation interpolation, bool extrapolate = false) {
  const Values times{1, 2, 3, 4, 5, 6, 7, 8};
  return {{{"time", times}, {"y", times}}, {.interpolation = interpolation, .extrapolate = extrapolate}};
}

}  // namespace

TEST_CASE("an interval takes the fewest equal steps that are no longer than dt") {
  CHECK(path(Stepped(at({0.07}), {.t0 = 0, .dt = 0.01}), "steps") == Values{7});
  CHECK(path(Stepped(at({0.0700001}), {.t0 = 0, .dt = 0.01}), "steps") == Values{8});

  const Stepped uneven(at({0, 0.125, 1.125, 4.125}), {.t0 = 0, .dt = 0.3});
  CHECK(path(uneven, "steps") == Values{0, 1, 4, 10});
  CHECK(path(uneven, "last_dt") == Values{0, 0.125, 0.25, 0.3});
}

TEST_CASE("nstep fixes the steps of every interval that is not empty") {
  const Stepped clock(at({0, 1, 9}), {.t0 = 0, .nstep = 4});
  CHECK(path(clock, "steps") == Values{0, 4, 4});
  CHECK(path(clock, "last_t") == Values{0, 0.75, 7});
}

TEST_CASE("step times do not drift") {
  // A running sum is off by 2e-8 here.
  CHECK(path(Stepped(at({1e4}), {.t0 = 0, .dt = 0.1}), "last_t")[0] == Approx(9999.9).epsilon(1e-15));
}

TEST_CASE("a map steps once for every whole dt since t0") {
  CHECK(path(Mapped(at({0.7}), {.t0 = 0, .dt = 0.1}), "steps") == Values{7});

  const Mapped off_grid(at({2, 3.5, 6, 11.5}), {.t0 = 1, .dt = 2});
  CHECK(path(off_grid, "steps") == Values{0, 1, 1, 3});
  CHECK(path(off_grid, "last_t") == Values{0, 1, 3, 9});
  CHECK(path(off_grid, "last_dt") == Values{0, 2, 2, 2});
}

TEST_CASE("accumulators restart with every interval, the first too") {
  CHECK(path(Stepped(at({1, 2}), {.t0 = 0, .dt = 1.0 / 49}), "steps") == Values{49, 49});
  CHECK(path(Stepped(at({3, 4}), {.t0 = 3, .dt = 0.5}), "flowed") == Values{0, 1});
}

TEST_CASE("a long first interval draws a warning, unless a missing value ends it") {
  std::vector<std::string> warnings;
  const pomp::PompOptions options{.t0 = -6, .dt = 0.5, .warn = [&](const auto& text) { warnings.push_back(text); }};

  CHECK(path(Stepped({{"time", {0, 1, 2}}, {"count", {na, 1, 1}}}, options), "count") == Values{6, 1, 1});
  CHECK(path(Stepped({{"time", {-5, -4}}, {"count", {1, 1}}}, options), "count") == Values{1, 1});
  CHECK(warnings.empty());

  CHECK(path(Stepped({{"time", {1, 2}}, {"count", {1, 1}}}, options), "count") == Values{7, 1});
  REQUIRE(warnings.size() == 1);
  CHECK_THAT(warnings[0], Contains("from t0 = -6 to 1, is 7 times as long"));
}

TEST_CASE("bad times and steps are refused with their row or value") {
  CHECK_THROWS_WITH(Stepped(at({1, 2, 2}), {.t0 = 0, .dt = 1}), Contains("row 3") && Contains("repeats"));
  CHECK_THROWS_WITH(Stepped(at({1, 3, 1}), {.t0 = 0, .dt = 1}), Contains("row 3") && Contains("repeats"));
  CHECK_THROWS_WITH(Stepped(at({1}), {.t0 = 1.5, .dt = 1}), "t0 is 1.5, after the first observation time 1");
  CHECK_THROWS_WITH(Stepped(at({1}), {.dt = 1}), Contains("t0") && Contains("not set"));
  CHECK_THROWS_WITH(Stepped(at({1}), {.t0 = 0, .dt = 0}), Contains("dt is 0"));
  CHECK_THROWS_WITH(Stepped(at({1}), {.t0 = 0, .dt = -0.5}), Contains("dt is -0.5"));
  CHECK_THROWS_WITH(Stepped(at({1}), {.t0 = 0, .dt = na}), Contains("dt is NaN"));
  CHECK_THROWS_WITH(Stepped(at({1}), {.t0 = 0, .nstep = 0}), Contains("nstep is 0"));
  CHECK_THROWS_WITH(Stepped(at({1}), {.t0 = 0, .dt = 1, .nstep = 1}), Contains("choose one"));
  CHECK_THROWS_WITH(Stepped(at({1}), {.t0 = 0}), Contains("set dt, or nstep"));
  CHECK_THROWS_WITH(Mapped(at({1}), {.t0 = 0, .nstep = 1}), Contains("needs dt"));
}

TEST_CASE("too many steps are refused before the run") {
  CHECK_THROWS_WITH(Stepped(at({1}), {.t0 = 0, .dt = 1e-300}), Contains("dt = 1e-300") && Contains("larger dt"));
  CHECK_THROWS_WITH(Mapped(at({1}), {.t0 = 0, .dt = 1e-300}), Contains("dt = 1e-300") && Contains("larger dt"));
  CHECK_THROWS_WITH(pomp::Pomp<Logistic>(at({1}), {.t0 = 0, .dt = 1e-300}),
                    Contains("dt = 1e-300") && Contains("larger dt"));
  CHECK_THROWS_WITH(Stepped(at({1}), {.t0 = 0, .nstep = 1'000'000'000}), Contains("nstep is 1000000000"));
}

TEST_CASE("time_grid reaches its end despite rounding, and does not pass it") {
  CHECK(pomp::time_grid(0, 0.7, 0.1).rows() == 8);
  CHECK(Stepped(pomp::time_grid(1, 2.9, 0.5), {.t0 = 1, .dt = 1}).times() == Values{1, 1.5, 2, 2.5});
  CHECK_THROWS_AS(pomp::time_grid(2, 1), pomp::InputError);
}

TEST_CASE("covariates must span the run, unless extrapolation is asked for") {
  CHECK_THROWS_WITH(ForcedEuler(at({2, 30}), {.t0 = 0, .dt = 1, .covariates = ramp(pomp::Interpolation::linear)}),
                    Contains("from time 1 to 8") && Contains("from 0 to 30"));
  CHECK_THROWS_WITH(ForcedEuler(at({2}), {.t0 = 1, .dt = 1}), Contains("needs the covariates"));
  CHECK_THROWS_WITH(Stepped(at({2}), {.t0 = 1, .dt = 1, .covariates = ramp(pomp::Interpolation::linear)}),
                    Contains("declares none"));

  const auto seen = [](pomp::Interpolation interpolation) {
    return path(ForcedEuler(at({0, 3.5, 8, 30}), {.t0 = 0, .dt = 1, .covariates = ramp(interpolation, true)}), "seen");
  };
  CHECK(seen(pomp::Interpolation::stepwise) == Values{1, 3, 8, 8});
  CHECK(seen(pomp::Interpolation::linear) == Values{0, 3.5, 8, 30});
}

TEST_CASE("rinit reads covariates at t0, an Euler step at its start, and the ODE solver throughout") {
  pomp::PompOptions options{.t0 = 1.5, .dt = 0.5, .covariates = ramp(pomp::Interpolation::linear)};
  CHECK(path(ForcedEuler(at({3, 4}), options), "initial") == Values{1.5, 1.5});
  CHECK(path(ForcedEuler(at({3, 4}), options), "area") == Values{(1.5 + 2 + 2.5) / 2, (3 + 3.5) / 2});

  options.dt.reset();
  CHECK(path(ForcedOde(at({4.5}), options), "area")[0] == Approx((4.5 * 4.5 - 1.5 * 1.5) / 2).epsilon(1e-13));
  options.covariates = ramp(pomp::Interpolation::stepwise);
  CHECK(path(ForcedOde(at({4.5}), options), "area")[0] == Approx(0.5 + 2 + 3 + 2).epsilon(1e-13));
}

TEST_CASE("a step that starts on a covariate's jump reads the new value, despite rounding") {
  // 49 steps of 1/49 fall just short of 1.
  const pomp::Covariates jump({{"time", {0, 1, 2}}, {"y", {0, 1, 1}}},
                              {.interpolation = pomp::Interpolation::stepwise});
  CHECK(path(ForcedEuler(at({2}), {.t0 = 0, .dt = 1.0 / 49, .covariates = jump}), "area")[0] ==
        Approx(1).epsilon(1e-13));
}

TEST_CASE("Gillespie is exact across the jumps of a covariate, and where it varies between them") {
  const ForcedGillespie arrivals(at({4.5}), {.t0 = 1.5, .covariates = ramp(pomp::Interpolation::stepwise)});
  check_moments(at_end(arrivals.simulate({}, {.nsim = 40000, .seed = 1}), "area"), 7.5, 7.5);
  const ForcedGillespie rising(at({4}), {.t0 = 1, .covariates = ramp(pomp::Interpolation::linear)});
  check_moments(at_end(rising.simulate({}, {.nsim = 10000, .seed = 1}), "area"), 7.5, 7.5);
}

TEST_CASE("the Runge-Kutta step has order 5, and the solver meets its tolerance") {
  const auto error = [](const pomp::PompOptions& options) {
    return std::abs(path(pomp::Pomp<Logistic>(at({2}), options), "I")[0] - Logistic::infected(2));
  };
  // A tolerance that accepts every step leaves them all of length dt.
  const auto fixed = [&](double dt) { return error({.t0 = 0, .dt = dt, .atol = 1}); };
  CHECK(order(fixed(1.0 / 32), fixed(1.0 / 64)) == Approx(5).margin(0.3));
  for (const double rtol : {1e-4, 1e-8, 1e-12}) CHECK(error({.t0 = 0, .rtol = rtol, .atol = 1e-15}) < 10 * rtol);
}

TEST_CASE("an SDE has the moments of the Ornstein-Uhlenbeck process, and weak order 1") {
  const auto run = [](double start, std::int64_t steps, std::int64_t nsim) {
    const pomp::Pomp<OrnsteinUhlenbeck> model(at({1}), {.t0 = 0, .nstep = steps});
    return at_end(model.simulate({.start = start, .theta = 0.8, .sigma = 1.5}, {.nsim = nsim, .seed = 3}), "alone");
  };
  check_moments(run(2, 200, 20000), 2 * std::exp(-0.8), 1.5 * 1.5 * (1 - std::exp(-1.6)) / 1.6);
  const auto error = [&](std::int64_t steps) { return run(1e6, steps, 8).mean() - 1e6 * std::exp(-0.8); };
  CHECK(order(error(32), error(64)) == Approx(1).margin(0.05));
}

TEST_CASE("correlated noise has the covariance that was asked for") {
  Eigen::Matrix3d full, singular;
  full << 2, 0.6, -1.2, 0.6, 1, 0.5, -1.2, 0.5, 4;
  singular << 1, -2, 0, -2, 4, 0, 0, 0, 3;
  for (const Eigen::Matrix3d& matrix : {full, singular}) {
    const pomp::Pomp<OrnsteinUhlenbeck> model(at({1}), {.t0 = 0, .nstep = 4}, {pomp::Covariance<3>(matrix)});
    const auto sims = model.simulate({.start = 0, .theta = 0.8, .sigma = 1}, {.nsim = 40000, .seed = 3});
    // Four steps of an autoregression with coefficient 1 - 0.8 / 4.
    const double scale = 0.25 * (1 - std::pow(0.8, 8)) / (1 - 0.8 * 0.8);
    const auto x = [&](int i) { return at_end(sims, "X_" + std::to_string(i + 1)); };
    for (int i = 0; i < 3; ++i) {
      for (int j = 0; j <= i; ++j) check_mean(x(i) * x(j), scale * matrix(i, j));
      check_mean(x(i) * at_end(sims, "alone"), 0);
    }
  }

  full(0, 1) = 5;
  CHECK_THROWS_WITH(pomp::Covariance<3>(full), Contains("symmetric"));
  full(1, 0) = 5;
  CHECK_THROWS_WITH(pomp::Covariance<3>(full), Contains("semi-definite"));
}

TEST_CASE("gamma white noise on a death rate gives the moments of Breto and Ionides, whatever the step") {
  for (const double sigma : {0.0, 0.7}) {
    // The chance that k given individuals all survive to time 2 is the gamma process's Laplace transform.
    const auto survival = [&](double k) {
      return sigma == 0 ? std::exp(-2 * k * 0.6) : std::pow(1 + k * 0.6 * sigma * sigma, -2 / (sigma * sigma));
    };
    const double mean = 50 * survival(1);
    for (const double dt : {2.0, 0.1}) {
      CAPTURE(sigma, dt);
      const pomp::Pomp<NoisyDeath> model(at({2}), {.t0 = 0, .dt = dt});
      const auto sims = model.simulate({.start = 50, .mu = 0.6, .sigma = sigma}, {.nsim = 40000, .seed = 4});
      check_moments(at_end(sims, "alive"), mean, 50 * 49 * survival(2) + mean - mean * mean);
    }
  }
}
