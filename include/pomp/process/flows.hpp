#pragma once

#include <array>
#include <cstddef>
#include <pomp/model/fields.hpp>
#include <pomp/model/now.hpp>
#include <pomp/random/fault.hpp>
#include <span>
#include <string>
#include <string_view>

// The words in which flows are stated. A state is known by its address, which the compiler folds to a constant.
namespace pomp::detail::inline POMP_ABI {

struct Outside {};

template <class R, std::size_t Tallies = 0>
struct Exit {
  using Rate = R;

  /// Also counts this flow in each of these states.
  template <Number... T>
    requires(Tallies == 0)
  POMP_INLINE Exit<R, sizeof...(T)> tally(const T&... counters) const {
    return {target, rate, {&counters...}};
  }

  const void* target;  // null for the outside
  R rate;
  std::array<const void*, Tallies> counters;
};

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
      visit(index++, given);
    } else {
      for (const auto& exit : given) visit(index++, exit);
    }
  };
  (expand(exits), ...);
}

/// A flow's ends as flat indices.
struct Route {
  static constexpr std::size_t outside = ~std::size_t{0};

  [[gnu::cold]] std::string name(const Names& states) const {
    return message("{} -> {}", from == outside ? "outside" : states[from], to == outside ? "outside" : states[to]);
  }

  std::size_t from;
  std::size_t to;
};

[[noreturn, gnu::cold, gnu::noinline]] inline void throw_not_a_state() {
  throw Fault("a flow's source, target and tallies must be states, as in flow.from(x.S, pomp::to(x.I, rate))", 0);
}

[[noreturn, gnu::cold, gnu::noinline]] inline void throw_stated_twice(const Layout& layout, std::size_t source) {
  throw Fault(message("the exits of {} are stated twice, so an individual could leave twice; give them all to one "
                      "flow.from({}, ...)",
                      layout.names[source], layout.names[source]),
              0);
}

/// Each span has one value, or one for each lane.
[[gnu::cold, gnu::noinline]] inline void check_flow(const Layout& layout, Route route, std::span<const double> rates,
                                                    std::span<const double> contents, bool whole) {
  const auto demand = [&](std::span<const double> values, bool counts, const char* rule) {
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (counts ? is_count(values[i]) : is_non_negative(values[i])) continue;
      throw_fault(message("flow {}: {}", route.name(layout.names), rule), values[i], i);
    }
  };
  if (whole)
    demand(contents, true, "this method moves individuals, so the source must hold a whole number in [0, 2^53]");
  demand(contents, false, "the source must be finite and >= 0");
  demand(rates, false, "the rate must be finite and >= 0");
}

template <class T>
POMP_INLINE std::span<const double> each_lane(const T& x) {
  return {reinterpret_cast<const double*>(&x), sizeof x / sizeof(double)};
}

/// The top bit is set unless x is finite and >= +0. Integer operations keep this off the busy floating-point ports.
template <class T>
POMP_INLINE WordsOf<T> flag_unless_non_negative(const T& x) {
  return to_bits(x) | (to_bits(x) + (std::uint64_t{1} << 52U));
}

/// The top bit is set unless x is a whole number in [+0, 2^52].
template <class T>
POMP_INLINE WordsOf<T> flag_unless_count(const T& x) {
  const T shifted = x + 0x1p52;
  const WordsOf<T> difference = to_bits(shifted - 0x1p52) - to_bits(x);
  return to_bits(x) | (to_bits(0x1p53) - to_bits(shifted)) | difference | (std::uint64_t{0} - difference);
}

/// What flows get as `flow`. It only points to the method, so a policy may take it by value.
template <class Method>
struct FlowHandle {
  template <class... Parts>
  POMP_INLINE void from(const Parts&... parts) const {
    method->from(parts...);
  }

  /// The rate is for each way to pick the reactants; without any, it is a total.
  template <class Used, class Made, Number R>
  POMP_INLINE void react(const Used& used, const Made& made, const R& rate) const {
    method->react(used, made, rate);
  }

