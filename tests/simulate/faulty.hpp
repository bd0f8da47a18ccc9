#pragma once

#include <pomp/pomp.hpp>

// A model that goes wrong in the replicates whose `luck` is under `share`, each at its own time.
namespace faulty {

struct Start {
  void operator()(auto& x, const auto& p, auto& now) const {
    x.luck = now.draw(pomp::uniform(0, 1));
    x.S = pomp::where(x.luck < p.share, p.count, 10);
  }
};

struct Flows {
  void operator()(auto& flow, const auto& x, const auto& p) const {
    // Parameters must be finite, so a NaN or infinite rate has to be computed. An empty lane would give one too.
    const auto bad = p.factor * pomp::sqrt(p.square);
    flow.from(x.S, pomp::to(x.I, pomp::where(x.luck < p.share && x.I >= 3, bad, 5 / (x.S + x.I))).tally(x.H));
  }
};

struct Reports {
  void operator()(auto& observe, auto& y, const auto& x, const auto& p) const {
    observe(y.cases, pomp::poisson(pomp::where(x.luck < p.share, p.rho, 1) * x.H));
  }
};

struct Fields {
  POMP_STATES(S, I, H, luck);
  POMP_ACCUMULATORS(H);
  POMP_PARAMS(share, count, factor, square, rho);
  POMP_OBSERVED(cases);
  using rinit = Start;
  using rmeasure = pomp::Draw<Reports>;
};

using Params = Fields::Params;

template <class Process>
struct Model : Fields {
  using rprocess = Process;
};

/// Every kind of range, and flows that are misstated on request.
struct Misstated {
  POMP_STATES(A, B);
  POMP_PARAMS(mistake, size, rate[2], chance, angle);
  struct rinit {
    void operator()(auto& x, const auto& p) const { x.A = 1 / p.angle; }
  };
  struct Exits {
    void operator()(auto& flow, const auto& x, const auto& p) const {
      flow.from(x.A, pomp::to(x.B, p.rate[0]));
      if (p.mistake == 1) flow.from(x.A, pomp::to(pomp::outside, p.rate[1]));
      if (p.mistake == 2) flow.from(x.B, pomp::to(p.size, p.rate[1]));
      if (p.mistake == 3) flow.from(pomp::outside, pomp::to(x.B, x.B * x.B));
    }
  };
  using rprocess = pomp::Ode<Exits>;
  struct ranges {
    void operator()(auto& range, const auto& p) const {
      range.positive(p.size);
      range.non_negative(p.rate);
      range.probability(p.chance);
      range.between(-3, 3, p.angle);
    }
  };
};

}  // namespace faulty
