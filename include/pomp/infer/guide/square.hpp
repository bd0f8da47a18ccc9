// Small square matrices for the guide. Eigen's sums would depend on the instruction set, and a seed
// must give the same numbers on every machine.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include <pomp/base/linear_system.hpp>

namespace pomp::detail {

using Reals = std::vector<double>;

inline double inner(std::span<const double> a, std::span<const double> b) {
  double total = 0;
  for (std::size_t i = 0; i < a.size(); ++i) total += a[i] * b[i];
  return total;
}

/// Adds factor * b to a.
inline void add_multiple(std::span<double> a, double factor, std::span<const double> b) {
  for (std::size_t i = 0; i < a.size(); ++i) a[i] += factor * b[i];
}

/// It is stored by rows, and starts as zeros.
class Square {
 public:
  explicit Square(std::size_t n = 0) : n_(n), values_(n * n) {}

  std::size_t size() const { return n_; }
  std::span<double> operator[](std::size_t i) { return {&values_[i * n_], n_}; }
  std::span<const double> operator[](std::size_t i) const { return {&values_[i * n_], n_}; }

  Square transposed() const {
    Square result(n_);
    for (std::size_t i = 0; i < n_; ++i) {
      for (std::size_t j = 0; j < n_; ++j) result[j][i] = (*this)[i][j];
    }
    return result;
  }

  /// It skips the zeros on the left, of which a model's Jacobian has many.
  friend Square operator*(const Square& a, const Square& b) {
    Square product(a.n_);
    for (std::size_t i = 0; i < a.n_; ++i) {
      for (std::size_t k = 0; k < a.n_; ++k) {
        if (a[i][k] != 0) add_multiple(product[i], a[i][k], b[k]);
      }
    }
    return product;
  }

  friend Reals operator*(const Square& a, std::span<const double> x) {
    Reals product(a.n_);
    for (std::size_t i = 0; i < a.n_; ++i) product[i] = inner(a[i], x);
    return product;
  }

  void add(const Square& other) { add_multiple(values_, 1, other.values_); }

  /// Adds factor * x x'.
  void add_outer(double factor, std::span<const double> x) {
    for (std::size_t i = 0; i < n_; ++i) {
      if (x[i] != 0) add_multiple((*this)[i], factor * x[i], x);
    }
  }

  /// Removes the asymmetry that rounding leaves, which would otherwise grow from step to step.
  void symmetrize() {
    for (std::size_t i = 0; i < n_; ++i) {
      for (std::size_t j = 0; j < i; ++j) {
        const double mean = ((*this)[i][j] + (*this)[j][i]) / 2;
        (*this)[i][j] = mean;
        (*this)[j][i] = mean;
      }
    }
  }

  /// The identity plus this, ready to be solved.
  LinearSystem plus_identity() && {
    for (std::size_t i = 0; i < n_; ++i) (*this)[i][i] += 1;
    return {std::move(values_), n_};
  }

 private:
  std::size_t n_;
  Reals values_;
};

/// A S A', for a symmetric S.
inline Square sandwich(const Square& a, const Square& s) {
  Square result = a * (a * s).transposed();
  result.symmetrize();
  return result;
}

/// M^-1 S, where S and the result are both symmetric.
inline Square solve_symmetric(const LinearSystem& m, Square s) {
  for (std::size_t i = 0; i < s.size(); ++i) m.solve(s[i].data());
  s.symmetrize();
  return s;
}

}  // namespace pomp::detail
