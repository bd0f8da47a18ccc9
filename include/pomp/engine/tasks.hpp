#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <functional>
#include <pomp/engine/packing.hpp>
#include <pomp/engine/parallel.hpp>
#include <pomp/engine/team.hpp>
#include <string>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

inline void report(const Progress& progress, std::size_t done, std::size_t total) {
  if (progress) progress(static_cast<double>(done) / static_cast<double>(total));
}

/// A long task, with where it reports. Its own parallel loops get whatever threads no other task needs.
template <class Result>
using Task = std::function<Result(std::size_t index, const Progress& progress)>;

/// Runs tasks side by side. `progress` is called on the caller's thread alone.
inline void run_tasks(std::size_t count, std::size_t threads, const Progress& progress, const Task<void>& task) {
  const auto thread_mark = [] {
    thread_local const char mark = 0;
    return &mark;
  };
  const char* const caller = thread_mark();
  std::atomic<std::size_t> done = 0;
  double shown = 0;
  const Progress within = [&](double fraction) {
    if (!progress || thread_mark() != caller) return;
    shown = std::clamp((static_cast<double>(done) + fraction) / static_cast<double>(count), shown, 1.0);
    progress(shown);
  };
  const auto run = [&](std::size_t index) {
    task(index, within);
    ++done;
  };
  parallel_for(count, threads, run, {}, Scheduling::nested);
}

/// The result of every task, of which each process of the team runs a share.
template <Packable Result>
std::vector<Result> map_tasks(std::size_t count, const Team& team, std::size_t threads, const Progress& progress,
                              const Task<Result>& task) {
  const Ranks& ranks = ranks_of(team);
  return gather_values<Result>(ranks, [&] {
    const auto share = ranks.share(count);
    std::vector<Result> results(share.second - share.first);
    run_tasks(results.size(), threads, progress,
              [&](std::size_t i, const Progress& within) { results[i] = task(share.first + i, within); });
    if (progress) progress(1);
    return results;
  });
}

}  // namespace pomp::detail::inline POMP_ABI
