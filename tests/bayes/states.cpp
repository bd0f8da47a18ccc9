// What the states were and will be; matches, checks, and the schedules of iterated filtering.
#include <algorithm>
#include <infer/models.hpp>
#include <pomp/plot/plot.hpp>
#include <support/catch.hpp>
#include <support/csv.hpp>
#include <support/heard.hpp>

namespace {

constexpr double upper_tenth = 1.2815515655446004;

double value_of(const pomp::Table& checks, const std::string& name, const char* column = "value") {
  const auto names = checks.text("check");
  return checks.column(column).at(
      static_cast<std::size_t>(std::find(names.begin(), names.end(), name) - names.begin()));
}

std::ptrdiff_t doubts_in(const pomp::Checks& checks) {
  const auto verdicts = checks.table().text("verdict");
  return std::count(verdicts.begin(), verdicts.end(), "doubt");
}

}  // namespace

TEST_CASE("filtered and smoothed quantiles are Kalman's, also early in a long series") {
  const std::vector<double> data = gaussian_data(150);
  const Kalman exact(truth, data);
  std::vector<double> spread = exact.variances;
  for (std::size_t k = data.size() - 1; k-- > 0;) {
    const double ahead = truth.a * truth.a * exact.variances[k] + 1;
    const double gain = exact.variances[k] * truth.a / ahead;
    spread[k] += gain * gain * (spread[k + 1] - ahead);
  }
  const auto filtered = pomp::pfilter(gaussian(data), truth, {.particles = 20000, .seed = 1, .saved = 20000})
                            .particles()
                            .summary({0.1, 0.9});
  const auto smoothed =
      pomp::smooth(gaussian(data), {truth}, {.nsim = 1000, .particles = 500, .seed = 1}).summary({0.1, 0.9});
  for (const int k : {0, 1, 2, 75, 149}) {
    const auto i = static_cast<std::size_t>(k);
    for (const auto& [probability, z] : {std::pair(0.1, -upper_tenth), {0.9, upper_tenth}}) {
      CHECK(filtered.quantile("x", probability)(k) ==
            Approx(exact.filtered[i] + z * std::sqrt(exact.variances[i])).margin(0.04));
      CHECK(smoothed.quantile("x", probability)(k) ==
            Approx(exact.smoothed[i] + z * std::sqrt(spread[i])).margin(0.16));
    }
  }
}

TEST_CASE("a forecast over several sets is the mixture of each one's own") {
  const std::vector<double> data{2, 3, 4};
  Gaussian::Params other = truth;
  other.a = -0.5;
  other.tau = 3;
  double mean = 0;
  double square = 0;
  for (const auto& [p, weight] : {std::pair(truth, 0.25), {other, 0.75}}) {
    const Kalman exact(p, data);
    const double own = p.a * exact.filtered.back();
    mean += weight * own;
    square += weight * (own * own + p.a * p.a * exact.variances.back() + 1);
  }
  pomp::EnsembleOptions options{.nsim = 20000, .particles = 50000, .weights = {1, 3}, .seed = 1};
  const auto ahead = pomp::forecast(gaussian(data), {truth, other}, {4, 5}, options).summary();
  CHECK(ahead.mean("x")(0) == Approx(mean).margin(0.04));
  CHECK(ahead.sd("x")(0) == Approx(std::sqrt(square - mean * mean)).margin(0.03));
  const auto anew = pomp::predictive(gaussian(data), {truth, other}, options).summary();
  CHECK(anew.mean("y")(0) == Approx(3 * (0.25 * 0.7 - 0.75 * 0.5)).margin(0.08));
  // Equal sets must not share their noise.
  CHECK(pomp::predictive(gaussian(data), std::vector(4000, truth), {.nsim = 4000, .seed = 1}).summary().sd("x")(0) ==
        Approx(1).margin(0.04));
}

