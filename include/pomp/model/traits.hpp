// What a model declares: its field lists, and the roles that it gives to some of its states.
#pragma once

#include <cstddef>
#include <type_traits>
#include <vector>

#include <pomp/model/fields.hpp>

namespace pomp::detail {

// Defines Alias<Model, T> as the model's field list Member<T>, or as an empty list if it has none.
// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are names
#define POMP_DECLARED(Alias, Member)                          \
  template <class Model, class T>                             \
  struct Declared##Member {                                   \
    using Type = NoFields<T>;                                 \
  };                                                          \
  template <class Model, class T>                             \
    requires requires { typename Model::template Member<T>; } \
  struct Declared##Member<Model, T> {                         \
    using Type = typename Model::template Member<T>;          \
  };                                                          \
  template <class Model, class T = double>                    \
  using Alias = typename Declared##Member<Model, T>::Type;
// NOLINTEND(bugprone-macro-parentheses)

POMP_DECLARED(ParamsOf, PompParams)
POMP_DECLARED(ObservedOf, PompObserved)
POMP_DECLARED(CovariatesOf, PompCovariates)
POMP_DECLARED(InputsOf, PompInputs)
POMP_DECLARED(OutputsOf, PompOutputs)
#undef POMP_DECLARED

/// Every model has states, so this needs no empty list to fall back on.
template <class Model, class T = double>
using StateOf = typename Model::template PompState<T>;

/// Consecutive numbers of a field list.
struct Extent {
  std::size_t first;
  std::size_t size;
};

/// Where a member, which may be an array, lies in its field list.
template <Fields F, class Member>
Extent extent_in(const F& fields, const Member& member) {
  // NOLINTNEXTLINE(bugprone-sizeof-expression)
  return {position_in(fields, &member), sizeof member / sizeof(NumberOf<F>)};
}

/// A reporting stream: an accumulator that restarts when its own variable is reported.
struct StreamFacts {
  Extent states;
  Extent variables;
  /// The time that one report covers, or 0 if the data decide.
  double period;
};

/// The states that the model names in POMP_ACCUMULATORS, POMP_INFECTED, POMP_LAGGED and
/// POMP_STREAMS, by flat index.
struct StateRoles {
  std::vector<std::size_t> accumulators;
  std::vector<std::size_t> infected;
  std::vector<Extent> lagged;
  std::vector<StreamFacts> streams;
};

/// Whether the model has reporting streams.
template <class Model>
concept HasStreams =
    requires(const StateOf<Model>& x, const ObservedOf<Model>& y) { Model::pomp_streams(x, y, 0); };

template <class Model>
concept HasLags = requires(const StateOf<Model>& x) { Model::pomp_lagged(x, 0); };

template <class Model>
concept HasEvents = requires { typename Model::events; };

/// Finds the roles by visiting the members that each of the model's macros names.
template <class Model>
StateRoles roles_of() {
  StateRoles roles;
  const StateOf<Model> x;
  const auto appending_to = [&](std::vector<std::size_t>& positions) {
    return [&](const auto& member) {
      for_each_position(x, member, [&](std::size_t i) { positions.push_back(i); });
    };
  };
  if constexpr (requires { Model::pomp_accumulators(x, 0); }) {
    Model::pomp_accumulators(x, appending_to(roles.accumulators));
  }
  if constexpr (requires { Model::pomp_infected(x, 0); }) {
    Model::pomp_infected(x, appending_to(roles.infected));
  }
  if constexpr (HasLags<Model>) {
    Model::pomp_lagged(x, [&]<class Member>(const Member& member) {
      static_assert(std::is_array_v<Member>,
                    "pomp: POMP_LAGGED takes arrays, with an element for each lag");
      // An array of arrays has its lags in the last index.
      constexpr std::size_t lags = std::extent_v<Member, std::rank_v<Member> - 1>;
      const Extent all = extent_in(x, member);
      for (std::size_t i = 0; i < all.size; i += lags) {
        roles.lagged.push_back({all.first + i, lags});
      }
    });
  }
  if constexpr (HasStreams<Model>) {
    const ObservedOf<Model> y;
    Model::pomp_streams(x, y, [&](const auto& state, const auto& variable, double period) {
      roles.streams.push_back({extent_in(x, state), extent_in(y, variable), period});
    });
  }
  return roles;
}

}  // namespace pomp::detail
