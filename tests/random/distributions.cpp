// Each distribution's draws and log density against references, and its refusal of bad arguments.
#include <functional>
#include <set>

#include "references.hpp"

using namespace random_test;

namespace {

constexpr std::size_t sample_size = 1U << 16U;
constexpr std::size_t pilot_size = 1U << 11U;

/// Pearson's test. An independent pilot sample places the bins, which narrow towards the tails.
void check_fit(const Sample& sample, Sample pilot, const std::function<Exact(double)>& cdf) {
  const auto size = static_cast<Exact>(sample.size());
  std::sort(pilot.begin(), pilot.end());
  std::vector<double> edges;
  std::vector<Exact> below{0};
  for (std::size_t i = 0; i < pilot.size(); i += std::min<std::size_t>(1 + std::min(i, pilot.size() - i) / 2, 96)) {
    if (std::fpclassify(pilot[i]) == FP_SUBNORMAL) continue;  // too coarse to be an edge
    const Exact expected = size * cdf(pilot[i]);
    if (expected - below.back() < 20 || size - expected < 20) continue;
    edges.push_back(pilot[i]);
    below.push_back(expected);
  }
  below.push_back(size);
  REQUIRE(!edges.empty());
  REQUIRE(std::all_of(sample.begin(), sample.end(), [](double x) { return std::isfinite(x); }));

  std::vector<Exact> counts(edges.size() + 1);
  for (const double x : sample) {
    ++counts[static_cast<std::size_t>(std::lower_bound(edges.begin(), edges.end(), x) - edges.begin())];
  }
  Exact statistic = 0;
  for (std::size_t i = 0; i < counts.size(); ++i) {
    const Exact expected = below[i + 1] - below[i];
    statistic += (counts[i] - expected) * (counts[i] - expected) / expected;
  }
  CHECK(boost::math::gamma_q(static_cast<Exact>(edges.size()) / 2, statistic / 2) > 1e-5L);
}

/// The mean lies within 4.5 standard errors, and so does the variance, given the law's excess kurtosis.
void check_moments(const Sample& sample, double mean, double variance, double kurtosis = 0) {
  const auto size = static_cast<double>(sample.size());
  double first = 0;
  double second = 0;
  for (const double x : sample) {
    first += (x - mean) / size;
    second += (x - mean) * (x - mean) / size;
  }
  CHECK(std::abs(first) < 4.5 * std::sqrt(variance / size));
  CHECK(std::abs(second / variance - 1) < 4.5 * std::sqrt((2 + kurtosis) / size));
}

std::set<double> support(const Sample& sample) { return {sample.begin(), sample.end()}; }

/// With ordinary parameters in the other lanes.
Sample sample_among(const Family& family, const Row& row, const Row& ordinary, std::size_t size = 1024) {
  return family.sample({row, ordinary}, size)[0];
}

double density_among(const Family& family, const Row& row, double x, const Row& ordinary) {
  return family.log_density({at(row, x), at(ordinary, 2), at(ordinary, 0)})[0];
}

auto close_to(double value) { return Catch::Matchers::WithinRel(value, 1e-14); }

}  // namespace

TEST_CASE("Every sampler fits its distribution function") {
  for (const Reference& law : references()) {
    const auto samples = law.family.sample(law.parameters, sample_size);
    const auto pilots = law.family.sample(law.parameters, pilot_size, 2);
    for (std::size_t i = 0; i < samples.size(); ++i) {
      INFO(law.name << ' ' << text(law.parameters[i]));
      check_fit(samples[i], pilots[i], [&](double x) { return law.cdf(law.parameters[i], x); });
    }
  }
}

TEST_CASE("Each exit of a large Euler-multinomial is binomial") {
  const Rows rows{{1e5, 0.02, 3, 0.4}, {700, 8, 1, 5}};
  const auto samples = euler_multinomial.sample(rows, sample_size);
  const auto pilots = euler_multinomial.sample(rows, pilot_size, 2);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (std::size_t exit = 0; exit < 3; ++exit) {
      const auto margin = [&](Sample sample) {
        for (double& x : sample) x = digits(x)[exit];
        return sample;
      };
      const Count law{rows[i][0], static_cast<double>(exit_chance(rows[i], exit))};
      check_fit(margin(samples[i]), margin(pilots[i]), [&](double x) { return law.tail(x); });
    }
  }
}

