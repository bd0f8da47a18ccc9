// One step of the implicit method behind pomp::StiffOde.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include <pomp/base/linear_system.hpp>
#include <pomp/simd/math.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The linearly implicit Euler method in 1, 2, ..., 6 substeps, extrapolated to order 6 (Deuflhard
/// 1985). It has the interface of DormandPrince.
template <std::size_t N>
struct ExtrapolatedEuler {
  using Vector = std::array<double, N>;

  template <class Slope>
  static double step(Slope slope, const Vector& y, const Vector& first, double h, double rtol,
                     double atol, Vector& next) {
    const std::vector<double> jacobian = jacobian_at(slope, y, first, h, atol);
    // Row k of the extrapolation crosses the step in k + 1 substeps.
    std::array<Vector, order> changes;
    for (std::size_t row = 0; row < order; ++row) {
      take_substeps(slope, y, jacobian, h, row + 1, changes[row]);
      extrapolate(changes, row);
    }

    for (std::size_t i = 0; i < N; ++i) next[i] = y[i] + changes[0][i];

    // The error is the gap between the two highest orders, or the effect of a jump in the rates if
    // that is larger. A stiff state soon forgets a jump, so its effect is damped.
    const auto error_with = [&](const Vector& jump) {
      double worst = 0;
      for (std::size_t i = 0; i < N; ++i) {
        const double gap = std::abs(changes[0][i] - changes[1][i]);
        const double damped_jump = std::abs(jump[i]) / (1 + h * std::abs(jacobian[i * (N + 1)]));
        const double tolerance = atol + rtol * std::max(std::abs(y[i]), std::abs(next[i]));
        const double error = std::max(gap, damped_jump) / tolerance;
        worst = std::isfinite(error) ? std::max(worst, error) : infinity;
      }
      return worst;
    };
    const double error = error_with(early_jump(slope, y, first, h));
    if (error > 1) return error;

    // Nor do the substeps feel a jump at their very end, in time or at a threshold of the state. So
    // a step that would pass is tried along the line that joins its ends.
    const double on_line = error_with(jump_along(slope, y, changes[0], first, h));
    return on_line > 1 ? on_line : error;
  }

  static double growth(double error) {
    return std::clamp(safety * pomp::pow(error, -1.0 / order), least_growth, most_growth);
  }

 private:
  static constexpr std::size_t order = 6;

  /// These control the length of the step, as in DormandPrince.
  static constexpr double safety = 0.8;
  static constexpr double least_growth = 0.1;
  static constexpr double most_growth = 5.0;

  /// Sets `change` to what y gains over h in `count` equal substeps.
  template <class Slope>
  POMP_INLINE static void take_substeps(Slope& slope, const Vector& y,
                                        const std::vector<double>& jacobian, double h,
                                        std::size_t count, Vector& change) {
    const double substep = h / static_cast<double>(count);
    std::vector<double> matrix(N * N);
    for (std::size_t i = 0; i < N * N; ++i) {
      const bool on_diagonal = i % (N + 1) == 0;
      matrix[i] = (on_diagonal ? 1 : 0) - substep * jacobian[i];
    }
    const LinearSystem system(std::move(matrix), N);
    change.fill(0);
    for (std::size_t done = 0; done < count; ++done) {
      Vector state;
      for (std::size_t i = 0; i < N; ++i) state[i] = y[i] + change[i];
      // The slope is read at the time when the substep ends. That damps a stiff state which is
      // forced in time, as the fully implicit method would.
      Vector move;
      slope(static_cast<double>(done + 1) * substep, state, move);
      system.solve(move.data());
      for (std::size_t i = 0; i < N; ++i) change[i] += substep * move[i];
    }
  }

  /// Takes in a row by Aitken and Neville's scheme, which leaves the highest order in changes[0].
  POMP_INLINE static void extrapolate(std::array<Vector, order>& changes, std::size_t row) {
    for (std::size_t above = row; above > 0; --above) {
      const std::size_t j = above - 1;
      const double weight = static_cast<double>(j + 1) / static_cast<double>(row - j);
      for (std::size_t i = 0; i < N; ++i) {
        changes[j][i] = changes[j + 1][i] + weight * (changes[j + 1][i] - changes[j][i]);
      }
    }
  }

  /// No substep reads the slope early in the step, so all would agree about a rate that jumps in
  /// time there.
  template <class Slope>
  static Vector early_jump(Slope slope, const Vector& y, const Vector& first, double h) {
    Vector there;
    slope(h / order, y, there);
    return there == first ? Vector{} : jump_along(slope, y, Vector{}, first, h);
  }

  /// The effect of a jump in the slope, as the time gains h and y gains `change`. A sixth
  /// difference feels a jump, and next to nothing of a smooth rate.
  template <class Slope>
  static Vector jump_along(Slope slope, const Vector& y, const Vector& change, const Vector& first,
                           double h) {
    constexpr std::array<double, order> weights{-6, 15, -20, 15, -6, 1};
    Vector jump{};
    Vector state;
    Vector there;
    for (std::size_t k = 0; k < order; ++k) {
      const auto parts = static_cast<double>(k + 1);
      for (std::size_t i = 0; i < N; ++i) state[i] = y[i] + parts / order * change[i];
      slope(parts * h / order, state, there);
      for (std::size_t i = 0; i < N; ++i) jump[i] += h / order * weights[k] * (there[i] - first[i]);
    }
    return jump;
  }

  /// The Jacobian by forward differences, stored by rows.
  template <class Slope>
  static std::vector<double> jacobian_at(Slope slope, const Vector& y, const Vector& first,
                                         double h, double atol) {
    // About the square root of the precision of a double, which balances rounding against bias.
    constexpr double relative_shift = 1e-8;
    std::vector<double> jacobian(N * N);
    for (std::size_t j = 0; j < N; ++j) {
      // A state at 0 has no size of its own, so it takes that of its change over the step.
      const double size_from_zero = y[j] == 0 ? std::abs(h * first[j]) : 0;
      Vector moved = y;
      moved[j] += relative_shift * std::max({std::abs(y[j]), size_from_zero, atol});
      Vector there;
      slope(0, moved, there);
      for (std::size_t i = 0; i < N; ++i) {
        jacobian[i * N + j] = (there[i] - first[i]) / (moved[j] - y[j]);
      }
    }
    return jacobian;
  }
};

}  // namespace pomp::detail::inline POMP_ABI
