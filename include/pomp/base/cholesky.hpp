// The Cholesky factor of a small covariance matrix. Eigen's would add seconds to every compile.
#pragma once

#include <cmath>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

namespace pomp::detail {

/// The lower triangle L of a symmetric matrix L L', stored by rows.
class Cholesky {
 public:
  /// Reads only the lower triangle of the n by n matrix.
  Cholesky(std::vector<double> matrix, std::size_t n) : root_(std::move(matrix)), n_(n) {
    for (std::size_t i = 0; i < n; ++i) {
      for (std::size_t j = 0; j <= i; ++j) {
        double rest = root_[i * n + j];
        for (std::size_t k = 0; k < j; ++k) rest -= root_[i * n + k] * root_[j * n + k];
        if (i == j && !(rest > least_pivot_share * std::abs(root_[i * n + i]))) definite_ = false;
        root_[i * n + j] = i == j ? std::sqrt(rest) : rest / root_[j * n + j];
      }
    }
  }

  /// Whether the matrix is positive definite. If it is not, nothing else here may be trusted.
  bool definite() const { return definite_; }
  double diagonal(std::size_t i) const { return root_[i * n_ + i]; }

  /// Replaces z by L z.
  void multiply(std::span<double> z) const {
    for (std::size_t i = n_; i-- > 0;) {
      z[i] *= diagonal(i);
      for (std::size_t j = 0; j < i; ++j) z[i] += root_[i * n_ + j] * z[j];
    }
  }

  /// The squared Mahalanobis distance x' (L L')^-1 x. It overwrites x.
  double squared_distance(std::span<double> x) const {
    double total = 0;
    for (std::size_t i = 0; i < n_; ++i) {
      for (std::size_t j = 0; j < i; ++j) x[i] -= root_[i * n_ + j] * x[j];
      x[i] /= diagonal(i);
      total += x[i] * x[i];
    }
    return total;
  }

 private:
  /// A pivot below this share of its diagonal element may be nothing but rounding error.
  static constexpr double least_pivot_share = 1e-12;

  std::vector<double> root_;
  std::size_t n_;
  bool definite_ = true;
};

}  // namespace pomp::detail
