#pragma once

#include <pomp/pomp.hpp>

// A sound model, which each test beside it spoils in one way.
struct Start {
  void operator()(auto& x, const auto& p) const { x.I = p.N; }
};

struct Recovery {
  void operator()(auto& flow, const auto& x, const auto& p) const { flow.from(x.I, pomp::to(x.R, p.mu)); }
};

struct Reports {
  void operator()(auto& observe, auto& y, const auto& x, const auto&) const { observe(y.cases, pomp::poisson(x.R)); }
};

struct Unmeasured {
  POMP_STATES(I, R);
  POMP_PARAMS(N, mu);
  POMP_OBSERVED(cases);
  using rinit = Start;
  using rprocess = pomp::Euler<Recovery>;
};

template <class Process>
struct WithProcess : Unmeasured {
  using rprocess = Process;
  using rmeasure = pomp::Draw<Reports>;
};
