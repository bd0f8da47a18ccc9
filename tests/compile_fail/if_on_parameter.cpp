// expect: differ between replicates in mif2
#include "model.hpp"

struct Flows {
  void operator()(auto& flow, const auto& x, const auto& p) const {
    if (p.mu > 0) flow.from(x.I, pomp::to(x.R, p.mu));
  }
};

int main() {
  const pomp::Pomp<WithProcess<pomp::Euler<Flows>>> model(pomp::time_grid(1, 2), {.t0 = 0, .dt = 1});
  model.simulate(std::vector<Unmeasured::Params>{{.N = 10, .mu = 1}});
}
