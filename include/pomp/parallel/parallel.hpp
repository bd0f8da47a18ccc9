// The parallel loop that the whole library uses, and the choice of how many threads run it.
#pragma once

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <exception>
#include <functional>
#include <vector>

#include <pomp/base/message.hpp>
#include <pomp/parallel/progress.hpp>
#include <pomp/parallel/stop.hpp>
#include <pomp/platform/cgroup.hpp>
#include <pomp/platform/process.hpp>
#include <pomp/simd/abi.hpp>

#ifdef _OPENMP
#include <omp.h>
#endif

namespace pomp::detail::inline POMP_ABI {

/// A request for more threads than this is taken for a mistake.
inline constexpr int most_threads = 1024;

#ifdef _OPENMP
/// OpenMP's default counts every core, even where a quota of CPU time allows the use of fewer. So
/// the quota lowers it, unless the user has chosen a number.
inline std::size_t default_thread_count() {
  static const int cores = std::getenv("OMP_NUM_THREADS") == nullptr ? omp_get_num_procs() : 0;
  const int usual = omp_get_max_threads();
  if (usual != cores) return static_cast<std::size_t>(usual);
  return static_cast<std::size_t>(std::min<double>(usual, std::ceil(cgroup_limits().cores)));
}
#endif

/// How many threads to run on. 0 asks for the default, and without OpenMP there is only ever one.
inline std::size_t thread_count(int requested) {
  if (requested < 0 || requested > most_threads) {
    refuse("threads is {}, but must be in [0, {}]", requested, most_threads);
  }
#ifdef _OPENMP
  return requested > 0 ? static_cast<std::size_t>(requested) : default_thread_count();
#else
  return 1;
#endif
}

/// Sets what 0 threads stands for, on this thread.
inline void set_default_thread_count([[maybe_unused]] std::size_t threads) {
#ifdef _OPENMP
  omp_set_num_threads(static_cast<int>(threads));
#endif
}

/// How tasks are dealt to threads.
enum class Scheduling : std::uint8_t {
  /// Each thread takes the next task that nobody has.
  dynamic,
  /// Each thread starts on the same run of tasks in every call, so that their data stay in its
  /// cache, and then helps the others.
  affinity,
  /// As `dynamic`, but the tasks have parallel loops of their own, which get the idle threads.
  nested,
};

#ifdef _OPENMP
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
#endif

/// Calls task(0), ..., task(count - 1) on up to `threads` threads. Of several failures it rethrows
/// that of the lowest task, as one thread would.
inline void parallel_for(std::size_t count, std::size_t threads,
                         const std::function<void(std::size_t)>& task,
                         const Progress& progress = {},
                         Scheduling scheduling = Scheduling::dynamic) {
  // Each queue has a cache line to itself, so that threads on different queues do not contend.
  struct alignas(64) Queue {
    std::atomic<std::size_t> taken = 0;
  };
  const std::size_t useful = std::min(threads, count);
  std::vector<Queue> queues(scheduling == Scheduling::affinity ? useful : 1);
  std::atomic<std::size_t> lowest_failed = count;
  std::exception_ptr failure;

  const auto run = [&](std::size_t i, bool reports) {
    try {
      stop_if_asked();
      task(i);
      if (reports) report(progress, i + 1, count);
    } catch (...) {
#ifdef _OPENMP
#pragma omp critical(pomp_failure)
#endif
      if (i < lowest_failed) {
        lowest_failed = i;
        failure = std::current_exception();
      }
    }
  };

  // A thread empties its own queue, and then each of the others. Thread 0 is the caller's.
  const auto work = [&, request = stop_request](std::size_t thread) {
    stop_request = request;
    for (std::size_t turn = 0; turn < queues.size(); ++turn) {
      const std::size_t queue = (thread + turn) % queues.size();
      const std::size_t begin = count * queue / queues.size();
      const std::size_t end = count * (queue + 1) / queues.size();
      while (true) {
        const std::size_t i = begin + queues[queue].taken.fetch_add(1);
        if (i >= end || i >= lowest_failed) break;
        run(i, thread == 0);
      }
    }
  };

#ifdef _OPENMP
  if (useful > 1) run_on_threads(threads, useful, scheduling == Scheduling::nested, work);
#endif
  if (useful <= 1) work(0);
  if (failure) std::rethrow_exception(failure);
}

}  // namespace pomp::detail::inline POMP_ABI
