// expect: it cannot steer an if
#include "model.hpp"

struct Flows {
  void operator()(auto& flow, const auto& x, const auto& p) const {
    if (x.I > 5) flow.from(x.I, pomp::to(x.R, p.mu));
  }
};

int main() {
  const pomp::Pomp<WithProcess<pomp::Euler<Flows>>> model(pomp::time_grid(1, 2), {.t0 = 0, .dt = 1});
  model.simulate({.N = 10, .mu = 1});
}
