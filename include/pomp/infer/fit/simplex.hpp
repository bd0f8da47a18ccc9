// Maximising a function of a few numbers, without derivatives.
#pragma once

#include <algorithm>
#include <cmath>
#include <coroutine>
#include <functional>
#include <memory>
#include <vector>

#include <pomp/simd/arithmetic.hpp>

namespace pomp::detail::inline POMP_ABI {

using HeightFunction = std::function<double(const std::vector<double>&)>;

struct Peak {
  std::vector<double> point;
  double height;
  bool converged = false;
};

/// A search that pauses for each height that it needs, so that several can have theirs found
/// together. Inside it, `co_yield point` gives that point with its height.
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
    Answer yield_value(const std::vector<double>& point) {
      current.point = point;
      return Answer{{}, this};
    }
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
  explicit Ascent(promise_type* state)
      : state_(state, [](promise_type* ended) { handle_of(ended).destroy(); }) {}

  std::unique_ptr<promise_type, void (*)(promise_type*)> state_;
};

/// A `share` of the way from one point to another; a negative one goes away from it.
inline std::vector<double> point_between(std::vector<double> from, const std::vector<double>& to,
                                         double share) {
  for (std::size_t j = 0; j < from.size(); ++j) from[j] += share * (to[j] - from[j]);
  return from;
}

/// The mean of all corners but the last.
inline std::vector<double> centroid(const std::vector<Peak>& corners) {
  const std::size_t n = corners.size() - 1;
  std::vector<double> centre(n);
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = 0; j < n; ++j) centre[j] += corners[i].point[j] / static_cast<double>(n);
  }
  return centre;
}

namespace simplex {
/// The edges of the first simplex and of later ones. They suit a log or logit scale, and grow with
/// a coordinate that is over 10.
inline constexpr double first_edge = 0.3;
inline constexpr double later_edge = 0.05;
/// A round ends when the corners' heights are this close, and the search when a round gains less
/// than `least_gain`. Both are far below what matters in a log likelihood.
inline constexpr double flat = 1e-9;
inline constexpr double least_gain = 1e-6;
inline constexpr int most_rounds = 20;
inline constexpr std::size_t most_steps_per_dimension = 500;
}  // namespace simplex

/// Nelder and Mead's method, with Gao and Han's (2012) coefficients. It steps back from where the
/// function is -inf. It starts again from each answer until that gains nothing, since a simplex can
/// collapse short of the top.
inline Ascent ascend(std::vector<double> point) {
  const std::size_t n = point.size();
  const double inverse = 1 / static_cast<double>(std::max<std::size_t>(n, 2));
  const double reflection = -1;
  const double expansion = -1 - 2 * inverse;
  const double contraction = 0.75 - inverse / 2;
  const double shrinkage = 1 - inverse;
  const auto is_higher = [](const Peak& a, const Peak& b) { return a.height > b.height; };

  Peak peak = co_yield point;
  peak.converged = n == 0;
  for (int round = 0; round < simplex::most_rounds && !peak.converged; ++round) {
    const double edge = round == 0 ? simplex::first_edge : simplex::later_edge;
    std::vector<Peak> corners(n + 1, peak);
    for (std::size_t j = 0; j < n; ++j) {
      point = peak.point;
      point[j] += edge * std::max(1.0, 0.1 * std::abs(point[j]));
      corners[j + 1] = co_yield point;
    }
    for (std::size_t step = 0;; ++step) {
      std::stable_sort(corners.begin(), corners.end(), is_higher);
      const bool is_flat = corners[0].height - corners[n].height <= simplex::flat;
      const bool is_lost = corners[0].height == -infinity;
      if (is_flat || is_lost || step == simplex::most_steps_per_dimension * n) break;

      const std::vector<double> centre = centroid(corners);
      point = point_between(centre, corners[n].point, reflection);
      Peak next = co_yield point;
      if (next.height > corners[0].height) {
        point = point_between(centre, corners[n].point, expansion);
        const Peak further = co_yield point;
        if (further.height > next.height) next = further;
      } else if (next.height <= corners[n - 1].height) {
        const Peak better = next.height > corners[n].height ? next : corners[n];
        point = point_between(centre, better.point, contraction);
        next = co_yield point;
        if (next.height <= better.height) {
          for (std::size_t i = 1; i <= n; ++i) {
            point = point_between(corners[0].point, corners[i].point, shrinkage);
            corners[i] = co_yield point;
          }
          continue;
        }
      }
      corners[n] = std::move(next);
    }
    corners[0].converged = !(corners[0].height - peak.height > simplex::least_gain);
    peak = corners[0];
  }
  co_return peak;
}

inline Peak maximize(const HeightFunction& height, const std::vector<double>& start) {
  Ascent ascent = ascend(start);
  while (!ascent.done()) ascent.tell(height(ascent.peak().point));
  return ascent.peak();
}

}  // namespace pomp::detail::inline POMP_ABI
