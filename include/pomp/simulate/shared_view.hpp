// An Eigen view of numbers that keeps them alive, so that it may outlast the result it came from.
#pragma once

#include <memory>
#include <utility>

#include <pomp/base/eigen.hpp>

namespace pomp::detail {

/// Eigen copies a map, with its stride, into every expression made of it. So an owner kept here
/// lasts as long as any.
struct OwningStride : Eigen::OuterStride<> {
  OwningStride(Eigen::Index stride, std::shared_ptr<const void> numbers)
      : OuterStride(stride), owner(std::move(numbers)) {}
  OwningStride(const OuterStride& stride) : OuterStride(stride) {}

  std::shared_ptr<const void> owner;
};

/// A read-only map of numbers that are stored row by row.
template <class Stride>
using RowsMap =
    Eigen::Map<const Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>, 0,
               Stride>;

/// A read-only matrix that shares the ownership of its numbers.
struct SharedView : RowsMap<OwningStride> {
  SharedView(const double* first, Eigen::Index rows, Eigen::Index columns,
             const OwningStride& stride)
      : RowsMap<OwningStride>(first, rows, columns, stride) {}

  /// An ordinary map of the same numbers, which does not keep them alive.
  operator RowsMap<Eigen::OuterStride<>>() const {
    return {data(), rows(), cols(), Eigen::OuterStride<>(outerStride())};
  }
};

}  // namespace pomp::detail
