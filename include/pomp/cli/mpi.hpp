#pragma once

#include <cstdlib>
#include <pomp/cli/launcher.hpp>
#include <pomp/infer/mpi.hpp>

// Include this in any file of a program with a Cli, and its commands share their work under mpirun.
namespace pomp::detail {

inline bool started_mpi = false;

/// Only a launcher's rank starts MPI, so the program runs alone as it did.
inline Team join_mpi() {
  int started = 0, provided = 0;
  check_mpi(MPI_Initialized(&started));
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "PMIX_RANK"})
    started_mpi = started_mpi || (started == 0 && std::getenv(name) != nullptr);
  if (started_mpi) check_mpi(MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided));
  return started != 0 || started_mpi ? mpi_team() : Team();
}

inline void leave_mpi() {
  if (started_mpi) check_mpi(MPI_Finalize());
}

inline const bool mpi_offered = (launcher = {join_mpi, leave_mpi}, true);

}  // namespace pomp::detail
