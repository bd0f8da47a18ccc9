// expect: cannot read now.t
#include "model.hpp"

struct Flows {
  void operator()(auto& flow, const auto& x, const auto& p, auto& now) const {
    flow.from(x.I, pomp::to(x.R, p.mu * now.t));
  }
};

int main() {
  const pomp::Pomp<WithProcess<pomp::Gillespie<Flows>>> model(pomp::time_grid(1, 2), {.t0 = 0, .dt = 1});
  model.simulate({.N = 10, .mu = 1});
}
