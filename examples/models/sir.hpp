// The SIR model of measles in Consett, as in King and Ionides' lesson. Time is in weeks.
//
//   S, I, R  people who are susceptible, infectious and recovered
//   H        recoveries since the last report
//   Beta     contacts of one person in a week that would pass the infection on
//   mu_IR    the rate of recovery
//   N        the size of the town
//   eta      the share that is susceptible at the start
//   rho      the share of cases that is reported
//   k        the size parameter of the negative binomial reports
//
// Here and in the other examples, x is the state, p the parameters and y the observations.
#pragma once

#include <pomp/pomp.hpp>

namespace consett {

/// The state at the start: one person is infectious, and a share eta of the town is susceptible.
struct Start {
  void operator()(auto& x, const auto& p) const {
    x.S = pomp::min(pomp::round(p.eta * p.N), pomp::round(p.N) - 1);
    x.I = 1;
    x.R = pomp::round(p.N) - x.S - x.I;
  }
};

/// Who moves where, at what rate for each person. H counts the recoveries since the last report.
struct SirFlows {
  void operator()(auto& flow, const auto& x, const auto& p) const {
    flow.from(x.S, pomp::to(x.I, p.Beta / p.N * x.I));
    flow.from(x.I, pomp::to(x.R, p.mu_IR).tally(x.H));
  }
};

/// A share rho of the week's recoveries is reported, on average. The smaller k, the noisier.
struct Reports {
  void operator()(auto& observe, auto& y, const auto& x, const auto& p) const {
    observe(y.reports, pomp::negative_binomial_mu(p.k, p.rho * x.H));
  }
};

/// Another measurement: each recovery is reported with probability rho.
struct BinomialReports {
  void operator()(auto& observe, auto& y, const auto& x, const auto& p) const {
    // H is rounded, because real-valued methods tally fractions of a person.
    observe(y.reports, pomp::binomial(pomp::round(x.H), p.rho));
  }
};

/// The values that each parameter can take. A search stays within them.
struct Ranges {
  void operator()(auto& range, const auto& p) const {
    range.non_negative(p.Beta, p.mu_IR);
    range.between(1, 1e15, p.N);
    range.probability(p.eta, p.rho);
    range.positive(p.k);
  }
};

/// The model: its variables, and which of the parts above plays each role.
template <class Process = pomp::Euler<SirFlows>, class Measurement = Reports>
struct Sir {
  POMP_STATES(S, I, R, H);
  POMP_ACCUMULATORS(H);
  POMP_INFECTED(I);
  POMP_PARAMS(Beta, mu_IR, N, eta, rho, k);
  POMP_OBSERVED(reports);
  using rinit = Start;
  using rprocess = Process;
  using dmeasure = pomp::Density<Measurement>;
  using rmeasure = pomp::Draw<Measurement>;
  using ranges = Ranges;
};

inline constexpr const char* data_file = POMP_DATA_DIR "/Measles_Consett_1948.csv";

/// The weekly reports of 1948.
inline pomp::Table data() { return pomp::read_csv(data_file); }

/// Start at week 0, and move the state a day at a time.
inline pomp::PompOptions daily_steps() { return {.t0 = 0, .dt = 1.0 / 7, .unit = "week"}; }

}  // namespace consett
