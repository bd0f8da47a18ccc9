#pragma once

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <exception>
#include <functional>
#include <pomp/base/cgroup.hpp>
#include <pomp/base/message.hpp>
#include <pomp/engine/options.hpp>
#include <pomp/engine/stop.hpp>
#include <pomp/simd/abi.hpp>
#include <vector>

#ifdef _OPENMP
#include <omp.h>
#include <pthread.h>
#endif

namespace pomp::detail::inline POMP_ABI {

inline constexpr int most_threads = 1024;

/// 0 asks for OpenMP's default, which a quota of CPU time lowers unless the user has set it.
inline std::size_t thread_count(int requested) {
  if (requested < 0 || requested > most_threads)
    refuse("threads is {}, but must be in [0, {}]", requested, most_threads);
#ifdef _OPENMP
  if (requested > 0) return static_cast<std::size_t>(requested);
  static const int cores = std::getenv("OMP_NUM_THREADS") == nullptr ? omp_get_num_procs() : 0;
  const int usual = omp_get_max_threads();
  return static_cast<std::size_t>(usual == cores ? std::min<double>(usual, std::ceil(cgroup_limits().cores)) : usual);
#else
  return 1;
#endif
}

/// Reports progress through part `index` of `count` equal parts.
inline Progress part_of(const Progress& progress, std::size_t index, std::size_t count) {
  if (!progress) return {};
  return [&progress, index, count](double fraction) {
    progress((static_cast<double>(index) + fraction) / static_cast<double>(count));
  };
}

/// How tasks are dealt to threads. Under `affinity` each thread starts on the same run of tasks in every call, so
/// their data stay in its cache, and then helps the others. Under `nested` the tasks have parallel loops of their own,
/// which get the threads that are left over.
enum class Scheduling : std::uint8_t { dynamic, affinity, nested };

#ifdef _OPENMP
/// Calls work(0), work(1), ... side by side, at most `useful` of them. If it `lends`, threads with no work of their own
/// go to the calls that the others make in their turn.
inline void run_on_threads(std::size_t threads, std::size_t useful, bool lends,
                           const std::function<void(std::size_t)>& work) {
  struct Crew {
    std::size_t size;
    std::atomic<std::size_t> busy;
  };
  static thread_local Crew* own_crew = nullptr;
  if (Crew* const crew = own_crew) {
    const std::size_t busy = std::max<std::size_t>(crew->busy, 1);
    const std::size_t fair_share = std::min(useful, (crew->size + busy - 1) / busy);
    const auto* const shared_work = &work;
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
    return;
  }
#ifndef KMP_VERSION_MAJOR
  // GNU's runtime would wait in a forked child for threads that it no longer has, so they end before each fork.
  [[maybe_unused]] static const int guarded =
      ::pthread_atfork([] { omp_pause_resource_all(omp_pause_soft); }, nullptr, nullptr);
#endif
  Crew crew{threads, useful};
  const int team = static_cast<int>(lends ? threads : useful);
#pragma omp parallel num_threads(team)
  {
    own_crew = lends ? &crew : nullptr;
    if (const auto thread = static_cast<std::size_t>(omp_get_thread_num()); thread < useful) {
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

/// The one parallel loop. Of several failures it rethrows that of the lowest task, as one thread would.
inline void parallel_for(std::size_t count, std::size_t threads, const std::function<void(std::size_t)>& task,
                         const Progress& progress = {}, Scheduling scheduling = Scheduling::dynamic) {
  struct alignas(64) Queue {
    std::atomic<std::size_t> taken = 0;
  };
  const std::size_t useful = std::min(threads, count);
  std::vector<Queue> queues(scheduling == Scheduling::affinity ? useful : 1);
  std::atomic<std::size_t> failed = count;
  std::exception_ptr failure;
  const auto run = [&](std::size_t i, bool reports) {
    try {
      stop_if_asked();
      task(i);
      if (reports && progress) progress(static_cast<double>(i + 1) / static_cast<double>(count));
    } catch (...) {
#ifdef _OPENMP
#pragma omp critical(pomp_failure)
#endif
      if (i < failed) {
        failed = i;
        failure = std::current_exception();
      }
    }
  };
  const auto work = [&, request = stop_request](std::size_t thread) {
    stop_request = request;
    for (std::size_t turn = 0; turn < queues.size(); ++turn) {
      const std::size_t s = (thread + turn) % queues.size();
      const std::size_t begin = count * s / queues.size();
      const std::size_t end = count * (s + 1) / queues.size();
      for (std::size_t i = 0; (i = begin + queues[s].taken++) < end && i < failed;) run(i, thread == 0);
    }
  };
#ifdef _OPENMP
  if (useful > 1) run_on_threads(threads, useful, scheduling == Scheduling::nested, work);
#endif
  if (useful <= 1) work(0);
  if (failure) std::rethrow_exception(failure);
}

}  // namespace pomp::detail::inline POMP_ABI