  /// A stay of Erlang length. It passes through the stages of an array, and lasts 1 / rate on average before it ends by
  /// `last`. Other exits apply to every stage.
  template <Number T, std::size_t N, class R, std::size_t Tallies, class... Others>
  POMP_INLINE void through(const T (&stages)[N], Exit<R, Tallies> last, const Others&... others) const {
    last.rate *= static_cast<double>(N);
    for (std::size_t i = 0; i + 1 < N; ++i) from(stages[i], Exit<R>{&stages[i + 1], last.rate, {}}, others...);
    from(stages[N - 1], last, others...);
  }

  Method* method;
};

/// Turns each flow.from(source, exits...) into method.leave or method.arrive, and each flow.react
/// into method.take. A method derives from this.
template <class X, class Method>
class FlowReader {
 public:
  using T = NumberOf<X>;

  POMP_INLINE explicit FlowReader(const X& x) : x_(x) {}

  template <class Source, class... Exits>
  POMP_INLINE void from(const Source& source, const Exits&... exits) {
    constexpr bool well_formed =
        (Number<Source> || std::same_as<Source, Outside>)&&sizeof...(Exits) > 0 && ((ExitsIn<Exits>::count > 0) && ...);
    static_assert(well_formed,
                  "pomp: write a flow as flow.from(x.S, pomp::to(x.I, rate), ...), with one state as its source");
    auto& method = static_cast<Method&>(*this);
    if constexpr (well_formed && Number<Source>) {
      const std::size_t i = state_index(&source);
      if (stated_[i]) throw_stated_twice(X::pomp_layout(), i);
      stated_[i] = true;
      method.leave(i, exits...);
    } else if constexpr (well_formed) {
      for_each_exit([&](std::size_t /*index*/, const auto& exit) POMP_INLINE_LAMBDA { method.arrive(exit); }, exits...);
    }
  }

  POMP_INLINE void react(const auto& used, const auto& made, const auto& rate) {
    const auto index = [this](const void* member) POMP_INLINE_LAMBDA { return state_index(member); };
    static_cast<Method&>(*this).take(reaction_of(index, used, made, rate));
  }

  template <class Flows, class P, class Moment>
  POMP_INLINE void read(const P& p, const Moment& now) {
    std::array<bool, field_count<X>> stated{};  // as a member, it would keep the whole reader out of registers
    stated_ = stated.data();
    FlowHandle<Method> flow{static_cast<Method*>(this)};
    call_policy<Flows>(now, flow, x_, p);
    stated_ = nullptr;
  }

 protected:
  POMP_INLINE const X& state() const { return x_; }
  POMP_INLINE const T& content(std::size_t i) const { return flat(x_)[i]; }

  POMP_INLINE std::size_t state_index(const void* member) const {
    const std::size_t i = position_in(x_, member);
    if (i >= field_count<X>) throw_not_a_state();
    return i;
  }

  POMP_INLINE Route route(std::size_t source, const auto& exit) const {
    return {source, exit.target == nullptr ? Route::outside : state_index(exit.target)};
  }

  /// Faults on a bad rate, and on a bad source if `with_source`. A quick test comes first, which may raise false
  /// alarms.
  template <bool Whole>
  POMP_INLINE void check(std::size_t source, const auto& exit, bool with_source) const {
    bool suspect = any_top_bit(flag_unless_non_negative(exit.rate));
    if (with_source)
      suspect |= any_top_bit(Whole ? flag_unless_count(content(source)) : flag_unless_non_negative(content(source)));
    if (suspect) [[unlikely]] {
      // Copies, so that the originals can stay in registers.
      const auto rate = exit.rate;
      const T held = with_source ? content(source) : T(0.0);
      check_flow(X::pomp_layout(), route(source, exit), each_lane(rate), each_lane(held), Whole);
    }
  }

  /// Adds to the exit's target and tallies in `next`.
  POMP_INLINE void deliver(X& next, const auto& exit, const T& amount) const {
    if (exit.target != nullptr) flat(next)[state_index(exit.target)] += amount;
    for (const void* counter : exit.counters) flat(next)[state_index(counter)] += amount;
  }

 private:
  const X& x_;
  bool* stated_ = nullptr;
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
