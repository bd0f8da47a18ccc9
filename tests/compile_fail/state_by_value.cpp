// expect: changes only a copy of its first argument
// but builds
// flags: -Werror
#include "model.hpp"

struct Copying : Unmeasured {
  struct rinit {
    void operator()(auto x, const auto& p) const { x.I = p.N; }
  };
};

int main() { const pomp::Pomp<Copying> model(pomp::time_grid(1, 2), {.t0 = 0, .dt = 1}); }
