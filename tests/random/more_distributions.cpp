// The special functions and the less common distributions, against Boost.Math and closed forms.
#include <algorithm>
#include <boost/math/distributions/beta.hpp>
#include <boost/math/distributions/hypergeometric.hpp>
#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/students_t.hpp>
#include <map>
#include <pomp/pomp.hpp>
#include <support/catch.hpp>

namespace {

using pomp::detail::Lanes;
constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double na = std::numeric_limits<double>::quiet_NaN();
constexpr int draws = 20000;

/// Kolmogorov's distance at the draws, which come from lanes and must equal those of plain doubles.
void check_law(const auto& law, const auto& cdf) {
  pomp::detail::Stream<Lanes> lanes{};
  for (std::size_t i = 0; i < pomp::detail::lane_count; ++i) set_lane(lanes, i, pomp::Rng(1, i + 1));
  pomp::Rng rng(1, 2);
  std::vector<double> sample;
  int differing = 0;
  while (sample.size() < draws) {
    const Lanes drawn = law.draw(lanes);
    differing += lane(drawn, 1) != rng.draw(law);
    for (std::size_t i = 0; i < pomp::detail::lane_count; ++i) sample.push_back(lane(drawn, i));
  }
  CHECK(differing == 0);
  std::sort(sample.begin(), sample.end());
  double worst = 0;
  for (std::size_t i = 0; i < sample.size(); i += 50) {
    const auto reached =
        static_cast<double>(std::upper_bound(sample.begin(), sample.end(), sample[i]) - sample.begin());
    worst =
        std::max(worst, std::abs(reached / static_cast<double>(sample.size()) - static_cast<double>(cdf(sample[i]))));
  }
  CHECK(worst < 2.2 / std::sqrt(draws));
}

}  // namespace

TEST_CASE("lgamma, the normal distribution function and dot") {
  for (const double x : {1e-310, 1e-5, 0.5, 1.0, 2.0, 9.7, 171.3, 1e15}) {
    CHECK(pomp::lgamma(x) == Approx(boost::math::lgamma(static_cast<long double>(x))).epsilon(2e-15).margin(2e-14));
    CHECK(lane(pomp::lgamma(Lanes(x)), 3) == pomp::lgamma(x));
  }
  for (const double z : {-37.0, -5.0, -0.3, 0.0, 1.0, 9.0}) {
    CHECK(lane(pomp::normal_cdf(Lanes(z)), 1) / cdf(boost::math::normal(), z) == Approx(1).epsilon(1e-12));
  }
  CHECK((pomp::normal_cdf(-infinity) == 0 && pomp::normal_cdf(infinity) == 1 && pomp::lgamma(0) == infinity));
  CHECK(lane(pomp::dot(std::array<Lanes, 2>{2.0, 3.0}, std::array{10.0, 100.0}), 2) == 320);
}

TEST_CASE("the beta and Student's t") {
  for (const auto& shapes : {std::pair(0.3, 0.7), {1.0, 4.0}, {80.0, 20.0}}) {
    const boost::math::beta_distribution<> exact(shapes.first, shapes.second);
    const auto law = pomp::beta_shapes(shapes.first, shapes.second);
    check_law(law, [&](double x) { return cdf(exact, x); });
    CHECK(law.log_density(0.7) == Approx(std::log(pdf(exact, 0.7))).epsilon(1e-11));
  }
  CHECK((pomp::beta_shapes(1, 4).log_density(0) == Approx(std::log(4)) &&
         pomp::beta_shapes(2, 2).log_density(1.5) == -infinity));
  for (const double freedom : {0.7, 5.0, 1e9}) {
    const boost::math::students_t exact(freedom);
    check_law(pomp::student_t(freedom, 1, 2), [&](double x) { return cdf(exact, (x - 1) / 2); });
    CHECK(pomp::student_t(freedom, 1, 2).log_density(4) == Approx(std::log(pdf(exact, 1.5) / 2)).epsilon(1e-8));
  }
}

TEST_CASE("the truncated normal, however far out") {
  for (const auto& ends : {std::pair(-1.0, 2.0), {0.0, infinity}, {-infinity, -3.0}, {40.0, 40.1}, {2.0, 2.001}}) {
    CAPTURE(ends.first, ends.second);
    const auto tail = [](long double z) { return std::erfc(z / std::sqrt(2.0L)) / 2; };
    const long double mass = tail(ends.first) - tail(ends.second);
    const auto law = pomp::truncated_normal(1, 2, 1 + 2 * ends.first, 1 + 2 * ends.second);
    check_law(law, [&](double x) { return (tail(ends.first) - tail((x - 1) / 2)) / mass; });
    const double z = std::isinf(ends.first) ? ends.second : ends.first;
    CHECK(law.log_density(1 + 2 * z) ==
          Approx(-z * z / 2 - std::log(2 * mass * std::sqrt(2 * std::numbers::pi))).epsilon(1e-9));
  }
  CHECK(pomp::truncated_normal(0, 1, 0).log_density(-1) == -infinity);
}

