// expect: the model has no rmeasure
#include "model.hpp"

int main() {
  const pomp::Pomp<Unmeasured> model(pomp::time_grid(1, 2), {.t0 = 0, .dt = 1});
  model.simulate({.N = 10, .mu = 1});
}
