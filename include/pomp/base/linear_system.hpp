// Solving a small system of linear equations. Eigen's LU would add to every compile.
#pragma once

#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

namespace pomp::detail {

/// A square matrix, stored by rows, and factored as LU with partial pivoting.
class LinearSystem {
 public:
  LinearSystem(std::vector<double> matrix, std::size_t n) : lu_(std::move(matrix)), pivots_(n) {
    for (std::size_t k = 0; k < n; ++k) {
      pivots_[k] = k;
      for (std::size_t i = k + 1; i < n; ++i) {
        if (std::abs(lu_[i * n + k]) > std::abs(lu_[pivots_[k] * n + k])) pivots_[k] = i;
      }
      for (std::size_t j = 0; j < n; ++j) std::swap(lu_[k * n + j], lu_[pivots_[k] * n + j]);
      for (std::size_t i = k + 1; i < n; ++i) {
        lu_[i * n + k] /= lu_[k * n + k];
        const double factor = lu_[i * n + k];
        if (factor == 0) continue;
        for (std::size_t j = k + 1; j < n; ++j) lu_[i * n + j] -= factor * lu_[k * n + j];
      }
    }
  }

  /// Replaces the right-hand side by the solution, which is not finite if the matrix is singular.
  void solve(double* x) const {
    const std::size_t n = pivots_.size();
    for (std::size_t i = 0; i < n; ++i) std::swap(x[i], x[pivots_[i]]);
    for (std::size_t i = 0; i < n; ++i) {
      for (std::size_t j = 0; j < i; ++j) x[i] -= lu_[i * n + j] * x[j];
    }
    for (std::size_t i = n; i-- > 0;) {
      for (std::size_t j = i + 1; j < n; ++j) x[i] -= lu_[i * n + j] * x[j];
      x[i] /= lu_[i * n + i];
    }
  }

 private:
  /// U on and above the diagonal, and L below it. The diagonal of L is all ones.
  std::vector<double> lu_;
  /// The row that was swapped with row k at step k.
  std::vector<std::size_t> pivots_;
};

}  // namespace pomp::detail
