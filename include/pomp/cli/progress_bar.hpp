// The bar that shows on a terminal how far a run has come.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdio>
#include <string>

#include <pomp/parallel/progress.hpp>
#include <pomp/platform/terminal.hpp>
#include <pomp/plot/fmt.hpp>

namespace pomp::detail {

/// Shows once a run has lasted a moment, and leaves no trace.
class ProgressBar {
 public:
  ProgressBar() = default;
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar() { clear(); }

  /// Empty if nobody is watching.
  Progress callback() {
    if (!stderr_is_terminal()) return {};
    return [this](double fraction) { show(fraction); };
  }

  void clear() {
    // This goes back to the start of the line, and erases it.
    if (visible_) std::fputs("\r\033[K", stderr);
    visible_ = false;
  }

 private:
  /// A run shorter than this would only make the bar flicker.
  static constexpr double first_delay_seconds = 0.5;
  static constexpr double redraw_seconds = 0.1;
  static constexpr std::size_t width = 40;

  void show(double fraction) {
    if (fraction >= 1) {
      // Warnings may follow.
      clear();
      return;
    }
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start_;
    const double seconds = elapsed.count();
    if (seconds < next_draw_ || fraction <= 0) return;
    next_draw_ = seconds + redraw_seconds;
    visible_ = true;
    const auto seconds_left = static_cast<long long>(seconds * (1 - fraction) / fraction);
    const std::string bar(static_cast<std::size_t>(width * fraction), '#');
    const std::string line = fmt::format("\r[{:<{}}] {:3.0f}%  {}:{:02} left\033[K", bar, width,
                                         100 * fraction, seconds_left / 60, seconds_left % 60);
    std::fputs(line.c_str(), stderr);
  }

  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  double next_draw_ = first_delay_seconds;
  bool visible_ = false;
};

}  // namespace pomp::detail
