// Distributions at the limits of their parameters, where they become other distributions or
// overflow.
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>
#include <limits>
#include <pomp/random/beta_binomial.hpp>
#include <pomp/random/negative_binomial.hpp>
#include <support/catch.hpp>

namespace {
constexpr double infinity = std::numeric_limits<double>::infinity();
}

TEST_CASE("a negative binomial of infinite size is Poisson, and a beta-binomial of infinite theta binomial") {
  for (const double size : {1e100, 1e308, infinity}) {
    for (const double mean : {1e-20, 3.0, 1e9}) {
      for (const double x : {0.0, 1.0, 7.0, 1e9}) {
        CAPTURE(size, mean, x);
        const double exact = x * std::log(mean) - mean - std::lgamma(x + 1);
        CHECK(pomp::negative_binomial_mu(size, mean).log_density(x) == Approx(exact).epsilon(1e-6).margin(1e-15));
      }
    }
    CHECK(pomp::beta_binomial(4, 0.25, size).log_density(1) == Approx(std::log(27.0 / 64)).epsilon(1e-12));
    pomp::Rng rng(1);
    double squares = 0;
    double binomial_squares = 0;
    for (int i = 0; i < 20000; ++i) {
      squares += std::pow(rng.draw(pomp::negative_binomial_mu(size, 3)) - 3, 2);
      binomial_squares += std::pow(rng.draw(pomp::beta_binomial(4, 0.25, size)) - 1, 2);
    }
    CHECK(squares / 20000 == Approx(3).epsilon(0.05));
    CHECK(binomial_squares / 20000 == Approx(0.75).epsilon(0.05));
  }
}

TEST_CASE("a negative binomial has its density where mean / size overflows") {
  for (const auto& given : {std::pair(1e-300, 1e10), {1e-310, 2.0}, {1e-10, 1e300}, {0.5, 1.7e308}, {1e-200, 1e200}}) {
    for (const long double x : {0.0L, 1.0L, 50.0L}) {
      const long double k = given.first;
      const long double mean = given.second;
      const long double ways =
          x == 0 ? 0
                 : boost::math::lgamma(x + k) - boost::math::lgamma(k + 1) + std::log(k) - boost::math::lgamma(x + 1);
      const long double exact = ways + k * (std::log(k) - std::log(k + mean)) - x * std::log1p(k / mean);
      CAPTURE(given.first, given.second, x);
      CHECK(pomp::negative_binomial_mu(given.first, given.second).log_density(static_cast<double>(x)) ==
            Approx(static_cast<double>(exact)).epsilon(1e-10));
    }
  }
  // With so small a theta, the count is 0 or the whole size.
  CHECK(pomp::beta_binomial(1e12, 0.25, 1e-300).log_density(0) == Approx(std::log(0.75)).epsilon(1e-10));
}
