// Whether a person is watching the standard streams, as opposed to a file or a pipe taking them.
#pragma once

#include <unistd.h>

namespace pomp::detail {

inline bool stdout_is_terminal() { return ::isatty(STDOUT_FILENO) != 0; }
inline bool stderr_is_terminal() { return ::isatty(STDERR_FILENO) != 0; }

}  // namespace pomp::detail
