// Whether a person is watching the standard streams, as opposed to a file or a pipe taking them.
#pragma once

#ifdef _WIN32
#include <pomp/platform/windows_calls.hpp>
#else
#include <unistd.h>
#endif

namespace pomp::detail {

#ifdef _WIN32
/// Not isatty, which takes NUL for a terminal.
inline bool is_console(windows::Word stream) {
  windows::Word mode = 0;
  return windows::get_console_mode(windows::standard_handle(stream), &mode) != 0;
}
inline bool stdout_is_terminal() { return is_console(windows::standard_output); }
inline bool stderr_is_terminal() { return is_console(windows::standard_error); }
#else
inline bool stdout_is_terminal() { return ::isatty(STDOUT_FILENO) != 0; }
inline bool stderr_is_terminal() { return ::isatty(STDERR_FILENO) != 0; }
#endif

}  // namespace pomp::detail
