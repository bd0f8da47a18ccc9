// The limit on the lines of a file, which stops a small packed file from filling the memory.
#pragma once

#include <algorithm>
#include <cstddef>
#include <string_view>

#include <pomp/base/message.hpp>

namespace pomp::detail {

/// About as many rows of a date, a place and a count as fit in the largest file that is read.
inline constexpr std::size_t max_lines = 30'000'000;

/// Counts the lines of a text that comes in pieces, whichever way they end.
class LineCounter {
 public:
  /// Refuses a text that has passed the limit.
  void add(std::string_view piece, std::string_view source) {
    feeds_ += static_cast<std::size_t>(std::count(piece.begin(), piece.end(), '\n'));
    returns_ += static_cast<std::size_t>(std::count(piece.begin(), piece.end(), '\r'));
    if (lines() <= max_lines) return;
    refuse("{} has over {} million lines, the limit; keep only the rows that the model needs",
           source, max_lines / 1'000'000);
  }

  std::size_t lines() const { return std::max(feeds_, returns_); }

 private:
  std::size_t feeds_ = 0;
  std::size_t returns_ = 0;
};

}  // namespace pomp::detail
