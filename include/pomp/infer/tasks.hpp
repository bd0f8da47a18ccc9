#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstring>
#include <functional>
#include <pomp/simulate/parallel.hpp>
#include <pomp/simulate/team.hpp>
#include <string>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

inline void report(const Progress& progress, std::size_t done, std::size_t total) {
  if (progress) progress(static_cast<double>(done) / static_cast<double>(total));
}

/// A long task, with the threads that it may use and where it reports. Its result is bytes, which can cross machines.
using Task = std::function<std::string(std::size_t index, std::size_t threads, const Progress& progress)>;

/// Whole rounds of tasks run side by side on a thread each, which needs no waiting. The rest take all threads in turn.
inline std::vector<std::string> run_tasks(std::size_t count, std::size_t threads, const Progress& progress,
                                          const Task& task) {
  const std::size_t side_by_side = count / threads * threads;
  const auto thread_mark = [] {
    thread_local const char mark = 0;
    return &mark;
  };
  const char* const caller = thread_mark();
  std::atomic<std::size_t> done = 0;
  std::vector<std::string> results(count);
  double shown = 0;
  const Progress within = [&](double fraction) {
    if (!progress || thread_mark() != caller) return;
    shown = std::max(shown, (static_cast<double>(done) + fraction) / static_cast<double>(count));
    progress(shown);
  };
  const auto run = [&](std::size_t index, std::size_t own_threads) {
    results[index] = task(index, own_threads, within);
    ++done;
  };
  parallel_for(side_by_side, threads, [&](std::size_t index) { run(index, 1); });
  for (std::size_t index = side_by_side; index < count; ++index) run(index, threads);
  if (progress) progress(1);
  return results;
}

/// The result of every task, of which each process of the team runs a share.
inline std::vector<std::string> map_tasks(std::size_t count, const Team& team, std::size_t threads,
                                          const Progress& progress, const Task& task) {
  const Ranks& ranks = ranks_of(team);
  const auto share = ranks.share(count);
  const auto own_share = [&] {
    std::string packed;
    const auto own_task = [&](std::size_t i, std::size_t own_threads, const Progress& within) {
      return task(share.first + i, own_threads, within);
    };
    for (const std::string& result : run_tasks(share.second - share.first, threads, progress, own_task)) {
      const auto size = static_cast<double>(result.size());
      append_bytes(packed, {&size, 1});
      packed += result;
    }
    return packed;
  };
  std::vector<std::string> results;
  for (const std::string& packed : ranks.gather(own_share)) {
    for (std::size_t at = 0; at < packed.size(); at += sizeof(double) + results.back().size()) {
      double size = 0;
      std::memcpy(&size, &packed[at], sizeof size);
      results.push_back(packed.substr(at + sizeof size, static_cast<std::size_t>(size)));
    }
  }
  return results;
}

}  // namespace pomp::detail::inline POMP_ABI
