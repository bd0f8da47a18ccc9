// Threads, and what they wait on. These are POSIX threads, which MinGW has too, since std::thread
// cannot be given a stack: on macOS it gets half a megabyte.
#pragma once

#include <pthread.h>
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <cstddef>
#include <functional>
#include <utility>

#include <pomp/base/message.hpp>
#include <pomp/platform/stack.hpp>

namespace pomp::detail {

/// How many processors the process may run on.
inline std::size_t usable_processors() {
#if defined(_WIN32)
  return static_cast<std::size_t>(std::max(1, ::pthread_num_processors_np()));
#else
#ifdef __linux__
  cpu_set_t allowed;
  if (::sched_getaffinity(0, sizeof allowed, &allowed) == 0) {
    return static_cast<std::size_t>(CPU_COUNT(&allowed));
  }
#endif
  return static_cast<std::size_t>(std::max(1L, ::sysconf(_SC_NPROCESSORS_ONLN)));
#endif
}

/// Lets another thread have this processor, if one is waiting for it.
inline void yield_processor() { ::sched_yield(); }

/// Runs a function, which must not throw, and is waited for when this goes out of scope.
class Thread {
 public:
  explicit Thread(std::function<void()> work) : work_(std::move(work)) {
    pthread_attr_t settings;
    ::pthread_attr_init(&settings);
    ::pthread_attr_setstacksize(&settings, thread_stack_bytes);
    const int failure = ::pthread_create(&thread_, &settings, start, this);
    ::pthread_attr_destroy(&settings);
    if (failure != 0) throw RunError("the system cannot start another thread; use fewer threads");
  }
  Thread(const Thread&) = delete;
  Thread& operator=(const Thread&) = delete;
  ~Thread() { ::pthread_join(thread_, nullptr); }

 private:
  static void* start(void* self) {
    static_cast<Thread*>(self)->work_();
    return nullptr;
  }

  std::function<void()> work_;
  pthread_t thread_{};
};

/// A lock, with a signal to wait on while holding it.
class Monitor {
 public:
  Monitor() = default;
  Monitor(const Monitor&) = delete;
  Monitor& operator=(const Monitor&) = delete;
  ~Monitor() {
    ::pthread_cond_destroy(&signal_);
    ::pthread_mutex_destroy(&mutex_);
  }

  void lock() { ::pthread_mutex_lock(&mutex_); }
  void unlock() { ::pthread_mutex_unlock(&mutex_); }
  /// Gives up the lock until it is woken, which may be for no reason.
  void wait() { ::pthread_cond_wait(&signal_, &mutex_); }
  void wake_all() { ::pthread_cond_broadcast(&signal_); }

 private:
  pthread_mutex_t mutex_ = PTHREAD_MUTEX_INITIALIZER;
  pthread_cond_t signal_ = PTHREAD_COND_INITIALIZER;
};

}  // namespace pomp::detail