TEST_CASE("Every log density matches its reference") {
  for (const Reference& law : references()) {
    // Draws under the other parameters reach the tails and leave the support.
    Rows rows;
    for (const Sample& sample : law.family.sample(law.parameters, 128)) {
      for (const double x : support(sample)) {
        if (x == 0 && &law.family == &gamma_scale) continue;
        for (const Row& parameters : law.parameters) rows.push_back(at(parameters, x));
      }
    }
    const auto values = law.family.log_density(rows);
    Worst worst;
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const Exact exact = law.log_density(rows[i], rows[i].back());
      // Some references underflow down there.
      const bool negligible = std::isinf(exact) && exact < 0 && values[i] < -11000;
      worst.add(negligible ? 0 : (values[i] - exact) / (1 + std::abs(exact)), rows[i]);
    }
    INFO(law.name);
    worst.check_below(1e-13);
  }
}

TEST_CASE("Parameters and values shared by all lanes give the same bits") {
  const Rows own{{0}, {1}, {3}, {40}, {75}, {2e4}};
  check_shared_parameter([](double p, const auto& n) { return pomp::binomial(n, p); }, 0.6, own);
  check_shared_parameter([](double k, const auto& mean) { return pomp::negative_binomial_mu(k, mean); }, 0.7, own);
  check_shared_parameter([](double p, const auto& n) { return pomp::beta_binomial(n, p, 5); }, 0.3, own);
  check_shared_parameter([](double sd, const auto& mean) { return pomp::rounded_normal(mean, sd); }, 200, own);
  check_shared_parameter([](double shape, const auto& scale) { return pomp::gamma_scale(shape, scale); }, 2.5, own);
}

TEST_CASE("Log densities are minus infinity outside the support") {
  for (const Reference& law : references()) {
    if (&law.family == &euler_multinomial) continue;
    INFO(law.name);
    const Row& row = law.parameters[0];
    for (const double x : {inf, -inf}) CHECK(density_among(law.family, row, x, row) == -inf);
    if (&law.family != &normal) CHECK(density_among(law.family, row, -1, row) == -inf);
  }
  for (const Family* family : {&poisson, &binomial, &negative_binomial, &beta_binomial, &rounded_normal}) {
    CHECK(density_among(*family, {3, 0.5, 2}, 1.5, {4, 0.3, 1}) == -inf);
  }
  CHECK(density_among(log_normal, {0, 1}, 0, {0, 1}) == -inf);
  for (const double first : {-1.0, 0.5, 4.0, inf}) {
    CHECK(pomp::euler_multinomial(5, dt, 1, 2, 3).log_density(std::array{first, 2.0, 0.0}) == -inf);
  }
}

TEST_CASE("Degenerate laws are point masses") {
  const auto check = [](const Family& family, const Row& row, double value, double height) {
    INFO(text(row));
    const Row ordinary{20, 0.3, 2, 1};
    CHECK(support(sample_among(family, row, ordinary)) == std::set{value});
    CHECK(density_among(family, row, value, ordinary) == height);
    CHECK(density_among(family, row, value + 1, ordinary) == -inf);
    CHECK(density_among(family, row, value - 1, ordinary) == -inf);
  };
  for (const Family* family : {&binomial, &beta_binomial}) {
    for (const double p : {0.0, 0.4, 1.0}) check(*family, {0, p, 3}, 0, 0);
    check(*family, {7, 0, 3}, 0, 0);
    check(*family, {7, 1, 3}, 7, 0);
  }
  check(poisson, {0}, 0, 0);
  check(negative_binomial, {3, 0}, 0, 0);
  check(rounded_normal, {6.7, 0}, 7, 0);
  check(rounded_normal, {-6.7, 0}, 0, 0);
  check(euler_multinomial, {0, 1, 2, 3}, 0, 0);
  check(euler_multinomial, {9, 0, 0, 0}, 0, 0);
  check(euler_multinomial, {9, 1e300, 0, 0}, 9, 0);
  check(normal, {2, 0}, 2, inf);
  check(log_normal, {0, 0}, 1, inf);
  check(gamma_scale, {0, 2}, 0, inf);
  check(gamma_scale, {2, 0}, 0, inf);
  for (const double sigma : {0.0, 1e-170}) check(white_noise, {sigma}, dt, inf);
}