TEST_CASE("the hypergeometric") {
  for (const auto& n : {std::array{5U, 7U, 9U}, {3000U, 9000U, 2000U}, {4U, 0U, 3U}, {50U, 60U, 110U}}) {
    const boost::math::hypergeometric exact(n[0], n[2], n[0] + n[1]);
    const auto law = pomp::hypergeometric(n[0], n[1], n[2]);
    check_law(law, [&](double x) { return cdf(exact, static_cast<unsigned>(x)); });
    CHECK(law.log_density(mode(exact)) ==
          Approx(std::log(pdf(exact, static_cast<unsigned>(mode(exact))))).margin(1e-10));
  }
  CHECK(pomp::hypergeometric(5, 7, 9).log_density(1) == -infinity);
}

TEST_CASE("zero inflation") {
  const auto law = pomp::zero_inflated(0.3, pomp::binomial(2, 0.5));
  check_law(law, [](double x) {
    constexpr std::array binomial_cdf{0.25, 0.75, 1.0};
    return 0.3 + 0.7 * binomial_cdf.at(static_cast<std::size_t>(x));
  });
  CHECK((law.log_density(0) == Approx(std::log(0.475)) && law.log_density(1) == Approx(std::log(0.35))));
  CHECK(pomp::zero_inflated(0, pomp::poisson(2000)).log_density(0) == -2000);
  CHECK(pomp::zero_inflated(1, pomp::poisson(2)).log_density(0) == 0);
}

TEST_CASE("the multinomial and Dirichlet-multinomial, with shares of 0 and missing categories") {
  using Counts = std::array<double, 4>;
  const Counts shares{2, 0, 3, 5};
  const auto check = [&](const auto& law, const auto& chance) {
    pomp::Rng rng(1);
    std::map<Counts, double> seen;
    for (int i = 0; i < draws; ++i) seen[rng.draw(law)] += 1.0 / draws;
    CHECK(seen.size() == 10);
    double first_is_one = 0;
    for (const auto& [x, share] : seen) {
      CHECK(law.log_density(x) == Approx(std::log(chance(x))).epsilon(1e-12));
      CHECK(share == Approx(chance(x)).margin(4.5 * std::sqrt(chance(x) / draws)));
      first_is_one += x[0] == 1 ? chance(x) : 0;
    }
    CHECK(law.log_density(Counts{1, 0, na, na}) == Approx(std::log(first_is_one)));
    for (const Counts& x : {Counts{1, 1, 1, 0}, {1, 0, 1, 0}, {4, 0, na, na}, {2, 0, 2, 0}}) {
      CHECK(law.log_density(x) == -infinity);
    }
  };
  check(pomp::multinomial(3, shares), [&](const Counts& x) {
    return 6 * std::pow(0.2, x[0]) * std::pow(0.3, x[2]) * std::pow(0.5, x[3]) / std::tgamma(x[0] + 1) /
           std::tgamma(x[2] + 1) / std::tgamma(x[3] + 1);
  });
  check(pomp::dirichlet_multinomial(3, shares, 4), [&](const Counts& x) {
    double chance = 6 * std::tgamma(4) / std::tgamma(7);
    for (const std::size_t i : {0U, 2U, 3U}) {
      chance *= std::tgamma(x[i] + 0.4 * shares[i]) / std::tgamma(0.4 * shares[i]) / std::tgamma(x[i] + 1);
    }
    return chance;
  });
  CHECK(pomp::multinomial(3, Counts{1, 0, 0, 0}).log_density(Counts{3, 0, 0, 0}) == 0);
  CHECK(pomp::dirichlet_multinomial(0, Counts{}, 2).log_density(Counts{}) == 0);
}

namespace {

struct Typed {
  POMP_STATES(I[3]);
  POMP_OBSERVED(strain[3]);
  struct Start {
    void operator()(auto& x, const auto& /*p*/) const {
      x.I[0] = 30;
      x.I[2] = 10;
    }
  };
  struct Reports {
    void operator()(auto& observe, auto& y, const auto& x, const auto& /*p*/) const {
      observe(y.strain, pomp::multinomial(4, x.I));
    }
  };
  using rinit = Start;
  using rprocess = pomp::Map<Start>;
  using dmeasure = pomp::Density<Reports>;
  using rmeasure = pomp::Draw<Reports>;
};

}  // namespace

TEST_CASE("an array is observed as a multinomial, also where a row is partly missing") {
  const pomp::Pomp<Typed> model(pomp::time_grid(1, 1), {.t0 = 0, .dt = 1});
  const auto sims = model.simulate({}, {.nsim = 4000, .seed = 1});
  CHECK((sims["strain_1"].mean() == Approx(3).margin(0.06) &&
         ((sims["strain_1"] + sims["strain_3"]).array() == 4).all()));
  CHECK(model.dmeasure({.strain = {na, na, 1}}, {.I = {30, 0, 10}}, 1, {}) == Approx(std::log(27.0 / 64)));
}
