#pragma once

#include <pomp/engine/team.hpp>

namespace pomp::detail {

/// How a program joins the processes that were started with it. Including cli/mpi.hpp sets it.
struct Launcher {
  Team (*start)() = nullptr;
  void (*finish)() = nullptr;
};

inline Launcher launcher;

}  // namespace pomp::detail
