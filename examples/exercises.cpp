// The two exercises of King and Ionides' lesson: parameters under which the Consett data look
// plausible. Writes exercise_sir.svg and exercise_seir.svg.
#include <cstdio>
#include <string>

#include <pomp/infer/infer.hpp>
#include <pomp/plot/plot.hpp>

#include "models/seir.hpp"

/// Draws forty simulations under the data, and prints the log likelihood.
template <class Model>
void show(const std::string& name, const std::string& title, const typename Model::Params& params) {
  const pomp::Pomp<Model> model(consett::data(), consett::daily_steps());
  pomp::plot(model.simulate(params, {.nsim = 40, .seed = 1}), {.title = title})
      .save("exercise_" + name + ".svg");
  const auto filtered = pomp::pfilter(model, params, {.particles = 20000, .seed = 1});
  std::printf("%s: log likelihood %.1f\n", name.c_str(), filtered.loglik());
}

int main() {
  show<consett::Sir<>>("sir", "SIR needs many susceptibles and few reports",
                       {.Beta = 4.3, .mu_IR = 2, .N = 38000, .eta = 0.52, .rho = 0.065, .k = 10});
  show<consett::Seir>(
      "seir", "SEIR fits with a twelfth of the town susceptible",
      {.Beta = 35, .mu_EI = 1.6, .mu_IR = 2, .N = 38000, .eta = 0.085, .rho = 0.24, .k = 10});
}
