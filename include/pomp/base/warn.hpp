#pragma once

#include <cstdio>
#include <functional>
#include <string>

namespace pomp::detail {

using Warn = std::function<void(const std::string&)>;

inline void print_warning(const std::string& text) { std::fprintf(stderr, "warning: %s\n", text.c_str()); }

}  // namespace pomp::detail
