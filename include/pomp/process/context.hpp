#pragma once

#include <cstddef>
#include <pomp/model/now.hpp>
#include <pomp/process/schedule.hpp>
#include <pomp/random/fault.hpp>

namespace pomp::detail::inline POMP_ABI {

/// What a component needs besides state and parameters.
template <class Model, class T>
struct Context {
  template <Caller Who>
  POMP_INLINE Now<Model, T, Who> now(double t, const double* covariates, double dt = 0) const {
    return {t, dt, covariates, model, &rng};
  }

  template <Caller Who>
  POMP_INLINE Now<Model, T, Who> at_end() const {
    return now<Who>(interval.end, schedule.covariates_at_end(interval));
  }

  /// For one lane of the block.
  Context<Model, double> for_lane(Stream<double>& own) const { return {model, schedule, interval, own}; }

  const Model& model;
  const Schedule& schedule;
  const Interval& interval;
  Stream<T>& rng;
  /// Lanes from here on are copies of the first.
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
[[gnu::cold, gnu::noinline]] void locate(Fault& fault, double time, const T* state, std::size_t size) {
  if (fault.time) return;
  fault.time = time;
  for (std::size_t i = 0; i < size; ++i) fault.state.push_back(lane(state[i], fault.lane));
}

/// Calls step(now) for each step of the interval.
template <Caller Who, class X, class Model, class T, class Step>
POMP_INLINE void for_each_step(const X& x, const Context<Model, T>& context, Step step) {
  const Interval interval = context.interval;
  std::size_t i = 0;
  try {
    for (; i < interval.steps; ++i) {
      step(context.template now<Who>(interval.step_time(i), context.schedule.covariates_at_step(interval, i),
                                     interval.dt));
    }
  } catch (Fault& fault) {
    locate(fault, interval.step_time(i), flat(x).data(), field_count<X>);
    throw;
  }
}

}  // namespace pomp::detail::inline POMP_ABI
