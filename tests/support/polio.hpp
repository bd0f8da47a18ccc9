// Polio in Wisconsin (Martinez-Bakker, King and Rohani 2015), as King and Ionides' course has it: a map in monthly
// steps, with six cohorts of infants. Time is in years.
#pragma once

#include <cstddef>
#include <pomp/pomp.hpp>
#include <string>

struct Polio {
  static constexpr std::size_t cohorts = 6;
  static constexpr std::size_t splines = 6;

  POMP_STATES(SB[cohorts], SO, IB, IO);
  POMP_PARAMS(b[splines], psi, rho, tau, sigma_dem, sigma_env, SO_0, IO_0, delta, SB_0[cohorts]);
  POMP_OBSERVED(cases);
  POMP_COVARIATES(B, P);

  struct rinit {
    void operator()(auto& x, const auto& p, const auto& now) const {
      for (std::size_t k = 0; k < cohorts; ++k) x.SB[k] = p.SB_0[k];
      x.SO = p.SO_0 * now.covariates.P;
      x.IO = p.IO_0 * now.covariates.P;
    }
  };

  struct Month {
    void operator()(auto& x, const auto& p, auto& now) const {
      const auto basis = pomp::periodic_bspline<splines>(now.t);
      auto log_beta = p.b[0] * basis[0];
      for (std::size_t k = 1; k < splines; ++k) log_beta += p.b[k] * basis[k];
      const auto mean_force = pomp::exp(log_beta) * (x.IO + x.IB) / now.covariates.P + p.psi;
      const auto variance = p.sigma_dem * p.sigma_dem / mean_force + p.sigma_env * p.sigma_env;
      const auto force = mean_force * now.draw(pomp::gamma_scale(1 / variance, variance));
      const auto stay = pomp::exp(-(p.delta + force) / 12);
      const auto fall_ill = (1 - stay) * force / (p.delta + force);

      x.SB[0] = now.covariates.B;
      auto infants = x.SB[0];
      for (std::size_t k = 1; k < cohorts; ++k) {
        x.SB[k] = stay * x.SB[k - 1];
        infants += x.SB[k];
      }
      x.SO = stay * (x.SO + x.SB[cohorts - 1]);
      x.IB = fall_ill * infants;
      x.IO = fall_ill * x.SO;
    }
  };

  struct Reports {
    void operator()(auto& observe, auto& y, const auto& x, const auto& p) const {
      const auto mean = p.rho * x.IO;
      observe(y.cases, pomp::rounded_normal(mean, pomp::sqrt(mean + p.tau * p.tau * x.IO * x.IO)));
    }
  };

  struct ranges {
    void operator()(auto& range, const auto& p) const {
      range.real(p.b);
      range.positive(p.psi, p.tau, p.sigma_dem, p.sigma_env, p.delta, p.SB_0);
      range.probability(p.rho, p.SO_0, p.IO_0);
    }
  };

  using rprocess = pomp::Map<Month>;
  using dmeasure = pomp::Density<Reports>;
  using rmeasure = pomp::Draw<Reports>;

  /// The model on the files `polio_*.csv` of a folder.
  static pomp::PompOptions options(const std::string& folder) {
    return {.t0 = 1932 + 4.0 / 12, .dt = 1.0 / 12, .covariates = pomp::read_csv(folder + "/polio_covariates.csv")};
  }
};
