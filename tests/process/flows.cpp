#include <cmath>
#include <utility>

#include "graph.hpp"
#include "moments.hpp"

using namespace graph;

namespace {

Params population(double start, double fertility, double death, double immigration = 0) {
  Params p = empty();
  p.start[0] = start;
  p.fertility = fertility;
  p.rate[0][0] = death;
  p.immigration = immigration;
  return p;
}

/// Compartment 1 has three exits: to 2, to 3, and death.
Params three_exits(double start, double to_second, double to_third, double death) {
  Params p = population(start, 0, death);
  p.rate[0][1] = to_second;
  p.rate[0][2] = to_third;
  return p;
}

void check_binomial(const Eigen::ArrayXd& sample, double n, double p) { check_moments(sample, n * p, n * p * (1 - p)); }

}  // namespace

TEST_CASE("Gillespie has the moments of the linear birth-death process") {
  const double growth = std::exp(1.5 - 0.7);
  check_moments(at_end(gillespie.until_one(population(10, 1.5, 0.7), 1, 40000), "n_1"), 10 * growth,
                10 * (1.5 + 0.7) / (1.5 - 0.7) * growth * (growth - 1));
}

TEST_CASE("Gillespie has the moments of the immigration-death process, however often it is observed") {
  // Binomial survivors, and a Poisson number of newcomers.
  const double survival = std::exp(-0.8);
  const double newcomers = 6 / 0.8 * (1 - survival);
  for (const double gap : {1.0, 0.125}) {
    const auto sims =
        gillespie.run(pomp::time_grid(gap, 1, gap), {.t0 = 0}, {population(20, 0, 0.8, 6)}, {.nsim = 40000, .seed = 1});
    check_moments(at_end(sims, "n_1"), 20 * survival + newcomers, 20 * survival * (1 - survival) + newcomers);
  }
}

TEST_CASE("Gillespie records no event before its time") {
  const auto sims =
      gillespie.run({{"time", {0, 1, 1e6}}}, {.t0 = 0}, {population(1, 0, 0.002)}, {.nsim = 100000, .seed = 1});
  CHECK(sims["n_1"].row(0).minCoeff() == 1);
  check_chance(sims["n_1"].row(1).transpose().array() == 1, std::exp(-0.002));
  CHECK(sims["n_1"].row(2).maxCoeff() == 0);
}

TEST_CASE("each random increment has the moments of its branching process with immigration") {
  // The steps are long, so that the methods differ by many standard errors.
  const double dt = 0.25, fertility = 0.4, death = 1.2, immigration = 100;
  const double linear = death * dt, exponential = 1 - std::exp(-linear);
  struct Case {
    Method method;
    double mean_loss, loss_variance;  // per head and step
  };
  for (const Case& c :
       {Case{exp_binomial, exponential, exponential * (1 - exponential)}, Case{binomial, linear, linear * (1 - linear)},
        Case{poisson, linear, linear}, Case{euler_maruyama, linear, linear}, Case{gamma_increments, linear, linear}}) {
    INFO(c.method.name);
    const double factor = 1 + fertility * dt - c.mean_loss;
    double mean = 1000, variance = 0;
    for (int step = 0; step < 4; ++step) {
      variance = factor * factor * variance + (fertility * dt + c.loss_variance) * mean + immigration * dt;
      mean = factor * mean + immigration * dt;
    }
    const auto sims = c.method.until_one(population(1000, fertility, death, immigration), 4, 40000);
    check_moments(at_end(sims, "n_1"), mean, variance);
  }
}

