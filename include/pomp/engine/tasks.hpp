#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <functional>
#include <numeric>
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

/// The same for tasks of unequal cost. Each process gets a like mix of them, and starts on its dearest.
template <Packable Result>
std::vector<Result> map_unequal_tasks(const std::vector<double>& costs, const Team& team, std::size_t threads,
                                      const Progress& progress, const Task<Result>& task) {
  std::vector<std::size_t> by_cost(costs.size()), order(costs.size());
  std::iota(by_cost.begin(), by_cost.end(), 0);
  std::stable_sort(by_cost.begin(), by_cost.end(), [&](std::size_t a, std::size_t b) { return costs[a] > costs[b]; });
  // Dealt back and forth, so that no process gets the dearest of every round.
  for (std::size_t round = 0, dealt = 0; dealt < costs.size(); ++round) {
    for (std::size_t turn = 0; turn < team.size(); ++turn) {
      const auto [begin, end] = ranks_of(team).share(costs.size(), round % 2 == 0 ? turn : team.size() - 1 - turn);
      if (begin + round < end) order[begin + round] = by_cost[dealt++];
    }
  }
  std::vector<Result> found =
      map_tasks<Result>(costs.size(), team, threads, progress,
                        [&](std::size_t i, const Progress& within) { return task(order[i], within); });
  std::vector<Result> results(costs.size());
  for (std::size_t i = 0; i < order.size(); ++i) results[order[i]] = std::move(found[i]);
  return results;
}

}  // namespace pomp::detail::inline POMP_ABI
