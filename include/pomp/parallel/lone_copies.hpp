// Noticing that a launcher has started several processes which do not know of each other.
#pragma once

#include <cstdlib>
#include <initializer_list>

#include <pomp/base/message.hpp>

namespace pomp::detail {

/// Whether the user has said that each process has a job of its own.
inline bool is_meant_to_run_alone() { return std::getenv("POMP_ALONE") != nullptr; }

/// How many processes the launcher says that it started; 1 without a launcher.
[[gnu::cold]] inline long launched_processes() {
  // An MPI's own word comes first, since its launcher may itself run under Slurm.
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE"}) {
    if (const char* const count = std::getenv(name)) return std::strtol(count, nullptr, 10);
  }
  // Only srun sets this, and not sbatch. An interactive shell is one process, whatever it says.
  const char* const tasks = std::getenv("SLURM_STEP_NUM_TASKS");
  if (tasks == nullptr || std::getenv("SLURM_PTY_PORT") != nullptr) return 1;
  return std::strtol(tasks, nullptr, 10);
}

/// For a process that finds itself alone. `remedy` says how it could join the others.
[[gnu::cold]] inline void refuse_lone_copies(const char* remedy) {
  const long count = launched_processes();
  if (count <= 1 || is_meant_to_run_alone()) return;
  refuse(
      "{} copies of this program were started, but they cannot reach each other, so each would do "
      "the whole job; {}. If each has a job of its own, set POMP_ALONE=1 in the environment",
      count, remedy);
}

/// The remedy for a program that has MPI.
inline constexpr const char* use_own_launcher =
    "start it with the mpirun of the MPI that it was built with, or tell srun that MPI's "
    "interface, such as pmix";

}  // namespace pomp::detail
