#pragma once

#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

namespace pomp::detail {

/// A square matrix, stored by rows and factored with partial pivoting. Eigen's LU would add to every compile.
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
        const double factor = lu_[i * n + k] /= lu_[k * n + k];
        for (std::size_t j = k + 1; factor != 0 && j < n; ++j) lu_[i * n + j] -= factor * lu_[k * n + j];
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
  std::vector<double> lu_;
  std::vector<std::size_t> pivots_;
};

}  // namespace pomp::detail
