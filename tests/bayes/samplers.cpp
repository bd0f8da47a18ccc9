// pmcmc, abc and the synthetic likelihood, against posteriors that are known exactly.
#include <algorithm>
#include <array>
#include <boost/math/distributions/beta.hpp>
#include <boost/math/distributions/chi_squared.hpp>
#include <boost/math/distributions/gamma.hpp>
#include <boost/math/distributions/normal.hpp>
#include <infer/models.hpp>
#include <pomp/infer/bayes/convergence.hpp>
#include <pomp/plot/plot.hpp>
#include <random>
#include <support/catch.hpp>
#include <support/csv.hpp>
#include <support/files.hpp>
#include <support/heard.hpp>

namespace {

using Sir = consett::Sir<>;

constexpr Sir::Params small{.Beta = 5, .mu_IR = 0.9, .N = 30, .eta = 0.6, .rho = 0.5, .k = 4};
const pomp::Priors flat{{"Beta", pomp::uniform(0.5, 10)}, {"rho", pomp::uniform(0.1, 1)}};

pomp::Pomp<Sir> small_sir(const pomp::PompOptions& options = consett::daily_steps()) {
  return {{{"week", {1, 2, 3, 4, 5, 6}}, {"reports", {1, 3, 5, 2, 1, 0}}}, options};
}

/// The mean and sd of Beta, and those of rho. tests/cli/exact_posterior.py derives them, and reads this line.
constexpr std::array exact_moments{6.404, 1.967, 0.6884, 0.1758};

/// The greatest error, in sds, of the means and sds.
double error_on_small_sir(const pomp::Table& summary) {
  const auto mean = summary.column("mean");
  const auto sd = summary.column("sd");
  const auto [beta, beta_sd, rho, rho_sd] = exact_moments;
  return std::max({std::abs(mean[0] - beta) / beta_sd, std::abs(sd[0] / beta_sd - 1), std::abs(mean[1] - rho) / rho_sd,
                   std::abs(sd[1] / rho_sd - 1)});
}

double kolmogorov_distance(std::vector<double> values, auto cdf) {
  std::sort(values.begin(), values.end());
  double most = 0;
  for (std::size_t i = 0; i < values.size(); ++i)
    most = std::max(most, std::abs(cdf(values[i]) - static_cast<double>(i) / static_cast<double>(values.size())));
  return most;
}

}  // namespace

TEST_CASE("particle MCMC with 20 particles gives the small SIR's exact posterior") {
  const auto posterior =
      pomp::pmcmc(small_sir(), small, {.priors = flat, .iterations = 10000, .particles = 20, .seed = 1});
  CHECK(error_on_small_sir(posterior.summary()) < 0.03);
  CHECK(posterior.warnings().empty());
  CHECK(posterior.table().column("logprior")[0] == Approx(-std::log(9.5 * 0.9)));
  CHECK(pomp::read_params(posterior.table(), small).back().Beta == posterior.draws().back().Beta);
}

TEST_CASE("particle MCMC with 4 guided particles gives it too") {
  const auto posterior =
      pomp::pmcmc(small_sir(), small,
                  {.priors = flat, .iterations = 4000, .particles = 4, .seed = 1, .filter = pomp::FilterKind::guided});
  CHECK(posterior.filter() == pomp::FilterKind::guided);
  CHECK(error_on_small_sir(posterior.summary()) < 0.05);
}

// Talts and others (2018). It takes minutes, so it runs only by name: test_bayes [calibration].
TEST_CASE("among posterior draws, the truth has a uniform rank", "[.calibration]") {
  constexpr std::size_t studies = 1000;
  constexpr std::size_t bins = 20;
  constexpr std::size_t kept = 5 * bins - 1;
  std::mt19937_64 random(1);
  std::array<std::array<double, bins>, 3> counts{};
  for (std::uint64_t study = 1; study <= studies; ++study) {
    Sir::Params truth = small;
    truth.Beta = std::uniform_real_distribution(0.5, 10.0)(random);
    truth.rho = std::uniform_real_distribution(0.1, 1.0)(random);
    const Eigen::VectorXd reports = small_sir().simulate(truth, {.seed = study})["reports"].col(0);
    const pomp::Table data{{"week", {1, 2, 3, 4, 5, 6}}, {"reports", {reports.data(), reports.data() + 6}}};
    const auto draws = pomp::pmcmc(pomp::Pomp<Sir>(data, consett::daily_steps()), small,
                                   {.priors = flat, .iterations = 1000, .particles = 32, .seed = studies + study})
                           .draws();
    // The last reads the data, since a sampler that ignored them would pass on the parameters alone.
    const auto measures = [&](const Sir::Params& p) {
      return std::array{p.Beta, p.rho, std::abs(reports.sum() - p.rho * p.eta * p.N)};
    };
    for (std::size_t m = 0; m < counts.size(); ++m) {
      std::size_t rank = 0;
      for (std::size_t i = 0; i < kept; ++i)
        if (measures(draws[i * (draws.size() / kept)])[m] < measures(truth)[m]) ++rank;
      ++counts[m][rank / 5];
    }
  }
  for (const auto& histogram : counts) {
    const double expected = static_cast<double>(studies) / bins;
    double statistic = 0;
    for (const double count : histogram) statistic += (count - expected) * (count - expected) / expected;
    CHECK(cdf(complement(boost::math::chi_squared(bins - 1), statistic)) > 0.003);
  }
}

