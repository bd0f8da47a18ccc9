// The forward algorithm over a few small counts. It uses nothing of the library.
#pragma once

#include <algorithm>
#include <array>
#include <boost/math/distributions/binomial.hpp>
#include <boost/math/distributions/gamma.hpp>
#include <boost/math/distributions/poisson.hpp>
#include <cmath>
#include <functional>
#include <map>
#include <vector>

namespace forward {

struct Counts {
  auto operator<=>(const Counts&) const = default;
  int S = 0;
  int I = 0;
  int H = 0;
};

using Law = std::map<Counts, double>;
/// The probability of each count from 0 up.
using Masses = std::vector<double>;

inline Masses binomial(int n, double p) {
  Masses masses;
  for (int k = 0; k <= n; ++k) masses.push_back(pdf(boost::math::binomial(n, p), k));
  return masses;
}

inline double poisson_mass(double k, double mean) {
  if (mean == 0) return k == 0 ? 1 : 0;
  return pdf(boost::math::poisson(mean), k);
}

/// The least of a Poisson count and `most`.
inline Masses capped_poisson(double mean, int most) {
  Masses masses;
  double rest = 1;
  for (int k = 0; k < most; ++k) rest -= masses.emplace_back(poisson_mass(k, mean));
  masses.push_back(std::max(rest, 0.0));
  return masses;
}

/// The mixture of masses_at(w) over a gamma w of mean 1.
inline Masses over_noise(double variance, const std::function<Masses(double)>& masses_at) {
  if (variance == 0) return masses_at(1);
  constexpr int points = 400;
  static std::map<double, std::vector<double>> known;
  std::vector<double>& quantiles = known[variance];
  while (quantiles.size() < points) {
    const double share = (static_cast<double>(quantiles.size()) + 0.5) / points;
    quantiles.push_back(quantile(boost::math::gamma_distribution(1 / variance, variance), share));
  }
  Masses mixed;
  for (const double w : quantiles) {
    const Masses own = masses_at(w);
    mixed.resize(own.size());
    for (std::size_t k = 0; k < own.size(); ++k) mixed[k] += own[k] / points;
  }
  return mixed;
}

/// Calls visit(count, its probability) for each count that matters.
inline void each(const Masses& masses, const std::function<void(int, double)>& visit) {
  for (std::size_t k = 0; k < masses.size(); ++k) {
    if (masses[k] > 1e-9) visit(static_cast<int>(k), masses[k]);
  }
}

/// move(x, to) calls to(next, probability) for each state that can follow x.
using Outcome = std::function<void(const Counts&, double)>;
using Move = std::function<void(const Counts&, const Outcome&)>;

inline Law after(const Law& law, const Move& move) {
  Law next;
  for (const auto& entry : law) {
    move(entry.first, [&](const Counts& x, double chance) { next[x] += entry.second * chance; });
  }
  std::erase_if(next, [](const auto& entry) { return entry.second < 1e-11; });
  return next;
}

/// A chain in continuous time, by uniformisation. `rates` gives the rate of each jump, and they add up to under
/// `bound`.
inline Law after_time(Law law, double span, double bound, const Move& rates) {
  const Move jump_or_stay = [&](const Counts& x, const Outcome& to) {
    double stay = 1;
    rates(x, [&](const Counts& next, double rate) {
      if (rate > 0) to(next, rate / bound);
      stay -= rate / bound;
    });
    to(x, stay);
  };
  Law mixed;
  double left = 1;
  for (int jumps = 0; left > 1e-8; ++jumps) {
    const double chance = poisson_mass(jumps, bound * span);
    for (const auto& [x, mass] : law) mixed[x] += chance * mass;
    left -= chance;
    law = after(law, jump_or_stay);
  }
  return mixed;
}

inline double mean_infected(const Law& law) {
  double mean = 0;
  for (const auto& [x, mass] : law) mean += mass * x.I;
  return mean;
}

/// What is known at one observation.
struct Step {
  double cond_loglik;
  double predicted_infected;
  double filtered_infected;
};

/// Multiplies the law by a density, and scales it to 1 again.
inline Step observe(Law& law, const std::function<double(const Counts&)>& density) {
  const double predicted = mean_infected(law);
  double total = 0;
  for (auto& [x, mass] : law) total += mass *= density(x);
  for (auto& entry : law) entry.second /= total;
  return {std::log(total), predicted, mean_infected(law)};
}

}  // namespace forward
