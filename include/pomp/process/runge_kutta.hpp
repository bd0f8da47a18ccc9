// One step of the explicit Runge-Kutta method behind pomp::Ode and pomp::LaneOde.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include <pomp/simd/math.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The embedded pair of orders 5 and 4 of Dormand and Prince (1980), for N equations.
template <std::size_t N>
struct DormandPrince {
  using Vector = std::array<double, N>;

  /// Steps by h from y, whose slope is `first`, into `next`. Returns the largest error as a
  /// multiple of the tolerance. slope(offset in time, state, out) gives the derivative.
  template <class Slope, class T>
  static T step(Slope slope, const std::array<T, N>& y, const std::array<T, N>& first, const T& h,
                double rtol, double atol, std::array<T, N>& next) {
    std::array<std::array<T, N>, stages> slopes;
    slopes[0] = first;
    // h times a weighted sum of the first `count` slopes of equation i.
    const auto weighted = [&](const std::array<double, stages>& weights, std::size_t count,
                              std::size_t i) POMP_INLINE_LAMBDA {
      T total = 0.0;
      for (std::size_t j = 0; j < count; ++j) total += weights[j] * slopes[j][i];
      return h * total;
    };
    // The last stage is taken at the solution of order 5, so the loop leaves that in `next`.
    for (std::size_t stage = 1; stage < stages; ++stage) {
      for (std::size_t i = 0; i < N; ++i) next[i] = y[i] + weighted(tableau[stage], stage, i);
      slope(nodes[stage] * h, next, slopes[stage]);
    }
    T worst = 0.0;
    for (std::size_t i = 0; i < N; ++i) {
      const T error = pomp::abs(weighted(error_weights, stages, i)) /
                      (atol + rtol * pomp::max(pomp::abs(y[i]), pomp::abs(next[i])));
      worst = pomp::where(is_finite(error), pomp::max(worst, error), infinity);
    }
    return worst;
  }

  /// What to multiply h by after a step with this error.
  template <class T>
  static T growth(const T& error) {
    // The estimated error goes as h^5.
    return pomp::min(pomp::max(safety * pomp::pow(error, -0.2), least_growth), most_growth);
  }

 private:
  /// The next step aims a little short of the tolerance, since a rejected step is wasted.
  static constexpr double safety = 0.9;
  /// One estimate of the error is trusted to change the step only so far.
  static constexpr double least_growth = 0.1;
  static constexpr double most_growth = 5.0;

  static constexpr std::size_t stages = 7;
  static constexpr std::array<double, stages> nodes{0, 1.0 / 5, 3.0 / 10, 4.0 / 5, 8.0 / 9, 1, 1};
  static constexpr std::array<std::array<double, stages>, stages> tableau{{
      {},
      {1.0 / 5},
      {3.0 / 40, 9.0 / 40},
      {44.0 / 45, -56.0 / 15, 32.0 / 9},
      {19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729},
      {9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656},
      {35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84},
  }};
  /// The weights of order 5 less those of order 4.
  static constexpr std::array<double, stages> error_weights{
      71.0 / 57600, 0, -71.0 / 16695, 71.0 / 1920, -17253.0 / 339200, 22.0 / 525, -1.0 / 40};
};

}  // namespace pomp::detail::inline POMP_ABI
