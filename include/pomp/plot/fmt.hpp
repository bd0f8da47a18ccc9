// Includes the fmt library, which formats the numbers in pictures and in the progress bar.
#pragma once

// fmt is used header-only, so that a program needs no link flag. A program that has set fmt up
// itself keeps its choice.
#if !defined(FMT_VERSION) && !defined(FMT_HEADER_ONLY) && !defined(FMT_SHARED)
#define FMT_HEADER_ONLY 1
#endif

#if __has_include(<fmt/format.h>)
#include <fmt/format.h>
#else
#error "pomp's plots need fmt. On Debian: sudo apt-get install libfmt-dev"
#endif
