// The running process: its number, pausing it, and preparing for a copy of it.
#pragma once

#include <pthread.h>
#include <unistd.h>

#include <cstdint>

namespace pomp::detail {

/// A number that no other process on this machine has at present.
inline std::uint64_t process_id() { return static_cast<std::uint64_t>(::getpid()); }

/// A signal may cut the sleep short.
inline void sleep_seconds(unsigned seconds) { ::sleep(seconds); }

/// Has `prepare` called before every later fork of this process. Gives whether that was arranged.
/// Each call adds a handler, so keep the result in a static variable to call it once.
inline bool before_fork(void (*prepare)()) {
  return ::pthread_atfork(prepare, nullptr, nullptr) == 0;
}

}  // namespace pomp::detail
