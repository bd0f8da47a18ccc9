#include "models/measles.hpp"

#include <pomp/cli/cli.hpp>

int main(int argc, char** argv) {
  // He, Ionides and King's estimates for Consett, in a town of its size.
  const measles::Model::Params consett{.R0 = 35.9,
                                       .mu = 0.02,
                                       .sigma = 42.6,
                                       .gamma = 172,
                                       .alpha = 1.01,
                                       .iota = 0.0731,
                                       .rho = 0.65,
                                       .sigmaSE = 0.0712,
                                       .psi = 0.406,
                                       .cohort = 0.31,
                                       .amplitude = 0.2,
                                       .S_0 = 0.0322,
                                       .E_0 = 1.83e-5,
                                       .I_0 = 1.97e-5,
                                       .R_0 = 0.968};
  const pomp::Table town{{"time", {1900, 2100}}, {"pop", {38820, 38820}}, {"birthrate", {737, 737}}};
  return pomp::Cli<measles::Model>(
             "Measles in a town, after He, Ionides and King (2010). Time is in years. Covariates: pop, and birthrate "
             "in births a year.",
             consett, {.dt = measles::day, .covariates = town, .unit = "year"})
      .data(pomp::time_grid(1950 + measles::week, 1964, measles::week))
      .lead_in(measles::week)
      .process<pomp::Euler<measles::Flows>>("exp-binomial")
      .process<pomp::Euler<measles::Flows, pomp::Deterministic>>("euler-ode")
      .measure<measles::Reports>("rounded-normal")
      .run(argc, argv);
}
