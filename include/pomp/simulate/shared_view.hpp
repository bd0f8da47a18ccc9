#pragma once

#include <memory>
#include <pomp/base/eigen.hpp>
#include <utility>

namespace pomp::detail {

/// Eigen copies a map, with its stride, into every expression made of it. So an owner kept here lasts as long as any.
struct OwningStride : Eigen::OuterStride<> {
  OwningStride(Eigen::Index stride, std::shared_ptr<const void> numbers)
      : OuterStride(stride), owner(std::move(numbers)) {}
  OwningStride(const OuterStride& stride) : OuterStride(stride) {}

  std::shared_ptr<const void> owner;
};

template <class Stride>
using RowsMap = Eigen::Map<const Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>, 0, Stride>;

/// A read-only matrix that shares the ownership of its numbers.
struct SharedView : RowsMap<OwningStride> {
  SharedView(const double* first, Eigen::Index rows, Eigen::Index columns, const OwningStride& stride)
      : RowsMap<OwningStride>(first, rows, columns, stride) {}

  operator RowsMap<Eigen::OuterStride<>>() const {
    return {data(), rows(), cols(), Eigen::OuterStride<>(outerStride())};
  }
};

}  // namespace pomp::detail