TEST_CASE("Counts of extreme size have the right moments and support") {
  const auto binomials =
      binomial.sample({{4e15, 3e-17}, {6e9, 0.5}, {0x1p30, 0.5}, {1, 0.5}, {3, 0.2}, {50, 0.3}}, sample_size / 4);
  check_moments(binomials[0], 0.12, 0.12, 1 / 0.12);
  check_moments(binomials[1], 3e9, 1.5e9);
  check_moments(binomials[2], 0x1p29, 0x1p28);
  CHECK(support(binomials[3]) == std::set<double>{0, 1});
  CHECK(support(binomials[4]) == std::set<double>{0, 1, 2, 3});
  check_moments(sample_among(poisson, {1e15}, {3}, sample_size), 1e15, 1e15);
}

TEST_CASE("Gamma draws of tiny shape keep their mean") {
  const auto samples = gamma_scale.sample({{0.002, 1}, {1e-14, 1}, {3, 1}}, 4 * sample_size);
  check_moments(samples[0], 0.002, 0.002, 6 / 0.002);
  // Under shape 1e-14, a draw has one chance in 1e11 of not underflowing.
  CHECK(support(samples[1]) == std::set{0.0});
}

TEST_CASE("A beta-binomial of vanishing theta is all or nothing") {
  for (const double theta : {1e-200, 1e-308, 0x1p-1074}) {
    const Sample sample = sample_among(beta_binomial, {10, 0.25, theta}, {20, 0.3, 2}, 4096);
    CHECK(support(sample) == std::set<double>{0, 10});
    check_moments(sample, 2.5, 18.75, -2.0 / 3);
  }
}

TEST_CASE("Log densities hold where the textbook formulas cancel or underflow") {
  const auto density = [](const Family& family, const Row& row, double x) {
    return density_among(family, row, x, {20, 0.3, 2});
  };
  CHECK_THAT(density(negative_binomial, {3, 4.5}, 700), close_to(-347.913514721315));
  CHECK_THAT(density(negative_binomial, {80, 1e-18}, 0), close_to(-1e-18));
  CHECK_THAT(density(negative_binomial, {1e15, 5}, 7), close_to(-2.2590959740267));
  CHECK_THAT(density(binomial, {1e12, 0.5}, 5e11), close_to(-14.0413019106093));
  CHECK_THAT(density(poisson, {1e12}, 1e12), close_to(-14.7344490911690));
  CHECK_THAT(density(rounded_normal, {0, 1}, 40), close_to(-784.720879104318));
  CHECK_THAT(density(rounded_normal, {80, 1}, 40), close_to(-784.720879104318));
  CHECK_THAT(density(binomial, {4e15, 3e-17}, 0), close_to(-0.12));

  // A mean that has decayed to the smallest doubles still ranks one particle against another.
  for (const double tiny : {1e-300, 1e-320, 0x1p-1074}) {
    CAPTURE(tiny);
    CHECK_THAT(density(poisson, {tiny}, 3), close_to(3 * std::log(tiny) - std::log(6)));
    CHECK_THAT(density(binomial, {5, tiny}, 3), close_to(3 * std::log(tiny) + std::log(10)));
    CHECK_THAT(density(negative_binomial, {2, tiny}, 3), close_to(3 * std::log(tiny) - std::log(2)));
  }
  CHECK_THAT(density(rounded_normal, {0, 1e20}, 5), close_to(static_cast<double>(log_normal_pdf(5, 0, 1e20))));
  CHECK(density(gamma_scale, {0.5, 2}, 0) == inf);
  CHECK_THAT(density(gamma_scale, {1, 2}, 0), close_to(-std::log(2)));
  CHECK(density(gamma_scale, {3, 2}, 0) == -inf);
}

