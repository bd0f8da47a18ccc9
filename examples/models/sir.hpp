#pragma once

#include <pomp/pomp.hpp>

// The Consett measles outbreak as in King and Ionides' lesson. Time is in weeks.
namespace consett {

struct Start {
  void operator()(auto& x, const auto& p) const {
    x.S = pomp::min(pomp::round(p.eta * p.N), pomp::round(p.N) - 1);
    x.I = 1;
    x.R = pomp::round(p.N) - x.S - x.I;
  }
};

struct SirFlows {
  void operator()(auto& flow, const auto& x, const auto& p) const {
    flow.from(x.S, pomp::to(x.I, p.Beta / p.N * x.I));
    flow.from(x.I, pomp::to(x.R, p.mu_IR).tally(x.H));
  }
};

struct Reports {
  void operator()(auto& observe, auto& y, const auto& x, const auto& p) const {
    observe(y.reports, pomp::negative_binomial_mu(p.k, p.rho * x.H));
  }
};

struct BinomialReports {
  // Rounded, because real-valued methods tally fractions of a person.
  void operator()(auto& observe, auto& y, const auto& x, const auto& p) const {
    observe(y.reports, pomp::binomial(pomp::round(x.H), p.rho));
  }
};

struct Ranges {
  void operator()(auto& range, const auto& p) const {
    range.non_negative(p.Beta, p.mu_IR);
    range.between(1, 1e15, p.N);
    range.probability(p.eta, p.rho);
    range.positive(p.k);
  }
};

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
inline pomp::Table data() { return pomp::read_csv(data_file); }
inline pomp::PompOptions daily_steps() { return {.t0 = 0, .dt = 1.0 / 7, .unit = "week"}; }

}  // namespace consett
