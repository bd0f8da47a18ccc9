#include <algorithm>
#include <cmath>
#include <models/seir.hpp>
#include <models/sir.hpp>
#include <string>
#include <support/catch.hpp>
#include <vector>

#include "helpers.hpp"
#include "variants.hpp"

using namespace consett;

namespace {

template <class Model = Sir<>>
pomp::Pomp<Model> on_consett() {
  return {consett::data(), daily_steps()};
}

template <class Model = Sir<>>
typename Model::Params outbreak(double N = 38000, double Beta = 15) {
  return {.Beta = Beta, .mu_IR = 0.5, .N = N, .eta = 0.06, .rho = 0.5, .k = 10};
}

template <class Model>
void check_against_r(const std::string& name, const typename Model::Params& params = outbreak<Model>()) {
  constexpr std::int64_t nsim = 20000;
  const pomp::Table reference = pomp::read_csv(POMP_TEST_DIR "/simulate/consett_moments.csv");
  const auto cases = reference.text("case"), variables = reference.text("variable");
  const auto weeks = reference.column("week"), means = reference.column("mean"), sds = reference.column("sd");
  REQUIRE(std::count(cases.begin(), cases.end(), name) >= 6);

  const auto sims =
      pomp::Pomp<Model>(pomp::time_grid(1, 30), daily_steps()).simulate(params, {.nsim = nsim, .seed = 1});
  for (std::size_t i = 0; i < cases.size(); ++i) {
    if (cases[i] != name) continue;
    CAPTURE(name, variables[i], weeks[i]);
    const Eigen::ArrayXd sample = sims[variables[i]].row(static_cast<Eigen::Index>(weeks[i]) - 1).transpose();
    const Eigen::ArrayXd squares = (sample - sample.mean()).square();
    // Both runs have sampling error.
    const double errors = 4.5 * std::sqrt(1.0 / nsim + 1.0 / 200000);
    CHECK(std::abs(sample.mean() - means[i]) <= errors * sds[i]);
    CHECK(std::abs(squares.mean() - sds[i] * sds[i]) <= errors * std::sqrt((squares - squares.mean()).square().mean()));
  }
}

}  // namespace

TEST_CASE("the Consett models have the moments of R's pomp") {
  check_against_r<Sir<>>("sir_lesson", {.Beta = 7.5, .mu_IR = 0.5, .N = 38000, .eta = 0.03, .rho = 0.5, .k = 10});
  check_against_r<Sir<>>("sir_outbreak");
  check_against_r<Sir<>>("sir_city", outbreak(3800000));
  check_against_r<Seir>("seir_outbreak",
                        {.Beta = 40, .mu_EI = 0.8, .mu_IR = 1.3, .N = 38000, .eta = 0.06, .rho = 0.5, .k = 10});
  check_against_r<Sir<pomp::Euler<SirFlows, pomp::Binomial>>>("sir_outbreak_binomial");
  check_against_r<Sir<pomp::Euler<SirFlows, pomp::Poisson>>>("sir_outbreak_poisson");
  check_against_r<Sir<pomp::Gillespie<SirFlows>>>("sir_outbreak_gillespie");
  check_against_r<Sir<pomp::Euler<SirFlows>, BinomialReports>>("sir_outbreak_binomial_reports");
}

TEST_CASE("the ODE matches lsoda, and ends at the final size") {
  using Skeleton = Sir<pomp::Ode<SirFlows>>;
  const auto sims = pomp::Pomp<Skeleton>(consett::data(), {.t0 = 0}).simulate(outbreak<Skeleton>(), {.nsim = 3});
  for (Eigen::Index i = 0; i < 3; ++i) {
    CHECK(sims["S"](19, i) == Approx(1045.955350).epsilon(1e-6));
    CHECK(sims["I"](19, i) == Approx(248.001281).epsilon(1e-6));
    CHECK(sims["H"](19, i) == Approx(128.635411).epsilon(1e-6));
  }

  const pomp::Pomp<Skeleton> to_the_end(pomp::time_grid(200, 200), {.t0 = 0});
  for (const auto& [r0, size] : {std::pair(2.0, 0.7968121300), {5.0, 0.9930228463}, {15.0, 0.9999996941}}) {
    const auto end = to_the_end.simulate({.Beta = r0, .mu_IR = 1, .N = 1e10, .eta = 1, .rho = 0.5, .k = 10});
    CHECK(end["R"](0, 0) / 1e10 == Approx(size).epsilon(1e-6));
  }
}

TEST_CASE("a replicate depends on its seed and id alone") {
  const auto sir = on_consett();
  // The city mixes small and large means in neighbouring lanes.
  for (const auto& params : {outbreak(), outbreak(3800000)}) {
    const auto whole = sir.simulate(params, {.nsim = 203, .seed = 7, .threads = 1});
    CHECK(identical(whole, sir.simulate(params, {.nsim = 203, .seed = 7, .threads = 2})));
    CHECK(!identical(whole, sir.simulate(params, {.nsim = 203, .seed = 8})));
    for (std::int64_t n = 1; n <= 70; ++n) {
      CAPTURE(n);
      CHECK(is_part_of(sir.simulate(params, {.nsim = n, .seed = 7}), whole, 0));
      CHECK(is_part_of(sir.simulate(params, {.seed = 7, .first = n}), whole, n - 1));
    }
    CHECK(is_part_of(sir.simulate(params, {.nsim = 150, .seed = 7, .first = 54}), whole, 53));
  }
}

TEST_CASE("a run without a seed tells the one it chose") {
  const auto sir = on_consett();
  const auto sims = sir.simulate(outbreak(), {.nsim = 40});
  CHECK(identical(sims, sir.simulate(outbreak(), {.nsim = 40, .seed = sims.seed()})));
  CHECK(sir.simulate(outbreak()).seed() != sims.seed());
}

