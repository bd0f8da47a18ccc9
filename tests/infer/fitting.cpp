#include <filesystem>
#include <fstream>
#include <pomp/infer/filter/perturbation.hpp>
#include <pomp/infer/infer.hpp>
#include <stdexcept>
#include <string>
#include <support/catch.hpp>
#include <support/csv.hpp>
#include <support/files.hpp>

#include "models.hpp"

namespace {

/// The exact maximum over a and sigma, on a grid.
std::pair<Gaussian::Params, double> kalman_maximum(Gaussian::Params p, const std::vector<double>& data,
                                                   bool a_is_free = true) {
  std::pair best{p, impossible};
  for (int i = 0; i < (a_is_free ? 100 : 1); ++i) {
    for (int j = 50; j < 150; ++j) {
      p.a = a_is_free ? i / 100.0 : p.a;
      p.sigma = j / 100.0;
      if (const double loglik = Kalman(p, data).loglik; loglik > best.second) best = {p, loglik};
    }
  }
  return best;
}

/// The small search behind the stored checkpoints.
struct SmallSearch {
  auto run() const { return pomp::search(model, starts, options); }

  pomp::Pomp<Gaussian> model = gaussian({2.5, 1, missing, -0.5, 0.25});
  std::vector<Gaussian::Params> starts = [] {
    std::vector sets(5, truth);
    sets[1].x0 = 2000;
    sets[2].sigma = -1;
    sets[4].a = 0.1;
    return sets;
  }();
  pomp::SearchOptions options{.particles = 100,
                              .iterations = 3,
                              .walk = {.sd = {{"a", 0.1}, {"sigma", 0.1}}},
                              .reps = 2,
                              .seed = 9,
                              .threads = 1};
};

}  // namespace

TEST_CASE("cooling leaves the given fraction after fifty iterations") {
  using pomp::detail::cooling_factor;
  for (const auto cooling : {pomp::Cooling::geometric, pomp::Cooling::hyperbolic}) {
    CHECK(cooling_factor({.cooling_fraction = 0.3, .cooling = cooling}, 49, 9, 10) == Approx(0.3).epsilon(1e-12));
    CHECK(cooling_factor({.cooling_fraction = 1, .cooling = cooling}, 80, 3, 10) == 1);
  }
  CHECK(cooling_factor({.cooling_fraction = 0.5}, 99, 9, 10) == Approx(0.25).epsilon(1e-12));
  CHECK(cooling_factor({.cooling_fraction = 0.5, .cooling = pomp::Cooling::hyperbolic}, 99, 9, 10) ==
        Approx(499.0 / 1498));
}

TEST_CASE("with no data, one particle walks by its sd: at every time, or once for an initial value") {
  const auto model = gaussian(std::vector(9, missing));
  double squares_x0 = 0;
  double squares_tau = 0;
  constexpr int runs = 4000;
  for (std::uint64_t seed = 0; seed < runs; ++seed) {
    const pomp::RandomWalk walk{.sd = {{"x0", 0.5}, {"tau", 0.1}}, .ivp = {"x0"}, .cooling_fraction = 1};
    const auto end = pomp::mif2(model, truth, {.particles = 1, .iterations = 2, .walk = walk, .seed = seed}).params();
    squares_x0 += std::pow(end.x0 - truth.x0, 2);
    squares_tau += std::pow(std::log(end.tau / truth.tau), 2);
  }
  CHECK(squares_x0 / runs == Approx(2 * 0.25).epsilon(0.09));
  CHECK(squares_tau / runs == Approx(18 * 0.01).epsilon(0.09));
}

TEST_CASE("transforms keep parameters in range, and the others fixed") {
  const auto model = gaussian(gaussian_data(5));
  const auto moved = [&](double sd) {
    return pomp::mif2(
               model, truth,
               {.particles = 10, .iterations = 2, .walk = {.sd = {{"a", sd}, {"tau", sd}, {"w_1", sd}}}, .seed = 1})
        .params();
  };
  const auto far = moved(2);
  CHECK(std::abs(far.a) < 1);
  CHECK(far.w[0] + far.w[1] + far.w[2] == Approx(1).epsilon(1e-14));
  CHECK(far.w[1] / far.w[2] == Approx(0.6).epsilon(1e-12));
  CHECK(far.w[0] != Approx(0.2));
  CHECK(far.sigma == truth.sigma);
  const auto near = moved(1e-12);
  CHECK(near.a == Approx(truth.a).epsilon(1e-10));
  CHECK(near.tau == Approx(truth.tau).epsilon(1e-10));
  CHECK(near.w[0] == Approx(0.2).epsilon(1e-10));
}

