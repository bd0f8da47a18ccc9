// How a process reads the flows of a model.
//
// The flows are never stored. The user's policy runs afresh each time, and each flow that it states
// becomes an inlined call of the process's own code.
#pragma once

#include <array>
#include <concepts>
#include <cstddef>

#include <pomp/model/now.hpp>
#include <pomp/process/flow_checks.hpp>
#include <pomp/process/flows.hpp>
#include <pomp/process/reactions.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The base of everything that reads flows. `Method` derives from it, and has four functions:
/// - leave(source, exits...), for a flow.from whose source is a state, given by its flat index;
/// - arrive(exit), for each exit of a flow.from whose source is the outside;
/// - take(reaction), for a flow.react;
/// - wander(drift), for a flow.drift.
template <class X, class Method>
class FlowReader {
 public:
  using T = NumberOf<X>;

  POMP_INLINE explicit FlowReader(const X& x) : x_(x) {}

  template <class Source, class... Exits>
  POMP_INLINE void from(const Source& source, const Exits&... exits) {
    constexpr bool has_source = Number<Source> || std::same_as<Source, Outside>;
    constexpr bool has_exits = sizeof...(Exits) > 0 && ((ExitsIn<Exits>::count > 0) && ...);
    constexpr bool well_formed = has_source && has_exits;
    static_assert(well_formed,
                  "pomp: write a flow as flow.from(x.S, pomp::to(x.I, rate), ...), with one state "
                  "as its source");
    auto& method = static_cast<Method&>(*this);
    if constexpr (well_formed && Number<Source>) {
      const std::size_t i = state_index(&source);
      if (stated_[i]) throw_stated_twice(X::pomp_layout(), i);
      stated_[i] = true;
      method.leave(i, exits...);
    } else if constexpr (well_formed) {
      const auto arrive = [&](std::size_t /*index*/, const auto& exit)
                              POMP_INLINE_LAMBDA { method.arrive(exit); };
      for_each_exit(arrive, exits...);
    }
  }

  POMP_INLINE void react(const auto& used, const auto& made, const auto& rate) {
    const auto index = [this](const void* member)
                           POMP_INLINE_LAMBDA { return state_index(member); };
    static_cast<Method&>(*this).take(reaction_of(index, used, made, rate));
  }

  template <class Sd, class Mean, class Rate>
  POMP_INLINE void drift(const void* state, const Sd& sd, const Reversion<Mean, Rate>& pull) {
    static_cast<Method&>(*this).wander(
        Drift<Sd, Mean, Rate>{state_index(state), sd, pull.mean, pull.rate});
  }

  /// Runs the user's flows once.
  template <class Flows, class P, class Moment>
  POMP_INLINE void read(const P& p, const Moment& now) {
    // As a member, this array would keep the whole reader out of registers.
    std::array<bool, field_count<X>> stated{};
    stated_ = stated.data();
    FlowHandle<Method> flow{static_cast<Method*>(this)};
    call_policy<Flows>(now, flow, x_, p);
    stated_ = nullptr;
  }

 protected:
  POMP_INLINE const X& state() const { return x_; }
  POMP_INLINE const T& content(std::size_t i) const { return flat(x_)[i]; }

  /// The flat index of the state at this address.
  POMP_INLINE std::size_t state_index(const void* member) const {
    const std::size_t i = position_in(x_, member);
    if (i >= field_count<X>) throw_not_a_state();
    return i;
  }

  POMP_INLINE Route route(std::size_t source, const auto& exit) const {
    return {source, exit.target == nullptr ? Route::outside : state_index(exit.target)};
  }

  /// Faults on a bad rate, and on a bad source if `with_source`. The quick test that comes first
  /// may suspect a sound value, such as -0, so check_flow has the last word.
  template <bool Whole>
  POMP_INLINE void check(std::size_t source, const auto& exit, bool with_source) const {
    bool suspect = any_top_bit(flag_unless_non_negative(exit.rate));
    if (with_source) {
      suspect |= any_top_bit(Whole ? flag_unless_count(content(source))
                                   : flag_unless_non_negative(content(source)));
    }
    if (suspect) [[unlikely]] {
      // These are copies, so that the originals can stay in registers.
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
  /// During `read`, whether each state has been named as a source yet.
  bool* stated_ = nullptr;
};

}  // namespace pomp::detail::inline POMP_ABI
