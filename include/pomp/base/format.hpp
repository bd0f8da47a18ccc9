#pragma once

// fmt is used header-only, so that a program needs no link flag. A program that has set fmt up itself keeps its choice.
#if !defined(FMT_VERSION) && !defined(FMT_HEADER_ONLY) && !defined(FMT_SHARED)
#define FMT_HEADER_ONLY 1
#endif

#if __has_include(<fmt/format.h>)
#include <fmt/format.h>
#else
#error "pomp needs fmt. On Debian: sudo apt-get install libfmt-dev"
#endif

#include <pomp/base/error.hpp>
#include <utility>

namespace pomp::detail {

/// Throws an InputError. Out of line, so that a check costs its caller one call.
template <class... Args>
[[noreturn, gnu::cold, gnu::noinline]] void refuse(fmt::format_string<Args...> text, Args&&... args) {
  throw InputError(fmt::format(text, std::forward<Args>(args)...));
}

}  // namespace pomp::detail
