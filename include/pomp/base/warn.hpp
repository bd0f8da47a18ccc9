// Where warnings go: to a function of the caller's, or to standard error.
#pragma once

#include <cstdio>
#include <functional>
#include <string>

namespace pomp::detail {

/// Takes the text of one warning.
using Warn = std::function<void(const std::string&)>;

inline void print_warning(const std::string& text) {
  std::fprintf(stderr, "warning: %s\n", text.c_str());
}

}  // namespace pomp::detail
