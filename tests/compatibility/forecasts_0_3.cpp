// What version 0.3 added for forecasts, and for giving a model things.
#include <array>
#include <cmath>
#include <pomp/cli/cli.hpp>
#include <pomp/commands/scoring.hpp>
#include <pomp/data/reshape.hpp>
#include <support/catch.hpp>

namespace released_0_3 {

// X drifts back to a level, and is seen with noise of sd 1.
struct Level {
  POMP_STATES(X, walk);
  POMP_PARAMS(sd);
  POMP_OBSERVED(y);
  POMP_CONSTANTS(parts);
  struct rinit {
    void operator()(auto& x, const auto& /*p*/, auto& now) const { x.X = now.model.parts[0] + now.model.parts[1]; }
  };
  struct Flows {
    void operator()(auto& flow, const auto& x, const auto& p) const {
      flow.drift(x.X, p.sd, pomp::toward(10, 0.5));
      flow.drift(x.walk, p.sd);
    }
  };
  struct Reports {
    void operator()(auto& observe, auto& y, const auto& x, const auto& /*p*/) const {
      observe(y.y, pomp::normal(x.X, 1));
    }
  };
  using rprocess = pomp::Euler<Flows>;
  using dmeasure = pomp::Density<Reports>;
  using rmeasure = pomp::Draw<Reports>;

  std::array<double, 2> parts{4, 6};
};

const pomp::PompOptions weekly{.t0 = 0, .dt = 1};
const pomp::Table seen{{"time", {1, 2, 3, 4, 5}}, {"y", {9, 11, 10, 12, 7}}};

}  // namespace released_0_3

using namespace released_0_3;

TEST_CASE("score gives twice the mean pinball loss") {
  pomp::Table forecasts{
      {"time", {4, 4, 4}}, {"horizon", {1, 1, 1}}, {"quantile", {0.25, 0.5, 0.75}}, {"value", {8, 10, 11}}};
  forecasts.add_text("variable", {"y", "y", "y"});
  const pomp::Table scores =
      pomp::score<Level>(seen, weekly, forecasts, {.by = {}, .versions = {}, .truth = {}, .summary = false});
  CHECK(scores.column("wis").front() == Approx(2 * (0.25 * 4 + 0.5 * 2 + 0.75 * 1) / 3));
  CHECK(scores.column("in50").front() == 0);
}

TEST_CASE("backtest takes its options in this order, and gives a row for each target") {
  const pomp::Table scores = pomp::backtest<Level>(seen, weekly, {.sd = 0},
                                                   {.origins = "3:4",
                                                    .horizon = 1,
                                                    .scores = {},
                                                    .params = {},
                                                    .future = {},
                                                    .estimate = {},
                                                    .completeness = {},
                                                    .lead_in = {},
                                                    .nsim = 20000,
                                                    .particles = 100,
                                                    .seed = 1,
                                                    .threads = 1});
  CHECK(scores.column("observed") == std::vector<double>{12, 7});
  // Without noise X stays at 10.
  for (const double median : scores.column("median")) CHECK(median == Approx(10).margin(0.05));
}

TEST_CASE("reshape reads revisions as they stood") {
  const pomp::Table revisions{{"time", {1, 1, 2}}, {"known", {1, 2, 2}}, {"y", {5, 8, 3}}};
  CHECK(pomp::reshape(revisions, {.versions = "known", .as_of = "1"}).column("y") == std::vector<double>{5});
  CHECK(pomp::reshape(revisions, {.versions = "known"}).column("y") == std::vector<double>{8, 3});
}

TEST_CASE("a program takes constants by name, and may have a prior") {
  pomp::Cli<Level> cli("Level", {.sd = 0}, weekly);
  cli.data(seen).prior([](const Level::Params& p) { return -p.sd; });
  const std::array words{"level", "simulate", "--constants", "parts=30,4", "--seed", "1", "--out", "level.csv"};
  REQUIRE(cli.run(static_cast<int>(words.size()), words.data()) == 0);
  CHECK(pomp::read_csv("level.csv").column("X").front() == Approx(10 + 24 * std::exp(-0.5)));
}
