#pragma once

#include <cstddef>
#include <pomp/pomp.hpp>

// Models whose states record what the stepper told them.
namespace clocks {

struct Tick {
  void operator()(auto& x, const auto& /*p*/, auto& now) const {
    x.steps += 1;
    x.flowed += now.dt;
    x.last_t = now.t;
    x.last_dt = now.dt;
  }
};

template <class Process>
struct Clock {
  POMP_STATES(steps, flowed, last_t, last_dt);
  POMP_ACCUMULATORS(steps, flowed);
  POMP_OBSERVED(count);
  struct rinit {
    void operator()(auto& x, const auto& /*p*/) const { x.flowed = 9; }
  };
  using rprocess = Process;
  struct rmeasure {
    void operator()(auto& y, const auto& x, const auto& /*p*/) const { y.count = x.flowed; }
  };
};

struct Inflow {
  void operator()(auto& flow, const auto& x, const auto& /*p*/, auto& now) const {
    flow.from(pomp::outside, pomp::to(x.area, now.covariates.y));
  }
};

/// Integrates a covariate over each interval, and reads it at t0 and at each observation.
template <class Process>
struct Forced {
  POMP_STATES(initial, area);
  POMP_ACCUMULATORS(area);
  POMP_COVARIATES(y);
  POMP_OBSERVED(seen);
  struct rinit {
    void operator()(auto& x, const auto& /*p*/, auto& now) const { x.initial = now.covariates.y; }
  };
  using rprocess = Process;
  struct rmeasure {
    void operator()(auto& y, const auto& /*x*/, const auto& /*p*/, auto& now) const { y.seen = now.covariates.y; }
  };
};

}  // namespace clocks
