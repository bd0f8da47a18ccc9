#pragma once

#include <algorithm>
#include <cmath>
#include <models/sir.hpp>

// The Consett SIR model, written in other ways.
namespace variants {

/// As a C snippet would have it: one replicate at a time, with branches and its own draws.
struct Snippets : consett::Sir<> {
  struct Start {
    void operator()(State& x, const Params& p) const {
      x.S = std::nearbyint(p.eta * p.N);
      x.I = 1;
      x.R = p.N - x.S - x.I;
    }
  };
  struct Update {
    void operator()(State& x, const Params& p, auto& now) const {
      if (x.I == 0) return;
      const double infections = now.draw(pomp::euler_multinomial(x.S, now.dt, p.Beta / p.N * x.I))[0];
      const double recoveries = now.draw(pomp::euler_multinomial(x.I, now.dt, p.mu_IR))[0];
      x.S -= infections;
      x.I += infections - recoveries;
      x.R += recoveries;
      x.H += recoveries;
    }
  };
  using rinit = pomp::Plain<Start>;
  using rprocess = pomp::Plain<pomp::Step<Update>>;
  using rmeasure = pomp::Plain<pomp::Draw<consett::Reports>>;
};

}  // namespace variants
