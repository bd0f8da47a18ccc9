// The two readings of the flows that each event of Gillespie's direct method needs.
//
// The first adds up their propensities, and the second fires the chosen one. Both must add in the
// same way, so that the second meets exactly the sums of the first.
#pragma once

#include <cstddef>
#include <cstdint>

#include <pomp/process/flow_reader.hpp>
#include <pomp/process/reactions.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Checks the flows, and adds up how often they fire in a unit of time.
template <class X>
class PropensitySum : public FlowReader<X, PropensitySum<X>> {
  using Reader = FlowReader<X, PropensitySum>;
  using T = NumberOf<X>;
  friend Reader;

 public:
  /// Events keep counts whole, so the sources need checking only before the first.
  POMP_INLINE PropensitySum(const X& x, bool check_sources)
      : Reader(x), check_sources_(check_sources) {}

  POMP_INLINE const T& total() const { return total_; }

 private:
  POMP_INLINE void leave(std::size_t source, const auto&... exits) {
    const auto add = [&](std::size_t i, const auto& exit) POMP_INLINE_LAMBDA {
      this->template check<true>(source, exit, check_sources_ && i == 0);
      total_ = multiply_add(exit.rate, this->content(source), total_);
    };
    for_each_exit(add, exits...);
  }

  POMP_INLINE void arrive(const auto& exit) {
    this->template check<true>(Route::outside, exit, false);
    total_ += exit.rate;
  }

  POMP_INLINE void take(const auto& reaction) {
    reaction.template check<true>(this->state());
    total_ += reaction.template propensity<true>(this->state());
  }

  void wander(const auto& drift) { refuse_drift_between_events(names_of<X>()[drift.state]); }

  bool check_sources_;
  T total_ = 0.0;
};

/// Fires the flow whose share of the running sum holds `pick`, or none where that is negative.
/// Lanes cannot branch, so every flow moves 1 or 0 individuals in each.
template <class X>
class EventFiring : public FlowReader<X, EventFiring<X>> {
  using Reader = FlowReader<X, EventFiring>;
  using T = NumberOf<X>;
  friend Reader;

 public:
  POMP_INLINE EventFiring(const X& x, X& next, const T& pick)
      : Reader(x), next_(next), pick_(pick), passed_(pomp::where(pick < 0.0, 1.0, 0.0)) {}

 private:
  POMP_INLINE void leave(std::size_t source, const auto&... exits) {
    const auto try_exit = [&](std::size_t /*index*/, const auto& exit) POMP_INLINE_LAMBDA {
      flat(next_)[source] -= fire(exit, multiply_add(exit.rate, this->content(source), total_));
    };
    for_each_exit(try_exit, exits...);
  }

  POMP_INLINE void arrive(const auto& exit) { fire(exit, total_ + exit.rate); }

  POMP_INLINE void take(const auto& reaction) {
    reaction.apply(next_, passes(total_ + reaction.template propensity<true>(this->state())));
  }

  POMP_INLINE void wander(const auto& /*drift*/) {}

  /// Moves an individual by this exit where it is the chosen one, and returns how many that was.
  POMP_INLINE T fire(const auto& exit, const T& total) {
    T fired = passes(total);
    this->deliver(next_, exit, fired);
    return fired;
  }

  /// Raises the running sum to `total`. Returns 1 where it passes the pick on the way, or else 0.
  POMP_INLINE T passes(const T& total) {
    const T passed = pomp::where(pick_ < total, 1.0, 0.0);
    T fired = passed - passed_;
    passed_ = passed;
    total_ = total;
    return fired;
  }

  X& next_;
  T pick_;
  /// 1 where the running sum is already past the pick.
  T passed_;
  T total_ = 0.0;
};

[[noreturn, gnu::cold, gnu::noinline]] inline void throw_too_many_events(std::int64_t limit,
                                                                         std::size_t lane) {
  throw Fault(message("Gillespie's algorithm passed its limit of {} events between two "
                      "observations; use an Euler process for a population this large, or raise "
                      "max_events",
                      limit),
              lane);
}

}  // namespace pomp::detail::inline POMP_ABI