TEST_CASE("snippets on plain doubles give the numbers of flows on lanes") {
  for (const auto& params : {outbreak(), outbreak(3800000)}) {
    CHECK(identical(on_consett().simulate(params, {.nsim = 203, .seed = 7}),
                    on_consett<variants::Snippets>().simulate(params, {.nsim = 203, .seed = 7, .threads = 2})));
  }
}

TEST_CASE("measurement draws do not disturb the state") {
  // The two measurements take different numbers of uniforms.
  using Other = Sir<pomp::Euler<SirFlows>, BinomialReports>;
  const auto first = on_consett().simulate(outbreak(), {.nsim = 50, .seed = 7});
  const auto second = on_consett<Other>().simulate(outbreak<Other>(), {.nsim = 50, .seed = 7});
  for (const char* state : {"S", "I", "R", "H"}) CHECK((first[state] == second[state]));
  CHECK((first["reports"] != second["reports"]));
}

TEST_CASE("many parameter sets in one call give what each gives alone") {
  const auto sir = on_consett();
  const std::vector sets{outbreak(), outbreak(3800000), outbreak(500, 40)};
  const auto together = sir.simulate(sets, {.nsim = 37, .seed = 7, .first = 5, .threads = 2});
  REQUIRE(together.size() == 3 * 37);
  for (std::size_t i = 0; i < sets.size(); ++i) {
    const auto alone = sir.simulate(sets[i], {.nsim = 37, .seed = 7, .first = 5});
    CHECK(is_part_of(alone, together, 37 * static_cast<Eigen::Index>(i)));
  }
}

TEST_CASE("batches add up to the whole run, and stay valid when kept") {
  const auto sir = on_consett();
  const auto check = [&](const auto& params, std::int64_t nsim) {
    CAPTURE(nsim);
    const pomp::SimulateOptions options{.nsim = nsim, .seed = 7};
    const auto whole = sir.simulate(params, options);
    std::vector<pomp::Simulations> batches;
    sir.simulate_batches(params, options, [&](const pomp::Simulations& batch) { batches.push_back(batch); });
    REQUIRE(batches.size() > 1);
    Eigen::Index done = 0;
    for (const auto& batch : batches) {
      CHECK(is_part_of(batch, whole, done));
      done += batch.size();
    }
    CHECK(done == whole.size());

    const pomp::Summary streamed = sir.summarize(params, options, {0.75}), exact = whole.summary({0.75});
    CHECK(streamed.mean("I").isApprox(exact.mean("I"), 1e-12));
    CHECK(streamed.sd("I").isApprox(exact.sd("I"), 1e-12));
    CHECK((streamed.quantile("I", 0.75) == exact.quantile("I", 0.75)));
  };
  check(std::vector{outbreak(), outbreak(20000)}, 16001);
  check(pomp::sample_params(outbreak(), {{"Beta", {5, 20}}}, 17, 1), 1001);
}

TEST_CASE("batches write the CSV of the whole run") {
  const auto sir = on_consett();
  const pomp::SimulateOptions options{.nsim = 16001, .seed = 7};
  const pomp::WriteOptions with_data{.include_data = true};
  std::string text;
  int batches = 0;
  sir.simulate_batches(outbreak(), options, [&](const pomp::Simulations& batch) {
    text += csv(batch, with_data);
    ++batches;
  });
  CHECK(batches > 1);
  CHECK((text == csv(sir.simulate(outbreak(), options), with_data)));
}

TEST_CASE("rinit and rprocess, called directly, retrace a replicate") {
  const auto sir = on_consett();
  const auto sims = sir.simulate(outbreak(), {.nsim = 10, .seed = 7});
  REQUIRE(sims["H"].maxCoeff() > 50);
  for (Eigen::Index i = 0; i < sims.size(); ++i) {
    pomp::Rng rng(7, static_cast<std::uint64_t>(i) + 1);
    auto x = sir.rinit(outbreak(), rng);
    CHECK(std::vector{x.S, x.I, x.R, x.H} == std::vector<double>{2280, 1, 35719, 0});
    for (int week = 0; week < 20; ++week) x = sir.rprocess(x, week, week + 1, outbreak(), rng);
    CHECK(std::vector{x.S, x.I, x.H} == std::vector{sims["S"](19, i), sims["I"](19, i), sims["H"](19, i)});
  }
  pomp::Rng rng(1);
  CHECK_THROWS_WITH(sir.rprocess({}, 2, 1, outbreak(), rng), Contains("from time 2 to 1"));
  CHECK_THROWS_WITH(sir.rinit({}, rng), Contains("parameter Beta is not set"));
}

TEST_CASE("dmeasure and rmeasure, called directly, are negative binomial") {
  const auto sir = on_consett();
  // Size 10 and mean 10: the chance of 2 is choose(11, 2) / 2^12, and the variance is 20.
  CHECK(sir.dmeasure({.reports = 2}, {.H = 20}, 1, outbreak()) == Approx(std::log(55.0 / 4096)).epsilon(1e-13));
  CHECK(sir.dmeasure({.reports = na}, {.H = 20}, 1, outbreak()) == 0);

  pomp::Rng rng(1);
  Eigen::ArrayXd draws(10000);
  for (double& draw : draws) draw = sir.rmeasure({.H = 20}, 1, outbreak(), rng).reports;
  CHECK(draws.mean() == Approx(10).margin(4.5 * std::sqrt(20.0 / 10000)));
  CHECK((draws == 2).cast<double>().mean() == Approx(55.0 / 4096).margin(4.5 * std::sqrt(55.0 / 4096 / 10000)));
}
