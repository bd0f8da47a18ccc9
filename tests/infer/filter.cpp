#include <algorithm>
#include <array>
#include <models/seir.hpp>
#include <pomp/infer/filter/weights.hpp>
#include <pomp/infer/infer.hpp>
#include <support/catch.hpp>
#include <support/heard.hpp>

#include "models.hpp"

namespace {

pomp::detail::Weights weights_of(const std::vector<double>& values) {
  pomp::detail::Weights weights(values.size());
  for (std::size_t i = 0; i < values.size(); ++i)
    pomp::detail::doubles(&weights.log_weights(0))[i] = std::log(values[i]);
  pomp::detail::ChunkValues relative;
  for (std::size_t chunk = 0; chunk < weights.chunks(); ++chunk) weights.close_chunk(chunk, relative);
  weights.close();
  return weights;
}

std::vector<double> offspring(const std::vector<double>& values, double u) {
  const pomp::detail::Weights weights = weights_of(values);
  std::vector<double> counts(values.size());
  std::array<std::uint32_t, pomp::detail::chunk_size> ancestors{};
  for (std::size_t chunk = 0; chunk < weights.chunks(); ++chunk) {
    weights.ancestors(chunk, u, ancestors);
    for (std::size_t i = 0; i < weights.size_of(chunk); ++i) ++counts.at(ancestors[i]);
  }
  return counts;
}

constexpr std::array extreme_uniforms{pomp::detail::smallest_uniform, pomp::detail::largest_uniform};

}  // namespace

TEST_CASE("a weight of zero is never chosen, whatever the uniform") {
  std::vector<double> values(10, 0.1);
  values.push_back(0);
  for (const double u : extreme_uniforms) {
    CHECK(offspring(values, u).back() == 0);
    CHECK(weights_of(values).pick(u) < 10);
    CHECK(weights_of({0, 1}).pick(u) == 1);
    CHECK(offspring({0, 1}, u) == std::vector<double>{0, 2});
  }
  CHECK(weights_of({0, 1}).log_mean() == Approx(std::log(0.5)).epsilon(1e-15));
}

TEST_CASE("systematic resampling gives each particle its expected offspring, rounded up or down") {
  pomp::Rng rng(1);
  for (const std::size_t count : {1U, 7U, 256U, 257U, 3000U}) {
    for (const double sparseness : {0.0, 0.5, 0.995}) {
      std::vector<double> values(count);
      for (double& value : values) value = rng.uniform() < sparseness ? 0 : rng.draw(pomp::log_normal(0, 2));
      values[count / 2] = 1;
      double total = 0;
      for (const double value : values) total += value;
      const auto counts = offspring(values, rng.uniform());
      double worst = 0;
      for (std::size_t i = 0; i < count; ++i)
        worst = std::max(worst, std::abs(counts[i] - values[i] / total * static_cast<double>(count)));
      CHECK(worst < 1);
    }
  }
}

