#include <pomp/cli/cli.hpp>

#include "models/coupled_measles.hpp"

int main(int argc, char** argv) {
  // An invented city with three towns around it.
  using Model = measles::Coupled<4>;
  const std::array<measles::Place, 4> places{
      {{0, 52, 400000}, {0.3, 52.1, 60000}, {-0.5, 52.3, 30000}, {0.2, 51.4, 15000}}};
  pomp::Table census{{"time", {1900, 2100}}};
  for (std::size_t u = 0; u < places.size(); ++u) {
    census.add("pop_" + std::to_string(u + 1), std::vector(2, places[u].population));
    census.add("birthrate_" + std::to_string(u + 1), std::vector(2, 0.019 * places[u].population));
  }
  return pomp::Cli<Model>("Measles in four towns that are joined by travel of strength g. Time is in years.",
                          Model::params(std::vector(4, measles::consett), 400),
                          {.dt = measles::day, .covariates = census, .unit = "year"}, Model(places))
      .data(pomp::time_grid(1950 + measles::week, 1954, measles::week))
      .lead_in(measles::week)
      .run(argc, argv);
}
