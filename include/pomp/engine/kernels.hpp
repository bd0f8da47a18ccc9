// A kernel is one component of one model, compiled for a lane block. Everything above this file
// sees only pointers to kernels, so the simulator and the filters are compiled once however many
// models a program has.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <utility>

#include <pomp/engine/policy_checks.hpp>
#include <pomp/engine/rates_role.hpp>
#include <pomp/engine/roles.hpp>
#include <pomp/model/concepts.hpp>
#include <pomp/parallel/stop.hpp>

namespace pomp::detail::inline POMP_ABI {

/// A lane block: the replicates that run together in SIMD lanes. Lanes from `live` on are copies of
/// lane 0, so they cost nothing and raise no fault of their own.
struct Block {
  Lanes* state;
  /// Doubles, or lanes for kernels with `lane_params`. Never null.
  const void* params;
  Stream<Lanes>* rng;
  std::size_t live;
};

/// The arguments of every kernel.
struct KernelCall {
  const void* model;
  const Schedule& schedule;
  const Interval& interval;
  Block block;
  /// The observations for dmeasure, and an EventQuery for events.
  const void* data;
  /// Where the role writes its results, if it has any besides the state.
  Lanes* out;
  const std::atomic<bool>* stop_request;
  /// As in Kernels.
  void* steering;
};

using Kernel = void (*)(const KernelCall&);

/// Fewer ODEs than this are solved sooner one at a time.
inline constexpr std::size_t fewest_for_lanes = 5;

/// The kernels of one model. Each is null if the model lacks it, or the method does not need it.
/// engine/roles.hpp says what each one does.
struct Kernels {
  /// Whether each lane has parameters of its own, rather than all sharing one set.
  bool lane_params = false;
  Kernel rinit = nullptr;
  Kernel rprocess = nullptr;
  Kernel as_measured = nullptr;
  Kernel rmeasure = nullptr;
  Kernel dmeasure = nullptr;
  Kernel events = nullptr;
  Kernel outputs = nullptr;
  /// How busy each replicate is. Where that is 0, the process will never move it again.
  Kernel pace = nullptr;
  /// The same model with parameters in lanes, if that is the fast way to its exact likelihood.
  const Kernels* across_sets = nullptr;
  /// Reads the flows into a table. Only filters have it, and only where `law` is not none.
  Kernel rates = nullptr;
  FlowLaw law = FlowLaw::none;
  /// For an rprocess that is the library's own and not the model's: what it works with, and how
  /// many numbers of its own follow the model's in each lane.
  void* steering = nullptr;
  std::size_t carried = 0;
};

/// Copies one lane to another, in each of `count` values.
inline void copy_lane(Lanes* values, std::size_t count, std::size_t from, std::size_t to) {
  for (std::size_t j = 0; j < count; ++j) set_lane(values[j], to, lane(values[j], from));
}

/// Runs a role on plain doubles for lane i, whose state and parameters are x and p.
template <class Model, class Role>
void run_in_lane(const KernelCall& call, std::size_t i, StateOf<Model> x,
                 const ParamsOf<Model>& p) {
  Stream<double> rng = lane_stream(*call.block.rng, i);
  // The spare element keeps the array from being empty.
  std::array<double, Role::outputs + 1> out{};
  if constexpr (requires { requires Role::reads_out; }) out[0] = lane(*call.out, i);
  const auto write_back = [&] {
    for (std::size_t j = 0; j < flat(x).size(); ++j) set_lane(call.block.state[j], i, flat(x)[j]);
  };
  try {
    Role::run(x, p,
              Context<Model, double>{*static_cast<const Model*>(call.model), call.schedule,
                                     call.interval, rng},
              call.data, out.data());
  } catch (Fault& fault) {
    fault.lane = i;
    write_back();
    throw;
  }
  write_back();
  for (std::size_t j = 0; j + 1 < out.size(); ++j) set_lane(call.out[j], i, out[j]);
  set_lane(*call.block.rng, i, rng);
}

/// The kernel of a policy that is written on plain doubles. It takes the lanes one at a time.
template <class Model, class Role, class P>
void plain_kernel(const KernelCall& call) {
  const StopScope scope(call.stop_request);
  const Block& block = call.block;
  struct Arguments {
    StateOf<Model> x;
    ParamsOf<Model> p;
    double in = 0;
  };
  Arguments current{};
  Arguments previous{};
  const auto same = [](auto a, auto b) { return std::equal(a.begin(), a.end(), b.begin()); };
  for (std::size_t i = 0; i < block.live; ++i) {
    for (std::size_t j = 0; j < flat(current.x).size(); ++j) {
      flat(current.x)[j] = lane(block.state[j], i);
    }
    for (std::size_t j = 0; j < flat(current.p).size(); ++j) {
      flat(current.p)[j] = lane(static_cast<const P*>(block.params)[j], i);
    }
    // Without chance, a lane that starts as its neighbour did must end as it did.
    if constexpr (requires { requires Role::deterministic; }) {
      if constexpr (Role::reads_out) current.in = lane(*call.out, i);
      if (i > 0 && current.in == previous.in && same(flat(current.x), flat(previous.x)) &&
          same(flat(current.p), flat(previous.p))) {
        copy_lane(block.state, flat(current.x).size(), i - 1, i);
        copy_lane(call.out, Role::outputs, i - 1, i);
        continue;
      }
      previous = current;
    }
    run_in_lane<Model, Role>(call, i, current.x, current.p);
  }
  // The unused lanes must stay copies of lane 0.
  for (std::size_t i = block.live; i < lane_count; ++i) {
    copy_lane(block.state, flat(current.x).size(), 0, i);
    copy_lane(call.out, Role::outputs, 0, i);
    set_lane(*block.rng, i, lane_stream(*block.rng, 0));
  }
}

/// The kernel of a policy that is written for any number type. It takes all the lanes at once.
template <class Model, class Role, class P>
POMP_KERNEL void lane_kernel(const KernelCall& call) {
  const StopScope scope(call.stop_request);
  const Block& block = call.block;
  Role::run(*reinterpret_cast<StateOf<Model, Lanes>*>(block.state),
            *static_cast<const ParamsOf<Model, P>*>(block.params),
            Context<Model, Lanes>{*static_cast<const Model*>(call.model), call.schedule,
                                  call.interval, *block.rng, block.live},
            call.data, call.out);
}

/// The kernel of a plain process that can also try many replicates at once. Those that it leaves
/// go one at a time. Both ways give the same numbers.
template <class Model, class Policy, class P>
void either_kernel(const KernelCall& call) {
  const StopScope scope(call.stop_request);
  const Block& block = call.block;
  auto& x = *reinterpret_cast<StateOf<Model, Lanes>*>(block.state);
  const auto& p = *static_cast<const ParamsOf<Model, P>*>(block.params);
  const auto differs = [](const auto& value) { return any(value != lane(value, 0)); };
  const bool varied = std::any_of(flat(x).begin(), flat(x).end(), differs) ||
                      std::any_of(flat(p).begin(), flat(p).end(), differs);
  if (!varied || block.live < fewest_for_lanes) {
    plain_kernel<Model, ProcessRole<Model, Policy>, P>(call);
    return;
  }
  const Context<Model, Lanes> context{*static_cast<const Model*>(call.model), call.schedule,
                                      call.interval, *block.rng, block.live};
  for (std::uint32_t left = Policy::pomp_try_lanes(x, p, context); left != 0; left &= left - 1) {
    const std::size_t i = lowest_lane(left);
    run_in_lane<Model, ProcessRole<Model, Policy>>(call, i, in_lane<StateOf<Model>>(x, i),
                                                   in_lane<ParamsOf<Model>>(p, i));
  }
}

/// The kernel that runs a policy in a role. Here and below, P is the number type of the parameters.
template <template <class, class> class Role, class Model, class Policy, class P>
constexpr Kernel kernel() {
  if constexpr (IsPlain<Policy>) {
    return plain_kernel<Model, Role<Model, Policy>, P>;
  } else {
    return lane_kernel<Model, Role<Model, Policy>, P>;
  }
}

/// The kernels that every method needs. Taking the address of a `try_` function makes the compiler
/// check that policy first: see engine/policy_checks.hpp.
template <class Model, class P, ProcessOf<Model, P> Policy = typename Model::rprocess>
constexpr Kernels process_kernels() {
  static_cast<void>(&try_rinit<Model, P>);
  static_cast<void>(&try_rprocess<Model, P, Policy>);
  Kernels kernels{.lane_params = std::same_as<P, Lanes>,
                  .rinit = kernel<InitRole, Model, typename Model::rinit, P>(),
                  .rprocess = kernel<ProcessRole, Model, Policy, P>()};
  if constexpr (TriesLanes<Policy, Model>) kernels.rprocess = either_kernel<Model, Policy, P>;
  if constexpr (Policy::pomp_paced && !IsPlain<Policy> && !HasEvents<Model> && !HasStreams<Model> &&
                !HasLags<Model>) {
    if constexpr (Autonomous<typename Policy::PompFlows, Model>) {
      kernels.pace = lane_kernel<Model, PaceRole<Model, Policy>, P>;
    }
  }
  if constexpr (Policy::pomp_negative_tallies) {
    kernels.as_measured = kernel<AsMeasuredRole, Model, Policy, P>();
  }
  if constexpr (HasEvents<Model>) {
    static_cast<void>(&try_events<Model, P>);
    kernels.events = kernel<EventsRole, Model, typename Model::events, P>();
  }
  if constexpr (field_count<OutputsOf<Model>> > 0) {
    static_cast<void>(&try_outputs<Model, P>);
    kernels.outputs = kernel<OutputsRole, Model, typename Model::outputs, P>();
  }
  return kernels;
}

/// The same with what the guided filter needs to tilt the flows, if they are on lanes.
template <class Model, class P, class Policy = typename Model::rprocess>
constexpr Kernels guidable_kernels() {
  Kernels kernels = process_kernels<Model, P, Policy>();
  if constexpr (Policy::pomp_law != FlowLaw::none && !IsPlain<Policy>) {
    constexpr Caller who =
        Policy::pomp_law == FlowLaw::gillespie ? Caller::gillespie : Caller::steered_step;
    kernels.rates = lane_kernel<Model, RatesRole<Model, typename Policy::PompFlows, who>, P>;
    kernels.law = Policy::pomp_law;
  }
  return kernels;
}

/// The value of ModelFacts::event_kernels.
template <class Model>
constexpr Kernels event_kernels() {
  if constexpr (HasEvents<Model>) {
    static_cast<void>(&try_rinit<Model, double>);
    static_cast<void>(&try_events<Model, double>);
    return {.rinit = kernel<InitRole, Model, typename Model::rinit, double>(),
            .events = kernel<EventsRole, Model, typename Model::events, double>()};
  } else {
    return {};
  }
}

/// What simulating needs. A model that observes nothing needs no rmeasure.
template <class Model, class P>
constexpr Kernels simulation_kernels() {
  Kernels kernels = process_kernels<Model, P>();
  constexpr bool has_rmeasure = requires { typename Model::rmeasure; };
  static_assert(has_rmeasure || field_count<ObservedOf<Model>> == 0,
                "pomp: this draws observations, but the model has no rmeasure. "
                "Add `using rmeasure = pomp::Draw<...>;`");
  if constexpr (has_rmeasure) {
    static_cast<void>(&try_measure<Model, P, typename Model::rmeasure, true>);
    kernels.rmeasure = kernel<DrawRole, Model, typename Model::rmeasure, P>();
  }
  return kernels;
}

/// What filtering needs.
template <class Model, class P>
constexpr Kernels filter_kernels() {
  Kernels kernels = guidable_kernels<Model, P>();
  constexpr bool has_dmeasure = requires { typename Model::dmeasure; };
  static_assert(has_dmeasure,
                "pomp: this needs a likelihood, but the model has no dmeasure. "
                "Add `using dmeasure = pomp::Density<...>;`");
  if constexpr (has_dmeasure) {
    static_cast<void>(&try_measure<Model, P, typename Model::dmeasure, false>);
    kernels.dmeasure = kernel<DensityRole, Model, typename Model::dmeasure, P>();
  }
  return kernels;
}

/// The value of Kernels::across_sets, which is null unless the process can try lanes.
template <class Model, class Policy = typename Model::rprocess>
const Kernels* kernels_across_sets() {
  if constexpr (TriesLanes<Policy, Model> && requires { typename Model::dmeasure; }) {
    static const Kernels kernels = [] {
      Kernels made = process_kernels<Model, Lanes, Policy>();
      made.dmeasure = kernel<DensityRole, Model, typename Model::dmeasure, Lanes>();
      return made;
    }();
    return &kernels;
  }
  return nullptr;
}

/// The kernels of the process, with whichever of rmeasure and dmeasure the model has.
template <class Model, class P>
constexpr Kernels all_kernels() {
  Kernels kernels = guidable_kernels<Model, P>();
  if constexpr (requires { typename Model::rmeasure; }) {
    kernels.rmeasure = simulation_kernels<Model, P>().rmeasure;
  }
  if constexpr (requires { typename Model::dmeasure; }) {
    kernels.dmeasure = filter_kernels<Model, P>().dmeasure;
  }
  return kernels;
}

}  // namespace pomp::detail::inline POMP_ABI
