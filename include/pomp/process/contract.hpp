// What a process must offer the engine. Read this before writing a new one.
#pragma once

#include <concepts>
#include <type_traits>

#include <pomp/model/concepts.hpp>
#include <pomp/process/context.hpp>
#include <pomp/process/flow_law.hpp>
#include <pomp/process/pace.hpp>

namespace pomp::detail::inline POMP_ABI {

/// A process policy derives from this, and hides what does not hold for it.
struct ProcessDefaults {
  // A process names the user's policy as one of these three, and leaves the others void.

  /// The flows that it reads.
  using PompFlows = void;
  /// A step that changes the state in place.
  using PompUpdate = void;
  /// A step that gives the change to the state, as in an Sde.
  using PompChange = void;

  /// What its policy may ask of `now`.
  static constexpr Caller pomp_caller = Caller::random_step;
  /// Whether it draws no random numbers.
  static constexpr bool pomp_deterministic = false;
  /// Whether its states are counts, so that an event moves whole individuals.
  static constexpr bool pomp_whole = true;
  /// Whether it moves individuals by its flows, and can neither move nor fail in a state where they
  /// have all stopped. Replicates can then be sorted by their pace; see process/pace.hpp.
  static constexpr bool pomp_paced = false;
  /// How it draws what its flows move, if the guided filter can do the same.
  static constexpr FlowLaw pomp_law = FlowLaw::none;
  /// Whether it takes one replicate at a time, on doubles.
  static constexpr bool pomp_plain = false;
  /// Whether it is plain, but also has `pomp_try_lanes(x, p, context)`. That advances what lanes it
  /// can, and returns a bit for each lane that it has left untouched.
  static constexpr bool pomp_tries_lanes = false;
  /// Whether a tally can fall below 0. Then `pomp_as_measured(x, seen, p, context)` gives what a
  /// measurement sees.
  static constexpr bool pomp_negative_tallies = false;
};

/// What the engine asks of an rprocess, for parameters of the number type P.
///
/// `pomp_timing` says how the schedule divides an interval. `pomp_advance` takes x from the start
/// of `context.interval` to its end; the engine has zeroed the accumulators, and checks the result.
/// It must:
/// - give a lane a result that depends on that lane's state, parameters and random stream alone. So
///   it takes the same number of uniforms from `context.rng` whatever the values, or forks a random
///   stream for the rest;
/// - report a bad value by throwing a Fault with its lane, to which `locate` adds the time and
///   state;
/// - keep nothing between calls, since a filter copies and reorders the states.
///
/// One that runs in continuous time also has `pomp_advance_watching(x, p, context, spent)`, for an
/// interval in which no covariate jumps. It halts each lane where `trigger_turns` first holds, and
/// returns the times that they reached. `spent` is as in EventReport.
template <class Policy, class Model, class P, class T = NumberFor<Policy>>
concept ProcessOf =
    std::derived_from<Policy, ProcessDefaults> &&
    requires(StateOf<Model, T>& x, const ParamsOf<Model, P>& p, const Context<Model, T>& context) {
      { Policy::pomp_timing } -> std::convertible_to<Timing>;
      Policy::pomp_advance(x, p, context);
      requires !Policy::pomp_negative_tallies ||
                   requires { Policy::pomp_as_measured(x, x, p, context); };
    };

/// Whether a process is stated as flows, and not as a step that the user writes out.
template <class Policy>
concept HasFlows = std::is_class_v<typename Policy::PompFlows>;

/// Whether `pomp_try_lanes` can serve this model. It gives each lane a time of its own, which `now`
/// and events cannot follow.
template <class Policy, class Model>
concept TriesLanes =
    Policy::pomp_tries_lanes && !HasEvents<Model> && Autonomous<typename Policy::PompFlows, Model>;

}  // namespace pomp::detail::inline POMP_ABI
