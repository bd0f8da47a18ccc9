// The Consett outbreak of sir.hpp with a latent period: E holds those who are infected but not yet
// infectious. Time is in weeks.
#pragma once

#include "sir.hpp"

namespace consett {

/// The newly infected wait in E, and become infectious at the rate mu_EI.
struct SeirFlows {
  void operator()(auto& flow, const auto& x, const auto& p) const {
    flow.from(x.S, pomp::to(x.E, p.Beta / p.N * x.I));
    flow.from(x.E, pomp::to(x.I, p.mu_EI));
    flow.from(x.I, pomp::to(x.R, p.mu_IR).tally(x.H));
  }
};

/// The ranges of SIR, and one for the new rate.
struct SeirRanges {
  void operator()(auto& range, const auto& p) const {
    Ranges{}(range, p);
    range.non_negative(p.mu_EI);
  }
};

/// The model. It starts and reports as SIR does.
struct Seir {
  POMP_STATES(S, E, I, R, H);
  POMP_ACCUMULATORS(H);
  POMP_INFECTED(E, I);
  POMP_PARAMS(Beta, mu_EI, mu_IR, N, eta, rho, k);
  POMP_OBSERVED(reports);
  using rinit = Start;
  using rprocess = pomp::Euler<SeirFlows>;
  using dmeasure = pomp::Density<Reports>;
  using rmeasure = pomp::Draw<Reports>;
  using ranges = SeirRanges;
};

}  // namespace consett
