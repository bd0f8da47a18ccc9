#pragma once

#include <cstddef>
#include <pomp/base/eigen.hpp>
#include <pomp/base/message.hpp>
#include <pomp/simd/arrays.hpp>

namespace pomp::inline POMP_ABI {

/// A square Eigen matrix times an array, as for contacts between groups.
template <class Matrix, detail::NumberArray A>
auto multiply(const Eigen::MatrixBase<Matrix>& matrix, const A& values) {
  constexpr std::size_t n = detail::length_of<A>;
  if (matrix.rows() != Eigen::Index{n} || matrix.cols() != Eigen::Index{n}) {
    detail::refuse("multiply: the matrix is {} by {}, but the array has {} elements", matrix.rows(), matrix.cols(), n);
  }
  const auto& entries = matrix.derived().eval();
  return each<n>([&](std::size_t i) {
    detail::Common<detail::ElementOf<A>> total = 0.0;
    for (std::size_t j = 0; j < n; ++j) {
      total =
          detail::multiply_add(entries(static_cast<Eigen::Index>(i), static_cast<Eigen::Index>(j)), values[j], total);
    }
    return total;
  });
}

}  // namespace pomp::inline POMP_ABI
