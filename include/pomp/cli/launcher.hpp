// The hook by which a program comes to run under mpirun, without depending on MPI otherwise.
#pragma once

#include <pomp/parallel/team.hpp>

namespace pomp::detail {

/// How a program joins the processes that were started with it. Including cli/mpi.hpp sets it.
struct Launcher {
  Team (*start)() = nullptr;
  void (*finish)() = nullptr;
  /// Ends every process with this status.
  void (*abort)(int status) = nullptr;
};

inline Launcher launcher;

}  // namespace pomp::detail