TEST_CASE("bad starts and walks are refused by name") {
  const auto refusal = [](double a, double sigma, const pomp::RandomWalk& walk) {
    auto start = truth;
    start.a = a;
    start.sigma = sigma;
    return pomp::mif2(gaussian({1}), start, {.walk = walk});
  };
  CHECK_THROWS_WITH(refusal(0, -1, {.sd = {{"sigma", 1}}}), Contains("sigma is -1"));
  CHECK_THROWS_WITH(refusal(1, 1, {.sd = {{"a", 1}}}), Contains("parameter a starts at 1") && Contains("logit"));
  CHECK_THROWS_WITH(refusal(0, 1, {.sd = {{"sigam", 1}}}), Contains("did you mean 'sigma'"));
  CHECK_THROWS_WITH(refusal(0, 1, {.sd = {{"a", 1}}, .ivp = {"x0"}}), Contains("x0 needs a random-walk sd"));
  CHECK_THROWS_WITH(refusal(0, 1, {.sd = {{"a", 1}}, .cooling_fraction = 0}), Contains("cooling fraction is 0"));
  CHECK_THROWS_WITH(refusal(0, 1, {}), Contains("nothing to estimate"));
}

TEST_CASE("mif2 finds the exact maximum, near the parameters that made the data") {
  const std::vector<double> data = gaussian_data(300);
  const auto [best, loglik] = kalman_maximum(truth, data);
  auto start = truth;
  start.a = -0.3;
  start.sigma = 3;
  const pomp::RandomWalk walk{.sd = {{"a", 0.02}, {"sigma", 0.01}}, .cooling_fraction = 0.05};
  const auto found =
      pomp::mif2(gaussian(data), start, {.particles = 1000, .iterations = 50, .walk = walk, .seed = 1}).params();
  CHECK(Kalman(found, data).loglik > loglik - 0.3);
  CHECK(found.a == Approx(truth.a).margin(0.15));
  CHECK(found.sigma == Approx(truth.sigma).margin(0.2));
}

TEST_CASE("mif2 continues exactly, and does not depend on threads") {
  const auto model = gaussian(gaussian_data(10));
  const auto run = [&](std::int64_t iterations, int threads) {
    return pomp::mif2(
        model, truth,
        {.particles = 1001, .iterations = iterations, .walk = {.sd = {{"a", 0.1}}}, .seed = 3, .threads = threads});
  };
  const std::string whole = csv(run(6, 1).traces());
  CHECK(csv(run(2, 1).continued(4).traces()) == whole);
  CHECK(csv(run(6, 2).traces()) == whole);
  CHECK(run(6, 1).traces().rows() == 7);
}

TEST_CASE("from a wide box, a search reaches the best Consett SIR that R's pomp found") {
  const pomp::Pomp<consett::Sir<>> model(consett::data(), consett::daily_steps());
  const auto starts =
      pomp::sample_params(sir_fit, {{"Beta", {1, 80}}, {"rho", {0.02, 0.9}}, {"eta", {0.01, 0.9}}}, 6, 1);
  const pomp::RandomWalk walk{
      .sd = {{"Beta", 0.02}, {"rho", 0.02}, {"eta", 0.1}}, .ivp = {"eta"}, .cooling_fraction = 0.4};
  const auto best = pomp::search(model, starts, {.particles = 1000, .iterations = 150, .walk = walk, .seed = 1}).best();
  CHECK(pomp::likelihood(model, best.params, {.particles = 10000, .seed = 2}).loglik > -104.8);
}

TEST_CASE("slices and profiles follow the exact likelihood") {
  const std::vector<double> data = gaussian_data(60);
  const auto model = gaussian(data);
  const std::vector values{0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95};
  auto start = truth;
  start.sigma = 2;
  const auto sliced = pomp::slice(model, start, "a", values, {.particles = 2000, .seed = 1});
  const pomp::RandomWalk walk{.sd = {{"a", 0.02}, {"sigma", 0.02}}, .cooling_fraction = 0.02};
  const auto profiled = pomp::profile(model, {start, truth}, "a", values,
                                      {.particles = 1000, .iterations = 25, .walk = walk, .reps = 25, .seed = 1});
  REQUIRE(profiled.size() == values.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    start.a = values[i];
    CHECK(sliced[i].loglik == Approx(Kalman(start, data).loglik).margin(0.35));
    CHECK(profiled[i].params.a == values[i]);
    CHECK(profiled[i].loglik == Approx(kalman_maximum(start, data, false).second).margin(0.5));
  }
  const auto interval = pomp::mcap(values, profiled.table().column("loglik"));
  CHECK(interval.mle == Approx(kalman_maximum(truth, data).first.a).margin(0.04));
}

TEST_CASE("a start that fails says why, and the rest go on") {
  SmallSearch search;
  const auto found = search.run();
  CHECK_THAT(found[1].failure, Contains("x0 must be under 1000"));
  CHECK_THAT(found[2].failure, Contains("sigma is -1"));
  CHECK(std::isnan(found[1].loglik));
  CHECK(found[4].failure.empty());
  CHECK(std::isfinite(found.best().loglik));
  CHECK(found[0].params.a != found[3].params.a);
  search.options.threads = 2;
  CHECK(csv(search.run().table()) == csv(found.table()));
}

