// `now`, the optional last argument of every policy: the time, the covariates and random draws.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <type_traits>

#include <pomp/model/covariance.hpp>
#include <pomp/model/matrix.hpp>
#include <pomp/model/traits.hpp>
#include <pomp/random/gamma.hpp>
#include <pomp/random/standard_normal.hpp>
#include <pomp/random/stream.hpp>
#include <pomp/simd/arrays.hpp>
#include <pomp/simd/math.hpp>

namespace pomp::inline POMP_ABI {

/// What `observe` and `now.draw` take.
template <class D, class T = double>
concept Distribution =
    requires(const D& distribution, detail::Stream<T>& rng) { distribution.draw(rng); };

}  // namespace pomp::inline POMP_ABI

namespace pomp::detail::inline POMP_ABI {

/// Who is calling a policy, which decides what it may ask of `now`.
enum class Caller : std::uint8_t {
  /// A fixed step that draws random numbers.
  random_step,
  /// The same under the guided filter, which draws the gamma noise: see SteeredStream.
  steered_step,
  /// A fixed step that draws none.
  deterministic_step,
  ode,
  gillespie,
  /// Something that happens at one instant and may draw: rinit, an event or an rmeasure.
  sampler,
  /// Something that happens at one instant and may not draw, such as a dmeasure.
  density,
  /// A look at what a policy states, outside any run. Its draws give zeros.
  inspection,
  /// A look at the triggered events while a process runs in continuous time. Its draws give zeros.
  watch
};

/// The random stream of a steered step.
struct SteeredStream : Stream<Lanes> {
  /// What the next call of now.gamma_noise returns.
  virtual Lanes gamma_noise(const Lanes& sigma, double dt) = 0;

 protected:
  ~SteeredStream() = default;
};

/// `now.t` under Gillespie's algorithm. It notes that it was read, because rates that do not depend
/// on the time need far less work.
struct NotedTime {
  operator double() const {
    *was_read = true;
    return value;
  }

  double value;
  bool* was_read;
};

/// `now.dt` where there is no fixed step. To use it is a compile error that says why.
struct NoStep {
  NoStep(double /*unused*/) {}
  POMP_MISUSE("pomp: now.dt exists only in a process that takes fixed steps")
  operator double() const;
};

// Arithmetic with lanes takes both as it would take a double.
template <>
inline constexpr bool stands_for_double<NotedTime> = true;
template <>
inline constexpr bool stands_for_double<NoStep> = true;

/// The optional last argument of every policy.
template <class Model, class T, Caller Who>
class Now {
  static constexpr bool steps_at_random = Who == Caller::random_step || Who == Caller::steered_step;
  static constexpr bool stepped =
      steps_at_random || Who == Caller::deterministic_step || Who == Caller::inspection;
  static constexpr bool notes_time = Who == Caller::gillespie || Who == Caller::watch;
  static constexpr bool only_looks = Who == Caller::inspection || Who == Caller::watch;
  static constexpr bool measures = Who == Caller::density || Who == Caller::sampler;
  using Inputs = std::conditional_t<measures, InputsOf<Model>, NoFields<double>>;

  mutable bool time_was_read_ = false;

 public:
  /// For a measurement, `covariate_row` goes on past the covariates with the inputs.
  POMP_INLINE Now(double time, double step, const double* covariate_row, const Model& constants,
                  Stream<T>* rng)
      : t(time_of(time)),
        dt(step),
        covariates(*reinterpret_cast<const CovariatesOf<Model>*>(covariate_row)),
        inputs(*reinterpret_cast<const Inputs*>(covariate_row +
                                                (measures ? field_count<CovariatesOf<Model>> : 0))),
        model(constants),
        rng_(rng) {}

  /// A draw from the distribution, by each replicate's own random stream.
  template <class D>
  POMP_INLINE auto draw(const D& distribution) const {
    static_assert(Distribution<D, T>,
                  "pomp: now.draw takes a distribution, as in now.draw(pomp::poisson(mean))");
    static_assert(steps_at_random || Who == Caller::sampler || only_looks,
                  "pomp: now.draw exists only in rinit, events, a hand-written rmeasure and random "
                  "fixed-step processes");
    if constexpr (only_looks) {
      return decltype(distribution.draw(*rng_)){};
    } else {
      return distribution.draw(*rng_);
    }
  }

  /// Gamma white noise, to multiply a rate by: mean 1 and variance sigma^2 / dt. Deterministic
  /// methods give 1.
  template <Number S>
  POMP_INLINE auto gamma_noise(const S& sigma) const {
    if constexpr (Who == Caller::random_step) {
      return draw(gamma_white_noise(sigma, dt)) / dt;
    } else if constexpr (Who == Caller::steered_step) {
      return static_cast<SteeredStream*>(rng_)->gamma_noise(sigma, dt);
    } else {
      static_assert(
          Who == Caller::deterministic_step || Who == Caller::ode || Who == Caller::inspection,
          "pomp: now.gamma_noise needs steps of known length, which Gillespie's algorithm does not "
          "have. Use it in the flows of pomp::Euler or pomp::Ode");
      return 1.0;
    }
  }

  /// The increment of a standard Brownian motion over this step.
  POMP_INLINE T brownian() const {
    if constexpr (Who == Caller::inspection) {
      return 0.0;
    } else {
      static_assert(steps_at_random,
                    "pomp: now.brownian exists only in random fixed-step processes");
      return normal_quantile(rng_->uniform()) * pomp::sqrt(dt);
    }
  }

  /// The increments of N correlated Brownian motions over this step.
  template <int N>
  std::array<T, std::size_t{N}> brownian(const Covariance<N>& covariance) const {
    return multiply(covariance.root(),
                    each<std::size_t{N}>([&](std::size_t /*index*/) { return brownian(); }));
  }

  /// Whether a policy has used `t`. Only Gillespie and a watch keep track of it.
  bool time_was_read() const { return time_was_read_; }

  const std::conditional_t<notes_time, NotedTime, double> t;
  const std::conditional_t<stepped, double, NoStep> dt;
  const CovariatesOf<Model>& covariates;
  /// Only a measurement has them.
  const Inputs& inputs;
  const Model& model;

 private:
  POMP_INLINE auto time_of(double time) {
    if constexpr (notes_time) {
      return NotedTime{time, &time_was_read_};
    } else {
      return time;
    }
  }

  Stream<T>* rng_;
};

/// Whether a policy takes these arguments, with or without a `now` of the type Moment after them.
template <class Policy, class Moment, class... Args>
concept CallableWithOrWithout =
    std::is_invocable_v<Policy, Args..., const Moment&> || std::is_invocable_v<Policy, Args...>;

/// Calls a policy, with `now` if it takes it. A policy that takes neither form is skipped here, so
/// that the only error is the clear one from engine/policy_checks.hpp.
template <class Policy, class Moment, class... Args>
POMP_INLINE decltype(auto) call_policy(const Moment& now, Args&... args) {
  if constexpr (std::is_invocable_v<Policy, Args&..., const Moment&>) {
    return Policy{}(args..., now);
  } else if constexpr (std::is_invocable_v<Policy, Args&...>) {
    return Policy{}(args...);
  }
}

}  // namespace pomp::detail::inline POMP_ABI
