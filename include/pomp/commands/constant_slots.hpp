// The members of a model that POMP_CONSTANTS lists, so that a front can fill them by name.
#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <span>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

#include <pomp/base/eigen.hpp>
#include <pomp/simd/abi.hpp>

namespace pomp::detail::inline POMP_ABI {

/// A number has one row and one column, and a vector one column.
struct ConstantShape {
  /// For a size that the value decides.
  static constexpr std::size_t any = 0;

  std::size_t rows;
  std::size_t columns;
};

struct ConstantNumbers {
  ConstantShape shape;
  std::vector<double> by_rows;
};

template <class T>
concept EigenDoubles =
    std::is_base_of_v<Eigen::EigenBase<T>, T> && std::is_same_v<typename T::Scalar, double>;

template <class T>
constexpr ConstantShape shape_of() {
  if constexpr (std::is_same_v<T, double>) {
    return {1, 1};
  } else if constexpr (std::is_same_v<T, std::vector<double>>) {
    return {ConstantShape::any, 1};
  } else if constexpr (std::is_same_v<T, std::array<double, sizeof(T) / sizeof(double)>>) {
    return {sizeof(T) / sizeof(double), 1};
  } else if constexpr (EigenDoubles<T>) {
    constexpr auto size = [](int fixed) {
      return fixed < 0 ? ConstantShape::any : std::size_t(fixed);
    };
    return {size(T::RowsAtCompileTime), size(T::ColsAtCompileTime)};
  } else {
    static_assert(
        !std::is_same_v<T, T>,
        "pomp: a constant must be a double, a std::array or std::vector of doubles, or an "
        "Eigen matrix of them");
  }
}

/// The numbers have the member's shape.
template <class T>
void fill_constant(T& member, const ConstantNumbers& given) {
  if constexpr (std::is_same_v<T, double>) {
    member = given.by_rows.front();
  } else if constexpr (EigenDoubles<T>) {
    member.resize(Eigen::Index(given.shape.rows), Eigen::Index(given.shape.columns));
    const double* next = given.by_rows.data();
    for (Eigen::Index i = 0; i < member.rows(); ++i) {
      for (Eigen::Index j = 0; j < member.cols(); ++j) member(i, j) = *next++;
    }
  } else {
    if constexpr (requires { member.resize(1); }) member.resize(given.by_rows.size());
    for (std::size_t i = 0; i < member.size(); ++i) member[i] = given.by_rows[i];
  }
}

struct ConstantSlots {
  /// The text of POMP_CONSTANTS.
  const char* names = "";
  std::vector<ConstantShape> shapes{};
  /// A copy of a model, with a value for each of its constants in their order.
  std::shared_ptr<const void> (*filled)(const void* model,
                                        std::span<const ConstantNumbers>) = nullptr;
};

template <class Model>
std::shared_ptr<const void> with_constants(const void* model,
                                           std::span<const ConstantNumbers> values) {
  const auto copy = std::make_shared<Model>(*static_cast<const Model*>(model));
  const ConstantNumbers* next = values.data();
  std::apply([&](auto&... members) { (fill_constant(members, *next++), ...); },
             copy->pomp_constants());
  return copy;
}

template <class... Members>
std::vector<ConstantShape> shapes_of(const std::tuple<Members&...>* /*types*/) {
  return {shape_of<Members>()...};
}

template <class Model>
ConstantSlots constant_slots() {
  if constexpr (requires { Model::pomp_constant_names; }) {
    const decltype(std::declval<Model&>().pomp_constants())* const types = nullptr;
    return {Model::pomp_constant_names, shapes_of(types), with_constants<Model>};
  }
  return {};
}

}  // namespace pomp::detail::inline POMP_ABI