TEST_CASE("A bad argument gives an error that names it, its value and its lane") {
  const auto check = [](const Family& family, std::size_t argument, const Sample& values, const std::string& cause) {
    for (const double value : values) {
      CAPTURE(cause, value);
      Rows rows(lane_count, &family == &uniform ? Row{0, 1} : Row{20, 0.3, 2, 1});
      Row& bad = rows[lane_count - 2];
      bad[argument] = value;
      const auto names_cause = Contains(cause);
      const auto names_value = Contains(pomp::detail::message("but is {}", value));
      const auto names_it = names_cause && names_value;
      pomp::Rng one(1);
      CHECK_THROWS_WITH(family.draw_one(one, bad), names_it);
      // A mean too large to draw from still has a density.
      if (value != 1e300) CHECK_THROWS_WITH(family.log_density.on_lanes(pack(rows, 0)), names_it);
      try {
        auto many = streams(1, 0);
        family.draw_lanes(many, pack(rows, 0));
        FAIL_CHECK("lanes gave no error");
      } catch (const pomp::detail::Fault& fault) {
        CHECK_THAT(fault.what(), names_it);
        CHECK(fault.lane == lane_count - 2);
      }
    }
  };
  const Sample not_finite{no_number, inf, -inf};
  const Sample negative{no_number, inf, -1};
  const Sample not_positive{no_number, inf, -1, 0};
  const Sample no_count{no_number, inf, -1, 2.5, 0x1p54};
  const Sample no_chance{no_number, -0.1, 1.1};
  check(uniform, 1, negative, "uniform: high - low");
  check(normal, 0, not_finite, "normal: the mean");
  check(normal, 1, negative, "normal: the sd");
  check(log_normal, 0, not_finite, "log_normal: meanlog");
  check(log_normal, 1, negative, "log_normal: sdlog");
  check(rounded_normal, 0, not_finite, "rounded_normal: the mean");
  check(rounded_normal, 1, negative, "rounded_normal: the sd");
  check(exponential, 0, not_positive, "exponential_rate: the rate");
  check(gamma_scale, 0, negative, "gamma_scale: the shape");
  check(gamma_scale, 1, negative, "gamma_scale: the scale");
  check(white_noise, 0, {no_number, inf, -1, 1e200}, "white noise: sigma");
  check(poisson, 0, {no_number, inf, 1e300, -1}, "poisson: the mean");
  check(binomial, 0, no_count, "binomial: the size");
  check(binomial, 1, no_chance, "binomial: the probability");
  check(negative_binomial, 0, {no_number, -inf, -1, 0}, "negative_binomial_mu: the size");
  check(negative_binomial, 1, {no_number, inf, 1e300, -1}, "negative_binomial_mu: the mean");
  check(beta_binomial, 0, no_count, "beta_binomial: the size");
  check(beta_binomial, 1, no_chance, "beta_binomial: the probability");
  check(beta_binomial, 2, {no_number, -inf, -1, 0}, "beta_binomial: theta");
  check(euler_multinomial, 0, no_count, "euler_multinomial: the size");
  for (std::size_t exit = 1; exit <= 3; ++exit) check(euler_multinomial, exit, negative, "euler_multinomial: a rate");

  pomp::Rng rng(1);
  CHECK_THROWS_WITH(rng.draw(pomp::gamma_white_noise(1, -1)), Contains("white noise: dt"));
  CHECK_THROWS_WITH(rng.draw(pomp::euler_multinomial(5, -1, 1, 2, 3)), Contains("euler_multinomial: dt"));
  CHECK_THROWS_WITH(rng.draw(pomp::euler_multinomial(5, 0, 1e308, 1e308, 3)), Contains("the sum of the rates"));
}
