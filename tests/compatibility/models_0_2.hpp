#pragma once

#include <pomp/pomp.hpp>

// A model as a user wrote it against version 0.2.
namespace released_0_2 {

struct Town {
  POMP_STATES(S, E[2], I, D, V, onsets[3]);
  POMP_STREAMS((D, deaths, 2));
  POMP_LAGGED(onsets);
  POMP_INFECTED(E, I);
  POMP_PARAMS(Beta, rho);
  POMP_OBSERVED(cases, deaths);
  POMP_INPUTS(effort);
  POMP_OUTPUTS(Rt);
  struct rinit {
    void operator()(auto& x, const auto& /*p*/) const { x.S = 1000, x.I = 20; }
  };
  struct Flows {
    void operator()(auto& flow, const auto& x, const auto& p) const {
      flow.react(pomp::uses(x.S, x.I), pomp::makes(x.E[0], pomp::copies(1, x.I)).tally(x.onsets[0]), p.Beta / 1000);
      flow.through(x.E, pomp::to(x.I, 1));
      flow.from(x.I, pomp::to(pomp::outside, 0.5).tally(x.D));
    }
  };
  struct events {
    void operator()(auto& event, auto& x, const auto& /*p*/) const {
      if (event.at(2.5)) event.move(x.S, x.V, 0.1);
      if (event.every(2, 1, 4)) x.I += 1;
      if (event.when(x.I > 30)) x.V += 1;
      if (event.once(x.I > 35)) event.move(x.S, pomp::outside, 0.1);
    }
  };
  struct outputs {
    void operator()(auto& out, const auto& x, const auto& p) const { out.Rt = p.Beta * x.S / 500; }
  };
  struct Reports {
    void operator()(auto& observe, auto& y, const auto& x, const auto& p, auto& now) const {
      observe(y.cases, pomp::poisson(p.rho * now.inputs.effort * pomp::dot(now.model.delay, x.onsets) + 1));
      observe(y.deaths, pomp::negative_binomial_mu(5, x.D + 1));
    }
  };
  struct ranges {
    void operator()(auto& range, const auto& p) const { range.positive(p.Beta), range.probability(p.rho); }
  };
  using rprocess = pomp::Euler<Flows>;
  using dmeasure = pomp::Density<Reports>;
  using rmeasure = pomp::Draw<Reports>;

  std::array<double, 3> delay = pomp::delay_shares<3>(pomp::gamma_scale(2, 0.2), 1);
};

struct Ponds {
  POMP_STATES(N[2]);
  POMP_PARAMS(mu[2]);
  POMP_OBSERVED(count[2]);
  POMP_PLACES(first, mu);
  struct rinit {
    void operator()(auto& x, const auto& /*p*/) const { x.N[0] = x.N[1] = 100; }
  };
  struct Flows {
    void operator()(auto& flow, const auto& x, const auto& p) const {
      flow.from(x.N[0], pomp::to(x.N[1], p.mu[0]));
      flow.from(x.N[1], pomp::to(pomp::outside, p.mu[1]));
    }
  };
  struct Counts {
    void operator()(auto& observe, auto& y, const auto& x, const auto& /*p*/) const {
      for (std::size_t u = 0; u < 2; ++u) observe(y.count[u], pomp::poisson(x.N[u] + 1));
    }
  };
  struct ranges {
    void operator()(auto& range, const auto& p) const { range.positive(p.mu); }
  };
  using rprocess = pomp::Euler<Flows>;
  using dmeasure = pomp::Density<Counts>;
  using rmeasure = pomp::Draw<Counts>;
};

template <class Process>
struct PondsUnder : Ponds {
  using rprocess = Process;
};

inline constexpr Town::Params params{.Beta = 1, .rho = 0.5};
inline constexpr Ponds::Params rates{.mu = {0.3, 0.3}};

inline pomp::Table cases() {
  const double none = std::nan("");
  return {
      {"time", {1, 2, 3, 4}}, {"cases", {6, 9, 12, 11}}, {"deaths", {none, 19, none, 24}}, {"effort", {1, 1, 1, 1}}};
}

inline pomp::Table counts() { return {{"time", {1, 2, 3}}, {"count_1", {75, 53, 40}}, {"count_2", {96, 90, 77}}}; }

inline pomp::PompOptions options() {
  return {.t0 = 0,
          .dt = 0.25,
          .binding = {.weeks = "", .gaps = "missing", .new_counts = true},
          .warn = {},
          .strict = false,
          .unit = "day"};
}

}  // namespace released_0_2
