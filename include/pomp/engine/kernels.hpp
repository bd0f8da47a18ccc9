#pragma once

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <pomp/engine/policy_checks.hpp>
#include <pomp/engine/roles.hpp>
#include <pomp/model/concepts.hpp>
#include <utility>

// A kernel is one component of one model, compiled for a block of lanes. Everything above this file sees only pointers
// to kernels, so the simulator and the filters are compiled once however many models a program has.
namespace pomp::detail::inline POMP_ABI {

/// A block of replicates. Lanes from `live` on are copies of lane 0, so they cost nothing and raise no fault of their
/// own.
struct Block {
  Lanes* state;
  /// Doubles, or lanes for kernels with `lane_params`. Never null.
  const void* params;
  Stream<Lanes>* rng;
  std::size_t live;
};

struct KernelCall {
  const void* model;
  const Schedule& schedule;
  const Interval& interval;
  Block block;
  /// The observations for dmeasure, and an EventQuery for events.
  const void* data;
  Lanes* out;
};

using Kernel = void (*)(const KernelCall&);

/// Fewer ODEs than this are solved sooner one at a time.
inline constexpr std::size_t fewest_for_lanes = 5;

struct Kernels {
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
};

inline void copy_lane(Lanes* values, std::size_t count, std::size_t from, std::size_t to) {
  for (std::size_t j = 0; j < count; ++j) set_lane(values[j], to, lane(values[j], from));
}

/// Runs a role in one lane of the block.
template <class Model, class Role>
void run_in_lane(const KernelCall& call, std::size_t i, StateOf<Model> x, const ParamsOf<Model>& p) {
  Stream<double> rng = lane_stream(*call.block.rng, i);
  std::array<double, Role::outputs + 1> out{};
  if constexpr (requires { requires Role::reads_out; }) out[0] = lane(*call.out, i);
  const auto write_back = [&] {
    for (std::size_t j = 0; j < flat(x).size(); ++j) set_lane(call.block.state[j], i, flat(x)[j]);
  };
  try {
    Role::run(x, p, Context<Model, double>{*static_cast<const Model*>(call.model), call.schedule, call.interval, rng},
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

template <class Model, class Role, class P>
void plain_kernel(const KernelCall& call) {
  const Block& block = call.block;
  struct Inputs {
    StateOf<Model> x;
    ParamsOf<Model> p;
    double in = 0;
  } now{}, before{};
  const auto same = [](auto a, auto b) { return std::equal(a.begin(), a.end(), b.begin()); };
  for (std::size_t i = 0; i < block.live; ++i) {
    for (std::size_t j = 0; j < flat(now.x).size(); ++j) flat(now.x)[j] = lane(block.state[j], i);
    for (std::size_t j = 0; j < flat(now.p).size(); ++j)
      flat(now.p)[j] = lane(static_cast<const P*>(block.params)[j], i);
    if constexpr (requires { requires Role::deterministic; }) {
      if constexpr (Role::reads_out) now.in = lane(*call.out, i);
      if (i > 0 && now.in == before.in && same(flat(now.x), flat(before.x)) && same(flat(now.p), flat(before.p))) {
        copy_lane(block.state, flat(now.x).size(), i - 1, i);
        copy_lane(call.out, Role::outputs, i - 1, i);
        continue;
      }
      before = now;
    }
    run_in_lane<Model, Role>(call, i, now.x, now.p);
  }
  for (std::size_t i = block.live; i < lane_count; ++i) {
    copy_lane(block.state, flat(now.x).size(), 0, i);
    copy_lane(call.out, Role::outputs, 0, i);
    set_lane(*block.rng, i, lane_stream(*block.rng, 0));
  }
}

template <class Model, class Role, class P>
POMP_KERNEL void lane_kernel(const KernelCall& call) {
  const Block& block = call.block;
  Role::run(*reinterpret_cast<StateOf<Model, Lanes>*>(block.state),
            *static_cast<const ParamsOf<Model, P>*>(block.params),
            Context<Model, Lanes>{*static_cast<const Model*>(call.model), call.schedule, call.interval, *block.rng,
                                  block.live},
            call.data, call.out);
}

/// For a plain process that can also try many replicates at once. Both ways give the same numbers.
template <class Model, class Policy, class P>
void either_kernel(const KernelCall& call) {
  const Block& block = call.block;
  auto& x = *reinterpret_cast<StateOf<Model, Lanes>*>(block.state);
  const auto& p = *static_cast<const ParamsOf<Model, P>*>(block.params);
  const auto differs = [](const auto& value) { return any(value != lane(value, 0)); };
  const bool varied =
      std::any_of(flat(x).begin(), flat(x).end(), differs) || std::any_of(flat(p).begin(), flat(p).end(), differs);
  if (!varied || block.live < fewest_for_lanes) return plain_kernel<Model, ProcessRole<Model, Policy>, P>(call);
  const Context<Model, Lanes> context{*static_cast<const Model*>(call.model), call.schedule, call.interval, *block.rng,
                                      block.live};
  for (std::uint32_t left = Policy::pomp_try_lanes(x, p, context); left != 0; left &= left - 1) {
    const std::size_t i = lowest_lane(left);
    run_in_lane<Model, ProcessRole<Model, Policy>>(call, i, in_lane<StateOf<Model>>(x, i),
                                                   in_lane<ParamsOf<Model>>(p, i));
  }
}

/// P is the number type of the parameters.
template <template <class, class> class Role, class Model, class Policy, class P>
constexpr Kernel kernel() {
  if constexpr (IsPlain<Policy>) {
    return plain_kernel<Model, Role<Model, Policy>, P>;
  } else {
    return lane_kernel<Model, Role<Model, Policy>, P>;
  }
}

template <class Model, class P, ProcessOf<Model, P> Policy = typename Model::rprocess>
constexpr Kernels process_kernels() {
  static_cast<void>(&try_rinit<Model, P>);
  static_cast<void>(&try_rprocess<Model, P, Policy>);
  Kernels kernels{.lane_params = std::same_as<P, Lanes>,
                  .rinit = kernel<InitRole, Model, typename Model::rinit, P>(),
                  .rprocess = kernel<ProcessRole, Model, Policy, P>()};
  if constexpr (TriesLanes<Policy, Model>) kernels.rprocess = either_kernel<Model, Policy, P>;
  if constexpr (Policy::pomp_paced && !IsPlain<Policy> && !HasEvents<Model> && !HasStreams<Model> && !HasLags<Model>) {
    if constexpr (Autonomous<typename Policy::PompFlows, Model>)
      kernels.pace = lane_kernel<Model, PaceRole<Model, Policy>, P>;
  }
  if constexpr (Policy::pomp_negative_tallies) kernels.as_measured = kernel<AsMeasuredRole, Model, Policy, P>();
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

/// What simulating needs. A model that observes nothing needs no rmeasure.
template <class Model, class P>
constexpr Kernels simulation_kernels() {
  Kernels kernels = process_kernels<Model, P>();
  constexpr bool has_rmeasure = requires { typename Model::rmeasure; };
  static_assert(
      has_rmeasure || field_count<ObservedOf<Model>> == 0,
      "pomp: this draws observations, but the model has no rmeasure. Add `using rmeasure = pomp::Draw<...>;`");
  if constexpr (has_rmeasure) {
    static_cast<void>(&try_measure<Model, P, typename Model::rmeasure, true>);
    kernels.rmeasure = kernel<DrawRole, Model, typename Model::rmeasure, P>();
  }
  return kernels;
}

template <class Model, class P>
constexpr Kernels filter_kernels() {
  Kernels kernels = process_kernels<Model, P>();
  constexpr bool has_dmeasure = requires { typename Model::dmeasure; };
  static_assert(
      has_dmeasure,
      "pomp: this needs a likelihood, but the model has no dmeasure. Add `using dmeasure = pomp::Density<...>;`");
  if constexpr (has_dmeasure) {
    static_cast<void>(&try_measure<Model, P, typename Model::dmeasure, false>);
    kernels.dmeasure = kernel<DensityRole, Model, typename Model::dmeasure, P>();
  }
  return kernels;
}

/// For Kernels::across_sets.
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

/// With whichever of rmeasure and dmeasure the model has.
template <class Model, class P>
constexpr Kernels all_kernels() {
  Kernels kernels = process_kernels<Model, P>();
  if constexpr (requires { typename Model::rmeasure; }) kernels.rmeasure = simulation_kernels<Model, P>().rmeasure;
  if constexpr (requires { typename Model::dmeasure; }) kernels.dmeasure = filter_kernels<Model, P>().dmeasure;
  return kernels;
}

}  // namespace pomp::detail::inline POMP_ABI
