#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <exception>
#include <functional>
#include <pomp/base/message.hpp>
#include <pomp/simd/abi.hpp>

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

/// The one parallel loop. Of several failures it rethrows that of the lowest task, as one thread would.
inline void parallel_for(std::size_t count, std::size_t threads, const std::function<void(std::size_t)>& task,
                         const Progress& progress = {}) {
  std::atomic<std::size_t> next = 0;
  std::atomic<std::size_t> failed = count;
  std::exception_ptr failure;
  const auto work = [&](bool reports) {
    for (std::size_t i = next++; i < failed; i = next++) {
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
    }
  };
  threads = std::min(threads, count);
  if (threads <= 1) {
    work(true);
  } else {
#ifdef _OPENMP
    const int team = static_cast<int>(threads);
#pragma omp parallel num_threads(team)
    work(omp_get_thread_num() == 0);
#endif
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace pomp::detail::inline POMP_ABI
