#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <pomp/base/linear_system.hpp>
#include <pomp/simd/math.hpp>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

/// The linearly implicit Euler method in 1, 2, ..., 6 substeps, extrapolated to order 6 (Deuflhard 1985). It has the
/// interface of DormandPrince.
template <std::size_t N>
struct ExtrapolatedEuler {
  using Vector = std::array<double, N>;

  template <class Slope>
  static double step(Slope slope, const Vector& y, const Vector& first, double h, double rtol, double atol,
                     Vector& next) {
    const std::vector<double> jacobian = jacobian_at(slope, y, first, h, atol);
    std::array<Vector, order> changes;
    for (std::size_t row = 0; row < order; ++row) {
      const double substep = h / static_cast<double>(row + 1);
      std::vector<double> matrix(N * N);
      for (std::size_t i = 0; i < N * N; ++i) matrix[i] = (i % (N + 1) == 0 ? 1 : 0) - substep * jacobian[i];
      const LinearSystem system(std::move(matrix), N);
      Vector& change = changes[row];
      change.fill(0);
      for (std::size_t done = 0; done <= row; ++done) {
        // The slope at the substep's end time damps a forced stiff state as the implicit method would.
        Vector move;
        for (std::size_t i = 0; i < N; ++i) next[i] = y[i] + change[i];
        slope(static_cast<double>(done + 1) * substep, next, move);
        system.solve(move.data());
        for (std::size_t i = 0; i < N; ++i) change[i] += substep * move[i];
      }
      // Aitken and Neville's scheme leaves the highest order in changes[0].
      for (std::size_t j = row; j-- > 0;) {
        const double weight = static_cast<double>(j + 1) / static_cast<double>(row - j);
        for (std::size_t i = 0; i < N; ++i)
          changes[j][i] = changes[j + 1][i] + weight * (changes[j + 1][i] - changes[j][i]);
      }
    }
    const Vector jump = jump_in_time(slope, y, first, h);
    double worst = 0;
    for (std::size_t i = 0; i < N; ++i) {
      next[i] = y[i] + changes[0][i];
      const double error = std::max(std::abs(changes[0][i] - changes[1][i]),
                                    std::abs(jump[i]) / (1 + h * std::abs(jacobian[i * (N + 1)]))) /
                           (atol + rtol * std::max(std::abs(y[i]), std::abs(next[i])));
      worst = std::isfinite(error) ? std::max(worst, error) : infinity;
    }
    return worst;
  }

  static double growth(double error) { return std::clamp(0.8 * pomp::pow(error, -1.0 / order), 0.1, 5.0); }

 private:
  static constexpr std::size_t order = 6;

  /// No substep reads the slope early in the step, so all would agree about a rate that jumps there. A sixth difference
  /// over time feels the jump, and next to nothing of a smooth rate.
  template <class Slope>
  static Vector jump_in_time(Slope slope, const Vector& y, const Vector& first, double h) {
    constexpr std::array<double, order> weights{-6, 15, -20, 15, -6, 1};
    Vector jump{}, there;
    for (std::size_t k = 0; k < order; ++k) {
      slope(static_cast<double>(k + 1) * h / order, y, there);
      if (k == 0 && there == first) break;
      for (std::size_t i = 0; i < N; ++i) jump[i] += h / order * weights[k] * (there[i] - first[i]);
    }
    return jump;
  }

  template <class Slope>
  static std::vector<double> jacobian_at(Slope slope, const Vector& y, const Vector& first, double h, double atol) {
    std::vector<double> jacobian(N * N);
    for (std::size_t j = 0; j < N; ++j) {
      Vector moved = y, there;
      moved[j] += 1e-8 * std::max({std::abs(y[j]), y[j] == 0 ? std::abs(h * first[j]) : 0, atol});
      slope(0, moved, there);
      for (std::size_t i = 0; i < N; ++i) jacobian[i * N + j] = (there[i] - first[i]) / (moved[j] - y[j]);
    }
    return jacobian;
  }
};

}  // namespace pomp::detail::inline POMP_ABI
