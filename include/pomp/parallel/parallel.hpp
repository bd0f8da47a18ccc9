// The parallel loop that the whole library uses, and the choice of how many threads run it.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <functional>
#include <vector>

#include <pomp/base/message.hpp>
#include <pomp/parallel/progress.hpp>
#include <pomp/parallel/stop.hpp>
#include <pomp/parallel/threads_openmp.hpp>
#include <pomp/parallel/threads_pool.hpp>
#include <pomp/simd/abi.hpp>

namespace pomp::detail::inline POMP_ABI {

/// A request for more threads than this is taken for a mistake.
inline constexpr int most_threads = 1024;

/// How many threads to run on. 0 asks for the default.
inline std::size_t thread_count(int requested) {
  if (requested < 0 || requested > most_threads) {
    refuse("threads is {}, but must be in [0, {}]", requested, most_threads);
  }
  return requested > 0 ? static_cast<std::size_t>(requested) : default_thread_count();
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
  std::atomic<bool> noting_failure = false;

  const auto run = [&](std::size_t i, bool reports) {
    try {
      stop_if_asked();
      task(i);
      if (reports) report(progress, i + 1, count);
    } catch (...) {
      while (noting_failure.exchange(true)) continue;
      if (i < lowest_failed) {
        lowest_failed = i;
        failure = std::current_exception();
      }
      noting_failure = false;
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

  if (useful > 1) run_on_threads(threads, useful, scheduling == Scheduling::nested, work);
  if (useful <= 1) work(0);
  if (failure) std::rethrow_exception(failure);
}

}  // namespace pomp::detail::inline POMP_ABI
