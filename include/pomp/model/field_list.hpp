// A field list is a struct whose members all have one number type, such as a model's state.
//
// The user reads its members by name, and the library reads it as a flat array. The macros of
// model/fields.hpp declare such structs.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <limits>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include <pomp/base/message.hpp>
#include <pomp/base/names.hpp>

namespace pomp::detail {

/// The value of a parameter that nobody has set.
inline constexpr double unset = std::numeric_limits<double>::quiet_NaN();

/// One field of a list.
struct FieldShape {
  /// As the user wrote it, such as "S[2]".
  std::string_view declaration;
  /// 0 unless it is an array.
  std::size_t rows;
  /// 0 unless it is an array of arrays.
  std::size_t columns;
};

/// The shape of a field, read from a `Holder` whose only member is declared as the field is.
template <class Holder>
FieldShape shape_of(std::string_view declaration) {
  [[maybe_unused]] const auto [member] = Holder{};
  using Member = decltype(member);
  static_assert(std::rank_v<Member> <= 2, "pomp: a field can have at most two dimensions");
  return {declaration, std::extent_v<Member, 0>, std::extent_v<Member, 1>};
}

/// The name of every number in a field list: S[2] gives S_1 and S_2.
struct Layout {
  [[gnu::cold, gnu::noinline]] Layout(std::initializer_list<FieldShape> shapes) {
    for (const FieldShape& field : shapes) {
      const std::string name(field.declaration.substr(0, field.declaration.find_first_of("[ ")));
      if (field.rows == 0) names.push_back(name);
      for (std::size_t i = 1; i <= field.rows; ++i) {
        if (field.columns == 0) names.push_back(message("{}_{}", name, i));
        for (std::size_t j = 1; j <= field.columns; ++j) {
          names.push_back(message("{}_{}_{}", name, i, j));
        }
      }
      fields.push_back(name);
      ends.push_back(names.size());
    }
  }

  Names names;
  /// The name of each field, and where it ends among the numbers.
  Names fields;
  std::vector<std::size_t> ends;
};

/// Stands in for a list that the model does not declare.
template <class T>
struct NoFields {
  using PompNumber = T;
  static constexpr std::size_t pomp_declared = 0;
  static const Layout& pomp_layout() {
    static const Layout layout({});
    return layout;
  }
};

/// Whether F is a field list.
template <class F>
concept Fields = requires { F::pomp_layout(); };

/// The type of every number in a field list: double or Lanes.
template <class F>
using NumberOf = typename std::remove_cvref_t<F>::PompNumber;

/// How many numbers a field list holds, counting each element of an array.
template <Fields F>
inline constexpr std::size_t field_count = std::is_empty_v<F> ? 0 : sizeof(F) / sizeof(NumberOf<F>);

template <Fields F>
const Names& names_of() {
  return F::pomp_layout().names;
}

/// The numbers of a field list as one array. A place in it is called a flat index.
template <Fields F>
std::span<NumberOf<F>, field_count<F>> flat(F& fields) {
  auto* const first = reinterpret_cast<NumberOf<F>*>(&fields);
  return std::span<NumberOf<F>, field_count<F>>(first, field_count<F>);
}

template <Fields F>
std::span<const NumberOf<F>, field_count<F>> flat(const F& fields) {
  const auto* const first = reinterpret_cast<const NumberOf<F>*>(&fields);
  return std::span<const NumberOf<F>, field_count<F>>(first, field_count<F>);
}

template <Fields F>
F from_flat(std::span<const double> values) {
  F fields;
  std::copy(values.begin(), values.end(), flat(fields).begin());
  return fields;
}

/// The flat index of a member; at least field_count if `member` does not lie in `fields`.
template <Fields F>
std::size_t position_in(const F& fields, const void* member) {
  return (reinterpret_cast<std::uintptr_t>(member) - reinterpret_cast<std::uintptr_t>(&fields)) /
         sizeof(NumberOf<F>);
}

/// Calls visit(flat index) for each number of a member, which may be an array.
template <Fields F, class Member, class Visit>
void for_each_position(const F& fields, const Member& member, Visit visit) {
  const std::size_t first = position_in(fields, &member);
  for (std::size_t i = 0; i * sizeof(NumberOf<F>) < sizeof member; ++i) visit(first + i);
}

/// Marks whole arrays of parameters as unset. The default initializer `{unset}` reaches only the
/// first element of an array, and leaves zeros in the rest. So the list ends with a member of this
/// type, which is constructed last and fills every field that begins with NaN.
struct UnsetArrays {
  template <class F>
  constexpr explicit UnsetArrays(F* fields) {
    if (!std::is_constant_evaluated()) spread(fields);
  }

  template <class F>
  static void spread(F* fields) {
    const auto numbers = flat(*fields).begin();
    std::ptrdiff_t first = 0;
    for (const std::size_t end : F::pomp_layout().ends) {
      const auto past_last = static_cast<std::ptrdiff_t>(end);
      const bool begins_unset = numbers[first] != numbers[first];
      if (begins_unset) std::fill(numbers + first, numbers + past_last, unset);
      first = past_last;
    }
  }
};

/// Names and values for a message, as in "S = 2280, I = 1".
[[gnu::cold]] inline std::string assignments(std::span<const std::string> names,
                                             std::span<const double> values) {
  std::string text;
  for (std::size_t i = 0; i < names.size(); ++i) {
    text += message("{}{} = {}", i == 0 ? "" : ", ", names[i], values[i]);
  }
  return text;
}

}  // namespace pomp::detail
