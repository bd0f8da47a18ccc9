// The towns of measles.hpp, joined by travel as in the model `he10` of the R package spatPomp.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <string>
#include <type_traits>
#include <vector>

#include "measles.hpp"

namespace measles {

/// One town's states, under the names that the model of a single town uses.
template <class T>
struct TownState {
  T& S;
  T& E;
  T& I;
  T& C;
};

/// The same for the parameters.
template <class T>
struct TownParams {
  T& R0;
  T& mu;
  T& sigma;
  T& gamma;
  T& alpha;
  T& iota;
  T& rho;
  T& sigmaSE;
  T& psi;
  T& cohort;
  T& amplitude;
  T& S_0;
  T& E_0;
  T& I_0;
  T& R_0;
};

/// The state of town u.
auto state_of(std::size_t u, auto& x) {
  using Number = std::remove_reference_t<decltype((x.S[u]))>;
  return TownState<Number>{x.S[u], x.E[u], x.I[u], x.C[u]};
}

/// The parameters of town u.
auto params_of(std::size_t u, auto& p) {
  using Number = std::remove_reference_t<decltype((p.R0[u]))>;
  return TownParams<Number>{p.R0[u],        p.mu[u],  p.sigma[u],   p.gamma[u], p.alpha[u],
                            p.iota[u],      p.rho[u], p.sigmaSE[u], p.psi[u],   p.cohort[u],
                            p.amplitude[u], p.S_0[u], p.E_0[u],     p.I_0[u],   p.R_0[u]};
}

/// Where a town lies, in degrees, and how large it is.
struct Place {
  double longitude;
  double latitude;
  double population;
};

/// The great-circle distance, in radians, by the haversine formula.
inline double distance(const Place& a, const Place& b) {
  constexpr double degree = std::numbers::pi / 180;
  const double north = std::sin((a.latitude - b.latitude) * degree / 2);
  const double east = std::sin((a.longitude - b.longitude) * degree / 2);
  const double narrowing = std::cos(a.latitude * degree) * std::cos(b.latitude * degree);
  return 2 * std::asin(std::sqrt(north * north + narrowing * east * east));
}

/// N towns. Every state and parameter of a single town becomes an array, and g is the strength of
/// travel.
template <std::size_t N>
struct Coupled {
  POMP_STATES(S[N], E[N], I[N], C[N]);
  POMP_ACCUMULATORS(C);
  POMP_PARAMS(g[N], R0[N], mu[N], sigma[N], gamma[N], alpha[N], iota[N], rho[N], sigmaSE[N], psi[N],
              cohort[N], amplitude[N], S_0[N], E_0[N], I_0[N], R_0[N]);
  POMP_OBSERVED(cases[N]);
  POMP_COVARIATES(pop[N], birthrate[N]);
  POMP_PLACES(first, g, R0, mu, sigma, gamma, alpha, iota, rho, sigmaSE, psi, cohort, amplitude,
              S_0, E_0, I_0, R_0);

  /// Travel between two towns grows with their sizes, and falls with their distance.
  explicit Coupled(const std::array<Place, N>& towns) {
    double mean_distance = 0;
    double mean_size = 0;
    for (const Place& a : towns) {
      mean_size += a.population / N;
      for (const Place& b : towns) mean_distance += distance(a, b) / (N * (N - 1));
    }
    for (std::size_t u = 0; u < N; ++u) {
      for (std::size_t v = 0; v < N; ++v) {
        if (u == v) continue;
        travel[u][v] = mean_distance / distance(towns[u], towns[v]) * towns[u].population *
                       towns[v].population / (mean_size * mean_size);
      }
    }
  }

  /// Each town starts as a single one does.
  struct Starts {
    void operator()(auto& x, const auto& p, const auto& now) const {
      for (std::size_t u = 0; u < N; ++u) {
        auto town = state_of(u, x);
        Start::in_town(town, params_of(u, p), now.covariates.pop[u]);
      }
    }
  };

  /// The flows of each town, whose susceptibles also meet the cases of the others.
  struct Travel {
    void operator()(auto& flow, const auto& x, const auto& p, const auto& now) const {
      const auto& pop = now.covariates.pop;
      const auto prevalence = pomp::each<N>(
          [&](std::size_t v) { return pomp::pow(x.I[v] * (1 / pop[v]), p.alpha[v]); });
      for (std::size_t u = 0; u < N; ++u) {
        const auto& travel = now.model.travel[u];
        // A town gains cases from those with a higher prevalence, and loses some to the others.
        const auto visitors =
            p.g[u] * (pomp::dot(travel, prevalence) - pomp::sum(travel) * prevalence[u]);
        const auto infectious = pomp::max(pomp::pow(x.I[u] + p.iota[u], p.alpha[u]) + visitors, 0);
        Flows::in_town(flow, state_of(u, x), params_of(u, p), now, pop[u],
                       now.covariates.birthrate[u], infectious);
      }
    }
  };

  /// Each town reports its own cases.
  struct AllReports {
    void operator()(auto& observe, auto& y, const auto& x, const auto& p) const {
      for (std::size_t u = 0; u < N; ++u) {
        observe(y.cases[u], Reports::in_town(state_of(u, x), params_of(u, p)));
      }
    }
  };

  /// The ranges of a single town for each, and one for g.
  struct AllRanges {
    void operator()(auto& range, const auto& p) const {
      range.non_negative(p.g);
      for (std::size_t u = 0; u < N; ++u) Ranges{}(range, params_of(u, p));
    }
  };

  using rinit = Starts;
  using rprocess = pomp::Euler<Travel>;
  using dmeasure = pomp::Density<AllReports>;
  using rmeasure = pomp::Draw<AllReports>;
  using ranges = AllRanges;

  /// Each town with the parameters of a single one, and all with the same strength of travel.
  static Params params(const std::vector<Model::Params>& towns, double g) {
    pomp::Table table;
    const pomp::Table each = pomp::params_table(towns);
    for (std::size_t u = 0; u < N; ++u) {
      const std::string suffix = '_' + std::to_string(u + 1);
      table.add("g" + suffix, {g});
      for (const std::string& name : each.names()) {
        table.add(name + suffix, {each.column(name).at(u)});
      }
    }
    return pomp::read_params<Params>(table).front();
  }

  /// The travel between each pair of towns, before g scales it. A vector keeps it off the stack.
  std::vector<std::array<double, N>> travel = std::vector<std::array<double, N>>(N);
};

}  // namespace measles
