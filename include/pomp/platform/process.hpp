// The running process: its number, its clock, pausing it, and preparing for a copy of it.
#pragma once

#include <pthread.h>

#include <cstdint>
#include <ctime>

#ifdef _WIN32
#include <pomp/platform/windows_calls.hpp>
#else
#include <unistd.h>
#endif

namespace pomp::detail {

/// The time of day, in nanoseconds since 1970.
inline std::uint64_t clock_nanoseconds() {
  timespec clock{};
  ::clock_gettime(CLOCK_REALTIME, &clock);
  return static_cast<std::uint64_t>(std::int64_t{clock.tv_sec} * 1'000'000'000 + clock.tv_nsec);
}

#ifdef _WIN32

inline std::uint64_t process_id() { return windows::own_process_id(); }

inline void sleep_seconds(unsigned seconds) { windows::sleep_milliseconds(1000 * seconds); }

/// Windows has no fork.
inline bool before_fork(void (* /*prepare*/)()) { return true; }

#else

/// A number that no other process on this machine has at present.
inline std::uint64_t process_id() { return static_cast<std::uint64_t>(::getpid()); }

/// A signal may cut the sleep short.
inline void sleep_seconds(unsigned seconds) { ::sleep(seconds); }

/// Has `prepare` called before every later fork of this process. Gives whether that was arranged.
/// Each call adds a handler, so keep the result in a static variable to call it once.
inline bool before_fork(void (*prepare)()) {
  return ::pthread_atfork(prepare, nullptr, nullptr) == 0;
}

#endif

}  // namespace pomp::detail
