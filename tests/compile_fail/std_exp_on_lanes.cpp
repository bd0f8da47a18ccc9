// expect: this value holds many replicates
#include "model.hpp"

struct Flows {
  void operator()(auto& flow, const auto& x, const auto& p) const {
    flow.from(x.I, pomp::to(x.R, p.mu * std::exp(-x.R)));
  }
};

int main() {
  const pomp::Pomp<WithProcess<pomp::Euler<Flows>>> model(pomp::time_grid(1, 2), {.t0 = 0, .dt = 1});
  model.simulate({.N = 10, .mu = 1});
}