TEST_CASE("ABC on the whole series nears that posterior as its tolerance shrinks") {
  const auto error_at = [](double tolerance) {
    return error_on_small_sir(
        pomp::abc(small_sir(), small,
                  {.priors = flat, .draws = 3000, .tolerance = tolerance, .simulations = 20'000'000, .seed = 1})
            .summary());
  };
  const double wide = error_at(3);
  const double middling = error_at(1.5);
  const double narrow = error_at(0.6);
  CHECK(wide > middling);
  CHECK(middling > narrow);
  CHECK(narrow < 0.08);
}

TEST_CASE("without data the draws are the prior, for each kind of range") {
  const pomp::Priors priors{{"a", pomp::normal(0.5, 0.5)},
                            {"sigma", pomp::gamma_scale(2, 1.5)},
                            {"x0", pomp::normal(-3, 2)},
                            {"w", pomp::uniform(0, 1)},
                            {"w_1", pomp::beta_shapes(3, 1)}};
  const auto log_prior = [](const Gaussian::Params& p) { return -2 * p.tau; };
  const pomp::Table draws =
      pomp::pmcmc(gaussian({missing}), truth,
                  {.priors = priors, .estimate = {"tau"}, .iterations = 8000, .particles = 1, .seed = 1}, log_prior)
          .table();
  const auto cut = [](double x) { return cdf(boost::math::normal(0.5, 0.5), x); };
  CHECK(kolmogorov_distance(draws.column("a"), [&](double x) { return (cut(x) - cut(-1)) / (cut(1) - cut(-1)); }) <
        0.025);
  CHECK(kolmogorov_distance(draws.column("sigma"),
                            [](double x) { return cdf(boost::math::gamma_distribution(2.0, 1.5), x); }) < 0.025);
  CHECK(kolmogorov_distance(draws.column("x0"), [](double x) { return cdf(boost::math::normal(-3, 2), x); }) < 0.025);
  CHECK(kolmogorov_distance(draws.column("tau"), [](double x) { return 1 - std::exp(-2 * x); }) < 0.025);
  // Together they are Dirichlet(3, 1, 1).
  CHECK(kolmogorov_distance(draws.column("w_1"),
                            [](double x) { return cdf(boost::math::beta_distribution(3.0, 2.0), x); }) < 0.025);
  CHECK(kolmogorov_distance(draws.column("w_3"),
                            [](double x) { return cdf(boost::math::beta_distribution(1.0, 4.0), x); }) < 0.025);
}

TEST_CASE("R-hat and the effective sizes are those of R's posterior package") {
  // From its version 1.4.0, on the chains below.
  struct Case {
    std::size_t chains, length;
    double memory, offset, rhat, bulk, tail;
  };
  const Case cases[] = {
      {4, 500, 0.8, 0, 1.031710436, 202.8409037, 374.3230853},
      {3, 101, -0.5, 0.1, 1.019363213, 253.3161996, 159.6470247},
      {2, 400, 0.99, 0.5, 1.313426356, 5.401647756, 36.34478654},
  };
  for (const Case& each : cases) {
    double state = 1;
    const auto uniform = [&] {
      state = std::fmod(state * 48271, 2147483647);
      return state / 2147483647;
    };
    std::vector<double> draws;
    for (std::size_t c = 1; c <= each.chains; ++c) {
      double x = 0;
      for (std::size_t i = 0; i < each.length; ++i) {
        if (uniform() > 0.2) x = each.memory * x + uniform() - 0.5;
        draws.push_back(x + each.offset * static_cast<double>(c));
      }
    }
    const pomp::detail::Convergence found(draws, each.chains);
    CHECK(found.rhat == Approx(each.rhat).epsilon(1e-8));
    CHECK(found.ess_bulk == Approx(each.bulk).epsilon(1e-8));
    CHECK(found.ess_tail == Approx(each.tail).epsilon(1e-8));
  }
}

