// Shares long tasks, such as whole filters or searches, among threads and the ranks of a team.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <functional>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include <pomp/parallel/packing.hpp>
#include <pomp/parallel/parallel.hpp>
#include <pomp/parallel/team.hpp>

namespace pomp::detail::inline POMP_ABI {

/// A long task, which gets its index and somewhere to report its progress. Its own parallel loops
/// get whatever threads no other task needs.
template <class Result>
using Task = std::function<Result(std::size_t index, const Progress& progress)>;

/// An address that differs between threads. It stands in for std::thread::id, without its header.
inline const void* thread_mark() {
  thread_local const char mark = 0;
  return &mark;
}

/// Runs tasks side by side. `progress` is called on the caller's thread alone, and never goes back.
inline void run_tasks(std::size_t count, std::size_t threads, const Progress& progress,
                      const Task<void>& task) {
  const void* const caller = thread_mark();
  std::atomic<std::size_t> done = 0;
  double shown = 0;
  const Progress within = [&](double fraction) {
    if (!progress || thread_mark() != caller) return;
    const double reached = (static_cast<double>(done) + fraction) / static_cast<double>(count);
    shown = std::clamp(reached, shown, 1.0);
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
std::vector<Result> map_tasks(std::size_t count, const Team& team, std::size_t threads,
                              const Progress& progress, const Task<Result>& task) {
  const Ranks& ranks = ranks_of(team);
  return gather_values<Result>(ranks, [&] {
    const auto share = ranks.share(count);
    std::vector<Result> results(share.second - share.first);
    run_tasks(results.size(), threads, progress, [&](std::size_t i, const Progress& within) {
      results[i] = task(share.first + i, within);
    });
    if (progress) progress(1);
    return results;
  });
}

/// An order of the tasks in which each rank's share has a like mix of costs, with the dearest
/// first.
inline std::vector<std::size_t> deal_by_cost(const std::vector<double>& costs, const Ranks& ranks) {
  std::vector<std::size_t> by_cost(costs.size());
  std::iota(by_cost.begin(), by_cost.end(), 0);
  std::stable_sort(by_cost.begin(), by_cost.end(),
                   [&](std::size_t a, std::size_t b) { return costs[a] > costs[b]; });
  std::vector<std::size_t> order(costs.size());
  std::size_t dealt = 0;
  for (std::size_t round = 0; dealt < costs.size(); ++round) {
    for (std::size_t turn = 0; turn < ranks.size; ++turn) {
      // The deal goes back and forth, so that no rank gets the dearest of every round.
      const std::size_t rank = round % 2 == 0 ? turn : ranks.size - 1 - turn;
      const auto [begin, end] = ranks.share(costs.size(), rank);
      if (begin + round >= end) continue;
      order[begin + round] = by_cost[dealt];
      ++dealt;
    }
  }
  POMP_ASSERT(dealt == costs.size());
  return order;
}

/// As `map_tasks`, for tasks of unequal cost. The results keep the order of `costs`.
template <Packable Result>
std::vector<Result> map_unequal_tasks(const std::vector<double>& costs, const Team& team,
                                      std::size_t threads, const Progress& progress,
                                      const Task<Result>& task) {
  const std::vector<std::size_t> order = deal_by_cost(costs, ranks_of(team));
  std::vector<Result> found = map_tasks<Result>(
      costs.size(), team, threads, progress,
      [&](std::size_t i, const Progress& within) { return task(order[i], within); });
  std::vector<Result> results(costs.size());
  for (std::size_t i = 0; i < order.size(); ++i) results[order[i]] = std::move(found[i]);
  return results;
}

}  // namespace pomp::detail::inline POMP_ABI
