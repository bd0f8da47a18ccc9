// The words in which a model states its flows: flow.from, pomp::to and pomp::outside.
//
// A flow names a state by its address, which the compiler folds to a constant. See
// process/flow_reader.hpp for how a process reads them.
#pragma once

#include <array>
#include <concepts>
#include <cstddef>

#include <pomp/process/drift.hpp>
#include <pomp/simd/arithmetic.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The type of pomp::outside.
struct Outside {};

/// One way out of a source, as pomp::to makes it.
template <class R, std::size_t Tallies = 0>
struct Exit {
  using Rate = R;

  /// Also counts this flow in each of these states.
  template <Number... T>
    requires(Tallies == 0)
  POMP_INLINE Exit<R, sizeof...(T)> tally(const T&... counters) const {
    return {target, rate, {&counters...}};
  }

  /// Null for the outside.
  const void* target;
  R rate;
  std::array<const void*, Tallies> counters;
};

/// How many exits an argument of flow.from holds, and the type of their rates. It holds none unless
/// it is an exit or an array of them.
template <class E>
struct ExitsIn {
  static constexpr std::size_t count = 0;
  using Rate = double;
};

template <class R, std::size_t Tallies>
struct ExitsIn<Exit<R, Tallies>> {
  static constexpr std::size_t count = 1;
  using Rate = R;
};

template <class E, std::size_t N>
struct ExitsIn<std::array<E, N>> : ExitsIn<E> {
  static constexpr std::size_t count = N * ExitsIn<E>::count;
};

/// Calls visit(index, exit) for each exit, those in arrays too.
template <class Visit, class... Exits>
POMP_INLINE void for_each_exit(Visit visit, const Exits&... exits) {
  std::size_t index = 0;
  const auto expand = [&](const auto& given) POMP_INLINE_LAMBDA {
    if constexpr (requires { given.rate; }) {
      visit(index, given);
      ++index;
    } else {
      for (const auto& exit : given) {
        visit(index, exit);
        ++index;
      }
    }
  };
  (expand(exits), ...);
}

/// What flows get as `flow`. It only points to the method, so a policy may take it by value.
template <class Method>
struct FlowHandle {
  /// A source, and then all of its exits.
  template <class... Parts>
  POMP_INLINE void from(const Parts&... parts) const {
    method->from(parts...);
  }

  /// A reaction. The rate is for each way to pick the reactants; without any, it is a total.
  template <class Used, class Made, Number R>
  POMP_INLINE void react(const Used& used, const Made& made, const R& rate) const {
    method->react(used, made, rate);
  }

  /// Lets a real-valued state follow a random walk, whose change in a unit of time has this sd.
  template <Number T, Number Sd>
  POMP_INLINE void drift(const T& state, const Sd& sd) const {
    drift(state, sd, pomp::toward(0, 0));
  }

  /// The same, but it reverts to a mean.
  template <Number T, Number Sd, class Mean, class Rate>
  POMP_INLINE void drift(const T& state, const Sd& sd, const Reversion<Mean, Rate>& pull) const {
    method->drift(&state, Common<Sd>(real(sd)), pull);
  }

  /// A stay of Erlang length. It passes through the stages of an array, and lasts 1 / rate on
  /// average before it ends by `last`. Other exits apply to every stage.
  template <Number T, std::size_t N, class R, std::size_t Tallies, class... Others>
  POMP_INLINE void through(const T (&stages)[N], Exit<R, Tallies> last,
                           const Others&... others) const {
    last.rate *= static_cast<double>(N);
    for (std::size_t i = 0; i + 1 < N; ++i) {
      from(stages[i], Exit<R>{&stages[i + 1], last.rate, {}}, others...);
    }
    from(stages[N - 1], last, others...);
  }

  Method* method;
};

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// Where births and immigrants come from, and where deaths and emigrants go.
inline constexpr detail::Outside outside;

/// An exit to a state or to the outside. The rate is per capita; from the outside it is a total.
template <class Target, detail::Number R>
  requires detail::Number<Target> || std::same_as<Target, detail::Outside>
POMP_INLINE detail::Exit<detail::Common<R>> to(const Target& target, const R& rate) {
  return {detail::Number<Target> ? &target : nullptr, detail::real(rate), {}};
}

}  // namespace pomp::inline POMP_ABI
