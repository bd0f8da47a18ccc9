#pragma once

#include <cstddef>
#include <pomp/model/fields.hpp>
#include <vector>

// What a model declares, with an empty list for each that it leaves out.
namespace pomp::detail {

template <class Model, class T>
struct Declared {
  static auto params() {
    if constexpr (requires { typename Model::template PompParams<T>; }) {
      return std::type_identity<typename Model::template PompParams<T>>{};
    } else {
      return std::type_identity<NoFields<T>>{};
    }
  }

  static auto observed() {
    if constexpr (requires { typename Model::template PompObserved<T>; }) {
      return std::type_identity<typename Model::template PompObserved<T>>{};
    } else {
      return std::type_identity<NoFields<T>>{};
    }
  }

  static auto covariates() {
    if constexpr (requires { typename Model::template PompCovariates<T>; }) {
      return std::type_identity<typename Model::template PompCovariates<T>>{};
    } else {
      return std::type_identity<NoFields<T>>{};
    }
  }
};

template <class Model, class T = double>
using StateOf = typename Model::template PompState<T>;
template <class Model, class T = double>
using ParamsOf = typename decltype(Declared<Model, T>::params())::type;
template <class Model, class T = double>
using ObservedOf = typename decltype(Declared<Model, T>::observed())::type;
template <class Model>
using CovariatesOf = typename decltype(Declared<Model, double>::covariates())::type;

template <class Model>
std::vector<std::size_t> accumulators_of() {
  std::vector<std::size_t> positions;
  const StateOf<Model> x;
  const auto add = [&](const auto& member) {
    for_each_position(x, member, [&](std::size_t i) { positions.push_back(i); });
  };
  if constexpr (requires { Model::pomp_accumulators(x, add); }) Model::pomp_accumulators(x, add);
  return positions;
}

}  // namespace pomp::detail
