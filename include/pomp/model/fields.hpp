#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <limits>
#include <pomp/base/names.hpp>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

// A field list declares a struct of one number type, which the library also reads as a flat array.
namespace pomp::detail {

inline constexpr double unset = std::numeric_limits<double>::quiet_NaN();

struct FieldShape {
  std::string_view declaration;
  std::size_t rows;     // 0 unless an array
  std::size_t columns;  // 0 unless an array of arrays
};

/// `Holder` has one member, declared as the field is.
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
        for (std::size_t j = 1; j <= field.columns; ++j) names.push_back(message("{}_{}_{}", name, i, j));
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

template <class T>
struct NoFields {
  using PompNumber = T;
  static constexpr std::size_t pomp_declared = 0;
  static const Layout& pomp_layout() {
    static const Layout layout({});
    return layout;
  }
};

template <class F>
concept Fields = requires { F::pomp_layout(); };

template <class F>
using NumberOf = typename std::remove_cvref_t<F>::PompNumber;

template <Fields F>
inline constexpr std::size_t field_count = std::is_empty_v<F> ? 0 : sizeof(F) / sizeof(NumberOf<F>);

template <Fields F>
const Names& names_of() {
  return F::pomp_layout().names;
}

template <Fields F>
std::span<NumberOf<F>, field_count<F>> flat(F& fields) {
  return std::span<NumberOf<F>, field_count<F>>(reinterpret_cast<NumberOf<F>*>(&fields), field_count<F>);
}

template <Fields F>
std::span<const NumberOf<F>, field_count<F>> flat(const F& fields) {
  return std::span<const NumberOf<F>, field_count<F>>(reinterpret_cast<const NumberOf<F>*>(&fields), field_count<F>);
}

template <Fields F>
F from_flat(std::span<const double> values) {
  F fields;
  std::copy(values.begin(), values.end(), flat(fields).begin());
  return fields;
}

/// The flat index of a member; at least field_count if `member` is something else.
template <Fields F>
std::size_t position_in(const F& fields, const void* member) {
  return (reinterpret_cast<std::uintptr_t>(member) - reinterpret_cast<std::uintptr_t>(&fields)) / sizeof(NumberOf<F>);
}

/// Calls visit(flat index) for each number of a member, which may be an array.
template <Fields F, class Member, class Visit>
void for_each_position(const F& fields, const Member& member, Visit visit) {
  const std::size_t first = position_in(fields, &member);
  for (std::size_t i = 0; i * sizeof(NumberOf<F>) < sizeof member; ++i) visit(first + i);
}

/// A default initializer reaches only the first element of an array. This last member spreads it over the rest.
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
      if (numbers[first] != numbers[first])
        std::fill(numbers + first, numbers + static_cast<std::ptrdiff_t>(end), unset);
      first = static_cast<std::ptrdiff_t>(end);
    }
  }
};

/// "S = 2280, I = 1"
[[gnu::cold]] inline std::string assignments(std::span<const std::string> names, std::span<const double> values) {
  std::string text;
  for (std::size_t i = 0; i < names.size(); ++i) text += message("{}{} = {}", i == 0 ? "" : ", ", names[i], values[i]);
  return text;
}

}  // namespace pomp::detail

// Applies a macro to each of up to 256 arguments.
#define POMP_PARENS ()
#define POMP_RESCAN(...) POMP_RESCAN_64(POMP_RESCAN_64(POMP_RESCAN_64(POMP_RESCAN_64(__VA_ARGS__))))
#define POMP_RESCAN_64(...) POMP_RESCAN_16(POMP_RESCAN_16(POMP_RESCAN_16(POMP_RESCAN_16(__VA_ARGS__))))
#define POMP_RESCAN_16(...) POMP_RESCAN_4(POMP_RESCAN_4(POMP_RESCAN_4(POMP_RESCAN_4(__VA_ARGS__))))
#define POMP_RESCAN_4(...) POMP_RESCAN_1(POMP_RESCAN_1(POMP_RESCAN_1(POMP_RESCAN_1(__VA_ARGS__))))
#define POMP_RESCAN_1(...) __VA_ARGS__
#define POMP_EACH(macro, ...) POMP_RESCAN(POMP_EACH_STEP(macro, __VA_ARGS__, ))
#define POMP_EACH_STEP(macro, first, ...) macro(first) __VA_OPT__(POMP_EACH_AGAIN POMP_PARENS(macro, __VA_ARGS__))
#define POMP_EACH_AGAIN() POMP_EACH_STEP

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are declarators
#define POMP_ZEROED(field) PompNumber field{};
#ifdef __clang__
// One initializer has to serve numbers, arrays and arrays of arrays.
#define POMP_UNSET(field)                                                                   \
  _Pragma("clang diagnostic push") _Pragma("clang diagnostic ignored \"-Wmissing-braces\"") \
      PompNumber field{::pomp::detail::unset};                                              \
  _Pragma("clang diagnostic pop")