TEST_CASE("an interrupted search resumes where it stopped") {
  SmallSearch search;
  const auto whole = search.run();
  search.options.checkpoint = "interrupted.checkpoint";
  std::filesystem::remove(search.options.checkpoint);
  search.options.progress = [](double fraction) {
    if (fraction > 0.85) throw pomp::RunError("stop");
  };
  CHECK_THROWS_WITH(search.run(), "stop");
  CHECK(pomp::read_csv(search.options.checkpoint).column(".start") == std::vector<double>{1, 2, 3, 4});
  std::ofstream(search.options.checkpoint, std::ios::app) << "5,0.1,0.";

  int reports = 0;
  search.options.progress = [&](double /*fraction*/) { ++reports; };
  search.options.seed.reset();
  const auto resumed = search.run();
  CHECK(reports == (3 + 2) * 5 + 1);  // the observations of one start, and the end
  CHECK_THAT(resumed.warnings()[1], Contains("reusing 2 of 5"));
  CHECK(csv(resumed.table()) == csv(whole.table()));
  CHECK(csv(resumed.traces()) == csv(whole.traces()));
  CHECK(resumed[1].failure == whole[1].failure);
}

TEST_CASE("a checkpoint of each format opens whole, and only for its own search") {
  SmallSearch search;
  const std::string format = GENERATE("1", "2");
  const std::string file = POMP_TEST_DIR "/infer/format_" + format + ".checkpoint";
  search.options.checkpoint = "stored.checkpoint";
  std::string expected = contents(file);
  put(search.options.checkpoint, expected);

  SECTION("the same search") {
    const pomp::Table table = pomp::read_csv(file);
    for (int run = 0; run < 2; ++run) {
      const auto found = search.run();
      CHECK_THAT(found.warnings()[1], Contains("reusing 3 of 5"));
      CHECK(found[4].loglik == table.column("loglik")[4]);
      CHECK(found.table().column("sigma") == table.column("sigma"));
      CHECK(found.traces().rows() == 3 * 4);
      CHECK(pomp::read_params<Gaussian::Params>(pomp::read_csv(search.options.checkpoint)).size() == 5);
    }
    return;
  }
  SECTION("a start that is missing") {
    put(search.options.checkpoint, expected.substr(0, expected.find("\n5,") + 1));
    CHECK(search.run()[4].loglik == Approx(pomp::read_csv(file).column("loglik")[4]).epsilon(1e-9));
    return;
  }
  SECTION("a start that another model gave") {
    expected.replace(expected.find("\n5,0.2"), 6, "\n5,0.3");
    put(search.options.checkpoint, expected);
    const auto found = search.run();
    CHECK_THAT(found.warnings()[1], Contains("have changed"));
    CHECK(found[4].params.a == Approx(0.278591).epsilon(1e-5));
    return;
  }
  SECTION("another seed") {
    search.options.seed = 10;
    CHECK_THROWS_WITH(search.run(), Contains("with seed 9"));
  }
  SECTION("other settings") {
    search.options.particles = 101;
    CHECK_THROWS_WITH(search.run(), Contains("another model, data, starts or settings"));
  }
  SECTION("other steps") {
    search.model = {{{"time", {1, 2, 3, 4, 5}}, {"y", {2.5, 1, missing, -0.5, 0.25}}}, {.t0 = 0, .dt = 0.5}};
    CHECK_THROWS_WITH(search.run(), Contains("another model, data, starts or settings"));
  }
  SECTION("a later format") {
    std::ofstream(search.options.checkpoint) << (expected = "# pomp checkpoint format 3, and more\n");
    CHECK_THROWS_WITH(search.run(), Contains("format 3") && Contains("newer"));
  }
  SECTION("a user's file") {
    std::ofstream(search.options.checkpoint) << (expected = "week,cases\n1,2");
    CHECK_THROWS_WITH(search.run(), Contains("is not a checkpoint"));
  }
  SECTION("a damaged line") {
    std::ofstream(search.options.checkpoint) << (expected += "3,oops\n");
    CHECK_THROWS_WITH(search.run(), Contains("line 8 is damaged"));
  }
  CHECK(contents(search.options.checkpoint) == expected);
}

TEST_CASE("the Jacobian of the estimation scale is that of finite differences") {
  const auto model = gaussian({1});
  // a, sigma, x0, and two proportions beside one that is held.
  const pomp::detail::EstimationScale scale(parameters_of(problem_of(model)->model),
                                            {true, true, false, true, true, true, false});
  const std::vector<double> params = pomp::detail::to_row(truth), point = scale.to_estimation(params);
  double expected = 0;
  for (std::size_t member = 0; member < 4; ++member) {
    std::vector<double> moved = point, natural = params;
    moved[member] += 1e-7;
    scale.to_natural(moved.data(), natural.data());
    expected += std::log((natural[scale.parameter(member)] - params[scale.parameter(member)]) / 1e-7);
  }
  CHECK(scale.log_jacobian(params) == Approx(expected).epsilon(1e-6));
}
