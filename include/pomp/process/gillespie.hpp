#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <pomp/process/contract.hpp>
#include <pomp/process/flows.hpp>
#include <pomp/simd/math.hpp>

// The direct method. Each event reads the flows twice: to add up their propensities, then to fire the chosen one.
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

  POMP_INLINE T fire(const auto& exit, const T& total) {
    const T passed = pomp::where(pick_ < total, 1.0, 0.0);
    T fired = passed - passed_;
    passed_ = passed;
    total_ = total;
    this->deliver(next_, exit, fired);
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

namespace pomp::inline POMP_ABI {

/// Gillespie's exact algorithm. Rates may vary with time only through step-wise covariates.
template <class Flows>
struct Gillespie : detail::ProcessDefaults {
  using PompFlows = Flows;
  static constexpr detail::Timing pomp_timing = detail::Timing::events;
  static constexpr detail::Caller pomp_caller = detail::Caller::gillespie;

  template <class X, class Model, class T>
  static void pomp_advance(X& x, const auto& p, const detail::Context<Model, T>& context) {
    const detail::TimeSettings& settings = context.schedule.settings();
    std::array<double, detail::field_count<detail::CovariatesOf<Model>> + 1> covariates{};
    // Waiting times have no memory, so starting afresh at each observation and each jump of a covariate is exact.
    for (double start = context.interval.start; start < context.interval.end;) {
      const double end = context.schedule.next_knot(start, context.interval.end);
      settings.covariates->at(start, covariates.data());
      run(x, p, context.template now<detail::Caller::gillespie>(start, covariates.data()), context.rng.fork(), start,
          end - start, settings.max_events);
      start = end;
    }
  }

 private:
  template <class X, class T>
  static void run(X& x, const auto& p, const auto& now, detail::Stream<T> rng, double start, double span,
                  std::int64_t max_events) {
    T elapsed = 0.0;
    try {
      for (std::int64_t events = 0;; ++events) {
        detail::PropensitySum<X> sum(x, events == 0);
        sum.template read<Flows>(p, now);
        const T next_time = elapsed - detail::log_normal_number(rng.uniform()) / sum.total();
        const auto running = next_time < span;
        if (!detail::any(running)) return;
        if (events == max_events)
          detail::throw_too_many_events(max_events, detail::lowest_lane(detail::lane_bits(running)));
        elapsed = next_time;
        X next = x;
        detail::EventFiring<X> firing(x, next, where(running, rng.uniform() * sum.total(), -1.0));
        firing.template read<Flows>(p, now);
        x = next;
      }
    } catch (detail::Fault& fault) {
      const T when = start + pomp::min(elapsed, span);
      detail::locate(fault, detail::lane(when, fault.lane), detail::flat(x).data(), detail::field_count<X>);
      throw;
    }
  }
};

}  // namespace pomp::inline POMP_ABI
