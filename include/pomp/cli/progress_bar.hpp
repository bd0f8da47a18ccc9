// The bar that shows on a terminal how far a run has come.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdio>
#include <string>

#include <pomp/base/excerpt.hpp>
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

  /// For a run whose length is not known: this is shown in place of the time that is left.
  void set_status(const std::string& text) {
    // It may hold a unit's name. An excerpt is safe on a terminal, and fits on a line.
    const std::string quoted = excerpt(text);
    status_ = quoted.substr(1, quoted.size() - 2);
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
    if (seconds < next_draw_ || (fraction <= 0 && status_.empty())) return;
    next_draw_ = seconds + redraw_seconds;
    visible_ = true;
    if (!status_.empty()) {
      std::fputs(fmt::format("\r{:3.0f}%  {}\033[K", 100 * fraction, status_).c_str(), stderr);
      return;
    }
    const auto seconds_left = static_cast<long long>(seconds * (1 - fraction) / fraction);
    const std::string bar(static_cast<std::size_t>(width * fraction), '#');
    const std::string line = fmt::format("\r[{:<{}}] {:3.0f}%  {}:{:02} left\033[K", bar, width,
                                         100 * fraction, seconds_left / 60, seconds_left % 60);
    std::fputs(line.c_str(), stderr);
  }

  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  double next_draw_ = first_delay_seconds;
  bool visible_ = false;
  std::string status_;
};

}  // namespace pomp::detail
