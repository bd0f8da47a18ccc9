// What a process is given as it crosses an interval, and the loop over its fixed steps.
#pragma once

#include <concepts>
#include <cstddef>

#include <pomp/model/now.hpp>
#include <pomp/parallel/stop.hpp>
#include <pomp/process/schedule.hpp>
#include <pomp/random/fault.hpp>

namespace pomp::detail::inline POMP_ABI {

/// What a component needs besides state and parameters.
template <class Model, class T>
struct Context {
  /// The `now` that a policy gets at time t.
  template <Caller Who>
  POMP_INLINE Now<Model, T, Who> now(double t, const double* covariates, double dt = 0) const {
    return {t, dt, covariates, model, &rng};
  }

  /// The `now` at the end of the interval, where the observation is made.
  template <Caller Who>
  POMP_INLINE Now<Model, T, Who> at_end() const {
    return now<Who>(interval.end, schedule.covariates_at_end(interval));
  }

  /// The context of one lane, given that lane's random stream.
  Context<Model, double> for_lane(Stream<double>& own) const {
    return {model, schedule, interval, own};
  }

  const Model& model;
  const Schedule& schedule;
  const Interval& interval;
  Stream<T>& rng;
  /// How many lanes hold replicates. The rest are copies of the first.
  std::size_t live = 1;
};

/// One lane of a field list, as the list F of doubles.
template <Fields F, Fields Wide>
F in_lane(const Wide& wide, std::size_t index) {
  F own;
  for (std::size_t j = 0; j < flat(own).size(); ++j) flat(own)[j] = lane(flat(wide)[j], index);
  return own;
}

/// Adds the time and the faulty lane's state, unless a caller nearer the cause has.
template <class T>
[[gnu::cold, gnu::noinline]] void locate(Fault& fault, double time, const T* state,
                                         std::size_t size) {
  if (fault.time) return;
  fault.time = time;
  for (std::size_t i = 0; i < size; ++i) fault.state.push_back(lane(state[i], fault.lane));
}

/// Lets a loop over steps or reactions be stopped. A short one never looks.
POMP_INLINE void stop_now_and_then(std::integral auto turn) {
  // A turn of a model with thousands of states takes up to a millisecond.
  constexpr int turns_between_looks = 256;
  if ((turn + 1) % turns_between_looks == 0) [[unlikely]] {
    stop_if_asked();
  }
}

/// Calls step(now) for each step of the interval. x is the state that a fault reports.
template <Caller Who, class X, class Model, class T, class Step>
POMP_INLINE void for_each_step(const X& x, const Context<Model, T>& context, Step step) {
  const Interval interval = context.interval;
  std::size_t i = 0;
  try {
    for (; i < interval.steps; ++i) {
      stop_now_and_then(i);
      step(context.template now<Who>(
          interval.step_time(i), context.schedule.covariates_at_step(interval, i), interval.dt));
    }
  } catch (Fault& fault) {
    locate(fault, interval.step_time(i), flat(x).data(), field_count<X>);
    throw;
  }
}

}  // namespace pomp::detail::inline POMP_ABI
