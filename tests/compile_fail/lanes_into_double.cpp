// expect: this variable is one number
#include "model.hpp"

struct Flows {
  void operator()(auto& flow, const auto& x, const auto& p) const {
    auto rate = p.mu;
    rate += x.R;
    flow.from(x.I, pomp::to(x.R, rate));
  }
};

int main() {
  const pomp::Pomp<WithProcess<pomp::Euler<Flows>>> model(pomp::time_grid(1, 2), {.t0 = 0, .dt = 1});
  model.simulate({.N = 10, .mu = 1});
}
