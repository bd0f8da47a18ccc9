// `fit` on models with chance, against a Kalman filter and closed forms.
#include <boost/math/distributions/poisson.hpp>
#include <boost/math/tools/minima.hpp>
#include <cmath>
#include <numbers>
#include <numeric>
#include <pomp/infer/infer.hpp>
#include <pomp/infer/maximum/moment_filter.hpp>
#include <pomp/infer/maximum/trial_runs.hpp>
#include <support/catch.hpp>
#include <support/eyam.hpp>
#include <support/gompertz.hpp>
#include <vector>

namespace {

using Numbers = std::vector<double>;

constexpr Gompertz::Params truth{.r = 0.4, .sigma = 0.2, .K = 2, .tau = 0.15};
const pomp::PompOptions yearly{.t0 = 0, .dt = 1};

Numbers counts_of(const Gompertz::Params& params, double years, std::uint64_t seed) {
  const auto sims = pomp::Pomp<Gompertz>(pomp::time_grid(1, years), yearly).simulate(params, {.seed = seed});
  const Eigen::VectorXd counts = sims["Y"].col(0);
  return {counts.begin(), counts.end()};
}

Numbers years_of(const Numbers& counts) {
  Numbers years(counts.size());
  std::iota(years.begin(), years.end(), 1);
  return years;
}

double kalman_loglik(const Numbers& counts, double sigma, double level) {
  const double a = std::exp(-truth.r);
  double mean = 0;
  double variance = 0;
  double loglik = 0;
  for (const double count : counts) {
    mean = a * mean + (1 - a) * std::log(level);
    variance = a * a * variance + sigma * sigma;
    const double spread = variance + truth.tau * truth.tau;
    const double miss = std::log(count) - mean;
    loglik -= (miss * miss / spread + std::log(2 * std::numbers::pi * spread)) / 2 + std::log(count);
    mean += variance / spread * miss;
    variance *= 1 - variance / spread;
  }
  return loglik;
}

double highest(const auto& function, double low, double high) {
  return -boost::math::tools::brent_find_minima([&](double x) { return -function(x); }, low, high, 30).second;
}

double profile_of_sigma(const Numbers& counts, double sigma) {
  return highest([&](double level) { return kalman_loglik(counts, sigma, level); }, 0.1, 20);
}

/// Cases arise at a `rate`, and each is reported with the chance `rho`. So the reports are Poisson.
struct Arrivals {
  POMP_STATES(C, start);
  POMP_ACCUMULATORS(C);
  POMP_PARAMS(rate, rho, start_0);
  POMP_OBSERVED(reports);
  struct rinit {
    void operator()(auto& x, const auto& p) const { x.start = pomp::round(p.start_0); }
  };
  struct Flows {
    void operator()(auto& flow, const auto& x, const auto& p) const { flow.from(pomp::outside, pomp::to(x.C, p.rate)); }
  };
  struct Reports {
    void operator()(auto& observe, auto& y, const auto& x, const auto& p) const {
      observe(y.reports, pomp::binomial(x.C, p.rho));
    }
  };
  struct ranges {
    void operator()(auto& range, const auto& p) const {
      range.positive(p.rate, p.start_0);
      range.probability(p.rho);
    }
  };
  using rprocess = pomp::Euler<Flows>;
  using dmeasure = pomp::Density<Reports>;
};

pomp::Pomp<Arrivals> arrivals(const Numbers& reports) {
  return {{{"time", years_of(reports)}, {"reports", reports}}, {.t0 = 0, .dt = 0.5}};
}

double poisson_loglik(const Numbers& reports, double mean) {
  double loglik = 0;
  for (const double y : reports) {
    if (!std::isnan(y)) loglik += std::log(pdf(boost::math::poisson(mean), y));
  }
  return loglik;
}

}  // namespace

TEST_CASE("a fit without flows finds the Kalman filter's maximum, and its profile intervals") {
  const Numbers counts = counts_of(truth, 40, 1);
  const pomp::Pomp<Gompertz> model({{"time", years_of(counts)}, {"Y", counts}}, yearly);
  const auto found = pomp::fit(model, {.r = truth.r, .sigma = 1, .K = 20, .tau = truth.tau},
                               {.estimate = {"sigma", "K"}, .intervals = true, .seed = 1});
  const double top = highest([&](double sigma) { return profile_of_sigma(counts, sigma); }, 0.01, 2);
  REQUIRE(found.size() == 1);
  CHECK(found.warnings().empty());
  CHECK(kalman_loglik(counts, found[0].params.sigma, found[0].params.K) > top - 0.1);
  CHECK(found[0].loglik == Approx(top).margin(0.25));
  for (const std::string end : {".lower", ".upper"}) {
    const double sigma = found.table().column("sigma" + end).front();
    const double level = found.table().column("K" + end).front();
    CHECK(top - profile_of_sigma(counts, sigma) == Approx(1.92).margin(0.45));
    CHECK(top - highest([&](double other) { return kalman_loglik(counts, other, level); }, 0.01, 2) ==
          Approx(1.92).margin(0.45));
  }
}

