#pragma once

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <pomp/engine/policy_checks.hpp>
#include <pomp/model/concepts.hpp>
#include <pomp/process/pace.hpp>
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

// The roles give the components one signature, for lanes and for plain doubles.

template <class Model, class Policy>
struct InitRole {
  static constexpr std::size_t outputs = 0;

  template <class T>
  static void run(auto& x, const auto& p, const Context<Model, T>& context, const void* /*data*/, T* /*out*/) {
    call_policy<Policy>(
        context.template now<Caller::sampler>(context.interval.start, context.schedule.covariates_at_start()), x, p);
  }
};

template <class Model, class Policy>
struct ProcessRole {
  static constexpr bool continuous = Policy::pomp_timing == Timing::ode || Policy::pomp_timing == Timing::events;
  /// Where triggers are watched, one number comes in and one goes out: see pomp_advance_watching.
  static constexpr std::size_t outputs = HasEvents<Model> && continuous ? 1 : 0;
  static constexpr bool reads_out = outputs > 0;
  static constexpr bool deterministic = Policy::pomp_timing == Timing::ode;

  template <class T>
  static void run(auto& x, const auto& p, const Context<Model, T>& context, const void* /*data*/,
                  [[maybe_unused]] T* out) {
    if constexpr (reads_out) {
      *out = Policy::pomp_advance_watching(x, p, context, T(*out));
    } else {
      Policy::pomp_advance(x, p, context);
    }
  }
};

template <class Model, class Policy>
struct PaceRole {
  template <class X, class T>
  static void run(X& x, const auto& p, const Context<Model, T>& context, const void* /*data*/, T* out) {
    Pace<X> pace(x);
    pace.template read<typename Policy::PompFlows>(p, context.template at_end<Caller::inspection>());
    *out = pace.total;
  }
};

template <class Model, class Policy>
struct EventsRole {
  static constexpr std::size_t outputs = sizeof(EventReport<double>) / sizeof(double);
  static constexpr bool reads_out = true;

  template <class X, class T>
  static void run(X& x, const auto& p, const Context<Model, T>& context, const void* data, T* out) {
    const auto& query = *static_cast<const EventQuery*>(data);
    const X before = x;
    EventHandle<T> event(query, *out, &context.rng);
    call_policy<Policy>(context.template at_end<Caller::sampler>(), event, x, p);
    *reinterpret_cast<EventReport<T>*>(out) = event.report;
    for (std::size_t i = 0; query.chosen == EventQuery::none && i < field_count<X>; ++i) {
      if (all(flat(x)[i] == flat(before)[i])) continue;
      throw Fault("the events change " + names_of<X>()[i] +
                      " outside any event; write that under if (event.at(...)) or its kin",
                  lowest_lane(lane_bits(flat(x)[i] != flat(before)[i])));
    }
  }
};

template <class Model, class Policy>
struct OutputsRole {
  static constexpr std::size_t outputs = field_count<OutputsOf<Model>>;

  template <class T>
  static void run(auto& x, const auto& p, const Context<Model, T>& context, const void* /*data*/, T* out) {
    std::fill_n(out, outputs, T(not_a_number));
    call_policy<Policy>(context.template at_end<Caller::density>(), *reinterpret_cast<OutputsOf<Model, T>*>(out),
                        std::as_const(x), p);
  }
};

template <class Model, class Policy>
struct AsMeasuredRole {
  static constexpr std::size_t outputs = field_count<StateOf<Model>>;

  template <class X, class T>
  static void run(X& x, const auto& p, const Context<Model, T>& context, const void* /*data*/, T* out) {
    Policy::pomp_as_measured(x, *reinterpret_cast<X*>(out), p, context);
  }
};

template <class Model, class Policy>
struct DrawRole {
  static constexpr std::size_t outputs = field_count<ObservedOf<Model>>;

  template <class T>
  static void run(auto& x, const auto& p, const Context<Model, T>& context, const void* /*data*/, T* out) {
    std::fill_n(out, outputs, T(not_a_number));
    call_policy<Policy>(context.template at_end<Caller::sampler>(), *reinterpret_cast<ObservedOf<Model, T>*>(out),
                        std::as_const(x), p);
  }
};

template <class Model, class Policy>
struct DensityRole {
  static constexpr std::size_t outputs = 1;

  template <class T>
  static void run(auto& x, const auto& p, const Context<Model, T>& context, const void* data, T* out) {
    const auto density = [&] {
      return call_policy<Policy>(context.template at_end<Caller::density>(),
                                 *reinterpret_cast<const ObservedOf<Model>*>(data), std::as_const(x), p);
    };
    if constexpr (Number<decltype(density())>) *out = density();
  }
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
