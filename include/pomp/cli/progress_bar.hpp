#pragma once

#include <unistd.h>

#include <chrono>
#include <cstddef>
#include <cstdio>
#include <pomp/engine/options.hpp>
#include <pomp/plot/fmt.hpp>

namespace pomp::detail {

/// Shows on a terminal once a run has lasted half a second, and leaves no trace.
class ProgressBar {
 public:
  ProgressBar() = default;
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar() { clear(); }

  Progress callback() {
    if (::isatty(STDERR_FILENO) == 0) return {};
    return [this](double fraction) { show(fraction); };
  }

  void clear() {
    if (visible_) std::fputs("\r\033[K", stderr);
    visible_ = false;
  }

 private:
  void show(double fraction) {
    if (fraction >= 1) return clear();  // warnings may follow
    const double seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
    if (seconds < next_ || fraction <= 0) return;
    next_ = seconds + 0.1;
    visible_ = true;
    constexpr double width = 40;
    const auto left = static_cast<long long>(seconds * (1 - fraction) / fraction);
    const std::string bar(static_cast<std::size_t>(width * fraction), '#');
    std::fputs(
        fmt::format("\r[{:<40}] {:3.0f}%  {}:{:02} left\033[K", bar, 100 * fraction, left / 60, left % 60).c_str(),
        stderr);
  }

  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  double next_ = 0.5;
  bool visible_ = false;
};

}  // namespace pomp::detail
