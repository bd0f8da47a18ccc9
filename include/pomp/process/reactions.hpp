// The words in which a model states reactions, and what every process needs to know of one.
#pragma once

#include <array>
#include <concepts>
#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include <pomp/base/names.hpp>
#include <pomp/model/field_list.hpp>
#include <pomp/process/flows.hpp>
#include <pomp/random/fault.hpp>

namespace pomp::detail::inline POMP_ABI {

/// A number of one state, by its address.
struct Term {
  const void* state;
  int count;
};

/// The result of pomp::uses.
template <std::size_t N>
struct Reactants {
  std::array<Term, N> terms;
};

/// The result of pomp::makes.
template <std::size_t N, std::size_t Tallies = 0>
struct Products {
  /// Also counts each firing in each of these states.
  template <Number... T>
    requires(Tallies == 0)
  POMP_INLINE Products<N, sizeof...(T)> tally(const T&... given) const {
    return {terms, {&given...}};
  }

  std::array<Term, N> terms;
  std::array<const void*, Tallies> counters;
};

template <class T>
concept StateOrTerm = Number<T> || std::same_as<T, Term>;

/// A bare state stands for one of it.
template <StateOrTerm T>
POMP_INLINE Term term_of(const T& given) {
  if constexpr (Number<T>) {
    return {&given, 1};
  } else {
    return given;
  }
}

/// A number of one state, by its flat index.
struct Amount {
  std::size_t state;
  double count;
};

/// A reaction for a message, as in "2 P -> P2".
[[gnu::cold]] inline std::string reaction_name(const Names& states, std::span<const Amount> used,
                                               std::span<const Amount> made) {
  const auto side = [&](std::span<const Amount> amounts) {
    std::string text;
    for (const auto& [state, count] : amounts) {
      if (!text.empty()) text += " + ";
      if (count != 1) text += message("{} ", count);
      text += states[state];
    }
    return text.empty() ? "outside" : text;
  };
  return side(used) + " -> " + side(made);
}

/// A reaction with its states as flat indices.
template <class R, std::size_t Used, std::size_t Made, std::size_t Tallies>
struct Reaction {
  /// The rate times the number of ways to pick the reactants; for real amounts, its limit in large
  /// numbers.
  template <bool Whole, class X>
  POMP_INLINE NumberOf<X> propensity(const X& x) const {
    NumberOf<X> total = rate;
    for (std::size_t i = 0; i < Used; ++i) {
      // A state may be named twice, and then its earlier terms have picked some already.
      double picked = 0;
      for (std::size_t j = 0; j < i; ++j) {
        picked += used[j].state == used[i].state ? used[j].count : 0;
      }
      // These factors make up a binomial coefficient.
      const NumberOf<X>& held = flat(x)[used[i].state];
      const double last = picked + used[i].count;
      for (; picked < last; ++picked) {
        total *= (Whole ? pomp::max(held - picked, 0.0) : held) / (picked + 1);
      }
    }
    return total;
  }

  /// Faults on a bad reactant or rate.
  template <bool Whole, class X>
  POMP_INLINE void check(const X& x) const {
    const auto demand = [&](const auto& holds, const char* rule,
                            const auto& value) POMP_INLINE_LAMBDA {
      if (!all(holds)) [[unlikely]] {
        require(holds, message("reaction {}: {}", reaction_name(names_of<X>(), used, made), rule),
                value);
      }
    };
    for (const auto& [state, count] : used) {
      const auto& held = flat(x)[state];
      if (Whole) {
        demand(is_count(held),
               "this method moves individuals, so a reactant must hold a whole number in [0, 2^53]",
               held);
      }
      demand(is_non_negative(held), "a reactant must be finite and >= 0", held);
    }
    demand(is_non_negative(rate), "the rate must be finite and >= 0", rate);
  }

  /// Adds `firings` of it to `next`.
  template <class X>
  POMP_INLINE void apply(X& next, const NumberOf<X>& firings) const {
    for (const auto& [state, count] : used) flat(next)[state] -= count * firings;
    for (const auto& [state, count] : made) flat(next)[state] += count * firings;
    for (const std::size_t state : tallies) flat(next)[state] += firings;
  }

  R rate;
  std::array<Amount, Used> used;
  std::array<Amount, Made> made;
  std::array<std::size_t, Tallies> tallies;
};

/// The reaction that flow.react states. index_of_state(address) gives a flat index.
template <Number R, std::size_t Used, std::size_t Made, std::size_t Tallies>
POMP_INLINE auto reaction_of(auto index_of_state, const Reactants<Used>& used,
                             const Products<Made, Tallies>& made, const R& rate) {
  const auto amount = [&](const Term& term) POMP_INLINE_LAMBDA {
    if (term.count < 1) throw Fault("pomp::copies: the number must be at least 1", 0);
    return Amount{index_of_state(term.state), static_cast<double>(term.count)};
  };
  Reaction<Common<R>, Used, Made, Tallies> reaction{real(rate), {}, {}, {}};
  for (std::size_t i = 0; i != Used; ++i) reaction.used[i] = amount(used.terms[i]);
  for (std::size_t i = 0; i != Made; ++i) reaction.made[i] = amount(made.terms[i]);
  for (std::size_t i = 0; i != Tallies; ++i) reaction.tallies[i] = index_of_state(made.counters[i]);
  return reaction;
}

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// Several of one state, among reactants or products.
template <detail::Number T>
POMP_INLINE detail::Term copies(int count, const T& state) {
  return {&state, count};
}

/// The reactants of flow.react. There may be none.
template <detail::StateOrTerm... T>
POMP_INLINE detail::Reactants<sizeof...(T)> uses(const T&... states) {
  return {{detail::term_of(states)...}};
}

/// The products of flow.react. There may be none.
template <detail::StateOrTerm... T>
POMP_INLINE detail::Products<sizeof...(T)> makes(const T&... states) {
  return {{detail::term_of(states)...}, {}};
}

}  // namespace pomp::inline POMP_ABI
