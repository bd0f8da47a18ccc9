// Include this in any file of a program with a Cli, and its commands share their work under mpirun.
#pragma once

#include <cstdlib>
#include <initializer_list>

#include <pomp/cli/launcher.hpp>
#include <pomp/infer/mpi.hpp>

namespace pomp::detail {

/// Whether it was we who started MPI, and so must end it.
inline bool started_mpi = false;

/// Each of the usual launchers leaves one of these in the environment of its processes.
inline bool is_under_launcher() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "PMIX_RANK"}) {
    if (std::getenv(name) != nullptr) return true;
  }
  return false;
}

/// MPI is started only under a launcher, so the program also runs alone.
inline Team join_mpi() {
  int is_running = 0;
  check_mpi(MPI_Initialized(&is_running));
  if (is_running != 0) return mpi_team();
  if (!is_under_launcher() || is_meant_to_run_alone()) return {};
  started_mpi = true;
  int provided = 0;
  check_mpi(MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided));
  return mpi_team();
}

inline void leave_mpi() {
  if (started_mpi) check_mpi(MPI_Finalize());
}

/// Not every launcher stops the other processes when one ends.
inline void abort_mpi(int status) {
  if (started_mpi) MPI_Abort(MPI_COMM_WORLD, status);
}

inline bool offer_mpi() {
  launcher = {join_mpi, leave_mpi, abort_mpi};
  return true;
}

/// Its initialisation runs before main.
inline const bool mpi_offered = offer_mpi();

}  // namespace pomp::detail
