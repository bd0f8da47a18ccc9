// Weekly admissions with influenza, in weeks since a New Year. docs/forecasting.md has its reasons.
#pragma once
#include <pomp/pomp.hpp>

struct Flu {
  POMP_STATES(I, R, H, trend, shock, depth);
  POMP_ACCUMULATORS(H);  // infections, of which one in 500 is admitted
  POMP_PARAMS(N, R0, winter, holidays, immunity, waning, imports, sd_trend, sd_shock, k);
  POMP_OBSERVED(admissions);
  POMP_INPUTS(reported);  // the share of each count that is in so far
  POMP_OUTPUTS(Rt);
  static auto spread(const auto& x, const auto& p, double t) {
    const double week = std::remainder(t, 365.25 / 7) + 0.5;      // since 28 December
    const auto wave = p.winter * std::cos((week - 1.5) / 8.304);  // a year is 2 pi times that
    const auto gatherings = -p.holidays * week * std::exp(-week * week / 6);
    const auto protection = p.immunity * pomp::exp(x.depth) * pomp::sqrt(x.R / p.N);
    return p.R0 * pomp::exp(wave + gatherings + x.trend + x.shock - protection);
  }
  struct rinit {
    void operator()(auto& x, const auto& p, auto& now) const {
      x.I = now.draw(pomp::negative_binomial_mu(0.5, p.N / 300));
      x.R = now.draw(pomp::negative_binomial_mu(2, p.N / 30));
    }
  };
  struct Flows {
    void operator()(auto& flow, const auto& x, const auto& p, auto& now) const {
      flow.drift(x.trend, p.sd_trend, pomp::toward(0, 1.0 / 8));
      flow.drift(x.shock, p.sd_shock, pomp::toward(0, 2));
      flow.drift(x.depth, 0.08, pomp::toward(0, 1.0 / 52));  // seasons differ in severity
      const auto infections = 2 * spread(x, p, now.t) * x.I + p.imports * p.N;
      flow.from(pomp::outside, pomp::to(x.I, infections).tally(x.H));
      flow.from(x.I, pomp::to(x.R, 2));
      flow.from(x.R, pomp::to(pomp::outside, p.waning));
    }
  };
  struct Reports {
    void operator()(auto& observe, auto& y, const auto& x, const auto& p, auto& now) const {
      observe(y.admissions, pomp::negative_binomial_mu(p.k, now.inputs.reported * x.H / 500));
    }
  };
  struct outputs {
    void operator()(auto& out, const auto& x, const auto& p, auto& now) const {
      out.Rt = spread(x, p, now.t);
    }
  };
  struct ranges {
    void operator()(auto& range, const auto& p) const {
      range.positive(p.N, p.R0, p.immunity, p.waning, p.imports, p.sd_trend, p.sd_shock, p.k);
      range.non_negative(p.winter, p.holidays);
    }
  };
  using rprocess = pomp::Euler<Flows, pomp::Binomial>;
  using dmeasure = pomp::Density<Reports>;
  using rmeasure = pomp::Draw<Reports>;
};
inline constexpr Flu::Params flu_fit{5e6, 1.253, 0.182, 0.074, 1.89, 0.3, 8.2e-6, 0.044, 0.173, 78};
inline const pomp::PompOptions flu_weeks{
    .dt = 0.5, .binding{.origin = "2022-01-01", .keep_dates = true}, .unit = "week"};
