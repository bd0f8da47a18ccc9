// The macros with which a model declares its states, its parameters and its other named numbers.
//
// Each list of numbers becomes a struct template over the number type; see model/field_list.hpp.
#pragma once

#include <cstddef>
#include <tuple>

#include <pomp/model/field_list.hpp>

// An index past the end of a field reads the next field. Clang sees a constant one where it is
// written. GCC does not, so engine/index_check.hpp looks for it among the parameters.
#ifdef __clang__
#pragma clang diagnostic error "-Warray-bounds"
#endif

// POMP_EACH applies a macro to each of up to 256 arguments. A macro cannot call itself, so each
// step leaves the next one as text that is not yet a call, and POMP_RESCAN has the preprocessor
// read the result again often enough to finish.
#define POMP_PARENS ()
#define POMP_RESCAN(...) POMP_RESCAN_64(POMP_RESCAN_64(POMP_RESCAN_64(POMP_RESCAN_64(__VA_ARGS__))))
#define POMP_RESCAN_64(...) \
  POMP_RESCAN_16(POMP_RESCAN_16(POMP_RESCAN_16(POMP_RESCAN_16(__VA_ARGS__))))
#define POMP_RESCAN_16(...) POMP_RESCAN_4(POMP_RESCAN_4(POMP_RESCAN_4(POMP_RESCAN_4(__VA_ARGS__))))
#define POMP_RESCAN_4(...) POMP_RESCAN_1(POMP_RESCAN_1(POMP_RESCAN_1(POMP_RESCAN_1(__VA_ARGS__))))
#define POMP_RESCAN_1(...) __VA_ARGS__
#define POMP_EACH(macro, ...) POMP_RESCAN(POMP_EACH_STEP(macro, __VA_ARGS__, ))
#define POMP_EACH_STEP(macro, first, ...) \
  macro(first) __VA_OPT__(POMP_EACH_AGAIN POMP_PARENS(macro, __VA_ARGS__))
#define POMP_EACH_AGAIN() POMP_EACH_STEP

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are declarators

// Each of these expands one field, and is meant for POMP_EACH.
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
#define POMP_SPACED(field) \
  double field;            \
  double pomp_after_##field;
#define POMP_ONE_MORE(field) +1
#define POMP_VISIT(field) pomp_visit(pomp_state.field);
#define POMP_SHAPE(field)                                \
  [] {                                                   \
    struct PompHolder {                                  \
      char field;                                        \
    };                                                   \
    return ::pomp::detail::shape_of<PompHolder>(#field); \
  }(),

// The members of a field list. `declare` is POMP_ZEROED or POMP_UNSET.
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
    struct PompSpaced {                                                 \
      POMP_EACH(POMP_SPACED, __VA_ARGS__)                               \
    };                                                                  \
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

// The macros that name states end in `static_assert(true)`, which takes the user's semicolon.

/// The states that are zeroed at the start of every observation interval. An array is named without
/// its size.
#define POMP_ACCUMULATORS(...)                                                    \
  static void pomp_accumulators(const auto& pomp_state, const auto& pomp_visit) { \
    POMP_EACH(POMP_VISIT, __VA_ARGS__)                                            \
  }                                                                               \
  static_assert(true)

/// Quantities that are not states, such as Rt, which the model's `outputs` policy sets at each
/// observation.
#define POMP_OUTPUTS(...)                 \
  template <class PompT>                  \
  struct PompOutputs {                    \
    POMP_FIELDS(POMP_ZEROED, __VA_ARGS__) \
  }

/// Known numbers that come with each observation, such as how many were tested. Read as
/// now.inputs.NAME.
#define POMP_INPUTS(...)                  \
  template <class PompT>                  \
  struct PompInputs {                     \
    POMP_FIELDS(POMP_ZEROED, __VA_ARGS__) \
  }

/// Arrays whose element j holds what their first element added up j observation intervals ago.
#define POMP_LAGGED(...)                                                    \
  static void pomp_lagged(const auto& pomp_state, const auto& pomp_visit) { \
    POMP_EACH(POMP_VISIT, __VA_ARGS__)                                      \
  }                                                                         \
  static_assert(true)

/// The states that hold the infected, for R0.
#define POMP_INFECTED(...)                                                    \
  static void pomp_infected(const auto& pomp_state, const auto& pomp_visit) { \
    POMP_EACH(POMP_VISIT, __VA_ARGS__)                                        \
  }                                                                           \
  static_assert(true)

// These unpack one entry of POMP_STREAMS. A period that is left out becomes 0.
#define POMP_STREAM_OF(state, variable, ...) \
  pomp_visit(pomp_state.state, pomp_observed.variable, double{__VA_ARGS__});
#define POMP_STREAM(parts) POMP_STREAM_OF parts

/// Reporting streams, which are accumulators that restart only when their own variable is reported.
/// Each is written as (STATE, VARIABLE) or (STATE, VARIABLE, PERIOD).
#define POMP_STREAMS(...)                                                     \
  static void pomp_streams(const auto& pomp_state, const auto& pomp_observed, \
                           const auto& pomp_visit) {                          \
    POMP_EACH(POMP_STREAM, __VA_ARGS__)                                       \
  }                                                                           \
  static_assert(true)

/// For the block filter: which index of every state and observed variable is the place, `first` or
/// `last`, and then any arrays of parameters that have an element for each place.
#define POMP_PLACES(...) static constexpr const char* pomp_places = #__VA_ARGS__

/// The members of the model that a command line, R or Python gives by name.
#define POMP_CONSTANTS(...)                                        \
  static constexpr const char* pomp_constant_names = #__VA_ARGS__; \
  auto pomp_constants() { return std::tie(__VA_ARGS__); }          \
  static_assert(true)
