// The role that reads a model's flows into a table, for the guided filter.
#pragma once

#include <type_traits>

#include <pomp/process/context.hpp>
#include <pomp/process/events.hpp>
#include <pomp/process/flow_table.hpp>
#include <pomp/process/trigger_watch.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Fills the FlowTable that `data` points to a pointer to, for the first step of the interval. It
/// runs only on lanes. `Who` is gillespie, or else steered_step, whose random stream must be a
/// SteeredStream. All of Euler's increments share one such role.
template <class Model, class Flows, Caller Who>
struct RatesRole {
  template <class X, class P>
  static void run(X& x, const P& p, const Context<Model, Lanes>& context, const void* data,
                  Lanes* /*out*/) {
    FlowTable& table = **static_cast<FlowTable* const*>(data);
    const Interval& step = context.interval;
    const auto now = context.template now<Who>(step.start, step.rows, step.dt);
    table.clear();
    FlowTabulator<X>(x, table).template read<Flows>(p, now);
    if constexpr (Who == Caller::gillespie) {
      constexpr bool reads_covariates = std::is_invocable_v<Flows, FlowHandle<FlowTabulator<X>>&,
                                                            const X&, const P&, decltype(now)&> ||
                                        EventsTakeNow<Model>;
      table.varies =
          now.time_was_read() || (reads_covariates && context.schedule.covariates_drift());
      if constexpr (HasEvents<Model>) {
        if (table.spent == nullptr) return;
        const auto turns = trigger_turns(x, p, context, step.start, step.rows, *table.spent);
        table.turned = pomp::where(turns, 1.0, 0.0);
      }
    }
  }
};

}  // namespace pomp::detail::inline POMP_ABI
