// Functions for a model's arrays of numbers: age groups, patches, strains.
#pragma once

#include <array>
#include <concepts>
#include <cstddef>
#include <type_traits>
#include <utility>

#include <pomp/simd/arithmetic.hpp>

namespace pomp::detail::inline POMP_ABI {

template <class A>
using ElementOf = std::remove_cvref_t<decltype(std::declval<const A&>()[0])>;

/// A built-in array or a std::array of numbers.
template <class A>
concept NumberArray =
    Number<ElementOf<A>> && (std::is_array_v<A> || requires { std::tuple_size<A>::value; });

template <NumberArray A>
inline constexpr std::size_t length_of = sizeof(A) / sizeof(ElementOf<A>);

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// The array {make(0), ..., make(N - 1)}, of numbers or of exits.
template <std::size_t N, std::invocable<std::size_t> Make>
POMP_INLINE auto each(Make make) {
  std::array<std::remove_cvref_t<decltype(make(std::size_t{}))>, N> made;
  for (std::size_t i = 0; i < N; ++i) made[i] = make(i);
  return made;
}

/// The sum of the elements, added from the first to the last.
template <detail::NumberArray A>
POMP_INLINE detail::Common<detail::ElementOf<A>> sum(const A& values) {
  detail::Common<detail::ElementOf<A>> total = detail::real(values[0]);
  for (std::size_t i = 1; i < detail::length_of<A>; ++i) total += detail::real(values[i]);
  return total;
}

/// The sum of a[i] * b[i].
template <detail::NumberArray A, detail::NumberArray B>
  requires(detail::length_of<A> == detail::length_of<B>)
POMP_INLINE auto dot(const A& a, const B& b) {
  detail::Common<detail::ElementOf<A>, detail::ElementOf<B>> total = 0.0;
  for (std::size_t i = 0; i < detail::length_of<A>; ++i) {
    total = detail::multiply_add(a[i], b[i], total);
  }
  return total;
}

}  // namespace pomp::inline POMP_ABI
