// What a program does about the signals that would end it. Only the command line sets this, since
// a library must leave the signals of its host alone.
#pragma once

#include <atomic>
#include <csignal>
#include <initializer_list>

#include <pomp/platform/windows_calls.hpp>

namespace pomp::detail {

/// What clean_up_on_termination was last given.
inline std::atomic<void (*)()> termination_clean_up = nullptr;

#ifdef _WIN32

/// For Ctrl-C, Ctrl-Break and a console that closes. The system's own handler then ends the
/// process.
inline void clean_up_on_termination(void (*clean_up)()) {
  if (termination_clean_up.exchange(clean_up) != nullptr) return;
  const auto handler = [](windows::Word /*event*/) {
    termination_clean_up.load()();
    return 0;
  };
  windows::set_console_handler(handler, /*add=*/1);
}

inline void survive_file_size_limit() {}

#else

/// Cleans up, and then lets the signal end the process, so that its parent sees the true cause.
inline void clean_up_and_end(int signal_number) {
  termination_clean_up.load()();
  std::signal(signal_number, SIG_DFL);
  std::raise(signal_number);
}

/// Has `clean_up` called if the process is interrupted, is told to end, or loses its terminal or
/// the reader of its pipe. It runs in a handler of signals, so it must neither allocate nor lock.
inline void clean_up_on_termination(void (*clean_up)()) {
  termination_clean_up = clean_up;
  for (const int number : {SIGINT, SIGTERM, SIGHUP, SIGPIPE}) {
    const auto earlier = std::signal(number, clean_up_and_end);
    // A signal that the parent chose to ignore, as nohup does, stays ignored.
    if (earlier == SIG_IGN) std::signal(number, SIG_IGN);
  }
}

/// Makes a write past a limit on the size of files fail, as on a full disk, and not end the
/// process.
inline void survive_file_size_limit() { std::signal(SIGXFSZ, SIG_IGN); }

#endif

}  // namespace pomp::detail