TEST_CASE("chains do not depend on threads, resume to the same draws, and say when they are too short") {
  Heard heard;
  const auto model = small_sir(heard.in(consett::daily_steps()));
  pomp::PmcmcOptions options{.priors = flat, .iterations = 60, .warmup = 100, .seed = 3, .threads = 1};
  const std::string whole = csv(pomp::pmcmc(model, small, options).table());
  CHECK_THAT(heard.take(), Contains("have not converged"));

  options.threads = 2;
  options.checkpoint = "chains.checkpoint";
  options.progress = [](double done) {
    if (done > 0.9) throw std::runtime_error("killed");
  };
  CHECK_THROWS_WITH(pomp::pmcmc(model, small, options), "killed");
  std::filesystem::resize_file("chains.checkpoint", std::filesystem::file_size("chains.checkpoint") - 9);
  options.progress = {};
  options.seed.reset();
  CHECK(csv(pomp::pmcmc(model, small, options).table()) == whole);
  CHECK_THAT(heard.take(), Contains("reusing"));
  CHECK_THROWS_WITH(pomp::pmcmc(small_sir({.t0 = 0, .dt = 0.1}), small, options), Contains("have changed since"));
  put("other.csv", "week,cases\n");
  options.checkpoint = "other.csv";
  CHECK_THROWS_WITH(pomp::pmcmc(model, small, options), Contains("is not a checkpoint"));
  CHECK_THROWS_WITH(pomp::pmcmc(model, small, {.priors = {{"rho", pomp::uniform(2, 3)}}}),
                    Contains("outside its range"));
}

TEST_CASE("each draw's path is from the smoothing distribution at its parameters") {
  const std::vector<double> data = gaussian_data(4);
  const auto posterior = pomp::pmcmc(
      gaussian(data), truth, {.priors = {{"x0", pomp::normal(3, 2)}}, .particles = 8, .paths = true, .seed = 1});
  const auto draws = posterior.draws();
  const auto paths = posterior.paths();
  double gap = 0;
  double leaning = 0;
  for (std::size_t i = 0; i < draws.size(); ++i) {
    const double residual = (paths["x"](0, static_cast<Eigen::Index>(i)) - Kalman(draws[i], data).smoothed[0]) /
                            static_cast<double>(draws.size());
    gap += residual;
    leaning += residual * (draws[i].x0 - 3);
  }
  CHECK(gap == Approx(0).margin(0.04));
  CHECK(leaning == Approx(0).margin(0.06));
}

TEST_CASE("a normal probe has its exact synthetic likelihood, and posterior") {
  // With a = 0 the observations are independent, of variance sigma^2 + tau^2.
  Gaussian::Params p = truth;
  p.a = 0;
  const auto model = gaussian({1, 0.5, 2, -0.3});
  const auto found = pomp::synthetic_likelihood(model, p, {.probes = {pomp::probe("mean")}, .nsim = 40000, .seed = 1});
  CHECK(found.loglik == Approx(std::log(pdf(boost::math::normal(0, std::sqrt(1.64 / 4)), 0.8))).margin(0.03));
  CHECK((found.se > 0.002 && found.se < 0.02));
  const pomp::Probe constant{"constant", "y",
                             [](pomp::Probe::Series /*times*/, pomp::Probe::Series /*y*/) { return 1.0; }};
  CHECK_THAT(
      pomp::synthetic_likelihood(model, p, {.probes = {pomp::probe("mean"), constant}, .seed = 1}).warnings.at(0),
      Contains("the synthetic likelihood is 0"));
  // Remedy of zero_synthetic_likelihood.
  CHECK(found.warnings.empty());

  // The first observation is normal around a * x0 with variance 1.64, so x0 has a normal posterior.
  const pomp::Probe first{"first", "y", [](pomp::Probe::Series /*times*/, pomp::Probe::Series y) { return y[0]; }};
  const pomp::Priors priors{{"x0", pomp::normal(0, 3)}};
  const double precision = 1.0 / 9 + 0.49 / 1.64;
  for (const pomp::Table& summary :
       {pomp::pmcmc(model, truth, {.priors = priors, .iterations = 1500, .warmup = 200, .probes = {first}, .seed = 1})
            .summary(),
        pomp::abc(model, truth, {.priors = priors, .probes = {first}, .draws = 4000, .tolerance = 0.03, .seed = 1})
            .summary()}) {
    CHECK(summary.column("mean")[0] == Approx(0.7 / 1.64 / precision).margin(0.1));
    CHECK(summary.column("sd")[0] == Approx(1 / std::sqrt(precision)).margin(0.08));
  }
}

TEST_CASE("the named probes are what they say") {
  const std::vector<double> times{1, 2, 4, 8}, y{1, 5, 3, 3};
  for (const auto& [kind, value] : {std::pair("mean", 3.0),
                                    {"sd", std::sqrt(8.0 / 3)},
                                    {"acf:1", -0.5},
                                    {"quantile:0.25", 2.5},
                                    {"peak", 5.0},
                                    {"peak-time", 2.0}})
    CHECK(pomp::probe(kind).of(times, y) == Approx(value));
  CHECK_THROWS_AS(pomp::probe("acf:0.5"), pomp::InputError);
}
