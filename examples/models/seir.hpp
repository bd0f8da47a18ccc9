#pragma once

#include "sir.hpp"

// SIR with a latent period. It starts and reports as SIR does.
namespace consett {

struct SeirFlows {
  void operator()(auto& flow, const auto& x, const auto& p) const {
    flow.from(x.S, pomp::to(x.E, p.Beta / p.N * x.I));
    flow.from(x.E, pomp::to(x.I, p.mu_EI));
    flow.from(x.I, pomp::to(x.R, p.mu_IR).tally(x.H));
  }
};

struct SeirRanges {
  void operator()(auto& range, const auto& p) const {
    Ranges{}(range, p);
    range.non_negative(p.mu_EI);
  }
};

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
