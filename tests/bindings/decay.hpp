// A model for the tests to compile from R and Python.
#pragma once

#include <pomp/bindings/export.hpp>

// Its counts are known exactly: 100 * exp(-mu * t).
struct Decay {
  POMP_STATES(N);
  POMP_PARAMS(mu);
  POMP_OBSERVED(count);
  struct Start {
    void operator()(auto& x, const auto& /*p*/) const { x.N = 100; }
  };
  struct Flows {
    void operator()(auto& flow, const auto& x, const auto& p) const { flow.from(x.N, pomp::to(pomp::outside, p.mu)); }
  };
  struct Counts {
    void operator()(auto& observe, auto& y, const auto& x, const auto& /*p*/) const {
      observe(y.count, pomp::poisson(x.N));
    }
  };
  using rinit = Start;
  using rprocess = pomp::Ode<Flows>;
  using dmeasure = pomp::Density<Counts>;
  using rmeasure = pomp::Draw<Counts>;
};

POMP_EXPORT(decay, pomp::Commands<Decay>());
