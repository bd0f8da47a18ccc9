// The covariance of Brownian motions that are correlated with each other.
#pragma once

#include <cmath>

#include <pomp/base/eigen.hpp>
#include <pomp/base/message.hpp>

#if __has_include(<Eigen/Cholesky>)
#include <Eigen/Cholesky>
#else
#include <eigen3/Eigen/Cholesky>
#endif

namespace pomp {

/// The covariance per unit time of N Brownian motions, for now.brownian(covariance). It may be
/// singular.
template <int N>
  requires(N > 0)
class Covariance {
 public:
  using Matrix = Eigen::Matrix<double, N, N>;

  /// Independent standard Brownian motions.
  Covariance() = default;

  /// Refuses a matrix that is not finite, symmetric and positive semi-definite.
  explicit Covariance(const Matrix& matrix) {
    if (!matrix.allFinite()) detail::refuse("the covariance matrix must be finite");
    const double slack = relative_slack * matrix.cwiseAbs().maxCoeff();
    if ((matrix - matrix.transpose()).cwiseAbs().maxCoeff() > slack) {
      detail::refuse("the covariance matrix must be symmetric");
    }
    // Unlike Cholesky's factorisation, this one takes a singular matrix. A negative pivot becomes
    // 0, so the root of a matrix that is no covariance fails the test below.
    const Eigen::LDLT<Matrix> parts(matrix);
    root_ = parts.transpositionsP().transpose() *
            (Matrix(parts.matrixL()) * parts.vectorD().cwiseMax(0).cwiseSqrt().asDiagonal());
    if (!((root_ * root_.transpose() - matrix).cwiseAbs().maxCoeff() <= slack)) {
      detail::refuse("the covariance matrix must be positive semi-definite");
    }
  }

  /// A matrix whose product with its transpose is the covariance.
  const Matrix& root() const& { return root_; }
  Matrix root() const&& { return root_; }

 private:
  /// A discrepancy below this share of the largest entry is put down to rounding.
  static constexpr double relative_slack = 1e-12;

  Matrix root_ = Matrix::Identity();
};

}  // namespace pomp
