// What the first release offered and surface.cpp leaves out.
#include <pomp/infer/infer.hpp>
#include <support/catch.hpp>

#include "mixed_eigen.hpp"
#include "models.hpp"

using namespace released;

TEST_CASE("files built with different processor flags share Eigen's code") {
  CHECK(eigen_total() == Approx(eigen_total_without_flags()).epsilon(1e-12));
}

TEST_CASE("released: read_params as the reference writes it") {
  const pomp::Table table = pomp::params_table(std::vector{params});
  CHECK(pomp::read_params<Outbreak::Params>(table).at(0).share[1] == 0.2);
}

TEST_CASE("released: an estimate has five fields to bind") {
  const auto [where, loglik, se, failure, seed] =
      pomp::likelihood(bound(), params, {.particles = 100, .reps = 3, .seed = 1});
  CHECK((where.Beta == 2 && failure.empty() && seed == 1));
  CHECK(loglik + se == Approx(-16.846465345).epsilon(1e-9));
}
