// mpi_team as a user wrote it against the first release, for two ranks.
#include <pomp/infer/infer.hpp>
#include <pomp/infer/mpi.hpp>

#include "../models.hpp"

int main(int argc, char** argv) {
  int provided = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
  const pomp::Team world = pomp::mpi_team(), alone = pomp::mpi_team(MPI_COMM_SELF);
  const auto estimate =
      pomp::likelihood(released::bound(), released::params, {.particles = 100, .reps = 3, .seed = 1, .team = world});
  const bool kept = world.size() == 2 && world.rank() < 2 && alone.size() == 1 &&
                    std::abs(estimate.loglik + estimate.se + 16.846465345) < 1e-8;
  MPI_Finalize();
  return kept ? 0 : 1;
}
