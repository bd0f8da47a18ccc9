#pragma once

#include <limits>
#include <pomp/pomp.hpp>

/// The plague in Eyam, 1666, from Raggett (1982), J. Appl. Stat. 9:212. Time is in months, and the state is observed
/// exactly.
struct Eyam {
  POMP_STATES(S, I);
  POMP_PARAMS(Beta, gamma);
  POMP_OBSERVED(susceptible, infected);
  struct rinit {
    void operator()(auto& x, const auto& /*p*/) const {
      x.S = 254;
      x.I = 7;
    }
  };
  struct Flows {
    void operator()(auto& flow, const auto& x, const auto& p) const {
      flow.from(x.S, pomp::to(x.I, p.Beta * x.I));
      flow.from(x.I, pomp::to(pomp::outside, p.gamma));
    }
  };
  struct dmeasure {
    auto operator()(const auto& y, const auto& x, const auto& /*p*/) const {
      return pomp::where(x.S == y.susceptible && x.I == y.infected, 0.0, -std::numeric_limits<double>::infinity());
    }
  };
  struct ranges {
    void operator()(auto& range, const auto& p) const { range.positive(p.Beta, p.gamma); }
  };
  using rprocess = pomp::Gillespie<Flows>;

  static pomp::Table data() {
    return {{"time", {0.5, 1, 1.5, 2, 2.5, 3, 4}},
            {"susceptible", {235, 201, 153, 121, 110, 97, 83}},
            {"infected", {14, 22, 29, 20, 8, 8, 0}}};
  }
};

inline constexpr Eyam::Params eyam_params{.Beta = 0.019, .gamma = 3.204};
/// From the transition probabilities of the chain.
inline constexpr double eyam_loglik = -40.5819;
