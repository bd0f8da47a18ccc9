// Running work side by side on OpenMP's threads. threads_pool.hpp does the same without OpenMP.
#pragma once

#ifdef _OPENMP

#include <omp.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstddef>
#include <cstdlib>
#include <functional>

#include <pomp/platform/cgroup.hpp>
#include <pomp/platform/process.hpp>
#include <pomp/simd/abi.hpp>

namespace pomp::detail::inline POMP_ABI {

/// OpenMP's default counts every core, even where a quota of CPU time allows the use of fewer. So
/// the quota lowers it, unless the user has chosen a number.
inline std::size_t default_thread_count() {
  static const int cores = std::getenv("OMP_NUM_THREADS") == nullptr ? omp_get_num_procs() : 0;
  const int usual = omp_get_max_threads();
  if (usual != cores) return static_cast<std::size_t>(usual);
  return static_cast<std::size_t>(std::min<double>(usual, std::ceil(cgroup_limits().cores)));
}

/// Sets what 0 threads stands for, on this thread.
inline void set_default_thread_count(std::size_t threads) {
  omp_set_num_threads(static_cast<int>(threads));
}

/// What one thread does in a parallel loop, given its number.
using ThreadWork = std::function<void(std::size_t)>;

/// The threads of an outer loop. Those that are not busy help with the loops inside its tasks.
struct Crew {
  std::size_t size;
  std::atomic<std::size_t> busy;
};

/// Null unless this thread is inside a loop with `Scheduling::nested`.
inline thread_local Crew* own_crew = nullptr;

/// Runs an inner loop on this thread, and offers it to a fair share of the crew.
inline void run_with_crew(Crew* crew, std::size_t useful, const ThreadWork& work) {
  const std::size_t busy = std::max<std::size_t>(crew->busy, 1);
  const std::size_t fair_share = std::min(useful, (crew->size + busy - 1) / busy);
  const ThreadWork* const shared_work = &work;
  for (std::size_t helper = 1; helper < fair_share; ++helper) {
#pragma omp task firstprivate(crew, shared_work, helper)
    {
      ++crew->busy;
      (*shared_work)(helper);
      --crew->busy;
    }
  }
  work(0);
#pragma omp taskwait
}

/// GNU's runtime would wait in a forked child for threads that it no longer has, so they end before
/// each fork.
inline void end_threads_before_forks() {
#ifndef KMP_VERSION_MAJOR
  [[maybe_unused]] static const bool guarded =
      before_fork([] { omp_pause_resource_all(omp_pause_soft); });
#endif
}

/// Calls work(0), work(1), ... side by side, at most `useful` of them. If it `lends`, threads with
/// no work of their own help with the loops that the others start.
inline void run_on_threads(std::size_t threads, std::size_t useful, bool lends,
                           const ThreadWork& work) {
  if (own_crew != nullptr) {
    run_with_crew(own_crew, useful, work);
    return;
  }
  end_threads_before_forks();
  Crew crew{threads, useful};
  const int started = static_cast<int>(lends ? threads : useful);
#pragma omp parallel num_threads(started)
  {
    own_crew = lends ? &crew : nullptr;
    const auto thread = static_cast<std::size_t>(omp_get_thread_num());
    if (thread < useful) {
      work(thread);
      --crew.busy;
    }
    // Threads that wait here take the tasks of the others.
    if (lends) {
#pragma omp barrier
    }
    own_crew = nullptr;
  }
}

}  // namespace pomp::detail::inline POMP_ABI

#endif
