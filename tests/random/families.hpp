// Every public distribution behind one interface, so that each is compiled once. A row holds the
// parameters, and last the value whose density is wanted.
#pragma once

#include <pomp/random/beta_binomial.hpp>
#include <pomp/random/binomial.hpp>
#include <pomp/random/euler_multinomial.hpp>
#include <pomp/random/exponential.hpp>
#include <pomp/random/gamma.hpp>
#include <pomp/random/log_normal.hpp>
#include <pomp/random/negative_binomial.hpp>
#include <pomp/random/normal.hpp>
#include <pomp/random/poisson.hpp>
#include <pomp/random/rounded_normal.hpp>
#include <pomp/random/uniform.hpp>

#include "helpers.hpp"

namespace random_test {

using Sample = std::vector<double>;

inline Row at(Row parameters, double x) {
  parameters.back() = x;
  return parameters;
}

struct Family {
  template <class Make>
  Family(Make /*make*/)
      : log_density([](const auto& a) { return Make{}(a).log_density(a.back()); }),
        draw_one([](pomp::Rng& rng, const Row& a) { return rng.draw(Make{}(a)); }),
        draw_lanes([](pomp::detail::Stream<Lanes>& rng, const Arguments<Lanes>& a) { return rng.draw(Make{}(a)); }) {}

  /// A sample for each row. The rows lie side by side in the lanes, which must match pomp::Rng bit for bit.
  std::vector<Sample> sample(const Rows& rows, std::size_t size, std::uint64_t seed = 1) const {
    constexpr std::size_t replicates = 64;  // for each row; every lane count divides it
    std::vector<Sample> samples(rows.size());
    for (std::size_t first = 0; first < replicates * rows.size(); first += lane_count) {
      auto many = streams(seed, first);
      const auto packed = pack(rows, first);
      std::vector<Lanes> draws(size / replicates);
      for (Lanes& draw : draws) draw = draw_lanes(many, packed);
      for (std::size_t i = 0; i < lane_count; ++i) {
        const std::size_t row = (first + i) % rows.size();
        pomp::Rng one(seed, 1 + first + i);
        for (const Lanes& draw : draws) {
          samples[row].push_back(draw_one(one, rows[row]));
          if (!same_bits(lane(draw, i), samples[row].back())) FAIL("lanes and Rng differ at " << text(rows[row]));
        }
      }
    }
    return samples;
  }

  Function log_density;
  double (*draw_one)(pomp::Rng&, const Row&);
  Lanes (*draw_lanes)(pomp::detail::Stream<Lanes>&, const Arguments<Lanes>&);
};

/// `make(shared, own)` gives a law with one parameter a double and one on lanes, as in a filter, where the observed
/// value is a double too.
template <class Make>
void check_shared_parameter(Make make, double shared, const Rows& own) {
  const Lanes packed = pack(own, 0)[0];
  auto many = streams(3, 0);
  const Lanes draws = many.draw(make(shared, packed));
  for (const double x : {0.0, 3.0, 40.0}) {
    const Lanes densities = make(shared, packed).log_density(x);
    for (std::size_t i = 0; i < lane_count; ++i) {
      const auto law = make(shared, lane(packed, i));
      CHECK(lane(draws, i) == pomp::Rng(3, 1 + i).draw(law));
      CHECK(lane(densities, i) == law.log_density(x));
    }
  }
}

inline constexpr double dt = 0.25;
inline constexpr double digit = 0x1p17;

/// The counts of three exits as the digits of one number.
template <class Law>
struct AsDigits {
  template <class T>
  T draw(pomp::detail::Stream<T>& rng) const {
    const auto moves = rng.draw(law);
    return moves[0] + digit * (moves[1] + digit * moves[2]);
  }

  template <class T>
  T log_density(const T& x) const {
    const T upper = pomp::floor(x / digit);
    const T top = pomp::floor(upper / digit);
    return law.log_density(std::array<T, 3>{x - digit * upper, upper - digit * top, top});
  }

  Law law;
};

inline const Family uniform = [](const auto& a) { return pomp::uniform(a[0], a[1]); };
inline const Family normal = [](const auto& a) { return pomp::normal(a[0], a[1]); };
inline const Family log_normal = [](const auto& a) { return pomp::log_normal(a[0], a[1]); };
inline const Family rounded_normal = [](const auto& a) { return pomp::rounded_normal(a[0], a[1]); };
inline const Family exponential = [](const auto& a) { return pomp::exponential_rate(a[0]); };
inline const Family gamma_scale = [](const auto& a) { return pomp::gamma_scale(a[0], a[1]); };
inline const Family white_noise = [](const auto& a) { return pomp::gamma_white_noise(a[0], dt); };
inline const Family poisson = [](const auto& a) { return pomp::poisson(a[0]); };
inline const Family binomial = [](const auto& a) { return pomp::binomial(a[0], a[1]); };
inline const Family negative_binomial = [](const auto& a) { return pomp::negative_binomial_mu(a[0], a[1]); };
inline const Family beta_binomial = [](const auto& a) { return pomp::beta_binomial(a[0], a[1], a[2]); };
inline const Family euler_multinomial = [](const auto& a) {
  auto law = pomp::euler_multinomial(a[0], dt, a[1], a[2], a[3]);
  return AsDigits<decltype(law)>{law};
};

}  // namespace random_test