TEST_CASE("a small Euler-Maruyama move may be negative, and a gamma move may not") {
  Params p = three_exits(100, 0.005, 0, 0);
  p.start[1] = 100;
  const Eigen::ArrayXd normal = at_end(euler_maruyama.until_one(p, 1, 40000), "n_2") - 100;
  check_moments(normal, 0.5, 0.5);
  check_chance(normal < 0, std::erfc(0.5) / 2);

  // Twice a gamma of shape 1/2 is the square of a standard normal.
  const Eigen::ArrayXd skewed = at_end(gamma_increments.until_one(p, 1, 40000), "n_2") - 100;
  check_moments(skewed, 0.5, 0.5);
  check_chance(skewed < 0.5, std::erf(std::sqrt(0.5)));
  CHECK(skewed.minCoeff() >= 0);
}

TEST_CASE("competing exits are one multinomial draw on the total rate") {
  for (const auto& [method, leaving] : {std::pair(exp_binomial, 1 - std::exp(-0.8)), std::pair(binomial, 0.8),
                                        std::pair(gillespie, 1 - std::exp(-0.8))}) {
    INFO(method.name);
    const auto sims = method.until_one(three_exits(12, 0.1, 0.3, 0.4), 1, 40000);
    check_binomial(at_end(sims, "n_1"), 12, 1 - leaving);
    check_binomial(at_end(sims, "n_2"), 12, leaving / 8);
    check_binomial(at_end(sims, "n_3"), 12, leaving * 3 / 8);
    check_binomial(at_end(sims, "died"), 12, leaving / 2);
  }
}

TEST_CASE("capping at the source's content favours no exit") {
  const auto sims = poisson.until_one(three_exits(5, 5, 5, 10), 1, 40000);
  CHECK(at_end(sims, "n_1").maxCoeff() == 0);
  check_binomial(at_end(sims, "n_2"), 5, 0.25);
  check_binomial(at_end(sims, "n_3"), 5, 0.25);
  check_binomial(at_end(sims, "died"), 5, 0.5);

  for (const Method& method : {euler_maruyama, gamma_increments}) {
    INFO(method.name);
    const auto even = method.until_one(three_exits(6, 10, 10, 10), 1, 10000);
    for (const char* name : {"n_2", "n_3", "died"}) check_mean(at_end(even, name), 2);
  }
}

TEST_CASE("every rate and source is read at the start of the step") {
  Params chain = three_exits(1000, 0.9, 0, 0);
  chain.rate[1][2] = 0.9;
  for (const Method& method : euler_methods()) {
    INFO(method.name);
    CHECK(at_end(method.until_one(chain, 1, 100), "n_3").abs().maxCoeff() == 0);
    CHECK(at_end(method.until_one(chain, 2, 100), "n_3").minCoeff() > 0);
  }
  CHECK(at_end(euler_ode.until_one(population(100, 0.5, 0.25, 8), 1, 1), "n_1")[0] == 100 + 50 - 25 + 8);
}

TEST_CASE("the Euler methods have weak order 1") {
  // So many individuals that the noise is far below the bias.
  const Params p = population(1e12, 0.3, 1.2);
  for (const Method& method : euler_methods()) {
    INFO(method.name);
    const auto error = [&](std::int64_t steps) {
      return at_end(method.until_one(p, steps, 8), "n_1").mean() - 1e12 * std::exp(0.3 - 1.2);
    };
    CHECK(order(error(32), error(64)) == Approx(1).margin(0.05));
  }
}

TEST_CASE("counts are exact up to 2^53") {
  for (const Method& method : {exp_binomial, binomial, poisson, gillespie}) {
    INFO(method.name);
    const auto sims = method.until_one(population(0x1p53, 0, 3 * 0x1p-53), 1, 10000);
    CHECK((0x1p53 - at_end(sims, "n_1") == at_end(sims, "died")).all());
    check_moments(at_end(sims, "died"), 3, 3);
  }
  for (const Method& method : {binomial, poisson}) {
    INFO(method.name);
    CHECK(at_end(method.until_one(population(0x1p53, 0, 0.75), 1, 8), "died").mean() / 0x1p53 ==
          Approx(0.75).epsilon(1e-6));
  }
}