TEST_CASE("a panel's shared and specific parameters reach the Kalman filter's maximum") {
  std::vector<Numbers> units;
  std::vector<pomp::Column> columns{{"unit", {}}, {"time", {}}, {"Y", {}}};
  for (std::uint64_t unit = 1; unit <= 3; ++unit) {
    Gompertz::Params own = truth;
    own.K = static_cast<double>(unit * unit);
    units.push_back(counts_of(own, 20, unit));
    for (std::size_t k = 0; k < units.back().size(); ++k) {
      columns[0].values.push_back(static_cast<double>(unit));
      columns[1].values.push_back(static_cast<double>(k + 1));
      columns[2].values.push_back(units.back()[k]);
    }
  }
  const pomp::PanelPomp<Gompertz> panel(pomp::Table(columns), {.by = "unit", .specific = {"K"}}, yearly);
  const auto found =
      pomp::fit(panel, {{.r = truth.r, .sigma = 0.6, .K = 3, .tau = truth.tau}}, {.estimate = {"sigma"}, .seed = 1});
  const auto profile = [&](double sigma) {
    double total = 0;
    for (const Numbers& counts : units) total += profile_of_sigma(counts, sigma);
    return total;
  };
  double reached = 0;
  for (std::size_t u = 0; u < units.size(); ++u) {
    reached += kalman_loglik(units[u], found[0].params[0].sigma, found[0].params[u].K);
  }
  CHECK(reached > highest(profile, 0.01, 2) - 0.2);
  CHECK(found[0].loglik == Approx(reached).margin(0.3));
}

TEST_CASE("the stand-in is right where the counts are Poisson, be they few or many") {
  for (const Numbers& reports : {Numbers{0, 2, std::nan(""), 1, 0}, Numbers{4000, 4100, 3950}}) {
    const auto model = arrivals(reports);
    const double mean = std::max(reports.front(), 0.7);
    const Numbers params{mean / 0.4, 0.4, 1};
    const Numbers terms =
        pomp::detail::MomentFilter(*problem_of(model), pomp::detail::filter_kernels<Arrivals, double>(), params).run();
    CHECK(std::accumulate(terms.begin(), terms.end(), 0.0) == Approx(poisson_loglik(reports, mean)).margin(0.02));
  }
}

TEST_CASE("a parameter that only rinit reads is found to be an initial value") {
  using namespace pomp::detail;
  const SharedStudy study = study_of(problem_of(arrivals({3, 5})));
  const Numbers params{10, 0.4, 30};
  const FitSpace space(*study, checked_request(*study, {params}, {.estimate = {"rate", "rho", "start_0"}}));
  CHECK(initial_values(*study, filter_kernels<Arrivals, double>(), space, space.point_of(params)) ==
        std::vector{false, false, true});
}

TEST_CASE("of two parameters that act only through their product, a fit says that they lie on a ridge") {
  const Numbers reports{31, 25, 36, 28, 22, 33, 30, 27, 38, 30};
  const auto found =
      pomp::fit(arrivals(reports), {.rate = 500, .rho = 0.3, .start_0 = 1}, {.estimate = {"rate", "rho"}, .seed = 1});
  CHECK(found[0].params.rate * found[0].params.rho == Approx(30).margin(0.6));
  CHECK(found[0].loglik == Approx(poisson_loglik(reports, 30)).margin(0.2));
  CHECK(found.size() == 1);
  CHECK_THAT(found.notes().back(), Catch::Contains("ridge") && Catch::Contains("rate, rho"));
}

TEST_CASE("a fit starts on the plague in Eyam, where no blind particle survives") {
  const auto found = pomp::fit(pomp::Pomp<Eyam>(Eyam::data(), {.t0 = 0}), {.Beta = 0.005, .gamma = 10},
                               {.estimate = {"Beta", "gamma"}, .effort = pomp::Effort::quick, .seed = 1});
  CHECK(found[0].loglik > eyam_loglik - 0.4);
  CHECK(found[0].params.gamma == Approx(eyam_params.gamma).epsilon(0.1));
}
