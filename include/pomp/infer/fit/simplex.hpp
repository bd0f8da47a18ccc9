#pragma once

#include <algorithm>
#include <cmath>
#include <coroutine>
#include <cstddef>
#include <functional>
#include <memory>
#include <pomp/simd/arithmetic.hpp>
#include <utility>
#include <vector>

// Maximising a function of a few numbers.
namespace pomp::detail::inline POMP_ABI {

using Objective = std::function<double(const std::vector<double>&)>;

struct Peak {
  std::vector<double> point;
  double height;
  bool converged = false;
};

/// A search that pauses for each height that it needs, so that several can have theirs found together.
class Ascent {
 public:
  struct promise_type {  // NOLINT(readability-identifier-naming): the language's name
    struct Answer : std::suspend_always {
      Peak await_resume() const { return promise->current; }
      promise_type* promise;
    };

    Ascent get_return_object() { return Ascent(this); }
    std::suspend_never initial_suspend() { return {}; }
    std::suspend_always final_suspend() noexcept { return {}; }
    Answer yield_value(const std::vector<double>& point) { return current.point = point, Answer{{}, this}; }
    void return_value(const Peak& top) { current = top; }
    void unhandled_exception() { throw; }

    Peak current{};
  };

  bool done() const { return handle_of(state_.get()).done(); }
  /// Until it is done, the point whose height it waits for.
  const Peak& peak() const { return state_->current; }
  void tell(double height) {
    state_->current.height = std::isnan(height) ? -infinity : height;
    handle_of(state_.get()).resume();
  }

 private:
  static std::coroutine_handle<promise_type> handle_of(promise_type* state) {
    return std::coroutine_handle<promise_type>::from_promise(*state);
  }
  explicit Ascent(promise_type* state) : state_(state, [](promise_type* ended) { handle_of(ended).destroy(); }) {}

  std::unique_ptr<promise_type, void (*)(promise_type*)> state_;
};

inline std::vector<double> point_between(std::vector<double> from, const std::vector<double>& to, double share) {
  for (std::size_t j = 0; j < from.size(); ++j) from[j] += share * (to[j] - from[j]);
  return from;
}

/// Nelder and Mead's method, with Gao and Han's (2012) coefficients. It needs no derivatives, and steps back from where
/// the function is -inf. It starts again from each answer until that gains nothing, since a simplex can collapse short
/// of the top.
inline Ascent ascend(std::vector<double> point) {
  const std::size_t n = point.size();
  const double inverse = 1 / static_cast<double>(std::max<std::size_t>(n, 2));
  Peak peak = co_yield point;
  peak.converged = n == 0;
  for (int round = 0; round < 20 && !peak.converged; ++round) {
    std::vector<Peak> corners(n + 1, peak);
    for (std::size_t j = 0; j < n; ++j) {
      point = peak.point;
      point[j] += (round == 0 ? 0.3 : 0.05) * std::max(1.0, 0.1 * std::abs(point[j]));
      corners[j + 1] = co_yield point;
    }
    for (std::size_t step = 0;; ++step) {
      std::stable_sort(corners.begin(), corners.end(),
                       [](const Peak& a, const Peak& b) { return a.height > b.height; });
      if (corners[0].height - corners[n].height <= 1e-9 || corners[0].height == -infinity || step == 500 * n) break;
      std::vector<double> centre(n);
      for (std::size_t i = 0; i < n * n; ++i) centre[i % n] += corners[i / n].point[i % n] / static_cast<double>(n);
      point = point_between(centre, corners[n].point, -1);
      Peak next = co_yield point;
      if (next.height > corners[0].height) {
        point = point_between(centre, corners[n].point, -1 - 2 * inverse);
        const Peak further = co_yield point;
        if (further.height > next.height) next = further;
      } else if (next.height <= corners[n - 1].height) {
        const Peak better = next.height > corners[n].height ? next : corners[n];
        point = point_between(centre, better.point, 0.75 - inverse / 2);
        next = co_yield point;
        if (next.height <= better.height) {
          for (std::size_t i = 1; i <= n; ++i) {
            point = point_between(corners[0].point, corners[i].point, 1 - inverse);
            corners[i] = co_yield point;
          }
          continue;
        }
      }
      corners[n] = std::move(next);
    }
    corners[0].converged = !(corners[0].height - peak.height > 1e-6);
    peak = corners[0];
  }
  co_return peak;
}

inline Peak maximize(const Objective& height, const std::vector<double>& start) {
  Ascent ascent = ascend(start);
  while (!ascent.done()) ascent.tell(height(ascent.peak().point));
  return ascent.peak();
}

/// Minus the second derivatives at a peak, by rows. Each step is one over which the function falls by about 0.001.
inline std::vector<double> curvature(const Objective& height, const Peak& peak) {
  const std::size_t n = peak.point.size();
  std::vector<double> steps(n, 1e-3), matrix(n * n);
  const auto fall = [&](std::size_t i, double a, std::size_t j, double b) {
    double total = 2 * peak.height;
    for (const double sign : {1, -1}) {
      std::vector<double> point = peak.point;
      point[i] += sign * a, point[j] += sign * b;
      total -= height(point);
    }
    return total;
  };
  for (std::size_t i = 0; i < n; ++i) {
    for (int round = 0; round < 3; ++round)
      steps[i] *= std::clamp(std::sqrt(2e-3 / std::max(1e-12, fall(i, steps[i], i, 0))), 0.05, 20.0);
    matrix[i * n + i] = fall(i, steps[i], i, 0) / (steps[i] * steps[i]);
    for (std::size_t j = 0; j < i; ++j)
      matrix[i * n + j] = matrix[j * n + i] =
          (fall(i, steps[i], j, steps[j]) - fall(i, steps[i], j, -steps[j])) / (4 * steps[i] * steps[j]);
  }
  return matrix;
}

}  // namespace pomp::detail::inline POMP_ABI