TEST_CASE("the filter agrees with Kalman's") {
  std::vector<double> data = gaussian_data(12);
  data[4] = missing;
  const Kalman exact(truth, data);
  const double threshold = GENERATE(1.0, 0.3);
  const auto filtered = pomp::pfilter(gaussian(data), truth,
                                      {.particles = 200'001, .ess_threshold = threshold, .paths = 20000, .seed = 1});
  CHECK(filtered.loglik() == Approx(exact.loglik).margin(0.04));
  CHECK(filtered.cond_loglik()[4] == 0);
  const auto smoothed = filtered.paths().summary().mean("x");
  for (std::size_t k = 0; k < data.size(); ++k) {
    CHECK(filtered.cond_loglik()[k] == Approx(exact.terms[k]).margin(0.03));
    CHECK(filtered.prediction_mean("x")[k] == Approx(exact.predicted[k]).margin(0.025));
    CHECK(filtered.filter_mean("x")[k] == Approx(exact.filtered[k]).margin(0.025));
    CHECK(smoothed(static_cast<Eigen::Index>(k)) == Approx(exact.smoothed[k]).margin(0.04));
  }
  // The mean of w squared over the mean of w^2, for one normal observation of a normal state.
  const double gap = data[0] - truth.a * truth.x0;
  const double tau2 = truth.tau * truth.tau;
  const double share =
      std::sqrt(tau2 * (2 + tau2)) / (1 + tau2) * std::exp(gap * gap * (1 / (2 + tau2) - 1 / (1 + tau2)));
  CHECK(filtered.ess()[0] == Approx(200'001 * share).epsilon(0.01));
}

TEST_CASE("the likelihood is unbiased with few particles") {
  const std::vector<double> data = gaussian_data(5);
  const double threshold = GENERATE(1.0, 0.5);
  const auto estimate =
      pomp::likelihood(gaussian(data), truth, {.particles = 4, .reps = 100'000, .ess_threshold = threshold, .seed = 1});
  CHECK(estimate.se < 0.01);
  CHECK(estimate.loglik == Approx(Kalman(truth, data).loglik).margin(4 * estimate.se));
}

TEST_CASE("Consett log likelihoods agree with R's pomp") {
  const pomp::LikelihoodOptions options{.particles = 20000, .reps = 10, .seed = 1};
  const auto sir =
      pomp::likelihood(pomp::Pomp<consett::Sir<>>(consett::data(), consett::daily_steps()), sir_fit, options);
  CHECK(sir.se < 0.06);
  CHECK(sir.loglik == Approx(-109.52).margin(4 * std::hypot(sir.se, 0.02)));
  const auto seir =
      pomp::likelihood(pomp::Pomp<consett::Seir>(consett::data(), consett::daily_steps()),
                       {.Beta = 30, .mu_EI = 1.5, .mu_IR = 2, .N = 38000, .eta = 0.1, .rho = 0.25, .k = 4}, options);
  CHECK(seir.se < 0.06);
  CHECK(seir.loglik == Approx(-104.99).margin(4 * std::hypot(seir.se, 0.01)));
}

TEST_CASE("a filter does not depend on threads") {
  const pomp::Pomp<consett::Sir<>> model(consett::data(), consett::daily_steps());
  const auto run = [&](int threads) {
    return pomp::pfilter(model, sir_fit, {.particles = 3001, .paths = 3, .seed = 5, .threads = threads});
  };
  const auto one = run(1);
  const auto two = run(2);
  CHECK(one.cond_loglik() == two.cond_loglik());
  CHECK(one.filter_mean("I") == two.filter_mean("I"));
  CHECK(one.paths()["S"] == two.paths()["S"]);
  const auto replicated = [&](int threads) {
    return pomp::likelihood(model, sir_fit, {.particles = 1000, .reps = 3, .seed = 5, .threads = threads});
  };
  CHECK(replicated(1).loglik == replicated(2).loglik);
  CHECK(pomp::likelihood(model, sir_fit, {.particles = 3001, .reps = 1, .seed = 5}).loglik == one.loglik());
}

TEST_CASE("missing data add exactly nothing") {
  CHECK(pomp::pfilter(gaussian({missing, missing, missing}), truth, {.particles = 77, .seed = 1}).loglik() == 0);
}

TEST_CASE("an impossible observation is named, with what the particles predicted") {
  const std::size_t at = GENERATE(1U, 2U);
  std::vector<double> reports(3);
  reports[at] = 4;
  const pomp::Pomp<consett::Sir<>> model({{"week", {1, 2, 3}}, {"reports", reports}}, consett::daily_steps());
  auto never_recovers = sir_fit;
  never_recovers.mu_IR = 0;
  const auto filtered = pomp::pfilter(model, never_recovers, {.particles = 100, .seed = 1});
  CHECK(filtered.loglik() == impossible);
  REQUIRE(filtered.failures().size() == 1);
  CHECK(filtered.failures()[0].time == static_cast<double>(at + 1));
  CHECK_THAT(filtered.failures()[0].message, Contains("reports = 4") && Contains("H = 0") && Contains("I from "));
  CHECK_THAT(pomp::likelihood(model, never_recovers, {.seed = 1}).failure, Contains("reports = 4"));
  CHECK_THROWS_WITH(pomp::forecast(model, never_recovers, filtered, {4}), Contains("the filter failed"));

  const auto fit =
      pomp::mif2(model, never_recovers, {.particles = 50, .iterations = 3, .walk = {.sd = {{"Beta", 0.1}}}, .seed = 1});
  CHECK(fit.traces().column("loglik").back() == impossible);
  CHECK(std::isfinite(fit.params().Beta));
}

TEST_CASE("a fault in a filter gives one message for any threads") {
  auto bad = truth;
  bad.x0 = 2000;
  for (const int threads : {1, 2}) {
    CHECK_THROWS_WITH(
        pomp::pfilter(gaussian({1, 2}), bad, {.particles = 2000, .seed = 1, .threads = threads}),
        Contains("x0 must be under 1000, but is 2000 (at time 0 in particle 1; state x = 2000; parameters a = 0.7"));
  }
}

TEST_CASE("bad filter options are refused") {
  const auto model = gaussian({1, 2});
  CHECK_THROWS_WITH(pomp::pfilter(model, truth, {.particles = 0}), Contains("particles is 0"));
  CHECK_THROWS_WITH(pomp::pfilter(model, truth, {.ess_threshold = 2}), Contains("ESS threshold is 2"));
  CHECK_THROWS_WITH(pomp::pfilter(model, truth, {.seed = 1}).paths(), Contains("kept no paths"));
  CHECK_THROWS_WITH(pomp::likelihood(model, truth, {.reps = 0}), Contains("reps is 0"));
}

TEST_CASE("log-mean-exp has the jackknife's standard error") {
  const std::vector<double> values{std::log(1.0) - 1000, std::log(2.0) - 1000, std::log(6.0) - 1000};
  const std::array left_out{std::log(4.0), std::log(3.5), std::log(1.5)};
  const double mean = (left_out[0] + left_out[1] + left_out[2]) / 3;
  double squares = 0;
  for (const double value : left_out) squares += (value - mean) * (value - mean);
  CHECK(pomp::logmeanexp(values).loglik == Approx(std::log(3.0) - 1000).epsilon(1e-14));
  CHECK(pomp::logmeanexp(values).se == Approx(std::sqrt(2.0 / 3 * squares)).epsilon(1e-10));
  CHECK(pomp::logmeanexp(std::vector{impossible, 0.0}).loglik == std::log(0.5));
  CHECK(pomp::logmeanexp(std::vector{-100.0, 0.0}).se == Approx(50));
  CHECK(std::isnan(pomp::logmeanexp(std::vector{-3.0}).se));
}

TEST_CASE("a forecast spreads from the filtered state") {
  const std::vector<double> data = gaussian_data(6);
  const auto model = gaussian(data);
  const Kalman exact(truth, data);
  const auto filtered = pomp::pfilter(model, truth, {.particles = 100'000, .seed = 1});
  const auto ahead = pomp::forecast(model, truth, filtered, {7, 9}, {.nsim = 50000, .seed = 2}).summary();
  const double a = truth.a;
  const double sd = std::sqrt(a * a * exact.variances.back() + 1 + truth.tau * truth.tau);
  CHECK(ahead.mean("x")(0) == Approx(a * exact.filtered.back()).margin(0.025));
  CHECK(ahead.mean("x")(1) == Approx(a * a * a * exact.filtered.back()).margin(0.025));
  CHECK(ahead.sd("y")(0) == Approx(sd).margin(0.02));
  CHECK(ahead.quantile("y", 0.975)(0) == Approx(a * exact.filtered.back() + 1.959964 * sd).margin(0.07));
  CHECK_THROWS_WITH(pomp::forecast(model, truth, filtered, {6, 7}), Contains("increase from the last observation"));
}

TEST_CASE("whatever rests on a filter that has lost the data says so") {
  Heard heard;
  const auto bound = [&](double last) {
    return pomp::Pomp<Gaussian>({{"time", {1, 2}}, {"y", {2, last}}}, heard.in());
  };
  const auto filtered = pomp::pfilter(bound(12), truth, {.seed = 1});
  CHECK_THAT(heard.take(), Contains("lost the data at time 2 (y = 12)"));
  const auto ahead = pomp::forecast(bound(12), truth, filtered, {3}, {.seed = 1});
  CHECK_THAT(ahead.warnings().at(0), Contains("the forecast starts from"));
  pomp::smooth(bound(12), {truth}, {.nsim = 20, .seed = 1});
  CHECK_THAT(heard.take(), Contains("the states there"));

  // Remedy of few_smoothed_paths. Remedy of lost_data.
  pomp::smooth(bound(5), {truth}, {.nsim = 200, .particles = 1, .seed = 1});
  CHECK_THAT(heard.take(), Contains("are distinct"));
  pomp::smooth(bound(5), {truth}, {.nsim = 200, .seed = 1});
  pomp::forecast(bound(5), truth, pomp::pfilter(bound(5), truth, {.seed = 1}), {3}, {.seed = 1});
  CHECK(heard.take().empty());
}

TEST_CASE("filters that fail are counted, and more particles end that") {
  Heard heard;
  const pomp::Pomp<consett::Sir<>> early({{"time", {1}}, {"reports", {2}}}, heard.in({.t0 = 0, .dt = 1.0 / 7}));
  consett::Sir<>::Params slow = sir_fit;
  slow.mu_IR = 0.3;
  pomp::smooth(early, {slow}, {.nsim = 100, .particles = 1, .seed = 1});
  CHECK_THAT(heard.take(), Contains("others stand in"));
  // Remedy of failed_filters.
  pomp::smooth(early, {slow}, {.nsim = 100, .seed = 1});
  CHECK(heard.take().empty());
}

TEST_CASE("paths from one filter are too few, and more particles end that") {
  Heard heard;
  pomp::Table table = pomp::time_grid(1, 20);
  table.add("y", gaussian_data(20));
  const pomp::Pomp<Gaussian> model(table, heard.in());
  pomp::pfilter(model, truth, {.particles = 200, .paths = 200, .seed = 1}).paths().summary();
  CHECK_THAT(heard.take(), Contains("descend from few particles"));
  // Remedy of few_paths.
  pomp::pfilter(model, truth, {.particles = 20000, .paths = 200, .seed = 1}).paths().summary();
  CHECK(heard.take().empty());
}
