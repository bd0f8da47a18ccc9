// Square matrices in a model, such as contacts between groups: reading one, and applying it.
#pragma once

#include <cstddef>
#include <filesystem>

#include <pomp/base/eigen.hpp>
#include <pomp/base/message.hpp>
#include <pomp/data/table.hpp>
#include <pomp/platform/path.hpp>
#include <pomp/simd/arrays.hpp>

namespace pomp::inline POMP_ABI {

/// A square matrix from a CSV, with or without labels above it and to its left. With N, it must
/// have that size.
template <int N = Eigen::Dynamic>
Eigen::Matrix<double, N, N> read_matrix(const std::filesystem::path& path,
                                        const CsvOptions& options = {}) {
  const detail::SquareMatrix read = detail::read_square_matrix(path, options);
  const auto size = static_cast<Eigen::Index>(read.size);
  if (N != Eigen::Dynamic && N != size) {
    detail::refuse("{} holds a matrix of {} rows, but the model needs {}", detail::file_name(path),
                   size, N);
  }
  // Eigen stores a matrix by columns.
  return Eigen::Map<const Eigen::MatrixXd>(read.by_rows.data(), size, size).transpose();
}

/// A square Eigen matrix times an array, as for contacts between groups.
template <class Matrix, detail::NumberArray A>
auto multiply(const Eigen::MatrixBase<Matrix>& matrix, const A& values) {
  constexpr std::size_t n = detail::length_of<A>;
  if (matrix.rows() != Eigen::Index{n} || matrix.cols() != Eigen::Index{n}) {
    detail::refuse("multiply: the matrix is {} by {}, but the array has {} elements", matrix.rows(),
                   matrix.cols(), n);
  }
  const auto& entries = matrix.derived().eval();
  return each<n>([&](std::size_t i) {
    detail::Common<detail::ElementOf<A>> total = 0.0;
    for (std::size_t j = 0; j < n; ++j) {
      const auto row = static_cast<Eigen::Index>(i);
      const auto column = static_cast<Eigen::Index>(j);
      total = detail::multiply_add(entries(row, column), values[j], total);
    }
    return total;
  });
}

}  // namespace pomp::inline POMP_ABI
