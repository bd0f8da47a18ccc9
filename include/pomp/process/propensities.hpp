#pragma once

#include <cstddef>
#include <cstdint>
#include <pomp/process/reactions.hpp>

// Each event of the direct method reads the flows twice: to add up their propensities, then to fire the chosen one.
namespace pomp::detail::inline POMP_ABI {

template <class X>
class PropensitySum : public FlowReader<X, PropensitySum<X>> {
  using Reader = FlowReader<X, PropensitySum>;
  using T = NumberOf<X>;
  friend Reader;

 public:
  /// Events keep counts whole, so the sources need checking only before the first.
  POMP_INLINE PropensitySum(const X& x, bool check_sources) : Reader(x), check_sources_(check_sources) {}

  POMP_INLINE const T& total() const { return total_; }

 private:
  POMP_INLINE void leave(std::size_t source, const auto&... exits) {
    for_each_exit(
        [&](std::size_t i, const auto& exit) POMP_INLINE_LAMBDA {
          this->template check<true>(source, exit, check_sources_ && i == 0);
          total_ = multiply_add(exit.rate, this->content(source), total_);
        },
        exits...);
  }

  POMP_INLINE void arrive(const auto& exit) {
    this->template check<true>(Route::outside, exit, false);
    total_ += exit.rate;
  }

  POMP_INLINE void take(const auto& reaction) {
    reaction.template check<true>(this->state());
    total_ += reaction.template propensity<true>(this->state());
  }

  bool check_sources_;
  T total_ = 0.0;
};

/// Fires the flow whose share of the running sum holds `pick`; none where that is negative.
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
    for_each_exit(
        [&](std::size_t /*index*/, const auto& exit) POMP_INLINE_LAMBDA {
          flat(next_)[source] -= fire(exit, multiply_add(exit.rate, this->content(source), total_));
        },
        exits...);
  }

  POMP_INLINE void arrive(const auto& exit) { fire(exit, total_ + exit.rate); }

  POMP_INLINE void take(const auto& reaction) {
    reaction.apply(next_, passes(total_ + reaction.template propensity<true>(this->state())));
  }

  POMP_INLINE T fire(const auto& exit, const T& total) {
    T fired = passes(total);
    this->deliver(next_, exit, fired);
    return fired;
  }

  /// 1 where the running sum passes the pick on its way to `total`.
  POMP_INLINE T passes(const T& total) {
    const T passed = pomp::where(pick_ < total, 1.0, 0.0);
    T fired = passed - passed_;
    passed_ = passed;
    total_ = total;
    return fired;
  }

  X& next_;
  T pick_;
  T passed_;
  T total_ = 0.0;
};

[[noreturn, gnu::cold, gnu::noinline]] inline void throw_too_many_events(std::int64_t limit, std::size_t lane) {
  throw Fault(message("Gillespie's algorithm passed its limit of {} events between two observations; use an Euler "
                      "process for a population this large, or raise max_events",
                      limit),
              lane);
}

}  // namespace pomp::detail::inline POMP_ABI
