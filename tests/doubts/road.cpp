// How warnings travel, and those of sets that share their noise and of profile intervals.
#include <infer/models.hpp>
#include <pomp/infer/infer.hpp>
#include <support/catch.hpp>
#include <support/heard.hpp>

using Values = std::vector<double>;

TEST_CASE("a warning is said once, stays on every result, and is an error when strict") {
  Heard heard;
  pomp::PompOptions options = heard.in();
  const pomp::Table data{{"time", {1, 2}}, {"y", {1, 2}}};
  const pomp::Pomp<Gaussian> model(data, options);
  auto raw = truth;
  raw.w[0] = 5;
  const pomp::RandomWalk walk{.sd = {{"a", 0.1}}};
  const auto filtered = pomp::pfilter(model, raw);
  REQUIRE(heard.texts.size() == 1);
  CHECK(filtered.warnings() == heard.texts);
  CHECK(model.simulate(raw).warnings() == heard.texts);
  CHECK(model.simulate(raw).summary().warnings() == heard.texts);
  CHECK(model.summarize(raw, {}).warnings() == heard.texts);
  CHECK(pomp::forecast(model, raw, filtered, {3}).warnings() == heard.texts);
  CHECK(pomp::likelihood(model, raw).warnings == heard.texts);
  CHECK(pomp::mif2(model, raw, {.iterations = 1, .walk = walk}).continued(1).warnings() == heard.texts);
  CHECK(pomp::search(model, {raw}, {.iterations = 1, .walk = walk}).warnings() == heard.texts);
  CHECK(heard.texts.size() == 1);
  CHECK((model.warnings().empty() && model.simulate(truth).warnings().empty()));

  options.strict = true;
  const pomp::Pomp<Gaussian> strict(data, options);
  CHECK_THROWS_AS(strict.simulate(raw), pomp::InputError);
  CHECK_THROWS_WITH(strict.simulate(raw), heard.texts[0]);
  CHECK_NOTHROW(strict.simulate(truth));
}

TEST_CASE("independent parameter sets have their own noise, in state and measurement") {
  Heard heard;
  const pomp::Pomp<Gaussian> model(pomp::time_grid(1, 1), heard.in());
  const std::vector sets(4000, truth);
  const auto paired = model.simulate(sets, {.seed = 1});
  CHECK_THAT(heard.take(),
             Contains("4000 parameter sets share the noise") && Contains("SimulateOptions::independent = true"));
  CHECK(paired["y"].minCoeff() == paired["y"].maxCoeff());
  CHECK(model.simulate(sets, {.seed = 1, .independent = false}).warnings().empty());

  const auto apart = model.simulate(sets, {.nsim = 3, .seed = 1, .threads = 2, .independent = true});
  CHECK(apart.warnings().empty());
  CHECK(apart["y"](0, 0) == paired["y"](0, 0));
  CHECK((apart["x"].array() - truth.a * truth.x0).square().mean() == Approx(1).margin(0.05));
  CHECK((apart["y"] - apart["x"]).array().square().mean() == Approx(truth.tau * truth.tau).epsilon(0.05));
  const auto alone = model.simulate(std::vector(9, truth), {.seed = 1, .first = 3, .threads = 1, .independent = true});
  CHECK(alone["y"](0, 8) == apart["y"](0, 8 * 3 + 2));
}

TEST_CASE("a profile interval has honest coverage or a warning") {
  // The true value is 0, the data's own maximum is standard normal, and each point has Monte Carlo noise.
  pomp::Rng rng(1);
  for (const double noise : {0.03, 0.5, 1.0, 2.0}) {
    for (const int points : {7, 10, 15}) {
      constexpr double trials = 400;
      double covered = 0, warned = 0, refused = 0, misled = 0;
      for (int trial = 0; trial < trials; ++trial) {
        const double top = rng.draw(pomp::normal(0, 1));
        Values x, loglik;
        for (int i = 0; i < points; ++i) {
          x.push_back(-4.5 + 9.0 * i / (points - 1));
          loglik.push_back(rng.draw(pomp::normal(-100 - (x.back() - top) * (x.back() - top) / 2, noise)));
        }
        try {
          const auto interval = pomp::mcap(x, loglik, {.warn = {}});
          const bool covers = interval.lower <= 0 && interval.upper >= 0;
          covered += covers;
          warned += !interval.warnings.empty();
          misled += !covers && interval.warnings.empty();
        } catch (const pomp::InputError&) {
          ++refused;
        }
      }
      CAPTURE(noise, points, covered, warned, refused, misled);
      CHECK(misled / trials < 0.05 + 3 * std::sqrt(0.05 * 0.95 / trials));
      if (noise < (points >= 10 ? 0.6 : 0.1)) CHECK(warned / trials <= 0.01);
    }
  }
}

TEST_CASE("mcap warns of few points, swapped arguments and a hole in the interval") {
  const auto warnings = [](const Values& values, const Values& loglik) {
    Heard heard;
    try {
      pomp::mcap(values, loglik, {.warn = heard.in().warn});
    } catch (const pomp::InputError&) {  // NOLINT(bugprone-empty-catch): the warning comes first
    }
    return heard.take();
  };
  const Values seven{1, 2, 3, 4, 5, 6, 7}, noisy{-106.092, -105.272, -100.852, -102.632, -98.712, -103.292, -105.072};
  CHECK_THAT(warnings(seven, noisy), Contains("7 points are too few") && Contains("at 10 or more"));
  CHECK_THROWS_AS(pomp::mcap(seven, noisy, {.strict = true}), pomp::InputError);

  for (const bool even : {true, false}) {
    Values x, loglik;
    for (int i = 0; i < 15; ++i) {
      x.push_back(even ? i : std::pow(1.2, i));
      loglik.push_back(-100 - std::pow(x.back() - 6.2, 2) / 4);
    }
    CHECK(warnings(x, loglik).empty());
    CHECK_THAT(warnings(loglik, x), Contains("look swapped"));
    loglik[8] = impossible;
    CHECK_THAT(warnings(x, loglik), Contains("inside the interval"));
  }
}