TEST_CASE("an inflow too large to count is refused by name") {
  for (const Method& method : {exp_binomial, binomial, poisson}) {
    INFO(method.name);
    CHECK_THROWS_WITH(method.until_one(population(0, 0, 0, 1e300), 1, 1),
                      Contains("flow outside -> n_1") && Contains("1e+300"));
  }
}

TEST_CASE("random flow graphs conserve individuals and stay non-negative") {
  const std::vector<Params> sets = random_graphs(400);
  for (const Method& method : all_methods()) {
    INFO(method.name);
    const auto sims = method.run(pomp::time_grid(0, 4, 0.5), {.t0 = 0, .dt = 0.25}, sets, {.nsim = 3, .seed = 5});
    const Eigen::ArrayXXd total = sims["n_1"] + sims["n_2"] + sims["n_3"];
    const Eigen::ArrayXXd net = sims["born"] - sims["died"];
    const Eigen::ArrayXXd lost = sims["ever_died"];
    const double rounding = method.whole ? 0 : 1e-9;
    CHECK((total.bottomRows(8) - total.topRows(8) - net.bottomRows(8)).abs().maxCoeff() <= rounding);
    CHECK((lost.bottomRows(8) - lost.topRows(8) - sims["died"].bottomRows(8).array()).abs().maxCoeff() <= rounding);
    for (const std::string& name : sims.names()) {
      INFO(name);
      const bool may_be_negative = method.name == euler_maruyama.name && !name.starts_with("n_");
      if (!may_be_negative) CHECK(sims[name].minCoeff() >= 0);
      if (method.whole) CHECK((sims[name].array() == sims[name].array().round()).all());
    }

    double against_the_graph = 0;
    for (Eigen::Index i = 0; i < sims.size(); ++i) {
      const Params& p = sets[static_cast<std::size_t>(i / 3)];
      if (p.rate[0][0] + p.rate[1][1] + p.rate[2][2] == 0) against_the_graph += sims["died"].col(i).norm();
      if (p.immigration + p.fertility == 0) against_the_graph += sims["born"].col(i).norm();
    }
    CHECK(against_the_graph == 0);
  }
}

TEST_CASE("under every method a replicate depends on neither its neighbours nor the threads") {
  const std::vector<Params> sets = random_graphs(70);
  const pomp::Table times = pomp::time_grid(1, 3);
  const pomp::PompOptions options{.t0 = 0, .dt = 0.25};
  for (const Method& method : all_methods()) {
    INFO(method.name);
    // Enough that Gillespie regroups several blocks.
    const auto together = method.run(times, options, sets, {.nsim = 30, .seed = 5, .threads = 2});
    int differing = 0;
    for (std::size_t i = 0; i < sets.size(); ++i) {
      const auto alone = method.run(times, options, {sets[i]}, {.seed = 5, .first = 2, .threads = 1});
      for (const std::string& name : alone.names()) {
        if (alone[name] != together[name].col(static_cast<Eigen::Index>(30 * i + 1))) ++differing;
      }
    }
    CHECK(differing == 0);
  }
}

TEST_CASE("methods whose lanes take different paths give the numbers of plain doubles") {
  for (const auto& [method, plain] : {std::pair(gillespie, &run<pomp::Plain<pomp::Gillespie<Flows>>>),
                                      std::pair(euler_maruyama, &run<pomp::Plain<Euler<pomp::EulerMaruyama>>>),
                                      std::pair(gamma_increments, &run<pomp::Plain<Euler<pomp::Gamma>>>)}) {
    INFO(method.name);
    const auto with = [](auto simulate) {
      return simulate(pomp::time_grid(1, 3), {.t0 = 0, .dt = 0.25}, random_graphs(70), {.nsim = 3, .seed = 5});
    };
    const auto on_lanes = with(method.run), on_doubles = with(plain);
    for (const std::string& name : on_lanes.names()) CHECK((on_lanes[name] == on_doubles[name]));
  }
}
