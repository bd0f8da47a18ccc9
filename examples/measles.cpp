// The program `measles`: every command of the library, for measles in one town.
#include "models/measles.hpp"

#include <pomp/cli/cli.hpp>

int main(int argc, char** argv) {
  // A town of Consett's size, with the same population and births in every year.
  const pomp::Table town{
      {"time", {1900, 2100}}, {"pop", {38820, 38820}}, {"birthrate", {737, 737}}};
  return pomp::Cli<measles::Model>(
             "Measles in a town, after He, Ionides and King (2010). Time is in years. "
             "Covariates: pop, and birthrate in births a year.",
             measles::consett, {.dt = measles::day, .covariates = town, .unit = "year"})
      .data(pomp::time_grid(1950 + measles::week, 1964, measles::week))
      .lead_in(measles::week)
      .process<pomp::Euler<measles::Flows>>("exp-binomial")
      .process<pomp::Euler<measles::Flows, pomp::Deterministic>>("euler-ode")
      .measure<measles::Reports>("rounded-normal")
      .run(argc, argv);
}
