// expect: rmeasure must be pomp::Draw<...>
#include "model.hpp"

struct Unwrapped : Unmeasured {
  using rmeasure = Reports;
};

int main() {
  const pomp::Pomp<Unwrapped> model(pomp::time_grid(1, 2), {.t0 = 0, .dt = 1});
  model.simulate({.N = 10, .mu = 1});
}
