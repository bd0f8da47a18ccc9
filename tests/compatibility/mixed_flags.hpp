#pragma once

#include <pomp/pomp.hpp>

// Compiled into two files of one program, with different processor flags. The model is private to each.
namespace {

struct Decay {
  POMP_STATES(N);
  struct Start {
    void operator()(auto& x, const auto& /*p*/) const { x.N = 1000; }
  };
  struct Flows {
    void operator()(auto& flow, const auto& x, const auto& /*p*/) const {
      flow.from(x.N, pomp::to(pomp::outside, 0.3));
    }
  };
  using rinit = Start;
  using rprocess = pomp::Euler<Flows>;
};

inline double survivors() {
  return pomp::Pomp<Decay>(pomp::time_grid(1, 9), {.t0 = 0, .dt = 0.5})
      .simulate({}, {.nsim = 99, .seed = 1})["N"]
      .sum();
}

}  // namespace

double survivors_without_flags();
