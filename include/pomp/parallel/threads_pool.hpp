// Running work side by side where the compiler has no OpenMP, as Apple's has not.
// threads_openmp.hpp says what each function does.
#pragma once

#ifndef _OPENMP

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <functional>
#include <memory>
#include <utility>
#include <vector>

#include <pomp/platform/cgroup.hpp>
#include <pomp/platform/per_thread.hpp>
#include <pomp/platform/process.hpp>
#include <pomp/platform/thread.hpp>
#include <pomp/simd/abi.hpp>

namespace pomp::detail::inline POMP_ABI {

/// 0 until this thread chooses.
inline thread_local std::size_t chosen_thread_count = 0;

/// OMP_NUM_THREADS is heeded here too, since job scripts set it.
inline std::size_t default_thread_count() {
  static const std::size_t usual = [] {
    const char* const text = std::getenv("OMP_NUM_THREADS");
    const int asked = text != nullptr ? std::atoi(text) : 0;
    if (asked > 0) return static_cast<std::size_t>(asked);
    const auto processors = static_cast<double>(usable_processors());
    return static_cast<std::size_t>(std::min(processors, std::ceil(cgroup_limits().cores)));
  }();
  return chosen_thread_count > 0 ? chosen_thread_count : usual;
}

inline void set_default_thread_count(std::size_t threads) { chosen_thread_count = threads; }

using ThreadWork = std::function<void(std::size_t)>;

/// Threads that help one other with its loops, and with the loops inside those. Help is only
/// offered: work(0) does all that no helper takes, so a loop never waits for a thread to be free.
class ThreadPool {
 public:
  ThreadPool() = default;
  ThreadPool(const ThreadPool&) = delete;
  ThreadPool& operator=(const ThreadPool&) = delete;

  ~ThreadPool() {
    monitor_.lock();
    closing_ = true;
    announce();
    monitor_.unlock();
    helpers_.clear();
  }

  /// The pool whose loop this thread is in, or null.
  static ThreadPool*& current() {
    thread_local ThreadPool* pool = nullptr;
    return pool;
  }

  /// An outermost loop, during which this many helpers are awake.
  void lead(std::size_t awake, std::size_t useful, const ThreadWork& work) {
    while (helpers_.size() < awake) {
      const std::size_t number = helpers_.size();
      helpers_.push_back(std::make_unique<Thread>([this, number] { serve(number); }));
    }
    awake_ = awake;
    current() = this;
    share(useful, work, /*helps_while_waiting=*/true);
    current() = nullptr;
  }

  /// A thread in the middle of a task must not start another, so only the leader helps as it waits.
  void share(std::size_t useful, const ThreadWork& work, bool helps_while_waiting) {
    Loop loop{&work, useful};
    monitor_.lock();
    offered_.push_back(&loop);
    announce();
    monitor_.unlock();

    work(0);

    monitor_.lock();
    std::erase(offered_, &loop);
    while (loop.running > 0) {
      if (!helps_while_waiting || !help()) await_news();
    }
    monitor_.unlock();
  }

 private:
  struct Loop {
    const ThreadWork* work;
    std::size_t useful;
    std::size_t next = 1;
    std::size_t running = 0;
  };

  void serve(std::size_t number) {
    current() = this;
    monitor_.lock();
    while (!closing_) {
      if (number >= awake_ || !help()) await_news();
    }
    monitor_.unlock();
  }

  // The rest are called with the lock held.

  /// Joins the oldest loop on offer, if there is one.
  bool help() {
    if (offered_.empty()) return false;
    Loop& loop = *offered_.front();
    const std::size_t number = loop.next++;
    if (loop.next == loop.useful) offered_.erase(offered_.begin());
    ++loop.running;
    monitor_.unlock();
    (*loop.work)(number);
    monitor_.lock();
    if (--loop.running == 0) announce();
    return true;
  }

  void announce() {
    ++news_;
    monitor_.wake_all();
  }

  /// A filter's loops follow each other within microseconds, which is less than waking takes. So a
  /// thread looks out for a while before it sleeps.
  void await_news() {
    constexpr int looks = 500;
    const std::uint64_t seen = news_;
    monitor_.unlock();
    for (int look = 0; look < looks && news_ == seen; ++look) yield_processor();
    monitor_.lock();
    while (news_ == seen) monitor_.wait();
  }

  Monitor monitor_;
  std::vector<Loop*> offered_;
  std::atomic<std::uint64_t> news_ = 0;
  std::atomic<std::size_t> awake_ = 0;
  bool closing_ = false;
  std::vector<std::unique_ptr<Thread>> helpers_;
};

/// A thread's own pool. A forked child has none of its parent's helpers, and so abandons that pool.
class PoolKeeper {
 public:
  PoolKeeper() = default;
  PoolKeeper(const PoolKeeper&) = delete;
  PoolKeeper& operator=(const PoolKeeper&) = delete;
  ~PoolKeeper() {
    if (owner_ == process_id()) delete pool_;
  }

  ThreadPool& pool() {
    if (owner_ != process_id()) {
      pool_ = new ThreadPool();
      owner_ = process_id();
    }
    return *pool_;
  }

 private:
  ThreadPool* pool_ = nullptr;
  std::uint64_t owner_ = 0;
};

inline void run_on_threads(std::size_t threads, std::size_t useful, bool lends,
                           const ThreadWork& work) {
  if (ThreadPool* const pool = ThreadPool::current()) {
    pool->share(useful, work, /*helps_while_waiting=*/false);
    return;
  }
  per_thread<PoolKeeper>().pool().lead((lends ? threads : useful) - 1, useful, work);
}

}  // namespace pomp::detail::inline POMP_ABI

#endif
