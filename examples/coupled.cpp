// The program `coupled`: every command of the library, for measles in four towns joined by travel.
#include <pomp/cli/cli.hpp>

#include "models/coupled_measles.hpp"

int main(int argc, char** argv) {
  using Model = measles::Coupled<4>;
  constexpr double births_per_person = 0.019;
  constexpr double strength_of_travel = 400;

  // An invented city with three towns around it, by longitude, latitude and population.
  const std::array<measles::Place, 4> places{
      {{0, 52, 400000}, {0.3, 52.1, 60000}, {-0.5, 52.3, 30000}, {0.2, 51.4, 15000}}};

  // The covariates, which are the same in every year.
  pomp::Table census{{"time", {1900, 2100}}};
  for (std::size_t u = 0; u < places.size(); ++u) {
    const std::string town = std::to_string(u + 1);
    const double population = places[u].population;
    census.add("pop_" + town, std::vector(2, population));
    census.add("birthrate_" + town, std::vector(2, births_per_person * population));
  }

  return pomp::Cli<Model>(
             "Measles in four towns that are joined by travel of strength g. Time is in years.",
             Model::params(std::vector(4, measles::consett), strength_of_travel),
             {.dt = measles::day, .covariates = census, .unit = "year"}, Model(places))
      .data(pomp::time_grid(1950 + measles::week, 1954, measles::week))
      .lead_in(measles::week)
      .run(argc, argv);
}
