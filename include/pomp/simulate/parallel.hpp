#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <functional>
#include <pomp/base/message.hpp>
#include <pomp/simd/abi.hpp>
#include <vector>

#ifdef _OPENMP
#include <omp.h>
#endif

namespace pomp {

/// Called now and then, on the caller's thread, with the fraction done. What it throws stops the run.
using Progress = std::function<void(double)>;

}  // namespace pomp

namespace pomp::detail::inline POMP_ABI {

inline constexpr int most_threads = 1024;

/// 0 asks for OpenMP's default.
inline std::size_t thread_count(int requested) {
  if (requested < 0 || requested > most_threads)
    refuse("threads is {}, but must be in [0, {}]", requested, most_threads);
#ifdef _OPENMP
  return static_cast<std::size_t>(requested > 0 ? requested : omp_get_max_threads());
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

/// How tasks are dealt to threads. Under `stretches` each thread starts on the same run of tasks in every call, so
/// their data stay in its cache, and then helps the others.
enum class Dealing : std::uint8_t { in_order, stretches };

/// The one parallel loop. Of several failures it rethrows that of the lowest task, as one thread would.
inline void parallel_for(std::size_t count, std::size_t threads, const std::function<void(std::size_t)>& task,
                         const Progress& progress = {}, Dealing dealing = Dealing::in_order) {
  struct alignas(64) Stretch {
    std::atomic<std::size_t> taken = 0;
  };
  threads = std::min(threads, count);
  std::vector<Stretch> stretches(dealing == Dealing::stretches ? threads : 1);
  std::atomic<std::size_t> failed = count;
  std::exception_ptr failure;
  const auto run = [&](std::size_t i, bool reports) {
    try {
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
  const auto work = [&](std::size_t thread) {
    for (std::size_t turn = 0; turn < stretches.size(); ++turn) {
      const std::size_t s = (thread + turn) % stretches.size();
      const std::size_t begin = count * s / stretches.size();
      const std::size_t end = count * (s + 1) / stretches.size();
      for (std::size_t i = 0; (i = begin + stretches[s].taken++) < end && i < failed;) run(i, thread == 0);
    }
  };
  if (threads <= 1) {
    work(0);
  } else {
#ifdef _OPENMP
    const int team = static_cast<int>(threads);
#pragma omp parallel num_threads(team)
    work(static_cast<std::size_t>(omp_get_thread_num()));
#endif
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace pomp::detail::inline POMP_ABI
