// The eigenvectors of a small symmetric matrix, by Jacobi's rotations. Eigen's sums would depend on
// the instruction set.
#pragma once

#include <cmath>
#include <cstddef>
#include <utility>

#include <pomp/infer/guide/square.hpp>

namespace pomp::detail {

struct EigenSystem {
  explicit EigenSystem(Square matrix) : vectors(matrix.size()) {
    // Each sweep squares the error, so few are ever needed.
    constexpr int most_sweeps = 30;
    const std::size_t n = matrix.size();
    for (std::size_t i = 0; i < n; ++i) vectors[i][i] = 1;
    bool turned = true;
    for (int sweep = 0; turned && sweep < most_sweeps; ++sweep) {
      turned = false;
      for (std::size_t p = 0; p < n; ++p) {
        for (std::size_t q = p + 1; q < n; ++q) turned |= clear(matrix, p, q);
      }
    }
    for (std::size_t i = 0; i < n; ++i) values.push_back(matrix[i][i]);
  }

  Reals values;
  /// One in each row.
  Square vectors;

 private:
  /// Turns the plane of p and q so that their element is 0. Returns false if it nearly was.
  bool clear(Square& a, std::size_t p, std::size_t q) {
    constexpr double negligible = 1e-14;
    if (!(std::abs(a[p][q]) > negligible * std::sqrt(std::abs(a[p][p] * a[q][q])))) return false;
    const double cot_twice = (a[q][q] - a[p][p]) / (2 * a[p][q]);
    const double tangent = std::copysign(1.0, cot_twice) /
                           (std::abs(cot_twice) + std::sqrt(cot_twice * cot_twice + 1));
    const double cosine = 1 / std::sqrt(tangent * tangent + 1);
    const double sine = tangent * cosine;
    const auto turn = [&](double& x, double& y) {
      const double old_x = x;
      x = cosine * old_x - sine * y;
      y = sine * old_x + cosine * y;
    };
    for (std::size_t k = 0; k < a.size(); ++k) turn(a[k][p], a[k][q]);
    for (std::size_t k = 0; k < a.size(); ++k) {
      turn(a[p][k], a[q][k]);
      turn(vectors[p][k], vectors[q][k]);
    }
    a[p][q] = 0;
    a[q][p] = 0;
    return true;
  }
};

}  // namespace pomp::detail
