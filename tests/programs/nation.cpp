// The model of `coupled` in 600 places, whose state nearly fills a stack. Usage: nation COMMAND [FLAGS]
#include <pomp/cli/cli.hpp>

#include "models/coupled_measles.hpp"

constexpr std::size_t size = 600;
using Nation = measles::Coupled<size>;

int main(int argc, char** argv) {
  constexpr double population = 1e6;
  std::array<measles::Place, size> places{};
  pomp::Table census{{"time", {1900, 2100}}};
  for (std::size_t u = 0; u < size; ++u) {
    places[u] = {0.01 * static_cast<double>(u), 52, population};
    census.add("pop_" + std::to_string(u + 1), std::vector(2, population));
    census.add("birthrate_" + std::to_string(u + 1), std::vector(2, 0.019 * population));
  }
  return pomp::Cli<Nation>("Measles in 600 towns", Nation::params(std::vector(size, measles::consett), 1),
                           {.dt = measles::week, .covariates = census, .unit = "year"}, Nation(places))
      .data(pomp::time_grid(1950, 1950, 1))
      .lead_in(measles::week)
      .run(argc, argv);
}