TEST_CASE("trajectory matching finds what R's pomp finds for Consett") {
  const pomp::Pomp<consett::Sir<>> model(consett::data(), consett::daily_steps());
  const auto two = pomp::match(model, {sir_fit}, {.estimate = {"Beta", "rho"}});
  CHECK(two.best().loglik == Approx(-107.26677).margin(2e-5));
  CHECK(two.best().params.Beta == Approx(3.983811).epsilon(1e-5));
  CHECK(two.best().params.rho == Approx(0.0675652).epsilon(1e-4));
  const pomp::Table table = two.table();
  const auto logit = [&](const char* name) { return -std::log(1 / table.column(name)[0] - 1); };
  CHECK(std::log(table.column("Beta.upper")[0] / table.column("Beta.lower")[0]) / 3.92 == Approx(0.00357).margin(2e-5));
  CHECK((logit("rho.upper") - logit("rho.lower")) / 3.92 == Approx(0.0873).margin(2e-4));
  const auto three = pomp::match(model, pomp::read_params(table, sir_fit), {.estimate = {"Beta", "rho", "k"}}).best();
  CHECK(three.loglik == Approx(-102.56270).margin(2e-5));
  CHECK(three.params.k == Approx(2.67556).epsilon(1e-3));
  const auto profile =
      pomp::match(model, {sir_fit}, {.estimate = {"Beta", "rho"}, .over = "k", .values = {2.67556, 10}});
  CHECK((profile[0].loglik == Approx(-102.56270).margin(2e-5) && profile[1].loglik == Approx(-107.26677).margin(2e-5)));
  CHECK_THROWS_WITH(pomp::match(gaussian({1, 2}), {truth}, {.estimate = {"a"}}), Contains("without chance"));
}

TEST_CASE("the benchmarks are those that R's optim finds for Consett") {
  const pomp::Pomp<consett::Sir<>> model(consett::data(), consett::daily_steps());
  const pomp::Table checks = pomp::check(model, sir_fit, {.estimate = {"Beta", "rho", "eta"}, .seed = 1}).table();
  CHECK(value_of(checks, "independent benchmark") == Approx(-144.5157).margin(2e-4));
  CHECK(value_of(checks, "autoregressive benchmark") == Approx(-114.8803).margin(2e-4));
  CHECK(value_of(checks, "AIC") == Approx(2 * 109.52 + 6).margin(0.6));
  const pomp::Pomp<consett::Sir<>> finer(consett::data(), {.t0 = 0, .dt = 1.0 / 14});
  CHECK(value_of(checks, "half the step") ==
        Approx(pomp::likelihood(finer, sir_fit, {.particles = 5000, .seed = 2}).loglik).margin(0.5));
}

TEST_CASE("the true model passes its checks, and one that is too sure does not") {
  const auto model = gaussian(gaussian_data(300));
  const auto sound = pomp::check(model, truth, {.reps = 4, .seed = 1});
  CHECK(doubts_in(sound) == 0);
  CHECK(value_of(sound.table(), "one-step 90% intervals") == Approx(0.9).margin(0.05));
  Gaussian::Params sure = truth;
  sure.sigma = 0.5;
  sure.tau = 0.6;
  const auto unsound = pomp::check(model, sure, {.reps = 4, .seed = 1});
  CHECK(value_of(unsound.table(), "one-step 90% intervals") < 0.8);
  CHECK(doubts_in(unsound) >= 3);
}

TEST_CASE("a parameter steps only where its lag or its factor lets it, and a fit goes on with other settings") {
  // Without data, one particle's walk is the sum of its steps.
  const auto model = gaussian(std::vector(6, missing));
  const auto variance = [&](pomp::RandomWalk walk) {
    walk.sd = {{"x0", 0.1}};
    walk.cooling_fraction = 1;
    const auto trace =
        pomp::mif2(model, truth, {.particles = 1, .iterations = 3000, .walk = walk, .seed = 1, .threads = 1})
            .traces()
            .column("x0");
    double total = 0;
    for (std::size_t i = 1; i < trace.size(); ++i)
      total += (trace[i] - trace[i - 1]) * (trace[i] - trace[i - 1]) / 3000;
    return total;
  };
  CHECK(variance({.lag = {{"x0", 4}}}) == Approx(0.01).epsilon(0.1).scale(0));
  CHECK(variance({.factor = {{"x0", [](double t) { return t >= 5 ? 2.0 : 0.0; }}}}) ==
        Approx(0.08).epsilon(0.1).scale(0));
  CHECK_THROWS_WITH(variance({.lag = {{"x0", 7}}}), Contains("would never step"));

  const pomp::Mif2Options options{.particles = 100, .iterations = 3, .walk = {.sd = {{"x0", 0.1}}}, .seed = 1};
  const auto fit = pomp::mif2(gaussian(gaussian_data(10)), truth, options);
  CHECK(csv(fit.continued(options).traces()) == csv(fit.continued(3).traces()));
  const auto other = fit.continued({.particles = 300, .iterations = 2, .walk = {.sd = {{"tau", 0.05}}}}).params();
  CHECK((other.x0 == fit.params().x0 && other.tau != truth.tau));
}
