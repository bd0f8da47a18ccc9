// expect: the model has no dmeasure
#include "model.hpp"

int main() {
  const pomp::Pomp<Unmeasured> model(pomp::time_grid(1, 2), {.t0 = 0, .dt = 1});
  model.dmeasure({.cases = 1}, {.I = 9, .R = 1}, 1, {.N = 10, .mu = 1});
}
