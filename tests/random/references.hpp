// What each family should be, from Boost.Math and textbook formulas. Arguments are rows, as in
// families.hpp.
#pragma once

#include <numbers>

#include "families.hpp"
#include "oracle.hpp"

namespace random_test {

inline Exact normal_cdf(Exact z) { return std::erfc(-z / std::numbers::sqrt2_v<Exact>) / 2; }
inline Exact log_normal_pdf(Exact x, Exact mean, Exact sd) {
  return -std::pow((x - mean) / sd, 2) / 2 - std::log(sd * std::sqrt(2 * std::numbers::pi_v<Exact>));
}

inline Exact log_gamma(Exact x) { return boost::math::lgamma(x); }
inline Exact log_beta(Exact a, Exact b) { return log_gamma(a) + log_gamma(b) - log_gamma(a + b); }
inline Exact times_log(Exact x, Exact y) { return x == 0 ? 0 : x * std::log(y); }

inline Exact log_gamma_pdf(Exact x, Exact shape, Exact scale) {
  return std::log(boost::math::gamma_p_derivative(shape, x / scale) / scale);
}

inline Exact log_binomial_mass(Exact x, Exact n, Exact p) {
  return std::log(boost::math::ibeta_derivative(x + 1, n - x + 1, p) / (n + 1));
}

inline Exact log_beta_binomial_mass(const Row& a, Exact x) {
  const Exact n = a[0];
  const Exact hit = Exact{a[1]} * a[2];
  const Exact miss = (1.0L - a[1]) * a[2];
  return log_beta(x + hit, n - x + miss) - log_beta(hit, miss) - log_beta(x + 1, n - x + 1) - std::log(n + 1);
}

inline std::array<double, 3> digits(double x) {
  return {std::fmod(x, digit), std::fmod(std::floor(x / digit), digit), std::floor(x / digit / digit)};
}

inline Exact exit_chance(const Row& a, std::size_t exit) {
  const Exact total = Exact{a[1]} + a[2] + a[3];
  return -std::expm1(-total * dt) * a[1 + exit] / total;
}

inline Exact log_multinomial_mass(const Row& a, double x) {
  const auto moves = digits(x);
  const Exact stay = a[0] - moves[0] - moves[1] - moves[2];
  if (stay < 0) return -inf;
  Exact result = log_gamma(a[0] + 1) - log_gamma(stay + 1) - stay * dt * (Exact{a[1]} + a[2] + a[3]);
  for (std::size_t i = 0; i < 3; ++i) result += times_log(moves[i], exit_chance(a, i)) - log_gamma(moves[i] + 1);
  return result;
}

struct Reference {
  const char* name;
  const Family& family;
  Rows parameters;
  Exact (*cdf)(const Row&, double);
  Exact (*log_density)(const Row&, double);
};

inline std::vector<Reference> references() {
  return {
      {"uniform",
       uniform,
       {{0, 1}, {-3, 7}},
       [](const Row& a, double x) { return (Exact{x} - a[0]) / (a[1] - a[0]); },
       [](const Row& a, double x) { return x < a[0] || x > a[1] ? -inf : -std::log(Exact{a[1]} - a[0]); }},
      {"normal",
       normal,
       {{0, 1}, {-40, 0.03}},
       [](const Row& a, double x) { return normal_cdf((x - a[0]) / a[1]); },
       [](const Row& a, double x) { return log_normal_pdf(x, a[0], a[1]); }},
      {"log_normal",
       log_normal,
       {{0, 1}, {3, 0.2}, {-2, 9}},
       [](const Row& a, double x) { return normal_cdf((std::log(x) - a[0]) / a[1]); },
       [](const Row& a, double x) { return log_normal_pdf(std::log(Exact{x}), a[0], a[1]) - std::log(x); }},
      {"rounded_normal",
       rounded_normal,
       {{0.3, 1}, {-2, 3}, {7.2, 0.4}, {900, 60}, {900, 130}, {4e4, 3e3}, {1e9, 1e8}},
       [](const Row& a, double x) { return normal_cdf((x + 0.5 - a[0]) / a[1]); },
       [](const Row& a, double x) {
         const Exact z = (Exact{x} - a[0]) / a[1];
         const Exact half = 0.5L / a[1];
         if (x == 0) return std::log(normal_cdf(z + half));
         // The midpoint rule, where the difference would cancel.
         if (half < 1e-7L) return log_normal_pdf(x, a[0], a[1]);
         return std::log(normal_cdf(half - std::abs(z)) - normal_cdf(-half - std::abs(z)));
       }},
      {"exponential_rate",
       exponential,
       {{1}, {0.004}, {250}},
       [](const Row& a, double x) { return -std::expm1(Exact{-a[0]} * x); },
       [](const Row& a, double x) { return std::log(Exact{a[0]}) - Exact{a[0]} * x; }},
      {"gamma_scale",
       gamma_scale,
       {{0.002, 1}, {0.3, 5}, {0.999, 1}, {1, 2}, {2.5, 0.125}, {10, 3}, {1e6, 0.5}},
       [](const Row& a, double x) { return boost::math::gamma_p(Exact{a[0]}, Exact{x} / a[1]); },
       [](const Row& a, double x) { return log_gamma_pdf(x, a[0], a[1]); }},
      {"gamma_white_noise",
       white_noise,
       {{0.03}, {0.4}, {2}},
       [](const Row& a, double x) { return boost::math::gamma_p(Exact{dt} / a[0] / a[0], Exact{x} / a[0] / a[0]); },
       [](const Row& a, double x) { return log_gamma_pdf(x, Exact{dt} / a[0] / a[0], Exact{a[0]} * a[0]); }},
      {"poisson",
       poisson,
       {{0.05}, {9.5}, {40}, {3e5}},
       [](const Row& a, double x) { return poisson_count(a[0]).tail(x); },
       [](const Row& a, double x) { return log_gamma_pdf(a[0], x + 1, 1); }},
      {"binomial",
       binomial,
       {{1, 0.5}, {3, 0.2}, {40, 0.93}, {500, 0.4}, {1e7, 1e-6}},
       [](const Row& a, double x) {
         return Count{a[0], a[1]}.tail(x);
       },
       [](const Row& a, double x) { return x > a[0] ? -inf : log_binomial_mass(x, a[0], a[1]); }},
      {"negative_binomial_mu",
       negative_binomial,
       {{0.05, 3}, {1, 0.2}, {3, 4.5}, {10, 800}, {1e5, 30}},
       [](const Row& a, double x) { return boost::math::ibeta(Exact{a[0]}, x + 1.0L, a[0] / (Exact{a[0]} + a[1])); },
       [](const Row& a, double x) {
         const Exact size = a[0];
         const Exact p = size / (size + a[1]);
         return std::log(p / (size + x) * boost::math::ibeta_derivative(size, x + 1.0L, p));
       }},
      {"beta_binomial",
       beta_binomial,
       {{1, 0.3, 2}, {12, 0.5, 2}, {30, 0.2, 0.002}, {60, 0.9, 7}, {300, 0.35, 900}},
       [](const Row& a, double x) {
         Exact sum = 0;
         for (double k = 0; k <= std::min(x, a[0]); ++k) sum += std::exp(log_beta_binomial_mass(a, k));
         return sum;
       },
       [](const Row& a, double x) { return x > a[0] ? -inf : log_beta_binomial_mass(a, x); }},
      {"euler_multinomial",
       euler_multinomial,
       {{4, 1, 2, 0.5}, {6, 9, 0, 3}, {5, 0.3, 0.1, 0}, {3, 0, 0, 2}},
       [](const Row& a, double x) {
         Exact sum = 0;
         const double base = a[0] + 1;
         for (double i = 0; i < base * base * base; ++i) {
           const double upper = std::floor(i / base);
           const double code = i - base * upper + digit * (std::fmod(upper, base) + digit * std::floor(upper / base));
           if (code <= x) sum += std::exp(log_multinomial_mass(a, code));
         }
         return sum;
       },
       log_multinomial_mass}};
}

}  // namespace random_test
