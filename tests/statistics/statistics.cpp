#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <limits>
#include <pomp/infer/fit/mcap.hpp>
#include <pomp/infer/infer.hpp>
#include <pomp/model/epidemiology.hpp>
#include <pomp/simulate/running_summary.hpp>
#include <random>
#include <span>
#include <support/catch.hpp>
#include <vector>

namespace {

using pomp::detail::exact_quantile;
using pomp::detail::RunningSummary;

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

/// Applies `quantile` to seeded uniforms in (0, 1).
std::vector<double> sample(const std::function<double(double)>& quantile, std::size_t n = 50'001) {
  std::mt19937_64 engine(1);
  std::vector<double> values(n);
  for (double& x : values) x = quantile((static_cast<double>(engine() >> 12) + 0.5) * 0x1p-52);
  return values;
}

double logistic(double u) { return std::log(u / (1 - u)); }

RunningSummary summarise(const std::vector<double>& values, std::size_t chunk = 1500) {
  RunningSummary summary;
  for (std::size_t i = 0; i < values.size(); i += chunk) {
    summary.add(std::span(values).subspan(i, std::min(chunk, values.size() - i)));
  }
  return summary;
}

/// Checks 257 quantiles against sorting, with the values arriving as given, ascending and descending.
void check_quantiles(const std::vector<double>& values, double absolute, double relative) {
  std::vector<double> sorted = values;
  std::sort(sorted.begin(), sorted.end());
  for (const auto& order : {values, sorted, std::vector<double>(sorted.rbegin(), sorted.rend())}) {
    const RunningSummary summary = summarise(order);
    CHECK(summary.bytes() < 33'000);
    for (int i = 0; i <= 256; ++i) {
      const double p = i / 256.0;
      const double expected = exact_quantile(sorted, p);
      CAPTURE(p, expected);
      REQUIRE(std::abs(summary.quantile(p) - expected) <= std::min(absolute, relative * std::abs(expected)));
    }
  }
}

void check_stated_bound(const std::vector<double>& values, double relative = 1.0 / 64) {
  const auto [low, high] = std::minmax_element(values.begin(), values.end());
  check_quantiles(values, *high / 2048 - *low / 2048, relative);
}

struct Profile {
  std::vector<double> values, loglik;
};

/// `loglik(x, i)` at x = 2, 2.1, ..., 5.9.
Profile profile_of(const std::function<double(double, int)>& loglik) {
  Profile profile;
  for (int i = 0; i < 40; ++i) {
    profile.values.push_back(2 + i / 10.0);
    profile.loglik.push_back(loglik(profile.values.back(), i));
  }
  return profile;
}

Profile noisy_profile() {
  return profile_of([](double x, int i) { return -100 - 30 * std::pow(std::log(x / 3.5), 2) + 0.6 * std::sin(i * i); });
}

}  // namespace

TEST_CASE("a small summary matches R's mean, sd and quantile") {
  const std::vector<double> sorted{-3, 0, 0, 1, 4, 9, 26};
  const RunningSummary summary = summarise(sorted, 3);
  CHECK(summary.mean() == 37.0 / 7);
  CHECK(summary.sd() == Approx(9.89468351716).epsilon(1e-10));
  for (const auto& [p, expected] :
       {std::pair{0.0, -3.0}, {0.1, -1.2}, {0.5, 1.0}, {0.75, 6.5}, {0.95, 20.9}, {1.0, 26.0}}) {
    CHECK(exact_quantile(sorted, p) == Approx(expected).epsilon(1e-14));
    CHECK(summary.quantile(p) == Approx(expected).epsilon(1e-14));
  }
  CHECK_THROWS_WITH(summary.quantile(1.5), Contains("1.5") && Contains("[0, 1]"));
  CHECK_THROWS_AS(exact_quantile(sorted, not_a_number), pomp::InputError);
}

TEST_CASE("a summary skips NaN and keeps infinities") {
  const RunningSummary empty = summarise({not_a_number});
  CHECK((std::isnan(empty.mean()) && std::isnan(empty.sd()) && std::isnan(empty.quantile(0.5))));

  const RunningSummary single = summarise({not_a_number, 2.5});
  CHECK(single.mean() == 2.5);
  CHECK(single.quantile(0.3) == 2.5);
  CHECK(std::isnan(single.sd()));

  const RunningSummary unbounded = summarise({1, infinity, 0, not_a_number, 3, infinity});
  CHECK(unbounded.mean() == infinity);
  CHECK(std::isnan(unbounded.sd()));
  CHECK(unbounded.quantile(0.5) == 3);
  CHECK(unbounded.quantile(0.6) == infinity);
  CHECK(unbounded.quantile(1) == infinity);
  CHECK(summarise({-infinity, 1, 2}).quantile(0.25) == -infinity);
  CHECK(std::isnan(summarise({-infinity, infinity}).mean()));
}

TEST_CASE("mean and sd survive a large offset") {
  std::vector<double> values(30'001);
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = 1e12 + static_cast<double>(i) / 8;
  const RunningSummary summary = summarise(values);
  CHECK(summary.mean() == Approx(1e12 + 1875).epsilon(1e-15));
  CHECK(summary.sd() == Approx(std::sqrt(30'001.0 * 30'002 / 12) / 8).epsilon(1e-7));

  const RunningSummary constant = summarise(std::vector<double>(5000, 0.1));
  CHECK(constant.mean() == 0.1);
  CHECK(constant.sd() == 0);
  CHECK(constant.quantile(0.37) == 0.1);
}

TEST_CASE("quantiles of counts with a range under 4096 are exact") {
  check_quantiles(sample([](double u) { return std::floor(4096 * u) - 1000; }), 0, 0);
  check_quantiles(sample([](double u) { return std::round(3'570'000 + 100 * logistic(u)); }), 0, 0);
  check_quantiles(sample([](double u) { return u < 0.3 ? 0 : std::round(3'570'000 + 4000 * u); }), 0, 0);
  CHECK(summarise(sample([](double u) { return std::floor(50 * u); })).bytes() < 500);
}

TEST_CASE("other quantiles keep the stated bound") {
  SECTION("a large count with a narrow spread") {
    check_stated_bound(sample([](double u) { return std::round(3'570'000 + 2000 * logistic(u)); }));
  }
  SECTION("extinction, minor outbreaks and a far mode") {
    check_stated_bound(sample([](double u) { return std::floor(u < 0.4 ? 100 * u * u : 1e6 + 5e4 * u); }));
  }
  SECTION("heavy tails") {
    check_stated_bound(sample([](double u) { return std::pow(u, -1.5); }));
    check_stated_bound(sample([](double u) { return std::floor(std::pow(u, -1.5)); }));
    check_stated_bound(sample([](double u) { return -std::floor(std::pow(u, -1.5)); }));
    check_stated_bound(sample([](double u) { return std::pow(u, -3); }), 1.0 / 32);
  }
  SECTION("both signs") {
    check_stated_bound(sample([](double u) { return 0.3 + logistic(u); }));
  }
  SECTION("whole numbers that give way to fractions") {
    check_stated_bound(sample([](double u) { return u < 0.5 ? 7 : 7 + u / 1000; }));
  }
  SECTION("the whole range of double") {
    check_stated_bound(sample([](double u) { return std::exp(1400 * u - 700); }), 1);
    check_stated_bound(sample([](double u) { return (2 * u - 1) * std::numeric_limits<double>::max(); }));
    check_stated_bound(sample([](double u) { return u < 0.5 ? -1e-30 * u : -1e6 * u; }), 1.0 / 8);
  }
}

TEST_CASE("mcap matches R's loess(surface = 'direct') and weighted lm") {
  const auto [values, loglik] = noisy_profile();
  const pomp::ProfileInterval interval = pomp::mcap(values, loglik);
  REQUIRE(interval.smoothed.size() == 1000);
  CHECK(interval.grid[300] == Approx(2 + 3.9 * 300 / 999));
  CHECK(interval.smoothed[0] == Approx(-108.6684025146).epsilon(1e-11));
  CHECK(interval.smoothed[300] == Approx(-100.4534759451).epsilon(1e-11));
  CHECK(interval.smoothed[999] == Approx(-108.3018741516).epsilon(1e-11));
  CHECK(interval.mle == Approx(3.506906907).epsilon(1e-9));
  CHECK(interval.se_stat == Approx(0.43598521342).epsilon(1e-9));
  CHECK(interval.se_mc == Approx(0.03244762405).epsilon(1e-9));
}

// R's figures come from an interpolated smoother and a slightly different neighbourhood, hence the margins.
TEST_CASE("mcap agrees with R's pomp 6.4") {
  const auto [values, loglik] = noisy_profile();
  const pomp::ProfileInterval usual = pomp::mcap(values, loglik);
  CHECK(usual.mle == Approx(3.52643).margin(0.025));
  CHECK(usual.lower == Approx(2.79249).margin(0.015));
  CHECK(usual.upper == Approx(4.51802).margin(0.015));
  CHECK(usual.delta == Approx(1.93249).margin(0.002));
  CHECK(usual.se_stat == Approx(0.443299).epsilon(0.02));
  CHECK(usual.se_mc == Approx(0.0346851).epsilon(0.1));
  CHECK_FALSE((usual.lower_open || usual.upper_open));

  const pomp::ProfileInterval narrow = pomp::mcap(values, loglik, {.level = 0.8, .span = 0.5});
  CHECK(narrow.lower == Approx(2.94474).margin(0.015));
  CHECK(narrow.upper == Approx(4.21742).margin(0.015));
  CHECK(narrow.delta == Approx(0.844055).margin(0.01));
}

TEST_CASE("mcap of an exact parabola is the Wald interval") {
  auto [values, loglik] = profile_of([](double x, int) { return -2 * (x - 4) * (x - 4); });
  loglik[3] = -infinity;
  values[20] = not_a_number;
  const pomp::ProfileInterval interval = pomp::mcap(values, loglik);
  CHECK(interval.se_stat == Approx(0.5));
  CHECK(interval.se_mc < 1e-12);
  CHECK(interval.delta == Approx(3.841458820694124 / 2).epsilon(1e-12));
  CHECK(interval.lower == Approx(4 - 1.959964 / 2));
  CHECK(interval.upper == Approx(4 + 1.959964 / 2));
}

TEST_CASE("mcap says when the interval reaches the profile's edge") {
  const auto [values, loglik] = profile_of([](double x, int) { return -2 * (x - 5.5) * (x - 5.5); });
  const pomp::ProfileInterval interval = pomp::mcap(values, loglik);
  CHECK_FALSE(interval.lower_open);
  CHECK(interval.upper_open);
  CHECK(interval.upper == values.back());
}

TEST_CASE("mcap refuses what it cannot summarise") {
  const auto [values, loglik] = noisy_profile();
  const auto first = [](const std::vector<double>& all, std::size_t n) { return std::span(all).first(n); };
  CHECK_THROWS_WITH(pomp::mcap({}, {}), Contains("0 finite points are too few"));
  CHECK_THROWS_WITH(pomp::mcap(first(values, 6), first(loglik, 6)), Contains("6 finite points are too few"));
  CHECK_THROWS_WITH(pomp::mcap(std::vector<double>(40, 1), loglik), Contains("too few"));
  CHECK_THROWS_WITH(pomp::mcap(values, first(loglik, 6)), Contains("40 parameter values but 6"));
  CHECK_THROWS_WITH(pomp::mcap(values, loglik, {.level = 95}), Contains("level is 95"));
  CHECK_THROWS_WITH(pomp::mcap(values, loglik, {.span = 0}), Contains("span is 0"));
  CHECK_THROWS_WITH(pomp::mcap(values, values), Contains("not concave"));
  CHECK_THROWS_WITH(pomp::mcap(values, profile_of([](double x, int) { return x * x; }).loglik),
                    Contains("not concave"));
}

TEST_CASE("final size matches the roots of its equation") {
  CHECK(pomp::final_size(2) == Approx(0.7968121300).epsilon(1e-10));
  CHECK(pomp::final_size(5) == Approx(0.9930228463).epsilon(1e-10));
  CHECK(pomp::final_size(15) == Approx(0.9999996941).epsilon(1e-10));
  CHECK(pomp::final_size(1 + 0x1p-20) == Approx(1.907346207496e-6).epsilon(1e-9));  // by Lambert's W in mpmath
  CHECK(pomp::final_size(1000) == 1);
  CHECK(pomp::final_size(1) == 0);
  CHECK(pomp::final_size(0.3) == 0);
  CHECK_THROWS_WITH(pomp::final_size(-1), Contains("R0 is -1"));
  CHECK_THROWS_AS(pomp::final_size(not_a_number), pomp::InputError);
}

TEST_CASE("R0 follows from a final size or from ages") {
  CHECK(pomp::r0_from_final_size(0.7968121300) == Approx(2).epsilon(1e-9));
  CHECK(pomp::r0_from_final_size(1e-12) == Approx(1 + 5e-13).epsilon(1e-15));
  CHECK(pomp::r0_from_ages(60, 4) == 15);
  CHECK_THROWS_WITH(pomp::r0_from_final_size(1), Contains("between 0 and 1"));
  CHECK_THROWS_WITH(pomp::r0_from_ages(4, 60), Contains("at most the lifespan"));
  CHECK_THROWS_WITH(pomp::r0_from_ages(infinity, 4), Contains("lifespan is inf"));
}