#else
#define POMP_UNSET(field) PompNumber field{::pomp::detail::unset};
#endif
#define POMP_ONE_MORE(field) +1
#define POMP_VISIT(field) pomp_visit(pomp_state.field);
#define POMP_SHAPE(field)                                \
  [] {                                                   \
    struct PompHolder {                                  \
      char field;                                        \
    };                                                   \
    return ::pomp::detail::shape_of<PompHolder>(#field); \
  }(),
#define POMP_FIELDS(declare, ...)                                                        \
  using PompNumber = PompT;                                                              \
  POMP_EACH(declare, __VA_ARGS__)                                                        \
  static constexpr std::size_t pomp_declared = POMP_EACH(POMP_ONE_MORE, __VA_ARGS__);    \
  [[gnu::cold, gnu::noinline]] static const ::pomp::detail::Layout& pomp_layout() {      \
    static const ::pomp::detail::Layout pomp_fields{POMP_EACH(POMP_SHAPE, __VA_ARGS__)}; \
    return pomp_fields;                                                                  \
  }
// NOLINTEND(bugprone-macro-parentheses)

/// The state variables, as in POMP_STATES(S, I, R[4]). They start at 0.
#define POMP_STATES(...)                  \
  template <class PompT>                  \
  struct PompState {                      \
    POMP_FIELDS(POMP_ZEROED, __VA_ARGS__) \
  };                                      \
  using State = PompState<double>

/// The parameters. One that is left out stays unset, and is refused by name.
#define POMP_PARAMS(...)                                                \
  template <class PompT>                                                \
  struct PompParams {                                                   \
    POMP_FIELDS(POMP_UNSET, __VA_ARGS__)                                \
    [[no_unique_address]] ::pomp::detail::UnsetArrays pomp_unset{this}; \
  };                                                                    \
  using Params = PompParams<double>

/// The observed variables.
#define POMP_OBSERVED(...)                \
  template <class PompT>                  \
  struct PompObserved {                   \
    POMP_FIELDS(POMP_ZEROED, __VA_ARGS__) \
  };                                      \
  using Observed = PompObserved<double>

/// The covariates, which policies read as now.covariates.NAME.
#define POMP_COVARIATES(...)              \
  template <class PompT>                  \
  struct PompCovariates {                 \
    POMP_FIELDS(POMP_ZEROED, __VA_ARGS__) \
  }

/// The states that are zeroed at the start of every observation interval. An array is named without its size.
#define POMP_ACCUMULATORS(...)                                                                                         \
  static void pomp_accumulators(const auto& pomp_state, const auto& pomp_visit) { POMP_EACH(POMP_VISIT, __VA_ARGS__) } \
  static_assert(true)

/// Quantities that are not states, such as Rt, which the model's `outputs` policy sets at each observation.
#define POMP_OUTPUTS(...)                 \
  template <class PompT>                  \
  struct PompOutputs {                    \
    POMP_FIELDS(POMP_ZEROED, __VA_ARGS__) \
  }

/// Known numbers that come with each observation, such as how many were tested. Read as now.inputs.NAME.
#define POMP_INPUTS(...)                  \
  template <class PompT>                  \
  struct PompInputs {                     \
    POMP_FIELDS(POMP_ZEROED, __VA_ARGS__) \
  }

/// Arrays whose element j holds what their first element added up j observation intervals ago.
#define POMP_LAGGED(...)                                                                                         \
  static void pomp_lagged(const auto& pomp_state, const auto& pomp_visit) { POMP_EACH(POMP_VISIT, __VA_ARGS__) } \
  static_assert(true)

/// The states that hold the infected, for R0.
#define POMP_INFECTED(...)                                                                                         \
  static void pomp_infected(const auto& pomp_state, const auto& pomp_visit) { POMP_EACH(POMP_VISIT, __VA_ARGS__) } \
  static_assert(true)

#define POMP_STREAM_OF(state, variable, ...) pomp_visit(pomp_state.state, pomp_observed.variable, double{__VA_ARGS__});
#define POMP_STREAM(parts) POMP_STREAM_OF parts

/// Accumulators that restart only when their own variable is reported, each as (STATE, VARIABLE) or
/// (STATE, VARIABLE, PERIOD).
#define POMP_STREAMS(...)                                                                               \
  static void pomp_streams(const auto& pomp_state, const auto& pomp_observed, const auto& pomp_visit) { \
    POMP_EACH(POMP_STREAM, __VA_ARGS__)                                                                 \
  }                                                                                                     \
  static_assert(true)

/// For the block filter: which index of every state and observed variable is the place, `first` or `last`, and then any
/// arrays of parameters that have an element for each place.
#define POMP_PLACES(...) static constexpr const char* pomp_places = #__VA_ARGS__
