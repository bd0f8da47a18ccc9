// The pace of a replicate, which is how busy its flows are.
//
// A lane block waits for its busiest lane, so replicates of like pace are run together.
#pragma once

#include <cstddef>
#include <type_traits>

#include <pomp/process/context.hpp>
#include <pomp/process/flow_reader.hpp>
#include <pomp/process/flows.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Adds up how many individuals the flows move in a unit of time. It checks nothing: the process
/// will.
template <class X>
class Pace : public FlowReader<X, Pace<X>> {
  using Reader = FlowReader<X, Pace>;
  friend Reader;

 public:
  using Reader::Reader;

  NumberOf<X> total = 0.0;

 private:
  POMP_INLINE void leave(std::size_t source, const auto&... exits) {
    const auto add = [&](std::size_t /*index*/, const auto& exit) POMP_INLINE_LAMBDA {
      total += pomp::abs(exit.rate * this->content(source));
    };
    for_each_exit(add, exits...);
  }

  POMP_INLINE void arrive(const auto& exit) { total += pomp::abs(exit.rate); }

  POMP_INLINE void take(const auto& reaction) {
    total += pomp::abs(reaction.template propensity<true>(this->state()));
  }

  /// A state that drifts never comes to rest.
  POMP_INLINE void wander(const auto& /*drift*/) { total += 1.0; }
};

/// Whether the flows depend on the state and the parameters alone, since they do not take `now`.
template <class Flows, class Model>
concept Autonomous =
    !std::is_invocable_v<Flows, FlowHandle<Pace<StateOf<Model>>>&, const StateOf<Model>&,
                         const ParamsOf<Model>&, const Now<Model, double, Caller::inspection>&>;

}  // namespace pomp::detail::inline POMP_ABI
